"""The ST trend and its episodes."""

from collections.abc import Iterator, Sequence

import numpy as np

from holterui.ecg.st.episodes import StEpisode, episode_spans
from holterui.model.clock import length_text
from holterui.model.ecg.measurements import WINDOW_MS
from holterui.model.ticks import range_around
from holterui.model.wording import number_text
from holterui.report.charts import TITLE_MM, TimeStack, number_ticks, side_by_side
from holterui.report.document import Block, Column, Figure, Heading, Paragraph
from holterui.report.sections.common import MOST_ROWS, cut_short, figures, table, weightiest
from holterui.report.sections.ecg.trends import draw_rate, draw_symptom_track, whole_study
from holterui.report.sketch import Sketch
from holterui.report.text_charts.series import st_chart
from holterui.report.thinning import extremes
from holterui.study.findings.st import episode_reading, protocol_text, rejected_text, signed_text
from holterui.study.graph import Results
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import (
    st_averaged_beat,
    st_episodes,
    st_events,
    st_measured,
    st_resting,
    st_rules,
    st_shift_mv,
    st_trend,
)
from holterui.study.stages.timeline import has_ph, stamp

_LEADS_IN_A_FIGURE = 8
_MAIN_LEADS, _MAIN_EPISODES = 2, 6
_COMPARED_EPISODES = 3
_BOX_MM = 26
# A beat is at rest where its shift is under this share of an episode's.
_AT_REST_SHARE = 0.25


def draw_st(stack: TimeStack, results: Results, lead: int, height_mm: float) -> None:
    """Every lead is on one scale."""
    shift_mv, least_mv = results[st_shift_mv], results[st_rules].episode_mv
    episodes = episode_spans(each for each in results[st_episodes] if each.lead == lead)
    remark = f"resting level {signed_text(results[st_resting].usual_mv[lead], unit=' mV')}"
    if results[st_resting].by_hand[lead]:
        remark += ", set by hand"
    y_range = range_around(shift_mv, -0.2, 0.2, 0.1)
    title = f"ST shift in {results[ecg_facts].leads[lead]}, mV"
    chart = stack.chart(title, remark, height_mm, y_range, [(episodes, "st_tint")])
    for level_mv in (-least_mv, least_mv):
        chart.level(level_mv, "faint")
    chart.line(*extremes(results[st_trend].middle_s, shift_mv[:, lead], 1500), "st", 0.18)
    stack.text_charts.append(st_chart(results, stack.span, lead))


def st_blocks(results: Results) -> Iterator[Block]:
    """With episodes, the leads that show the largest, and each episode once."""
    rules, shifts = results[st_rules], [each.largest for each in results[st_events]]
    if not len(results[st_measured]):
        yield Paragraph("ST could not be measured: there are too few clean sinus beats.")
        return
    rejected = rejected_text(results)
    ending = f". Not counted: {rejected}." if rejected else "." if shifts else "; there is none."
    yield Paragraph(
        f"Measured in {length_text(results[st_measured].total_s)} by protocol {protocol_text(rules)}. "
        f"An episode is a shift of {rules.episode_mv:g} mV from rest for {rules.episode_s:g} s{ending}"
    )
    if not shifts:
        yield from _trends(results, range(len(results[ecg_facts].leads)))
        return
    # With pH, the trend is on one clock with that.
    if not results[has_ph]:
        yield from _trends(results, sorted(list(dict.fromkeys(each.lead for each in shifts))[:_MAIN_LEADS]))
    yield from _episode_table(results, sorted(shifts, key=lambda each: each.start_s), _MAIN_EPISODES)
    yield _compared_beats(results, shifts)


def st_episode_blocks(results: Results) -> Iterator[Block]:
    yield from _trends(results, range(len(results[ecg_facts].leads)))
    yield Heading("Episodes, listed once for each lead that shows them")
    yield from _episode_table(results, results[st_episodes], MOST_ROWS)


def _trends(results: Results, leads: Sequence[int]) -> Iterator[Figure]:
    for first in range(0, len(leads), _LEADS_IN_A_FIGURE):
        stack = whole_study(results)
        for lead in leads[first : first + _LEADS_IN_A_FIGURE]:
            draw_st(stack, results, lead, 18 if len(leads) <= 4 else 11)
        draw_rate(stack, results, 16)
        draw_symptom_track(stack, results)
        yield stack.figure("ST trend" + " (continued)" * bool(first), "shaded: episodes; a gap: not measured")


def _episode_table(results: Results, episodes: Sequence[StEpisode], most: int) -> Iterator[Block]:
    listed = weightiest([abs(each.extreme_mv) for each in episodes], most)
    rows = (
        (
            stamp(results, each.start_s),
            results[ecg_facts].leads[each.lead],
            length_text(each.length_s),
            signed_text(each.extreme_mv),
            stamp(results, each.extreme_s, seconds=False),
            number_text(each.heart_rate),
            each.shape,
            episode_reading(each),
        )
        for each in (episodes[at] for at in listed)
    )
    extreme = figures("Shift, mV", "At", "Rate, /min", group="At the extreme")
    yield table(["Start", "Lead", Column("Length", True), *extreme, "Shape", "Reading"], rows)
    yield from cut_short("largest episodes", len(listed), len(episodes))


def _compared_beats(results: Results, episodes: Sequence[StEpisode]) -> Figure:
    """The largest episodes, each over the resting beat nearest its start."""
    sketch, trend = Sketch(), results[st_trend]
    span_ms, down_mm = (WINDOW_MS[0], WINDOW_MS[-1]), (TITLE_MM, TITLE_MM + _BOX_MM)
    for place, at in enumerate(weightiest([abs(each.extreme_mv) for each in episodes], _COMPARED_EPISODES)):
        each, row = episodes[at], trend.row_at(episodes[at].extreme_s)
        shift_mv = np.abs(results[st_shift_mv][:, each.lead])
        at_rest = np.flatnonzero(shift_mv < _AT_REST_SHARE * results[st_rules].episode_mv)
        nearest_first = at_rest[np.argsort(np.abs(at_rest - trend.row_at(each.start_s)))]
        beats_mv = [st_averaged_beat(results, int(one))[each.lead] for one in (row, *nearest_first[:1])]
        chart = side_by_side(
            sketch, place, _COMPARED_EPISODES, down_mm, span_ms, range_around(beats_mv, 0, 0.2, 0.2)
        )
        when = stamp(results, each.extreme_s, seconds=False)
        chart.title(
            f"{results[ecg_facts].leads[each.lead]} at {when}, mV", signed_text(each.extreme_mv, unit=" mV")
        )
        chart.axes(number_ticks(span_ms, 5))
        chart.uprights([trend.points[name][row] for name in ("isoelectric", "level")], "muted")
        for beat_mv in beats_mv[1:]:
            chart.line(WINDOW_MS, beat_mv, "faint", 0.3)
        chart.line(WINDOW_MS, beats_mv[0], "st", 0.3)
        chart.label_x(number_ticks(span_ms, 5), "ms")
    remark = "grey: the nearest beat at rest; dashed: the measuring points"
    return Figure("The averaged beat at the extreme", remark, sketch.done(down_mm[1] + 7.5))
