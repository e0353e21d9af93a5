"""The Report screen."""

from functools import partial
from typing import Literal

from holterui.model.errors import InputError
from holterui.report.compose import status_text
from holterui.report.history import Step, minute_text, signatures, steps
from holterui.study.edits.report import ChooseFrontStrip, ChooseFull, SetConclusion
from holterui.study.findings import SLOW_FINDINGS
from holterui.study.findings.review import loose_ends
from holterui.study.stages.report import conclusion, front_strip_s, wants_full
from holterui.tui.dialogs.reporting import (
    amend_dialog,
    conclusion_dialog,
    hand_over_dialog,
    previous_dialog,
    sign_dialog,
    write_dialog,
)
from holterui.tui.review import Review
from holterui.tui.screens.common.base import Screen
from holterui.tui.screens.common.listing import ListKeys
from holterui.tui.toolkit.actions import Action, action
from holterui.tui.toolkit.canvas import Canvas, Piece, wrapped
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.report.contents import Item, contents
from holterui.tui.widgets.report.preview import Preview, draw_strip_preview, titled_in_full
from holterui.tui.widgets.report.previous import PreviousStudy

Pane = Literal["contents", "preview", "history"]
_PANES: tuple[Pane, ...] = ("contents", "preview", "history")
_FAR_ROWS = 1000
_SIDEWAYS_CELLS = 20
# With their heading, where the contents are above the preview.
_STACKED_CONTENTS_ROWS = 6
_PLACE_NOTES = {"short": "", "full": "only in the full report", "out": "left out of the report"}


class SigningKeys(Screen):
    """What can be done wherever the report is finished."""

    @property
    def signing_hints(self) -> list[Hint]:
        is_ready = self.review.session.journal.state == "ready"
        return [("change", "conclusion"), ("sign", "sign"), ("reverse", "send back" if is_ready else "ready")]

    @action("change", "Write the conclusion, beginning from the draft")
    def conclude(self) -> None:
        self.review.shell.open(conclusion_dialog(self.review))

    @action("delete", "Discard the written conclusion, and have the draft again")
    def redraft(self) -> None:
        if not self.review[conclusion]:
            raise InputError("The conclusion is the draft already")
        self.review.apply(SetConclusion(""), "The conclusion is the draft again")

    @action("reverse", "Mark the study as ready for the physician; once it is, send it back")
    def hand_over(self) -> None:
        self.review.shell.open(hand_over_dialog(self.review))

    @action("sign", "Sign the report; once it is signed, amend it")
    def sign(self) -> None:
        self.review.shell.open(
            (amend_dialog if self.review.session.journal.signed else sign_dialog)(self.review)
        )


class ReportScreen(ListKeys, SigningKeys):
    """The report as it will print, section by section. A tick marks what is in the short report, and a plus
    what the full one adds. Edit the drafted conclusion, then mark the study as ready for a physician, or sign
    it, and write the file. Signing fixes the report: a later change needs an amendment. To have an earlier
    signed report again, choose its signature in the history and write the file.
    """

    needs_ecg = False
    needs = SLOW_FINDINGS

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.previous = PreviousStudy(review)
        self._pane: Pane = "contents"
        self._contents = Table([Column(""), Column("", len(review.stamp(0)))], header=False)
        self._history = Table([Column("When", 16), Column("User", 12), Column("What")])
        self._contents.on_click, self._history.on_click = self._click_item, self.choose_row
        self._made_of: tuple[object, object] = (None, None)
        self._items: list[Item] = []
        self._steps: list[Step] = []
        self._loose_ends: list[str] = []
        self._previews: dict[int, Preview] = {}
        # For a study that takes no edit, where it holds only for the files written from here.
        self._writes_full = False

    @property
    def hints(self) -> list[Hint]:
        moving = [("pane", "pane"), ("up down", "choose"), ("page_back page_on", "scroll"), ("show", "ECG")]
        length = ("mark_many", "short" if self._is_full else "full")
        if self.review.session.journal.signed:
            return [("write_file", "write the file"), length, ("sign", "amend"), *moving]
        choosing = [("mark", "in or out"), *[("keep_strip", "on page one")] * bool(self._item.strip), length]
        finishing = [*self.signing_hints, ("write_file", "write")]
        return [*finishing, *choosing, ("view", "sign-off"), ("patient", "patient"), *moving]

    def listed(self) -> tuple[Table, int]:
        self._refresh()
        return (
            (self._history, len(self._steps))
            if self._pane == "history"
            else (self._contents, len(self._items))
        )

    def move_in_list(self, step: int) -> None:
        if self._pane == "preview":
            self._preview.top += step
        else:
            super().move_in_list(step)

    def on_chosen(self) -> None:
        if self._pane == "contents" and self._item.strip:
            self.review.move_to(self._item.strip.start_s)

    def actions(self) -> list[Action]:
        earlier = [
            Action(
                "",
                f"Write signed report {number}: {minute_text(at)}, {each.reviewer}",
                partial(self._write, number),
            )
            for number, (each, at) in enumerate(signatures(self.review.session.journal), 1)
        ]
        return [*super().actions(), *earlier]

    def draw(self, canvas: Canvas) -> None:
        self._refresh()
        body = self._draw_status(canvas)
        if canvas.is_wide:
            side, body = body.columns(max(canvas.width - 104, 44), None)
            if self._pane != "history":
                side, latest = side.rows(None, max(side.height - len(self._items) - 2, side.height // 5))
                self._draw_latest(latest)
            self._draw_contents(side)
        elif self._pane == "contents":
            top, body = body.rows(max(body.height // 3, _STACKED_CONTENTS_ROWS), None)
            self._draw_contents(top)
        if self._pane == "history":
            area = body.titled("History", "the newest first", True)
            self._history.draw(area, len(self._steps), self._step_row, empty="No edits yet.")
        else:
            self._draw_preview(body)

    @action("mark", "Put the section or strip into the short report, or leave it out")
    def switch(self) -> None:
        self.review.session.check_editable()
        if self._pane == "history":
            raise InputError("Choose a section or a strip in the contents first")
        if self._item.switch is None:
            raise InputError("Page one is always in the report")
        self.review.apply(self._item.switch)

    @action("keep_strip", "Put the strip on page one; if it is there, let the report choose")
    def put_on_page_one(self) -> None:
        self.review.session.check_editable()
        if self._pane == "history" or not (strip := self._item.strip):
            raise InputError("Choose a strip in the contents first")
        if strip.place == "out":
            raise InputError(f"It is left out; {self.review.shell.keymap.shown('mark')} puts it back")
        self.review.apply(
            ChooseFrontStrip(None if self.review[front_strip_s] == strip.time_s else strip.time_s)
        )

    @action("mark_many", "Choose the full report, or the short one again")
    def switch_length(self) -> None:
        session = self.review.session
        if session.journal.signed or session.read_only:
            self._writes_full = not self._writes_full
            self.review.shell.say(
                f"The {'full' if self._is_full else 'short'} report will be written", "muted"
            )
        else:
            self.review.apply(ChooseFull(not self._is_full))

    @action("add_file", "Set another study beside this one")
    def compare(self) -> None:
        self.review.session.check_editable()
        self.review.shell.open(previous_dialog(self.review))

    @action("view", "Step through the report's strips and the possible findings")
    def step_through(self) -> None:
        self.review.go("signoff")

    @action("write_file", "Write the report as PDF, HTML or text")
    def write(self) -> None:
        self._refresh()
        from_chosen = self._steps[self._history.index :] if self._pane == "history" else []
        is_signature = [step.entry.act == "sign" for step in from_chosen]
        # The history has the newest first, so a signature's number is the count from it down.
        self._write(sum(is_signature) if is_signature and is_signature[0] else None)

    @action("pane", "Next pane: contents, preview, history")
    def next_pane(self) -> None:
        self._pane = following(_PANES, self._pane)

    @action("page_back", "A page up the preview or the history")
    def page_back(self) -> None:
        self._page(-1)

    @action("page_on", "A page down the preview or the history")
    def page_on(self) -> None:
        self._page(1)

    @action("left", "Scroll a wide table to the left")
    def left(self) -> None:
        self._preview.left -= _SIDEWAYS_CELLS

    @action("right", "Scroll a wide table to the right")
    def right(self) -> None:
        self._preview.left += _SIDEWAYS_CELLS

    @action("first", "To the top")
    def to_first(self) -> None:
        self.move_in_list(-self._preview.top if self._pane == "preview" else -self.listed()[1])

    @action("last", "To the bottom")
    def to_last(self) -> None:
        self.move_in_list(_FAR_ROWS if self._pane == "preview" else self.listed()[1])

    def _click_item(self, index: int) -> None:
        self._pane = "contents"
        self.choose_row(index)

    def _page(self, direction: int) -> None:
        if self._pane == "history":
            self.move_in_list(direction * self._history.page_rows)
        else:
            self._preview.top += direction * self._preview.page_rows

    def _write(self, signature: int | None) -> None:
        self.review.shell.open(write_dialog(self.review, signature, self._writes_full))

    def _refresh(self) -> None:
        session, previous = self.review.session, self.previous.found
        if self._made_of[0] is not session.journal or self._made_of[1] is not previous:
            self._items, self._steps = contents(session, previous), steps(session.journal)[::-1]
            self._loose_ends = (
                [] if session.journal.signed else loose_ends(session.results) or ["ready to sign"]
            )
            self._made_of = (session.journal, previous)
            self._contents.move(0, len(self._items))
            at, kept = self._contents.index, self._previews.get(self._contents.index)
            self._previews = {at: Preview(self._items[at].blocks(), kept.top)} if kept else {}

    @property
    def _is_full(self) -> bool:
        return self._writes_full or self.review[wants_full]

    @property
    def _item(self) -> Item:
        self._refresh()
        return self._items[self._contents.index]

    @property
    def _preview(self) -> Preview:
        item = self._item
        if self._contents.index not in self._previews:
            self._previews[self._contents.index] = Preview(item.blocks())
        return self._previews[self._contents.index]

    def _draw_status(self, canvas: Canvas) -> Canvas:
        """Returns the room that is left."""
        journal = self.review.session.journal
        text = " · ".join(filter(None, [status_text(journal), journal.hand_over_text, *self._loose_ends]))
        status, rest = canvas.rows(len(wrapped(text, canvas.width)), None)
        status.paragraph(0, text, "warning")
        status.text(0, 0, status_text(journal), "good" if journal.signed else "critical")
        return rest

    def _draw_contents(self, canvas: Canvas) -> None:
        focused = self._pane == "contents"
        notes = (
            ["full report"] if self._is_full else ["short report · + only in the full one", "short report"]
        )
        area = canvas.titled("Contents", self.previous.note or notes, focused)
        self._contents.draw(area, len(self._items), self._item_row, focused)

    def _draw_preview(self, canvas: Canvas) -> None:
        item = self._item
        where = "on page one" if item.is_on_page_one else _PLACE_NOTES[item.place]
        notes = [item.strip.detail if item.strip else "", where]
        area = titled_in_full(canvas, item.title, [" · ".join(filter(None, notes))], self._pane == "preview")
        if item.strip:
            draw_strip_preview(area, self.review, (item.strip.start_s, item.strip.end_s), item.strip.lead)
        elif item.place == "out":
            area.notice(f"Press {self.review.shell.keymap.shown('mark')} to put it in.")
        else:
            self._preview.draw(area)

    def _draw_latest(self, canvas: Canvas) -> None:
        area = canvas.titled("History", f"{len(self._steps):,}, the newest first" if self._steps else "")
        if not self._steps:
            area.text(1, 0, "No edits yet.", "muted")
        for y, step in enumerate(self._steps[: area.height]):
            when: Piece = (f"{step.entry.at:%H:%M} {step.entry.user} ", "muted")
            area.pieces(1, y, [when, (step.text(self.review.clock), _ink(step))])

    def _item_row(self, index: int) -> list[Cell]:
        item = self._items[index]
        is_in = item.place == "short" or (item.place == "full" and self._is_full)
        sign = "1" if item.is_on_page_one else "✓" if is_in else "+" if item.place == "full" else " "
        box = f"[{sign}] " if item.switch else f" {sign}  "
        time = self.review.stamp(item.strip.time_s) if item.strip else ""
        return [("  " * bool(item.strip) + box + item.title, "text" if is_in else "muted"), (time, "muted")]

    def _step_row(self, index: int) -> list[Cell]:
        step = self._steps[index]
        text = step.text(self.review.clock)
        text += f": {self.review.shell.keymap.shown('write_file')} writes it" * (step.entry.act == "sign")
        return [(minute_text(step.entry.at), "muted"), (step.entry.user, "muted"), (text, _ink(step))]


def _ink(step: Step) -> Ink:
    inks: dict[str, Ink] = {
        "sign": "good",
        "amend": "warning",
        "send_back": "warning",
        "undo": "muted",
        "redo": "muted",
    }
    return inks.get(step.entry.act, "muted" if step.is_void else "text")
