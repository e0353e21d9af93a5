"""Full disclosure: every beat of one lead, a minute to a line and a clock hour to a page."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from holterui.model.clock import HOUR_S, MINUTE_S
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import Spans
from holterui.report.charts import Chart
from holterui.report.document import WIDTH_MM, Block, Figure
from holterui.report.palette import LABEL_COLOURS
from holterui.report.sections.common import note
from holterui.report.sections.ecg.strips import NO_RECORDING, ranked_leads
from holterui.report.sketch import Sketch
from holterui.report.thinning import extremes, simplified
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.rhythm.underlying import af
from holterui.study.stages.roots import source
from holterui.study.stages.signal.display import lead_ranges_mv, read_strip
from holterui.study.stages.signal.noise import analysed, vf
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.timeline import clock, stamp

_MOST_S = 48 * HOUR_S
_LEFT_MM = 11.0
_LINE_MM = 3.6
# Half the width of each mark.
_MARK_MM = {Label.S: 0.3, Label.V: 0.8}
_STEPS_PER_MM = 10
_BINS_A_LINE = 900
_TOLERANCE_MM = 0.18


def disclosure_blocks(results: Results) -> Iterator[Block]:
    if not results[source]:
        yield NO_RECORDING
        return
    duration_s = results[ecg_facts].duration_s
    cut = f" Only the first {_MOST_S // HOUR_S} h are printed." * (duration_s > _MOST_S)
    yield note(
        "A minute to a line, reduced; a trace is cut off beyond the next line. Red bar: V beat. "
        f"Green dot: S beat. Violet: AF. Pink: flutter or VF. Grey: not analysed.{cut}"
    )
    for start_s, end_s in pairwise(results[clock].hour_edges_s(min(duration_s, _MOST_S))):
        yield _hour(results, start_s, end_s)


def _hour(results: Results, start_s: float, end_s: float) -> Figure:
    sketch, span = Sketch(_STEPS_PER_MM), Spans.of([(start_s, end_s)])
    lead = ranked_leads(results, span)[0]
    low, high = results[lead_ranges_mv][lead]
    mm_per_mv = 0.85 * _LINE_MM / (high - low)
    rhythm, left_out = results[intervals], span - results[analysed]
    ectopic_s = {label: rhythm.time_s[has_label(rhythm.code, label)] for label in _MARK_MM}
    minutes_s = np.arange(start_s - (results[clock].start_of_day_s + start_s) % MINUTE_S, end_s, MINUTE_S)
    traces = []
    for number, minute_s in enumerate(minutes_s.tolist()):
        down_mm, page = (1 + number * _LINE_MM, 1 + (number + 1) * _LINE_MM), (minute_s, minute_s + MINUTE_S)
        line = Chart(sketch, (_LEFT_MM, WIDTH_MM), down_mm, page, (0, 1))
        line.shade(results[af], "af_tint")
        line.shade(results[vf], "critical_tint")
        line.shade(left_out, "noise")
        sketch.text(0, line.bottom - 0.8, results[clock].hm(minute_s + 1), size_pt=6)
        time_s, mv = read_strip(results, *page)
        # It reads a little beyond both ends.
        time_s, mv = extremes(time_s[2:-2], mv[lead, 2:-2], _BINS_A_LINE)
        # A tall beat may reach into the lines next to it, but no further.
        y_mm = np.clip(line.bottom - (mv - low) * mm_per_mv, line.top - _LINE_MM, line.bottom + _LINE_MM)
        x_mm, y_mm = simplified(line.x(time_s), y_mm, _TOLERANCE_MM)
        # The NaN parts it from the next line.
        traces.append(np.c_[[x_mm, y_mm], [0, np.nan]])
        for label, every_s in ectopic_s.items():
            at_mm, half_mm = line.x(every_s[slice(*np.searchsorted(every_s, page))]), _MARK_MM[label]
            top_mm, bottom_mm = line.bottom - 0.4, line.bottom + 0.2
            sketch.boxes(at_mm - half_mm, top_mm, at_mm + half_mm, bottom_mm, LABEL_COLOURS[label])
    x_mm, y_mm = np.hstack(traces)
    sketch.line(x_mm, y_mm, "trace", 0.1)
    scale = f"{(WIDTH_MM - _LEFT_MM) / MINUTE_S:.1f} mm/s, {mm_per_mv:.1f} mm/mV"
    title = f"{stamp(results, start_s, seconds=False)} to {stamp(results, end_s, seconds=False)}"
    return Figure(
        title, f"{results[ecg_facts].leads[lead]}, {scale}", sketch.done(2 + len(minutes_s) * _LINE_MM)
    )
