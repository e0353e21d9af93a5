"""The pH against time."""

import numpy as np

from holterui.model.spans import Spans
from holterui.study.stages.ph import ph_analysed, ph_excluded, ph_levels, ph_rules, ph_series, reflux_spans
from holterui.study.stages.timeline import ph_span
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.theme import INK_CODES
from holterui.tui.toolkit.widgets.axes import GUTTER, Tick, chart, labelled_track
from holterui.tui.toolkit.widgets.plot import Plot, Range

_PH_RANGE = (0, 8)
# By the share of a cell's time that is reflux, so that brief episodes do not look like hours.
_BARS = {1e-9: "▂", 0.25: "▄", 0.5: "▆", 0.75: "█"}
REFLUX_LEGEND = "▂▄█ reflux, ░ not analysed, x excluded"


def draw_ph(canvas: Canvas, review: Review, span: Range) -> Plot:
    """The trace over the dotted acid line, grey where it is not analysed. Needs a study that has pH."""
    series, acid_ph = review[ph_series], review[ph_rules].acid_ph
    plot = chart(canvas, span, _PH_RANGE, _ticks(canvas, acid_ph))
    plot.level(acid_ph, "warning")
    first, after = np.searchsorted(series.time_s, span)
    near = slice(max(first - 1, 0), after + 1)
    plot.line(series.time_s[near], series.ph[near], StudyInk.PH)
    below = plot.canvas.inks[plot.row(acid_ph) :]
    below[(below == INK_CODES[StudyInk.PH]) & plot.covered(review[ph_levels].acid)] = INK_CODES[StudyInk.ACID]
    plot.canvas.inks[:, ~plot.covered(review[ph_analysed])] = INK_CODES["faded"]
    plot.cursor(review.cursor_s)
    return plot


def draw_reflux_track(row: Canvas, review: Review, span: Range) -> Plot:
    """The episodes and the time that is not analysed, as one row that lines up with a chart."""
    plot, trace = labelled_track(row, "acid", span), Spans.of([review[ph_span]])
    plot.fill(trace, "·", "rule")
    plot.fill(trace - review[ph_analysed], "░", StudyInk.NOISE)
    plot.fill(review[ph_excluded], "x", "warning")
    edges_s = plot.dot_edges[::2]
    share = review[reflux_spans].seconds_within(edges_s[:-1], edges_s[1:]) / np.diff(edges_s)
    for least, bar in _BARS.items():
        plot.ticks(plot.dot_centres[::2][share > least], bar, StudyInk.ACID)
    return plot


def _ticks(canvas: Canvas, acid_ph: float) -> list[Tick]:
    values, named = (0, 2, 6, 8) if canvas.height >= 8 else _PH_RANGE, f"pH {acid_ph:g}"
    acid = (acid_ph, named if len(named) < GUTTER else f"{acid_ph:g}")
    return [*((value, str(value)) for value in values), acid]
