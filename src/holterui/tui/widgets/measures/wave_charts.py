"""The charts of PR, QRS and QT, and the averaged beat that they are measured on."""

from collections.abc import Sequence

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.ecg.waves import AVERAGE_MS
from holterui.model.ticks import range_around
from holterui.model.wording import counted, number_text
from holterui.study.findings.intervals import (
    INTERVAL_TITLES,
    MOVED_POINTS,
    interval_limits_ms,
    trend_range_ms,
)
from holterui.study.graph import Results
from holterui.study.stages.signal.display import averaged_leads_mv, averaged_span_ms
from holterui.study.stages.signal.measurements import averages
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.timeline import stamp
from holterui.study.stages.waves import interval_medians, point_ms, trend
from holterui.tui.paper.plot import on_paper
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas, Piece
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.axes import GUTTER, chart, labelled_track, value_axis
from holterui.tui.toolkit.widgets.plot import Range
from holterui.tui.widgets.measures.point_marks import draw_point_mark

_INKS: dict[str, Ink] = {
    "pr_ms": StudyInk.S,
    "qrs_ms": "accent",
    "qt_ms": StudyInk.RATE,
    "qtcf_ms": StudyInk.ST,
}
_MARKS = {"p_onset_ms": "P", "qrs_onset_ms": "Q", "qrs_end_ms": "J", "t_end_ms": "T"}
_HEADED_ROWS = 4
_QRS_REACH_MS = 90
_FEWEST_LEAD_ROWS = 5


def draw_interval_trend(canvas: Canvas, results: Results, key: str, span: Range, cursor_s: float) -> None:
    """A dot for each averaged beat, and the limit dotted where it is near."""
    values, median = getattr(results[trend], key), getattr(results[interval_medians], key)
    title, note = INTERVAL_TITLES[key], "not measurable" if median is None else f"median {median:.0f} ms"
    is_headed = canvas.height >= _HEADED_ROWS
    plot = chart(canvas.titled(title, note) if is_headed else canvas, span, trend_range_ms(results, key))
    if limit_ms := interval_limits_ms(results).get(key):
        plot.level(limit_ms, "faded")
    plot.on_top().points(results[trend].time_s, values, _INKS[key])
    plot.cursor(cursor_s)
    if not is_headed:
        canvas.text(GUTTER, 0, f"{title} {number_text(median)} ", "accent")


def draw_qt_against_rr(canvas: Canvas, results: Results, row: int) -> None:
    values, limit_ms = results[trend], interval_limits_ms(results)["qtcf_ms"]
    canvas = canvas.titled("QT against RR", f"ms · curve: QTc {limit_ms:g}")
    if np.isnan(values.qtcf_ms).all():
        canvas.notice("QT could not be measured.")
        return
    area, axis = canvas.rows(None, 1)
    rr_range = range_around(values.rr_ms[~np.isnan(values.qt_ms)], 700, 900, 100)
    plot = chart(area, rr_range, trend_range_ms(results, "qt_ms"))
    plot.points(plot.dot_centres, limit_ms * np.cbrt(plot.dot_centres / 1000), "faded")
    plot.on_top().points(values.rr_ms, values.qt_ms, StudyInk.RATE)
    if not np.isnan(values.qtcf_ms[row]):
        plot.canvas.text(plot.column(values.rr_ms[row]), plot.row(values.qt_ms[row]), "●", "cursor")
    value_axis(axis, rr_range, "RR")


def draw_average(canvas: Canvas, results: Results, row: int, leads: Sequence[int], chosen: str) -> None:
    """As many of the measured leads as fit, in the order of `leads`. `chosen` is a key of `MOVED_POINTS`."""
    values, span_ms, by_lead = results[trend], averaged_span_ms(results, row), averaged_leads_mv(results, row)
    note = f"{counted(int(results[averages].beats[row]), 'beat')} at {stamp(results, values.time_s[row])}"
    area, marks, axis, numbers = canvas.titled("Averaged beat", note).rows(
        None, 1, int(canvas.height >= 11), 1
    )
    shown = [lead for lead in dict.fromkeys([*leads, *by_lead]) if lead in by_lead]
    shown = shown[: max(area.height // _FEWEST_LEAD_ROWS, 1)]
    points_ms = {key: results[point_ms][row, point] for key, (point, _) in MOVED_POINTS.items()}
    points_ms = {key: at_ms for key, at_ms in points_ms.items() if not np.isnan(at_ms)}
    for lead, part in zip(shown, area.rows(*[None] * len(shown)), strict=True):
        plot = on_paper(chart(part, span_ms, _range_mv(by_lead[lead], span_ms)))
        plot.line_within(AVERAGE_MS, by_lead[lead], "trace")
        for key, at_ms in points_ms.items():
            plot.cursor(at_ms, "cursor" if key == chosen else "muted", "│" if key == chosen else "┊")
        plot.letter(0, 0, [(results[ecg_facts].leads[lead], "accent")])
    track = labelled_track(marks, "mV", span_ms)
    for key, at_ms in sorted(points_ms.items(), key=lambda item: item[0] != chosen):
        draw_point_mark(track, at_ms, _MARKS[key], key == chosen)
    value_axis(axis, span_ms, "ms")
    pieces: list[Piece] = []
    for key, title in INTERVAL_TITLES.items():
        pieces += [(f" {title} ", "muted"), (f"{number_text(getattr(values, key)[row])} ", _INKS[key])]
    numbers.pieces(0, 0, pieces)


def _range_mv(mv: Floats, span_ms: Range) -> Range:
    """A tall QRS complex is cut off, so that the P and T waves can be seen."""
    is_shown = (span_ms[0] <= AVERAGE_MS) & (span_ms[1] >= AVERAGE_MS)
    return range_around(1.5 * mv[is_shown & (np.abs(AVERAGE_MS) > _QRS_REACH_MS)], -0.1, 0.1, 0.1)
