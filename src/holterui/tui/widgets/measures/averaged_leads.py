"""Averaged leads at high gain, on one time axis, with the cursors for the onsets."""

from collections.abc import Mapping, Sequence

from holterui.ecg.averaging.result import Average
from holterui.model.ticks import range_around
from holterui.study.findings.averaging import band_text, noise_text
from holterui.tui.paper.plot import on_paper
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.widgets.axes import chart, labelled_track, value_axis
from holterui.tui.toolkit.widgets.plot import Plot, Range
from holterui.tui.widgets.measures.point_marks import draw_point_mark

_FEWEST_ROWS = 6
_NOISE_LINES_SD = 3


def draw_averaged(
    canvas: Canvas,
    average: Average,
    others: Sequence[str],
    page_ms: Range,
    reach_uv: float,
    filtered: bool,
    cursors_ms: Mapping[str, float],
    chosen: str,
) -> None:
    """The unfiltered trigger lead, the lead with the His potential, and as many `others` as fit."""
    names, body, axis = canvas.rows(1, None, 1)
    others = others[: max(body.height // _FEWEST_ROWS - 3, 0)]
    side_rows = _FEWEST_ROWS if len(others) > 1 or body.height < 24 else body.height // 4
    top, main, *rest = body.rows(min(side_rows, body.height // 3), None, *[side_rows] * len(others))
    plots = [_draw_trigger(top, average, page_ms)]
    for area, lead in zip([main, *rest], [average.lead, *others], strict=True):
        noise_uv = average.lead_noise_uv[average.leads.index(lead)]
        note = f"{band_text(average)}, noise {noise_text(noise_uv)}; dotted: ± {_NOISE_LINES_SD} × noise"
        area = area.titled(f"{lead}, µV", note if filtered else "unfiltered")
        # The squares of ECG paper would be misread at this gain.
        plot = on_paper(chart(area, page_ms, (-reach_uv, reach_uv)), per_mm=None)
        for sign in (-1, 1) if filtered else ():
            plot.level(sign * _NOISE_LINES_SD * noise_uv, "faded")
        plot.on_top().line(average.time_ms, average.trace_uv(lead, filtered), "trace")
        plots.append(plot)
    row = labelled_track(names, "onset", page_ms)
    for name, at_ms in cursors_ms.items():
        is_chosen = name == chosen
        for plot in plots:
            plot.cursor(at_ms, "cursor" if is_chosen else "accent", "│" if is_chosen else "┊")
        draw_point_mark(row, at_ms, name, is_chosen, "cursor" if is_chosen else "accent")
    value_axis(axis, page_ms, "ms")


def _draw_trigger(canvas: Canvas, average: Average, page_ms: Range) -> Plot:
    """Scaled to the P wave, whose onset is read from it; the QRS runs off the top."""
    time_ms, uv = average.time_ms, average.trace_uv(average.trigger, filtered=False)
    p_range_uv = range_around(1.2 * uv[(time_ms < 0) & (time_ms > -250)], -50, 50, 50)
    area = canvas.titled(f"{average.trigger}, µV", "the trigger, unfiltered")
    plot = on_paper(chart(area, page_ms, p_range_uv), per_mm=None)
    plot.line(time_ms, uv, "trace")
    return plot
