"""From beats to the intervals between them."""

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import Timing
from holterui.model.spans import Spans, between_edges


def beat_timing(time_s: Floats, row: Ints, unmeasurable: Spans) -> Timing:
    """Of true beats, without artefacts. An interval that shares any time with `unmeasurable` is NaN."""
    rr_s = np.empty(len(time_s))
    rr_s[:1] = np.nan
    np.subtract(time_s[1:], time_s[:-1], out=rr_s[1:])
    rr_s[touched_intervals(time_s, unmeasurable)] = np.nan
    return Timing(time_s, row, rr_s)


def touched_intervals(time_s: Floats, spans: Spans) -> Bools:
    """Whether the interval that ends at each beat shares any time with `spans`."""
    # Interval i runs from beat i - 1 to beat i, so a span touches those from the first beat after
    # its start to the first beat at or after its end.
    first, last = np.searchsorted(time_s, spans.start_s, "right"), np.searchsorted(time_s, spans.end_s)
    edges = Spans.between(first, last + 1).edges_s.astype(np.intp).clip(max=len(time_s))
    return between_edges(edges, len(time_s))
