"""From labelled beats to the intervals between them."""

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.beats import Beats, Intervals
from holterui.model.labels import Label, has_label
from holterui.model.spans import Spans


def beat_intervals(beats: Beats, void: Spans) -> Intervals:
    """Leave out artefacts. An interval that shares any time with `void` is NaN."""
    real = ~has_label(beats.code, Label.ARTEFACT)
    time_s = beats.time_s[real]
    rr_s = np.diff(time_s, prepend=np.nan)
    # Interval i runs from beat i - 1 to beat i, so a span voids those from the first beat after
    # its start to the first beat at or after its end.
    first, last = np.searchsorted(time_s, void.start_s, "right"), np.searchsorted(time_s, void.end_s)
    for start, stop in zip(first.tolist(), (last + 1).tolist(), strict=True):
        rr_s[start:stop] = np.nan
    return Intervals(time_s, beats.code[real], beats.row[real], rr_s)


def moving_mean(values: Floats, count: int) -> Floats:
    """The mean of each value and the `count` - 1 before it; NaN where one is NaN or there are too few."""
    means = np.full(len(values), np.nan)
    if len(values) >= count:
        means[count - 1 :] = np.convolve(values, np.ones(count), "valid") / count
    return means
