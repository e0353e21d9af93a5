"""The Diary screen."""

from collections.abc import Callable
from pathlib import Path

from holterui.model.clock import length_text
from holterui.model.diary import DiaryEntry, DiaryKind
from holterui.model.errors import InputError
from holterui.model.wording import UNKNOWN, counted
from holterui.study.edits.diary import ChangeDiary
from holterui.study.findings.diary import DIARY_HEADINGS, diary_cells, diary_warnings, is_outside
from holterui.study.findings.ph import ph_figures
from holterui.study.findings.symptoms import symptom_text
from holterui.study.graph import Results
from holterui.study.ph_files import load_diary, written_entries
from holterui.study.same_patient import OtherPatientError
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.symptoms import symptom_signs
from holterui.study.stages.timeline import diary, has_ph, patient
from holterui.tui.dialogs.diary_form import DiaryForm
from holterui.tui.dialogs.patient_form import start_form
from holterui.tui.dialogs.same_patient import ask_if_same_patient
from holterui.tui.review import Review
from holterui.tui.screens.common.base import Screen
from holterui.tui.screens.common.listing import ListKeys
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas, Piece
from holterui.tui.toolkit.dialogs.form import Field, FieldError, Form, path_field, yes_or_no
from holterui.tui.toolkit.widgets.axes import time_axis
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.diary_track import DIARY_LEGEND, DIARY_SIGNS, draw_diary_track
from holterui.tui.widgets.reflux.ph_chart import draw_ph, draw_reflux_track
from holterui.tui.widgets.strip import draw_context

_CONTEXT_ROWS, _FORM_ROWS, _DETAIL_ROWS = 11, 8, 2
_PH_REACH_S = 900
_TRACKS: dict[str, tuple[DiaryKind, ...]] = {
    "meal": ("meal",),
    "lying": ("supine",),
    "sympt": ("symptom",),
    "other": ("activity", "medication", "note"),
}


class DiaryScreen(ListKeys, Screen):
    """To type a card, add entries: a time, what happened and, for a meal, lying down or an activity, its
    end. The form stays open for the next one, and times run on past midnight. Names complete as you type,
    and "got up" ends the last time in bed. Every entry is an edit, which changes the results at once.
    """

    needs_ecg = False
    needs = (symptom_signs,)
    hints = (
        ("insert", "add"),
        ("change", "change"),
        ("delete", "delete"),
        ("patient", "patient"),
        ("add_file", "file"),
        ("show", "show"),
        ("up down", "entry"),
    )

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._table = Table([])
        self._table.on_click = self.choose_row
        self._followed_s: float | None = None

    def figures(self, results: Results) -> dict[str, str]:
        outside = sum(is_outside(results, entry) for entry in results[diary])
        return ph_figures(results) | {"entries outside the study": str(outside)}

    def listed(self) -> tuple[Table, int]:
        self._follow_cursor()
        return self._table, len(self.review[diary])

    def on_chosen(self) -> None:
        self.review.move_to(self.review[diary][self._table.index].start_s)
        self._followed_s = self.review.cursor_s

    def draw(self, canvas: Canvas) -> None:
        review, entries = self.review, self.review[diary]
        self._follow_cursor()
        is_roomy = canvas.is_tall
        is_typing = any(isinstance(dialog, DiaryForm) for dialog in review.shell.dialogs)
        tracks = (len(_TRACKS) if is_roomy else 1) + review[has_ph]
        low = _FORM_ROWS if is_typing else _CONTEXT_ROWS * (is_roomy and bool(entries))
        who, line, listed, context = canvas.rows(3 * (is_roomy or not is_typing), tracks + 2, None, low)
        self._draw_patient(who.titled("Patient"))
        self._draw_time_line(line.titled("Time line", DIARY_LEGEND), is_roomy)
        self._draw_entries(listed, with_detail=not is_typing)
        if context.height and not is_typing:
            self._draw_context(context, entries[self._table.index])

    @action("insert", "Add entries")
    def add(self) -> None:
        self._with_clock(lambda: self.review.shell.open(DiaryForm(self.review)))

    @action("change", "Change the entry")
    def change(self) -> None:
        self.review.session.check_editable()
        self.review.shell.open(DiaryForm(self.review, self._chosen()))

    @action("delete", "Delete the entry")
    def delete(self) -> None:
        self.review.apply(ChangeDiary(removed=(self._chosen(),)))
        self._followed_s = self.review.cursor_s
        self.move_in_list(0)

    @action("add_file", "Load a diary file")
    def add_file(self) -> None:
        self._with_clock(self._ask_for_file)

    @action("show", "Show what the heart and the oesophagus did at the entry")
    def show(self) -> None:
        entry = self._chosen()
        screen = "symptoms" if entry.kind == "symptom" else "ecg" if self._has_ecg_at(entry) else "ph"
        self.review.go(screen, entry.start_s)

    def _with_clock(self, then: Callable[[], None]) -> None:
        self.review.session.check_editable()
        if self.review.clock.start_time is None:
            self.review.shell.open(start_form(self.review, then))
        else:
            then()

    def _ask_for_file(self) -> None:
        def load(path: Path, replace: bool = False, is_same_patient: bool = False) -> None:
            try:
                edit = load_diary(self.review.results, path, replace, is_same_patient)
            except OtherPatientError as refusal:
                ask_if_same_patient(self.review.shell, refusal, lambda: load(path, replace, True))
                return
            except InputError as error:
                raise FieldError(0, str(error)) from None
            self.review.apply(edit)
            if edit.warnings:
                self.review.shell.say(f"{self.review.shell.message[0]}. {' '.join(edit.warnings)}", "warning")

        fields = [path_field("File")]
        if count := len(written_entries(self.review.results)):
            note = f"yes deletes the {counted(count, 'entry', 'entries')} here first; no keeps them"
            fields.append(Field("Replace", "no", yes_or_no, note))
        intro = "A table with the columns start, end, kind and text."
        self.review.shell.open(Form("Load a diary file", fields, load, intro))

    def _chosen(self) -> DiaryEntry:
        if not self.review[diary]:
            raise InputError("The diary has no entry")
        self._follow_cursor()
        return self.review[diary][self._table.index]

    def _follow_cursor(self) -> None:
        """Entries may share a time, so the selection follows only a cursor that something else has moved."""
        entries, cursor_s = self.review[diary], self.review.cursor_s
        if entries and cursor_s != self._followed_s:
            self._table.index = min(
                reversed(range(len(entries))), key=lambda at: abs(entries[at].start_s - cursor_s)
            )
            self._followed_s = cursor_s
        self._table.move(0, len(entries))

    def _has_ecg_at(self, entry: DiaryEntry) -> bool:
        return self.review[has_ecg] and 0 <= entry.start_s <= self.review[ecg_facts].duration_s

    def _draw_patient(self, canvas: Canvas) -> None:
        who, review = self.review[patient], self.review
        start = (review.clock.iso or "").replace("T", " ")
        rows = (
            {"Name": who.name, "ID": who.id, "Born": who.born, "Sex": who.sex},
            {"Start": start, "Indication": who.indication, "Medication": who.medication},
        )
        for y, row in enumerate(rows):
            pieces: list[Piece] = []
            for label, text in row.items():
                pieces += [(f"{label} ", "muted"), (f"{text or UNKNOWN}   ", "text")]
            canvas.pieces(1, y, pieces)

    def _draw_time_line(self, canvas: Canvas, is_roomy: bool) -> None:
        review = self.review
        span = review.whole
        tracks = _TRACKS if is_roomy else {"diary": tuple(DIARY_SIGNS)}
        plots = [
            draw_diary_track(canvas.row(y), review, span, kinds, label)
            for y, (label, kinds) in enumerate(tracks.items())
        ]
        if review[has_ph]:
            plots.append(draw_reflux_track(canvas.row(len(plots)), review, span))
        for plot in plots:
            plot.highlight(review.cursor_s)
            plot.on_click(review.move_to)
        time_axis(canvas.row(len(plots)), review.clock, span)

    def _draw_entries(self, canvas: Canvas, with_detail: bool) -> None:
        review, keymap = self.review, self.review.shell.keymap
        entries, time_cells = review[diary], len(review.stamp(0, seconds=False))
        start, end, length, kind, text = DIARY_HEADINGS
        longest = max((len(entry.text) for entry in entries), default=0)
        self._table.columns = [
            *(Column(start, time_cells), Column(end, time_cells), Column(length, 11, True, 100)),
            *(Column(kind, 12), Column(text, min(max(longest, len(text)), canvas.width // 6) + 1)),
            Column("Findings"),
        ]
        canvas = canvas.titled("Diary", counted(len(entries), "entry", "entries"), focused=True)
        if warnings := diary_warnings(review.results):
            canvas.text(1, 0, f"! {warnings[-1]}", "warning")
            canvas = canvas.part(y=1)
        empty = (
            f"No entry yet. Press {keymap.shown('insert')} to type the diary card, "
            f"or {keymap.shown('add_file')} to load a file."
        )
        listed, in_full = canvas.rows(None, _DETAIL_ROWS * with_detail)
        self._table.draw(listed, len(entries), self._row, empty=empty)
        if entries and entries[self._table.index].text:
            entry = entries[self._table.index]
            text = ": ".join(filter(None, [entry.text, self._remark(entry)[0]]))
            in_full.part(x=1).paragraph(0, text, "accent")

    def _row(self, index: int) -> list[Cell]:
        entry = self.review[diary][index]
        *times, kind, text = diary_cells(self.review.results, entry)
        sign, ink = DIARY_SIGNS[entry.kind]
        return [*times, (f"{sign} {kind}", ink), text, self._remark(entry)]

    def _remark(self, entry: DiaryEntry) -> Piece:
        if is_outside(self.review.results, entry):
            return "outside the study", "warning"
        if entry.kind == "symptom":
            return symptom_text(self.review.results, entry), "text"
        if entry.kind == "supine" and entry.end_s is None:
            return "needs its end", "warning"
        return "", "text"

    def _draw_context(self, canvas: Canvas, entry: DiaryEntry) -> None:
        review, has_strip = self.review, self._has_ecg_at(entry)
        time = review.stamp(entry.start_s)
        if review[has_ph]:
            oesophagus, canvas = canvas.columns(canvas.width // 3 if has_strip else canvas.width, None, gap=1)
            span = (entry.start_s - _PH_REACH_S, entry.start_s + _PH_REACH_S)
            area, acid, axis = oesophagus.titled("pH", f"{length_text(_PH_REACH_S)} each side").rows(
                None, 1, 1
            )
            draw_ph(area, review, span)
            draw_reflux_track(acid, review, span)
            time_axis(axis, review.clock, span)
        if has_strip:
            draw_context(canvas.titled("ECG", time), review, entry.start_s)
