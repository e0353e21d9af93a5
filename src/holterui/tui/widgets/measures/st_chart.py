"""The chart of a lead's ST level against time."""

import numpy as np

from holterui.ecg.st.episodes import episode_spans
from holterui.ecg.st.measure import STEP_S
from holterui.model.spans import Spans
from holterui.model.ticks import range_around
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import st_episodes, st_resting, st_trend
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.widgets.axes import chart, labelled_track
from holterui.tui.toolkit.widgets.plot import Plot, Range

_LEAST_REACH_MV = 0.12
_AXIS_STEP_MV = 0.05


def draw_st(canvas: Canvas, review: Review, span: Range, lead: int) -> Plot:
    """Millivolts from the isoelectric line, on one scale at every zoom. Rest is dotted, episodes shaded."""
    trend, resting = review[st_trend], review[st_resting]
    level_mv, usual_mv = trend.level_mv[:, lead], float(np.nan_to_num(resting.usual_mv[lead]))
    y_range = range_around(level_mv, usual_mv - _LEAST_REACH_MV, usual_mv + _LEAST_REACH_MV, _AXIS_STEP_MV)
    plot = chart(canvas, span, y_range)
    episodes = _lead_episodes(review, lead)
    plot.shade(episodes, "band")
    rest_mv = np.interp(plot.dot_centres, trend.middle_s, resting.level_mv[:, lead])
    rest_mv[1::2] = np.nan
    plot.band(rest_mv, rest_mv, "muted")
    # As steps, so that a lone value shows and a gap is as wide as it was.
    edges_s = np.column_stack([trend.start_s, trend.start_s + STEP_S - 1e-3]).ravel()
    plot.line(edges_s, np.repeat(level_mv, 2), StudyInk.ST)
    plot.cursor(review.cursor_s)
    return plot


def _lead_episodes(review: Review, lead: int) -> Spans:
    return episode_spans(each for each in review[st_episodes] if each.lead == lead)


def draw_episode_track(row: Canvas, review: Review, span: Range, lead: int) -> Plot:
    """One lead's episodes as ▼ and ▲, and ░ where it could not be measured."""
    plot, whole = labelled_track(row, "ST", span), Spans.of([(0, review[ecg_facts].duration_s)])
    plot.fill(whole, "·", "rule")
    plot.fill_where_much(
        Spans.where(np.isnan(review[st_trend].level_mv[:, lead]), STEP_S) & whole, "░", StudyInk.NOISE
    )
    for each in review[st_episodes]:
        if each.lead == lead:
            span_s = Spans.of([(each.start_s, each.end_s)])
            plot.fill(
                span_s, "▲" if each.extreme_mv > 0 else "▼", "critical" if each.ischaemic else StudyInk.ST
            )
    return plot
