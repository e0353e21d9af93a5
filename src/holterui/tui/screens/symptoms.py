"""The Symptoms screen: heart or oesophagus."""

import math

import numpy as np

from holterui.correlate.coincidence import window_around
from holterui.model.clock import length_text
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.model.wording import plain_text
from holterui.ph.association import symptom_name
from holterui.study.edits.report import WordSymptom
from holterui.study.findings.symptoms import (
    COINCIDENCE_NOTE,
    automatic_symptom_text,
    group_cells,
    response_cells,
    symptom_line,
    symptom_text,
    symptom_verdict,
    whole_day_text,
)
from holterui.study.stages.ph import reflux_spans
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import st_episodes
from holterui.study.stages.symptoms import correlate_rules, has_both, response_groups, symptom_signs
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.screens.common.timeline import TimelineScreen
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas, wrapped
from holterui.tui.toolkit.dialogs.form import Field, Form
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.reflux.joint_chart import draw_joint_chart

_VERDICT_INKS: dict[str, Ink] = {
    "reflux": StudyInk.ACID,
    "ST": StudyInk.ST,
    "arrhythmia": StudyInk.AF,
    "several": StudyInk.SYMPTOM,
}
_CLOSE_UP_S = 1800


class SymptomsScreen(TimelineScreen):
    """The pH, the ST level, the heart rate and the diary on one time axis, and for each symptom what lay
    within 10 minutes of it (shaded), in order of onset. Where a signal was missing or noisy the answer is
    unknown, not no. The other list gives the ST and rate change from the 10 minutes before each reflux
    episode to the 10 after its onset. This is what coincided in time; it is not a diagnosis.
    """

    needs_ecg = False
    zooms_s = (600, _CLOSE_UP_S, 3600, 4 * 3600, 12 * 3600, 24 * 3600, math.inf)
    first_zoom_s = math.inf
    needs = (symptom_signs,)
    hints = (
        ("up down", "symptom"),
        ("view", "close up"),
        ("change", "reword"),
        ("pane", "reflux list"),
        ("show", "ECG"),
        ("zoom_in zoom_out", "zoom"),
        ("left right", "move"),
        ("lead", "ST lead"),
    )

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        time = len(review.stamp(0))
        self._symptoms = Table(
            [Column("", time - 3), Column("", 16), Column("", 10), Column("")], header=False
        )
        changes = [Column("ST, mV", 12), Column("Rate", 5, right=True)]
        self._episodes = Table(
            [Column("Start", time), Column("Length", 11, right=True), Column(""), *changes]
        )
        self._groups = Table(
            [Column("Reflux"), Column("n", 3, True), Column("ST, mV", 15, True), Column("Rate", 8, True)]
        )
        self._symptoms.on_click = self._episodes.on_click = lambda at: self._choose(at - self._table.index)
        self._lists_reflux = False
        self._lead: int | None = None

    def arrive(self) -> None:
        times_s = self._times_s()
        if times_s and not self.review.cursor_s:
            self.review.move_to(times_s[0])
        if times_s:
            self._table.index = int(np.abs(np.array(times_s) - self.review.cursor_s).argmin())
        super().arrive()

    def draw(self, canvas: Canvas) -> None:
        roomy = canvas.is_tall and canvas.is_wide
        self._table.move(0, len(self._times_s()))
        rows = (
            min(max(len(self._times_s()), 6) + 3, canvas.height * 3 // 8)
            if roomy
            else max(canvas.height // 3, 7)
        )
        charts, lists = canvas.rows(None, rows)
        title = "the whole study" if self.page_s >= self.review.length_s else length_text(self.page_s)
        draw_joint_chart(charts, self.review, self.page, self._st_lead(), self._window(), title)
        self.offer_moments(charts, self.page)
        if self.review[has_both] and (roomy or self._lists_reflux):
            lists, side = lists.columns(None, 48) if roomy else (lists, lists.part(height=0))
            self._draw_whole_day(side)
        if self._lists_reflux:
            self._draw_reflux(lists, with_test=not roomy)
        else:
            self._draw_symptoms(lists)

    @action("up", "Previous symptom or reflux episode")
    def previous(self) -> None:
        self._choose(-1)

    @action("down", "Next symptom or reflux episode")
    def next(self) -> None:
        self._choose(1)

    @action("view", "Switch between a close-up of the chosen line and the whole study")
    def switch_view(self) -> None:
        is_close = self.zooms_s[self.zoom] <= _CLOSE_UP_S
        if not is_close:
            self._choose(0)
        self.zoom = self.zooms_s.index(math.inf if is_close else _CLOSE_UP_S)
        super().arrive()

    @action("pane", "List the symptoms, or the reflux episodes with their ST change")
    def switch_list(self) -> None:
        self._lists_reflux = not self._lists_reflux and self.review[has_both]
        self.arrive()
        if not self.review[has_both]:
            self.review.shell.say("The change around reflux needs both an ECG and a pH trace", "muted")

    @action("change", "Rewrite the chosen symptom's line")
    def reword(self) -> None:
        if self._lists_reflux or not self.review[symptom_signs]:
            raise InputError("Choose a symptom first")
        self.review.session.check_editable()
        results, entry = self.review.results, self.review[symptom_signs][self._symptoms.index].entry

        def submit(text: str) -> None:
            is_automatic = text == automatic_symptom_text(results, entry)
            self.review.apply(WordSymptom(entry.start_s, "" if is_automatic else plain_text(text)))

        field = Field("Line", symptom_text(results, entry), note="Empty it to get the automatic line back")
        self.review.shell.open(Form(f"At {self.review.stamp(entry.start_s, seconds=False)}", [field], submit))

    @action("lead", "Show the ST level of the next lead")
    def next_lead(self) -> None:
        self._lead = (self._st_lead() + 1) % len(self.review[ecg_facts].leads)

    @property
    def _table(self) -> Table:
        return self._episodes if self._lists_reflux else self._symptoms

    def _times_s(self) -> list[float]:
        self._lists_reflux &= self.review[has_both]
        if self._lists_reflux:
            return list(self.review[reflux_spans].start_s.tolist())
        return [signs.entry.start_s for signs in self.review[symptom_signs]]

    def _choose(self, step: int) -> None:
        if times_s := self._times_s():
            self._table.move(step, len(times_s))
            self.review.move_to(times_s[self._table.index])
            super().arrive()

    def _window(self) -> Spans:
        """What the chosen line is judged on."""
        times_s, rules = self._times_s(), self.review[correlate_rules]
        if not times_s:
            return Spans.of()
        if not self._lists_reflux:
            return Spans.of([window_around(self.review[symptom_signs][self._table.index].entry, rules)])
        return Spans.of(
            [(times_s[self._table.index] - rules.window_s, times_s[self._table.index] + rules.window_s)]
        )

    def _st_lead(self) -> int:
        """Until the user picks one: that of the largest episode in the window, or else in the study."""
        if self._lead is not None or not self.review[has_ecg]:
            return self._lead or 0
        window, episodes = self._window(), self.review[st_episodes]
        near = [each for each in episodes if window.overlaps(each.start_s, each.end_s)] or episodes
        return max(near, key=lambda each: abs(each.extreme_mv)).lead if near else 0

    def _draw_symptoms(self, canvas: Canvas) -> None:
        results, every = self.review.results, self.review[symptom_signs]
        window = length_text(self.review[correlate_rules].window_s)
        area = canvas.titled(f"Symptoms, ±{window}", COINCIDENCE_NOTE, focused=True)

        def row(index: int) -> list[Cell]:
            entry, verdict = every[index].entry, symptom_verdict(every[index])
            name: Cell = (symptom_name(entry), "heading")
            found: Cell = (verdict, _VERDICT_INKS.get(verdict, "muted"))
            return [
                self.review.stamp(entry.start_s, seconds=False),
                name,
                found,
                symptom_text(results, entry),
            ]

        if every:
            # The chosen line in full, since a row may have to cut it.
            line = symptom_line(results, every[self._symptoms.index].entry)
            area, whole = area.rows(None, 2)
            whole.part(x=1).paragraph(0, line, "accent")
        empty = f"The diary has no symptom. Press {self.review.shell.keymap.shown('diary')} to add one."
        self._symptoms.draw(area, len(every), row, empty=empty)

    def _draw_reflux(self, canvas: Canvas, with_test: bool) -> None:
        results = self.review.results
        area = canvas.titled("Around reflux", "change from the minutes before", focused=True)
        if with_test:
            area, test = area.rows(None, len(wrapped(whole_day_text(results), area.width)))
            test.paragraph(0, whole_day_text(results), "accent")
        count = len(self.review[reflux_spans])
        self._episodes.draw(area, count, lambda at: response_cells(results, at), empty="No reflux episode.")

    def _draw_whole_day(self, canvas: Canvas) -> None:
        groups, lead = self.review[response_groups], self._st_lead()
        test, table = canvas.rows(None, len(groups) + 2)
        test.titled("Does ST follow reflux?").paragraph(0, whole_day_text(self.review.results))
        area = table.titled("Around reflux", f"mean ± SD, lead {self.review[ecg_facts].leads[lead]}")
        self._groups.draw(area, len(groups), lambda at: group_cells(groups[at], lead), pointer=False)
