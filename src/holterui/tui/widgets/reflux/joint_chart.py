"""The pH, the ST level, the heart rate and the diary on one time axis."""

from holterui.ecg.st.episodes import episode_spans
from holterui.model.spans import Spans
from holterui.model.wording import capitalised
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import st_episodes, st_measured
from holterui.study.stages.symptoms import arrhythmia_time
from holterui.study.stages.timeline import has_ph
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.axes import GUTTER, labelled_track, time_axis
from holterui.tui.toolkit.widgets.plot import Plot, Range
from holterui.tui.widgets.diary_track import DIARY_LEGEND, draw_diary_track
from holterui.tui.widgets.measures.st_chart import draw_st
from holterui.tui.widgets.rate_chart import draw_rate
from holterui.tui.widgets.reflux.ph_chart import draw_ph, draw_reflux_track

_ROOMY_ROWS = 20


def draw_joint_chart(
    canvas: Canvas, review: Review, span: Range, lead: int, window: Spans, title: str
) -> None:
    """With room, each chart has a heading and a track of its episodes. `window` is shaded in all."""
    roomy = canvas.height >= _ROOMY_ROWS
    names = ["pH"] if review[has_ph] else []
    names += [f"ST in {review[ecg_facts].leads[lead]}, mV", "Heart rate"] if review[has_ecg] else []
    legend = f"█ episode, ░ unknown, {DIARY_LEGEND}" if roomy else " · ".join(names)
    title = f"Heart or oesophagus: {title}" if review[has_ph] and review[has_ecg] else capitalised(title)
    charts, diary, axis = canvas.titled(title, legend).rows(None, 1, 1)
    plots = [draw_diary_track(diary, review, span)]
    for name, area in zip(names, charts.rows(*[None] * len(names)), strict=True):
        chart, row = area.rows(None, int(roomy))
        if name == "pH":
            plot, track = draw_ph(chart, review, span), draw_reflux_track(row, review, span)
        elif name == "Heart rate":
            plot, track = draw_rate(chart, review, span), _arrhythmia_track(row, review, span)
        else:
            plot, track = draw_st(chart, review, span, lead), _st_track(row, review, span)
        if roomy and name != "pH":
            plot.canvas.text(1, 0, name, "accent")
        elif name != "pH":
            chart.part(width=GUTTER - 1).text(0, 0, "rate " if name == "Heart rate" else "ST   ", "accent")
        plots += [plot, track]
    for plot in plots:
        plot.shade(window, "bar")
    time_axis(axis, review.clock, span)


def _st_track(row: Canvas, review: Review, span: Range) -> Plot:
    episodes = episode_spans(review[st_episodes])
    return _episode_track(labelled_track(row, "ST", span), review[st_measured], episodes, StudyInk.ST)


def _arrhythmia_track(row: Canvas, review: Review, span: Range) -> Plot:
    return _episode_track(
        labelled_track(row, "event", span), review[analysed], review[arrhythmia_time], StudyInk.AF
    )


def _episode_track(track: Plot, seen: Spans, episodes: Spans, ink: Ink) -> Plot:
    track.canvas.fill("·", "rule")
    track.fill_where_much(Spans.of([track.x_range]) - seen, "░", StudyInk.NOISE)
    track.fill(episodes, "█", ink)
    return track
