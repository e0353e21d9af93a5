"""The chart of a lead's ST level against time."""

import numpy as np

from holterui.model.spans import Spans
from holterui.model.ticks import range_around
from holterui.study.stages.st import st_episodes, st_resting, st_trend
from holterui.tui.canvas import Canvas
from holterui.tui.review import Review
from holterui.tui.widgets.axes import chart
from holterui.tui.widgets.plot import Plot, Range

_LEAST_REACH_MV = 0.12
_AXIS_STEP_MV = 0.05


def draw_st(canvas: Canvas, review: Review, span: Range, lead: int) -> Plot:
    """Millivolts from the isoelectric line, on one scale at every zoom. Rest is dotted, episodes shaded."""
    trend, resting = review[st_trend], review[st_resting]
    level_mv, usual_mv = trend.level_mv[:, lead], float(np.nan_to_num(resting.usual_mv[lead]))
    y_range = range_around(level_mv, usual_mv - _LEAST_REACH_MV, usual_mv + _LEAST_REACH_MV, _AXIS_STEP_MV)
    plot = chart(canvas, span, y_range)
    episodes = lead_episodes(review, lead)
    plot.shade(episodes, "band")
    rest_mv = np.interp(plot.dot_centres, trend.middle_s, resting.level_mv[:, lead])
    rest_mv[1::2] = np.nan
    plot.band(rest_mv, rest_mv, "muted")
    # As steps, so that a lone value shows and a gap is as wide as it was.
    edges_s = np.column_stack([trend.start_s, 2 * trend.middle_s - trend.start_s - 1e-3]).ravel()
    plot.line(edges_s, np.repeat(level_mv, 2), "st")
    plot.cursor(review.cursor_s)
    return plot


def lead_episodes(review: Review, lead: int) -> Spans:
    return Spans.of((each.start_s, each.end_s) for each in review[st_episodes] if each.lead == lead)
