"""Heart rate and ectopy over the study, and the hourly table."""

from collections.abc import Iterator

import numpy as np

from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, length_text
from holterui.model.ecg.kinds import (
    EVENT_KINDS,
)
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import Spans
from holterui.model.ticks import range_around
from holterui.model.wording import UNKNOWN, number_text
from holterui.report.charts import Chart, Shading, TimeStack, number_ticks
from holterui.report.document import Block, Row
from holterui.report.palette import LABEL_COLOURS, kind_colour
from holterui.report.sections.common import figures, note, table
from holterui.report.text_charts.series import rate_chart
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import hourly, rate
from holterui.study.stages.rhythm.underlying import af
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.symptoms import diary_symptoms
from holterui.study.stages.timeline import clock, duration_s, first_s, stamp

_HOURLY_UP_TO_S = 4 * DAY_S
_RR_TOP_S = 2.0
# Kinds with one name share a track. The others take their rhythm's short name.
_TRACK_NAMES = {
    "vt": "V runs", "v_run": "V runs", "svt": "S runs", "s_run": "S runs", "pause": "Pauses",
    "unclear": "Asystole?", "severe_bradycardia": "Very slow",
}  # fmt: skip


def step_text(step_s: int) -> str:
    return length_text(step_s).replace(".0 s", " s").removesuffix(" 00 min")


def whole_study(results: Results) -> TimeStack:
    return TimeStack(results[clock], (results[first_s], results[duration_s]))


def ecg_not_analysed(results: Results) -> Shading:
    return Spans.of([(results[first_s], results[duration_s])]) - results[analysed], "noise"


def draw_rate(stack: TimeStack, results: Results, height_mm: float) -> None:
    edges_s, step_s = stack.bin_edges(400)
    low, high = results[rate].range_within(edges_s)
    mean = results[rate].mean_between(edges_s[:-1], edges_s[1:])
    remark = f"mean and range of each {step_text(step_s)}"
    y_range = range_around(np.r_[low, high, mean], 60, 100, 20)
    chart = stack.chart("Heart rate, /min", remark, height_mm, y_range, [ecg_not_analysed(results)])
    chart.band(edges_s, low, high, "rate_tint")
    chart.line((edges_s[:-1] + edges_s[1:]) / 2, mean, "rate")
    stack.text_charts.append(rate_chart(results, stack.span))


def draw_rr(stack: TimeStack, results: Results, height_mm: float) -> None:
    rhythm = results[intervals]
    first, after = np.searchsorted(rhythm.time_s, stack.span)
    time_s, rr_s = rhythm.time_s[first:after], rhythm.rr_s[first:after]
    top_s = min(range_around(rr_s, 0.4, 1.2, 0.2)[1], _RR_TOP_S)
    remark = "a dot for each, darker where many"
    if (rr_s > top_s).any():
        remark += f"; those over {top_s:g} s lie along the top"
    behind: list[Shading] = [ecg_not_analysed(results), (results[af], "af_tint")]
    chart = stack.chart("RR intervals, s", remark, height_mm, (0.2, top_s), behind)
    many = len(rr_s) / 10_000
    chart.density(time_s, rr_s, [(1, "rate_mid"), (1 + many, "rate")] if many > 1 else [(1, "rate")])


def draw_rhythm_tracks(stack: TimeStack, results: Results) -> None:
    """Only of what the study has."""
    tracks: dict[str, Chart] = {}
    for key, kind in EVENT_KINDS.items():
        found = results[events][key]
        if len(found) and (kind.rhythm or kind.critical):
            name = _TRACK_NAMES.get(key, kind.rhythm.short if kind.rhythm else kind.title)
            if name not in tracks:
                tracks[name] = stack.track(name)
            tracks[name].marks(found.start_s, found.end_s, kind_colour(kind))


def draw_symptom_track(stack: TimeStack, results: Results) -> None:
    if time_s := [entry.start_s for entry in results[diary_symptoms]]:
        stack.numbered_track("Symptoms", time_s, "symptom")


def trend_blocks(results: Results) -> Iterator[Block]:
    stack, rhythm = whole_study(results), results[intervals]
    draw_rate(stack, results, 26)
    draw_rhythm_tracks(stack, results)
    draw_symptom_track(stack, results)
    stack.clock_axis()
    draw_rr(stack, results, 16)
    edges_s, step_s = stack.bin_edges(100)
    for label in (Label.V, Label.S):
        counts = np.histogram(rhythm.time_s[has_label(rhythm.code, label)], edges_s)[0]
        y_range = (0, max(1.05 * counts.max(), 4))
        title, remark = f"{label.meaning.capitalize()} beats", f"in each {step_text(step_s)}"
        chart = stack.chart(title, remark, 9, y_range, [ecg_not_analysed(results)], number_ticks(y_range, 3))
        chart.bars(edges_s, counts, LABEL_COLOURS[label])
    yield stack.figure("Heart rate, intervals and ectopy", "grey: not analysed")


def hourly_blocks(results: Results) -> Iterator[Block]:
    hours, by_day = results[hourly], results[ecg_facts].duration_s > _HOURLY_UP_TO_S
    days = [results[clock].day_number(start_s) for start_s in hours.start_s]
    firsts = [at for at, day in enumerate(days) if not (by_day and at and day == days[at - 1])]
    rows = [
        (stamp(results, hours.start_s[first], seconds=False), *_hour_cells(results, slice(first, after)))
        for first, after in zip(firsts, [*firsts[1:], None], strict=True)
    ]
    columns = [
        *figures("Analysed, min", "Beats"),
        *figures("Lowest", "Mean", "Highest", group="Heart rate, /min"),
        *figures("Beats", "Couplets", "Runs", group="Ventricular"),
        *figures("Beats", "Couplets", "Runs", group="Supraventricular"),
        *figures("Pauses", "AF, min"),
    ]
    total = Row(("Total", *_hour_cells(results, slice(None))), "total")
    yield table(["From", *columns], [*rows, total])
    if by_day:
        yield note(
            f"Over {_HOURLY_UP_TO_S // HOUR_S} h, the table is by the day; the CSV export has each hour."
        )


def _hour_cells(results: Results, rows: slice) -> list[str]:
    """Of some hours taken together."""
    hours = results[hourly]
    analysed_min = hours.analysed_s[rows].sum() / MINUTE_S

    def amount(value: float) -> str:
        return UNKNOWN if not analysed_min else "<1" if 0 < value < 1 else number_text(value)

    (mean_bpm,) = results[rate].mean_between(hours.start_s[rows][:1], hours.end_s[rows][-1:])
    rates = (np.fmin.reduce(hours.min_bpm[rows]), mean_bpm, np.fmax.reduce(hours.max_bpm[rows]))
    ectopy = (hours.v_beats, hours.v_couplets, hours.v_runs, hours.s_beats, hours.s_couplets, hours.s_runs)
    return [
        amount(analysed_min),
        amount(hours.beats[rows].sum()),
        *map(number_text, rates),
        *(amount(counts[rows].sum()) for counts in (*ectopy, hours.pauses)),
        amount(hours.af_s[rows].sum() / MINUTE_S),
    ]
