"""The pH strip, the scores and the reflux table."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from holterui.model.clock import HOUR_S, length_text
from holterui.model.spans import Spans
from holterui.model.wording import capitalised, number_text, percent_text
from holterui.ph.scores import Scores
from holterui.report.charts import Chart, Range, Shading, TimeStack
from holterui.report.document import Block, Column, Heading, Paragraph, Row
from holterui.report.sections.common import cut_short, figures, note, table, weightiest
from holterui.report.sections.ecg.trends import draw_symptom_track
from holterui.report.text_charts.series import ph_chart
from holterui.report.thinning import extremes, simplified
from holterui.study.findings.ph import (
    conditions_text,
    demeester_verdict,
    lyon_text,
    window_text,
)
from holterui.study.findings.ph_caveats import ph_notes, why_no_score
from holterui.study.graph import Results
from holterui.study.reporting import ph_cells
from holterui.study.stages.ph import (
    ph_analysed,
    ph_days,
    ph_is_by_days,
    ph_other_sensors,
    ph_rules,
    ph_scores,
    ph_series,
    ph_symptoms,
    reflux_spans,
    routine,
)
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import clock, ph_span, stamp

PH_RANGE = (0, 9)
_STRIP_S = 8 * HOUR_S
_MOST_STRIPS, _MOST_SHORT_STRIPS = 12, 4
_MOST_EPISODES = 120
_MOST_SYMPTOM_NAMES = 12
_INDEX_NAMES = "SI: symptom index. SSI: symptom sensitivity index. SAP: symptom association probability."


def ph_not_analysed(results: Results) -> Shading:
    return Spans.of([results[ph_span]]) - results[ph_analysed], "noise"


def draw_ph(stack: TimeStack, results: Results, height_mm: float) -> None:
    remark = f"red: under pH {results[ph_rules].acid_ph:g}; grey: not analysed"
    ticks = [(value, f"{value:g}") for value in ((0, 2, 4, 6, 8) if height_mm > 16 else (0, 4, 8))]
    chart = stack.chart("pH", remark, height_mm, PH_RANGE, [ph_not_analysed(results)], ticks)
    draw_ph_trace(chart, results)
    stack.text_charts.append(ph_chart(results, stack.span))


def draw_ph_trace(chart: Chart, results: Results) -> None:
    """With the acid line, and red where the trace is under it."""
    series, acid_ph = results[ph_series], results[ph_rules].acid_ph
    shown = slice(*np.searchsorted(series.time_s, chart.x_range))
    time_s, ph = extremes(series.time_s[shown], series.ph[shown], 1200)
    x_mm, y_mm = simplified(chart.x(time_s), chart.y(ph), 0.1)
    acid_mm = np.full(len(x_mm), chart.y(acid_ph))
    is_acid = np.r_[False, y_mm > acid_mm, False]
    # A neighbour of an acid point lies on the line, so that even the briefest episode has an area.
    is_near = is_acid[:-2] | is_acid[1:-1] | is_acid[2:]
    chart.sketch.band(x_mm, acid_mm, np.where(is_near, np.maximum(y_mm, acid_mm), np.nan), "acid")
    chart.sketch.line(x_mm, y_mm, "ph", 0.14)
    chart.level(acid_ph, "critical")


def draw_routine_tracks(stack: TimeStack, results: Results) -> None:
    stack.track("Reflux").shade(results[reflux_spans], "acid")
    if meals := results[routine].meals:
        stack.track("Meals").shade(meals, "meal")
    if supine := results[routine].supine:
        stack.track("Supine").shade(supine, "supine")


def ph_blocks(results: Results) -> Iterator[Block]:
    yield from _scores(results)
    yield from _associations(results)
    # With an ECG, the trace is on one clock with that.
    if not results[has_ecg]:
        yield from _strips(results, _MOST_SHORT_STRIPS)


def reflux_blocks(results: Results) -> Iterator[Block]:
    if results[has_ecg] or _strip_count(results) > _MOST_SHORT_STRIPS:
        yield from _strips(results, _MOST_STRIPS)
    episodes = results[reflux_spans]
    if len(episodes):
        listed = weightiest(episodes.length_s.tolist(), _MOST_EPISODES)
        columns = [Column(title, title in ("Length", "Nadir")) for title in ph_cells.REFLUX_HEADINGS]
        rows = ((str(at + 1), *ph_cells.reflux_cells(results, at)) for at in listed)
        yield table(["No.", *columns, ph_cells.nearby_heading(results)], rows)
        yield from cut_short("longest episodes", len(listed), len(episodes))


def _strip_count(results: Results) -> int:
    start_s, end_s = results[ph_span]
    return max(round((end_s - start_s) / _STRIP_S), 1)


def _strips(results: Results, most: int) -> Iterator[Block]:
    edges_s = np.linspace(*results[ph_span], min(_strip_count(results), most) + 1).tolist()
    return (_strip(results, span) for span in pairwise(edges_s))


def _strip(results: Results, span: Range) -> Block:
    stack = TimeStack(results[clock], span)
    draw_ph(stack, results, 26)
    draw_routine_tracks(stack, results)
    draw_symptom_track(stack, results)
    start, end = (stamp(results, time_s, seconds=False) for time_s in span)
    return stack.figure(
        f"pH strip, {start} to {end}", f"sensor {results[ph_series].sensor}" * bool(results[ph_other_sensors])
    )


def _scores(results: Results) -> Iterator[Block]:
    scores, rules = results[ph_scores], results[ph_rules]
    if scores.analysed_s:
        after_meals = ""
        if scores.postprandial_pct is not None:
            after_meals = f" After meals it is {percent_text(scores.postprandial_pct)}."
        yield Paragraph(
            f"Acid exposure is {percent_text(scores.total_pct)} of {length_text(scores.analysed_s)} "
            f"analysed: {lyon_text(results)}.{_bands(results)}{after_meals} "
            f"{capitalised(conditions_text(results))}."
        )
        rows = [
            Row(tuple(ph_cells.parameter_cells(results, each)), "critical" if each.abnormal else "plain")
            for each in scores.parameters
        ]
        score, limit = (
            number_text(scores.demeester, 1),
            ph_cells.limit_text(results, f"≤ {rules.demeester_limit:g}"),
        )
        rows.append(Row(("DeMeester score", score, limit, demeester_verdict(results), score), "total"))
        yield table((Column(title, bool(at)) for at, title in enumerate(ph_cells.PARAMETER_HEADINGS)), rows)
    if remarks := " ".join(
        filter(None, [ph_cells.sources_note(results), why_no_score(results), *ph_notes(results)])
    ):
        yield note(remarks)
    if len(days := results[ph_days]) > 1:
        yield from _compared("By the day", "Day", [(str(n), day) for n, day in enumerate(days, 1)])
    if others := results[ph_other_sensors]:
        yield from _compared("Other sensors", "Sensor", [(each.sensor, each.scores) for each in others])
        yield note("The normal limits hold only for the distal sensor.")


def _bands(results: Results) -> str:
    rules = results[ph_rules]
    every, some = (
        (" on every day", f" on {rules.lyon_days} days or more") if results[ph_is_by_days] else ("", "")
    )
    bands = f" Normal is under {rules.lyon_pct[0]:g}%{every}, and abnormal over {rules.lyon_pct[1]:g}%{some}."
    return bands if rules.gives_verdicts else ""


def _compared(heading: str, title: str, named: Sequence[tuple[str, Scores]]) -> Iterator[Block]:
    yield Heading(heading)
    yield table(
        [title, *figures(*ph_cells.SCORES_HEADINGS)],
        ((name, *ph_cells.scores_cells(each)) for name, each in named),
    )


def _associations(results: Results) -> Iterator[Block]:
    if every := results[ph_symptoms]:
        listed, (first, *others) = every[:_MOST_SYMPTOM_NAMES], ph_cells.ASSOCIATION_HEADINGS
        yield Heading("Symptoms and reflux")
        yield table(
            [first, *figures(*others), f"With {window_text(results)}"],
            ((*ph_cells.association_cells(each), ph_cells.association_text(each)) for each in listed),
        )
        names_by_note: dict[str, list[str]] = {}
        for each in listed:
            names_by_note.setdefault(ph_cells.association_note(results, each), []).append(each.name)
        notes = (f"For {', '.join(names)}: {text.rstrip('.')}." for text, names in names_by_note.items())
        yield note("\n".join([_INDEX_NAMES, *notes]))
        yield from cut_short("commonest symptoms", len(listed), len(every))
