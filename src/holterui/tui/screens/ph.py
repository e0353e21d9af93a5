"""The pH screen."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from holterui.model.clock import length_text
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.model.wording import number_text, percent_text
from holterui.ph.routine import spans_of
from holterui.study.editing import ph_editing
from holterui.study.findings.ph import demeester_text, ph_figures
from holterui.study.findings.ph_caveats import ph_warnings
from holterui.study.graph import Results
from holterui.study.ph_files import check_can_attach
from holterui.study.stages import ph
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.timeline import diary, has_ph, ph_span
from holterui.tui.dialogs.ph_forms import calibration_form, conditions_form, offset_form, ph_file_form
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.screens.common.timeline import SpanScreen
from holterui.tui.toolkit.actions import Action, action
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following
from holterui.tui.toolkit.widgets.axes import time_axis
from holterui.tui.toolkit.widgets.plot import Range
from holterui.tui.toolkit.widgets.table import Table
from holterui.tui.widgets.diary_track import DIARY_LEGEND, draw_diary_track
from holterui.tui.widgets.reflux.ph_chart import REFLUX_LEGEND, draw_ph, draw_reflux_track
from holterui.tui.widgets.reflux.ph_tables import (
    ORDERS,
    DaysPane,
    RefluxPane,
    SymptomsPane,
    draw_notes,
    draw_scores,
    ordered,
)

_TWO_CHARTS_HEIGHT = 32
_TWO_PANES_WIDTH, _THREE_PANES_WIDTH, _SIDE_WIDTH = 112, 150, 44


class PhScreen(SpanScreen):
    """The pH over the dotted acid line. Under it: ▂▄█ the share of the time in reflux, ░ not analysed,
    x excluded by you, M meal, ▬ supine, ◆ symptom, a activity, + medication. The table and the cursor follow
    each other. Rejecting an episode, such as an acid drink, leaves its time out of the analysis. The ST and
    ECG screens open at the cursor.
    """

    zooms_s = (120, 600, 3600, 4 * 3600, 24 * 3600, math.inf)
    first_zoom_s = 4 * 3600

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._reflux, self._symptoms, self._days = RefluxPane(), SymptomsPane(), DaysPane()
        self._panes: dict[str, Callable[[Canvas, Review, bool], None]] = {
            "reflux": self._reflux.draw,
            "scores": draw_scores,
            "symptoms": self._symptoms.draw,
            "days": self._days.draw,
            "notes": draw_notes,
        }
        self._pane = "reflux"
        self._reflux.table.on_click = partial(self._click_row, "reflux", self._reflux.table)
        self._symptoms.table.on_click = partial(self._click_row, "symptoms", self._symptoms.table)
        self._days.table.on_click = partial(self._click_row, "days", self._days.table)
        if review.shell.size[1] <= _TWO_CHARTS_HEIGHT + 5:
            self.zoom = len(self.zooms_s) - 1

    @property
    def hints(self) -> Sequence[Hint]:
        return (
            *(("up down", "episode"), ("pane", "tables"), ("zoom_in zoom_out", "zoom"), ("reject", "reject")),
            *(("delete", "exclude"), ("left right", "move"), ("mark", "mark"), ("accept", "take back")),
            *(("protocol", "suppression"), ("order", "order"), ("calibrate", "calibrate")),
            *((("show", "ECG"), ("st", "ST")) if self.review[has_ecg] else ()),
        )

    def lacks(self) -> Sequence[str]:
        if self.review[has_ph]:
            return ()
        return (
            "This study has no pH trace.",
            f"Press {self.review.shell.keymap.shown('add_file')} to add one from a file.",
        )

    def actions(self) -> list[Action]:
        title = f"{'Heart or oesophagus' if self.review[has_ecg] else 'Symptoms'} around this moment"
        return [*super().actions(), Action("", title, lambda: self.review.go("symptoms"))]

    def actions_while_lacking(self) -> list[Action]:
        return [each for each in self.actions() if each.name == "add_file"]

    def figures(self, results: Results) -> dict[str, str]:
        return ph_figures(results)

    def arrive(self) -> None:
        if len(self._episodes) and not self.review.cursor_s:
            self.review.move_to(self._episodes.start_s[0])
        super().arrive()

    def draw(self, canvas: Canvas) -> None:
        review, warnings = self.review, ph_warnings(self.review.results)
        is_tall = canvas.height >= _TWO_CHARTS_HEIGHT
        pane_rows = 14 + 2 * self._has_days if is_tall else max(canvas.height // 2, 9)
        banner, charts, panes = canvas.rows(min(len(warnings), 2 if is_tall else 1), None, pane_rows)
        for y in range(banner.height):
            more = len(warnings) - banner.height if y == banner.height - 1 else 0
            banner.text(0, y, f"! {f'({more} more) ' * bool(more)}{warnings[y]}", "warning")
        self._follow_cursor()
        start_s, end_s = review[ph_span]
        is_whole = self.page_s >= end_s - start_s
        if is_tall and not is_whole:
            whole, charts = charts.rows(None, None)
            self._draw_chart(whole.titled(*self._heading()), (start_s, end_s))
            self._draw_chart(charts.titled(length_text(self.page_s), self._at_cursor(True)), self.page)
        else:
            title, note = self._heading()
            note = self._at_cursor(False) if len(self.marked) else f"{note} · {self._at_cursor(is_tall)}"
            self._draw_chart(charts.titled(title, note), (start_s, end_s) if is_whole else self.page)
        self._draw_panes(panes)

    @action("up", "Previous episode, or row")
    def previous_row(self) -> None:
        self._step(-1)

    @action("down", "Next episode, or row")
    def next_row(self) -> None:
        self._step(1)

    @action("pane", "Next table: reflux, scores, symptoms, days, notes")
    def next_pane(self) -> None:
        names = [name for name in self._panes if name != "days" or self._has_days]
        self._pane = following(names, self._pane)

    @action("order", "Sort the episodes: by time, length, nadir, posture or meal")
    def next_order(self) -> None:
        self._pane = "reflux"
        self._reflux.order = following(ORDERS, self._reflux.order)
        self._go_to_row(0)

    @action("next_event", "To the next symptom")
    def next_symptom(self) -> None:
        later = [e for e in self.review[diary] if e.kind == "symptom" and e.start_s > self.review.cursor_s]
        if not later:
            raise InputError("There is no later symptom")
        self.review.move_to(later[0].start_s)
        self.review.shell.say(f"{later[0].text} at {self.review.stamp(later[0].start_s)}", "muted")

    @action("reject", "Reject the episode, or exclude the marked span")
    def reject(self) -> None:
        if self.anchor_s is not None:
            self.exclude()
            return
        if not len(self._episodes):
            raise InputError("There is no reflux episode")
        self._follow_cursor()
        at = self.review.nearest_span(self._episodes)
        if self._pane != "reflux" and not self._is_at_cursor(*list(self._episodes)[at]):
            key = self.review.shell.keymap.shown("pane")
            raise InputError(f"Nothing was rejected: no episode is chosen. {key} leads to the reflux table")
        self.review.apply(ph_editing.reject_reflux(self.review.results, at))
        self._go_to_row(self._reflux.table.index)

    @action("delete", "Exclude a span from the analysis")
    def exclude(self) -> None:
        review = self.review
        self.with_span(
            "Exclude from the pH", lambda *span: review.apply(ph_editing.exclude_ph(review.results, *span))
        )

    @action("accept", "Take back the rejected episode or excluded span at the cursor, or the marked part")
    def include(self) -> None:
        review, excluded = self.review, self.review[ph.ph_excluded]
        if self.anchor_s is not None:
            self.with_span(
                "Take back", lambda *span: review.apply(ph_editing.include_ph(review.results, *span))
            )
        elif len(excluded):
            start_s, end_s = list(excluded)[self.review.nearest_span(excluded)]
            if not self._is_at_cursor(start_s, end_s):
                key = review.shell.keymap.shown("go_to")
                raise InputError(
                    "Nothing was taken back: the cursor is not on excluded time. "
                    f"The nearest is at {review.stamp(start_s)}; {key} goes to a time"
                )
            review.apply(ph_editing.include_ph(review.results, start_s, end_s))
            review.move_to(start_s)
        else:
            raise InputError("Nothing has been rejected or excluded")

    @action("calibrate", "Calibrate: buffer readings before and after the study")
    def calibrate(self) -> None:
        self.review.session.check_editable()
        self.review.shell.open(calibration_form(self.review))

    @action("protocol", "Record acid suppression and the probe's position")
    def set_conditions(self) -> None:
        self.review.session.check_editable()
        self.review.shell.open(conditions_form(self.review))

    @action("lead", "Score the next sensor")
    def next_sensor(self) -> None:
        sensors = self.review[ph.ph_trace].sensors
        if len(sensors) == 1:
            raise InputError("The trace has only one sensor")
        sensor = (self.review[ph.ph_sensor] + 1) % len(sensors)
        self.review.set_criteria({"ph.sensor": sensor + 1}, f"Sensor {sensors[sensor]} is scored")

    @action("change", "Align the pH with the ECG: set its clock offset")
    def set_offset(self) -> None:
        self.review.session.check_editable()
        if not self.review[has_ecg]:
            raise InputError("There is no ECG to align with; set the start on the Diary screen")
        self.review.shell.open(offset_form(self.review))

    @action("add_file", "Add a pH trace from a file")
    def add_file(self) -> None:
        self.review.session.check_editable()
        check_can_attach(self.review.results)
        self.review.shell.open(ph_file_form(self.review))

    @action("show", "Show the ECG at the cursor")
    def show_ecg(self) -> None:
        if self.review[has_ecg] and not 0 <= self.review.cursor_s <= self.review[ecg_facts].duration_s:
            raise InputError("The ECG does not cover this moment")
        super().show_ecg()

    @property
    def _episodes(self) -> Spans:
        return self.review[ph.reflux_spans]

    @property
    def _has_days(self) -> bool:
        return len(DaysPane.rows(self.review)) > 1

    def _follow_cursor(self) -> None:
        if len(self._episodes):
            rows = ordered(self.review[ph.reflux], self._reflux.order)
            self._reflux.table.index = int(
                np.flatnonzero(rows == self.review.nearest_span(self._episodes))[0]
            )

    def _go_to_row(self, index: int) -> None:
        if rows := ordered(self.review[ph.reflux], self._reflux.order).tolist():
            self.review.move_to(self._episodes.start_s[rows[max(min(index, len(rows) - 1), 0)]])

    def _click_row(self, pane: str, table: Table, index: int) -> None:
        self._pane = pane
        self._step(index - table.index)

    def _is_at_cursor(self, start_s: float, end_s: float) -> bool:
        """To within one step of the cursor, as an episode may be far shorter than that."""
        return start_s - self.step_s <= self.review.cursor_s <= end_s + self.step_s

    def _step(self, step: int) -> None:
        if self._pane == "symptoms":
            self._symptoms.table.move(step, len(self.review[ph.ph_symptoms]))
        elif self._pane == "days":
            rows = DaysPane.rows(self.review)
            self._days.table.move(step, len(rows))
            self.review.move_to(rows[self._days.table.index][1].start_s)
        else:
            self._follow_cursor()
            self._go_to_row(self._reflux.table.index + step)

    def _heading(self) -> tuple[str, str]:
        scores, sensors = self.review[ph.ph_scores], self.review[ph.ph_trace].sensors
        title = f"pH, {self.review[ph.ph_series].sensor}" if len(sensors) > 1 else "pH"
        lyon = f", {scores.lyon}" * (scores.lyon is not None) + " by its days" * self.review[ph.ph_is_by_days]
        if scores.lyon is not None and self.review[ph.ph_is_short]:
            lyon = ", too short"
        lyon += " on suppression" * (not self.review[ph.ph_rules].gives_verdicts)
        return (
            title,
            f"acid {percent_text(scores.total_pct)}{lyon} · DeMeester {demeester_text(self.review.results)}",
        )

    def _at_cursor(self, with_legend: bool) -> str:
        parts = [f"pH {number_text(self.review[ph.ph_series].at(self.review.cursor_s), 1)} at the cursor"]
        parts += [f"{length_text(self.marked.total_s)} marked"] * bool(len(self.marked))
        return " · ".join(parts + [f"{REFLUX_LEGEND}, {DIARY_LEGEND}"] * with_legend)

    def _draw_chart(self, canvas: Canvas, span: Range) -> None:
        review = self.review
        area, acid, entries, axis = canvas.rows(None, 1, 1, 1)
        plot = draw_ph(area, review, span)
        plot.shade(spans_of(review[diary], "supine"), "band")
        plot.shade(spans_of(review[diary], "meal"), "inactive")
        plot.shade(self.marked, "marked")
        plot.highlight(review.cursor_s)
        for entry in review[diary]:
            if entry.kind == "symptom":
                plot.cursor(entry.start_s, StudyInk.SYMPTOM, "╎")
        row = draw_reflux_track(acid, review, span)
        row.shade(self.marked, "selected")
        draw_diary_track(entries, review, span)
        time_axis(axis, review.clock, span)
        self.offer_moments(canvas, span)
        if review[ph.ph_trace].unit == "mV" and not review[ph.ph_calibrations][review[ph.ph_sensor]]:
            area.notice(
                f"Millivolts: press {review.shell.keymap.shown('calibrate')} to calibrate them as pH."
            )

    def _draw_panes(self, canvas: Canvas) -> None:
        """Those that fit, and always the one that has the keys."""
        areas = {self._pane: canvas}
        if canvas.width >= _THREE_PANES_WIDTH:
            left, middle, right = canvas.columns(None, _SIDE_WIDTH, _SIDE_WIDTH, gap=1)
            areas = {"reflux": left, "scores": middle, "symptoms": right}
            if self._pane in ("days", "notes"):
                areas = {"reflux": left, self._pane: canvas.part(x=left.width + 1)}
            elif self._has_days and canvas.height > 15:
                rows = min(len(DaysPane.rows(self.review)), 4) + 2
                areas["symptoms"], areas["days"] = right.rows(None, rows)
        elif canvas.width >= _TWO_PANES_WIDTH:
            left, right = canvas.columns(None, _SIDE_WIDTH + 2, gap=1)
            areas = {"reflux": left, "scores" if self._pane == "reflux" else self._pane: right}
        for name, area in areas.items():
            self._panes[name](area, self.review, name == self._pane)
