"""What happened at each symptom, and the heart and the oesophagus on one clock."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from holterui.model.clock import MINUTE_S, length_text
from holterui.model.ticks import range_around
from holterui.report.charts import TITLE_MM, Chart, Range, Shading, Ticks, number_ticks, side_by_side
from holterui.report.choice import telling_symptoms
from holterui.report.document import Block, Column, Drawing, Figure, Heading, Paragraph
from holterui.report.sections.common import cut_short, figures, note, table, weightiest
from holterui.report.sections.ecg.st import draw_st
from holterui.report.sections.ecg.trends import (
    draw_rate,
    draw_rhythm_tracks,
    draw_symptom_track,
    ecg_not_analysed,
    whole_study,
)
from holterui.report.sections.ph import PH_RANGE, draw_ph, draw_ph_trace, draw_routine_tracks, ph_not_analysed
from holterui.report.sketch import Sketch
from holterui.study.findings import symptoms as words
from holterui.study.graph import Results
from holterui.study.stages.ph import reflux_spans
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.underlying import af
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import st_episodes, st_shift_mv, st_trend
from holterui.study.stages.symptoms import (
    correlate_rules,
    has_both,
    reflux_responses,
    response_groups,
    symptom_signs,
)
from holterui.study.stages.timeline import has_ph, stamp

ON_PAGE_ONE = 12
_IN_SHORT_REPORT, _MOST_LISTED = 30, 200
_ACROSS = 4
_CLOSE_UP_MM = 10.0
_CLOSE_UP_STEPS = 120
# A close-up reaches this many times as far as findings are looked for.
_CLOSE_UP_WINDOWS = 1.5
_NAME_LETTERS = 14


def symptom_table(results: Results, most: int) -> Iterator[Block]:
    every = results[symptom_signs]
    listed = telling_symptoms(results, range(len(every)), most)
    entries = {at + 1: every[at].entry for at in listed}
    rows = (
        (str(number), stamp(results, entry.start_s, False), entry.text, words.symptom_text(results, entry))
        for number, entry in entries.items()
    )
    found = f"Within {length_text(results[correlate_rules].window_s)} on either side"
    if results[has_ecg]:
        near = length_text(results[correlate_rules].rhythm_s)
        found = f"Rhythm, rate (/min) and ectopy within {near}; the rest {found.lower()}"
    yield table(["No.", "Time", "Symptom", found], rows)
    yield from cut_short("most telling symptoms", len(listed), len(every))


def joint_blocks(results: Results) -> Iterator[Block]:
    if results[has_both]:
        yield _joint_chart(results, _telling_lead(results))
        if len(results[reflux_spans]) and results[st_episodes]:
            yield Paragraph(f"Does ST change follow reflux? {words.whole_day_text(results)}")
    if len(results[symptom_signs]) > ON_PAGE_ONE:
        yield from symptom_table(results, _IN_SHORT_REPORT)
    yield note(words.COINCIDENCE_NOTE)


def around_blocks(results: Results) -> Iterator[Block]:
    lead = _telling_lead(results) if results[has_ecg] else 0
    if len(results[symptom_signs]) > _IN_SHORT_REPORT:
        yield from symptom_table(results, _MOST_LISTED)
    shown = telling_symptoms(results, range(len(results[symptom_signs])), ON_PAGE_ONE)
    title = "Around each symptom" if len(shown) == len(results[symptom_signs]) else "Around the most telling"
    remark = "minutes from the diary's time; grey: not analysed"
    if results[has_ecg] and len(results[af]):
        remark += "; violet: AF"
    for first in range(0, len(shown), _ACROSS):
        yield Figure(title * (not first), remark, _close_ups(results, shown[first : first + _ACROSS], lead))
    if results[has_both] and len(results[reflux_spans]):
        yield from _responses(results, lead)
    yield note(words.COINCIDENCE_NOTE)


def _telling_lead(results: Results) -> int:
    """That of the largest ST episode, or else the one that was measured most."""
    if episodes := results[st_episodes]:
        return max(episodes, key=lambda each: abs(each.extreme_mv)).lead
    return int(np.isfinite(results[st_shift_mv]).sum(axis=0).argmax())


def _joint_chart(results: Results, lead: int) -> Figure:
    stack = whole_study(results)
    draw_ph(stack, results, 22)
    draw_routine_tracks(stack, results)
    draw_symptom_track(stack, results)
    draw_st(stack, results, lead, 18)
    draw_rate(stack, results, 18)
    draw_rhythm_tracks(stack, results)
    return stack.figure("The oesophagus and the heart on one clock")


def _close_ups(results: Results, places: Sequence[int], lead: int) -> Drawing:
    """A column of charts for each symptom."""
    sketch, reach_s = Sketch(), _CLOSE_UP_WINDOWS * results[correlate_rules].window_s
    minutes = number_ticks((-reach_s / MINUTE_S, reach_s / MINUTE_S), 5)
    for place, at in enumerate(places):
        entry = results[symptom_signs][at].entry
        span = (entry.start_s - reach_s, entry.start_s + reach_s)
        charts = list(_close_up(sketch, results, place, span, lead))
        for chart in charts:
            chart.uprights([entry.start_s], "symptom")
        name = entry.text if len(entry.text) <= _NAME_LETTERS else f"{entry.text[: _NAME_LETTERS - 1]}…"
        last = charts[-1]
        sketch.text(last.left, 3, f"{at + 1}  {name}", "text", size_pt=7, bold=True)
        sketch.text(last.right, 3, stamp(results, entry.start_s, seconds=False), anchor="end")
        last.label_x([(entry.start_s + minute * MINUTE_S, text) for minute, text in minutes])
    return sketch.done(last.bottom + 4)


def _close_up(sketch: Sketch, results: Results, place: int, span: Range, lead: int) -> Iterator[Chart]:
    tops_mm = count(TITLE_MM + 1.5, _CLOSE_UP_MM + 3.4)

    def box(name: str, y_range: Range, behind: Sequence[Shading], ticks: Ticks = ()) -> Chart:
        top_mm = next(tops_mm)
        chart = side_by_side(sketch, place, _ACROSS, (top_mm, top_mm + _CLOSE_UP_MM), span, y_range)
        sketch.text(chart.left, top_mm - 0.6, name, size_pt=5.5)
        for shading in behind:
            chart.shade(*shading)
        chart.axes([], ticks or number_ticks(y_range, 3))
        return chart

    if results[has_ph]:
        chart = box("pH", PH_RANGE, [ph_not_analysed(results)], [(4, "4"), (8, "8")])
        draw_ph_trace(chart, results)
        yield chart
    if results[has_ecg]:
        near = slice(*np.searchsorted(results[st_trend].middle_s, span))
        shift_mv, grey = results[st_shift_mv][near, lead], ecg_not_analysed(results)
        name = f"ST shift in {results[ecg_facts].leads[lead][:10]}, mV"
        chart = box(name, range_around(shift_mv, -0.2, 0.2, 0.1), [grey])
        chart.line(results[st_trend].middle_s[near], shift_mv, "st")
        yield chart
        edges_s = np.linspace(*span, _CLOSE_UP_STEPS + 1)
        low, high = results[rate].range_within(edges_s)
        mean = results[rate].mean_between(edges_s[:-1], edges_s[1:])
        y_range = range_around(np.r_[low, high], 40, 100, 20)
        chart = box("Heart rate, /min", y_range, [grey, (results[af], "af_tint")])
        chart.band(edges_s, low, high, "rate_mid")
        chart.line((edges_s[:-1] + edges_s[1:]) / 2, mean, "rate", 0.15)
        yield chart


def _responses(results: Results, lead: int) -> Iterator[Block]:
    window, name = length_text(results[correlate_rules].window_s), results[ecg_facts].leads[lead]
    yield Heading("Does ST change follow reflux?")
    yield Paragraph(words.whole_day_text(results))
    change = f"Change from the {window} before"
    means = figures(f"ST in {name}, mV", "Rate, /min", group=f"{change}, mean ± SD")
    yield table(
        ["Reflux episodes", Column("Count", True), *means],
        (words.group_cells(group, lead) for group in results[response_groups]),
    )
    largest_mv = np.nan_to_num(np.abs(results[reflux_responses].st_mv)).max(axis=1)
    listed = weightiest(largest_mv.tolist())
    changes = figures("Largest ST, mV, and its lead", "Rate, /min", group=change)
    yield Heading("After each reflux episode")
    yield table(
        ["No.", "Start", Column("Length", True), "Group", *changes],
        ((str(at + 1), *words.response_cells(results, at)) for at in listed),
    )
    yield from cut_short("episodes with the largest ST change", len(listed), len(largest_mv))
