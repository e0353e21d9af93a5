"""The Noise screen."""

import math
from functools import partial

import numpy as np

from holterui.ecg.detection.criteria import MAX_THRESHOLD_PCT
from holterui.model.arrays import Floats
from holterui.model.clock import MINUTE_S, length_text
from holterui.model.ecg.labels import Label
from holterui.model.errors import InputError
from holterui.model.wording import counted, percent_text
from holterui.study.criteria import parse_value
from holterui.study.edits.rhythm import MarkNoise
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beat_total, label_counts
from holterui.study.stages.signal.noise import analysed, noise_by_minute, noise_rules, usable
from holterui.study.stages.signal.recorder import ecg_facts, recorder_rules
from holterui.tui.roles import StudyInk
from holterui.tui.screens.common.leads import LeadScreen
from holterui.tui.screens.common.timeline import SpanScreen
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.dialogs.form import Field, Form
from holterui.tui.toolkit.stepping import next_step
from holterui.tui.toolkit.widgets.axes import GUTTER, labelled_track, log_chart, time_axis
from holterui.tui.toolkit.widgets.plot import Plot, track
from holterui.tui.widgets.strip import draw_context

_THRESHOLDS_PCT = (2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 120, 150, 200, 300, MAX_THRESHOLD_PCT)
_FEWEST_LEAD_ROWS = 6


class NoiseScreen(SpanScreen, LeadScreen):
    """For each lead, the least to the most noise in each minute, as a percentage of the QRS size on a
    logarithmic scale, with its threshold as a dotted line. Over it the lead is left out (░); with no lead
    left, nothing is analysed. A span that you mark as noise or as usable overrides every threshold.
    """

    zooms_s = (120, 600, 3600, 4 * 3600, math.inf)
    first_zoom_s = math.inf
    hints = (
        ("up down", "lead"),
        ("decrease increase", "threshold"),
        ("left right", "move"),
        ("next_event", "next noise"),
        ("mark", "mark"),
        ("reject", "noise"),
        ("accept", "usable"),
        ("delete", "lead off"),
        ("invert", "invert"),
        ("zoom_in zoom_out", "zoom"),
    )

    def figures(self, results: Results) -> dict[str, str]:
        counts = {label.text: f"{results[label_counts][label]:,}" for label in (Label.S, Label.V)}
        return super().figures(results) | counts

    def draw(self, canvas: Canvas) -> None:
        review, ecg = self.review, self.review[ecg_facts]
        top, summary, axis, strip = canvas.rows(None, 1, 1, max(canvas.height * 7 // 20, 6))
        count = max(min(top.height // _FEWEST_LEAD_ROWS, len(ecg.leads)), 1)
        first = min(self.review.lead // count * count, len(ecg.leads) - count)
        for lead, area in enumerate(top.rows(*[None] * count), first):
            self._draw_lead(area, lead, are_all_shown=count == len(ecg.leads))
        row = labelled_track(summary, "all", self.page)
        row.canvas.fill("─", "good")
        row.fill(~review[analysed], "░", StudyInk.NOISE)
        row.shade(self.marked, "selected")
        time_axis(axis, review.clock, self.page)
        analysed_s = review[analysed].total_s
        share = percent_text(100 * analysed_s / ecg.duration_s)
        note = f"{length_text(analysed_s)} ({share}), {counted(review[beat_total], 'beat')}"
        draw_context(strip.titled("Analysed", note), review, review.cursor_s)

    @action("up", "Previous lead")
    def previous_lead(self) -> None:
        self._choose_lead(-1)

    @action("down", "Next lead")
    def next_lead(self) -> None:
        self._choose_lead(1)

    @action("next_event", "To the next stretch where this lead is left out")
    def next_noise(self) -> None:
        start_s = self.review[usable].left_out[self.review.lead].start_s
        later_s = start_s[start_s > self.review.cursor_s]
        if not len(later_s):
            raise InputError(f"{self.review.lead_name} is not left out again")
        self.review.move_to(later_s[0])

    @action("increase", "Raise the lead's threshold: analyse more")
    def raise_threshold(self) -> None:
        self._set_threshold(next_step(_THRESHOLDS_PCT, self._threshold, 1))

    @action("decrease", "Lower the lead's threshold: leave more out")
    def lower_threshold(self) -> None:
        self._set_threshold(next_step(_THRESHOLDS_PCT, self._threshold, -1))

    @action("change", "Type the lead's threshold")
    def type_threshold(self) -> None:
        field = Field("Threshold, %", f"{self._threshold:g}", lambda text: parse_value(text.rstrip("% ")))
        self.review.shell.open(Form(f"Noise in {self.review.lead_name}", [field], self._set_threshold))

    @action("delete", "Switch the lead off, or on again")
    def switch_lead(self) -> None:
        self.switch_for_lead("noise.leads_off", "switched off", "switched on")

    @action("reject", "Mark a span as noise")
    def mark_noise(self) -> None:
        self.with_span("Mark as noise", lambda start, end: self.review.apply(MarkNoise(start, end, True)))

    @action("accept", "Mark a span as usable")
    def mark_usable(self) -> None:
        self.with_span("Mark as usable", lambda start, end: self.review.apply(MarkNoise(start, end, False)))

    @property
    def _threshold(self) -> float:
        return self.review[noise_rules].threshold_for(self.review.lead_name)

    def _choose_lead(self, step: int) -> None:
        count = len(self.review[ecg_facts].leads)
        self.review.strip.leads = tuple((self.review.lead + step + offset) % count for offset in range(count))

    def _set_threshold(self, value_pct: float) -> None:
        if value_pct == self._threshold:
            raise InputError(f"The threshold of {self.review.lead_name} is {value_pct:g}% already")
        thresholds = {**self.review[noise_rules].lead_threshold_pct, self.review.lead_name: value_pct}
        saying = f"{self.review.lead_name} threshold {self._threshold:g}% → {value_pct:g}%"
        self.review.set_criteria({"noise.lead_threshold_pct": thresholds}, saying)

    def _draw_lead(self, canvas: Canvas, lead: int, are_all_shown: bool) -> None:
        review, ecg = self.review, self.review[ecg_facts]
        name, left_out = ecg.leads[lead], review[usable].left_out[lead]
        threshold_pct = review[noise_rules].threshold_for(name)
        notes = [
            f"threshold {threshold_pct:g}%",
            f"{percent_text(100 * left_out.total_s / ecg.duration_s)} left out",
        ]
        notes += [] if are_all_shown else [f"lead {lead + 1} of {len(ecg.leads)}"]
        notes += ["SWITCHED OFF"] * (name in review[noise_rules].leads_off)
        notes += ["INVERTED"] * (name in review[recorder_rules].inverted)
        wordings = [" · ".join(each) for each in (["noise in % of the QRS", *notes], notes)]
        area, band = canvas.titled(name, wordings, lead == self.review.lead).rows(None, 1)
        plot = log_chart(area, self.page, (0, math.log10(1.2 * MAX_THRESHOLD_PCT)), "%")
        least_pct, most_pct = (pct[:, lead] for pct in review[noise_by_minute])
        plot.band(_decades(plot, least_pct, np.fmin), _decades(plot, most_pct, np.fmax), "accent")
        plot.on_top().level(math.log10(threshold_pct), "critical")
        plot.shade(self.marked, "marked")
        plot.cursor(review.cursor_s)
        row = labelled_track(band, "out", self.page)
        row.canvas.fill("·", "rule")
        row.fill(left_out, "░", StudyInk.NOISE)
        track(canvas.part(x=GUTTER), self.page).on_click(partial(self._click_lead, lead))

    def _click_lead(self, lead: int, time_s: float) -> None:
        self._choose_lead(lead - self.review.lead)
        self.review.move_to(time_s)


def _decades(plot: Plot, pct_by_minute: Floats, pick: np.ufunc) -> Floats:
    """The log10 of the least or the most noise in each column of dots; NaN after the last minute."""
    decades = np.append(np.log10(np.maximum(pct_by_minute, 1)), np.nan)
    minute = (plot.dot_edges // MINUTE_S).clip(0, len(decades) - 1).astype(int)
    return np.asarray(pick.reduceat(decades[: max(minute[-1], minute[-2] + 1)], minute[:-1]))
