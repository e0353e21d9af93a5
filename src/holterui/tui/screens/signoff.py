"""The Sign-off screen."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from holterui.model.arrays import Ints
from holterui.model.errors import InputError
from holterui.model.wording import capitalised, counted
from holterui.report.choice import report_strips
from holterui.report.document import Block, Heading
from holterui.report.sections.over_time.previous import previous_blocks
from holterui.report.sections.page_one.front import conclusion_blocks, front_blocks
from holterui.study.findings import SLOW_FINDINGS
from holterui.study.graph import Results
from holterui.study.reporting.conclusion import present_conclusion, write_conclusion
from holterui.study.stages.report import section_choices
from holterui.study.stages.review import ReviewItem, review_queue
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.roots import has_ecg
from holterui.tui.review import Review
from holterui.tui.screens.common.labelling import LABEL_HINT, LabellingScreen
from holterui.tui.screens.common.listing import ListKeys
from holterui.tui.screens.report import ReportScreen, SigningKeys
from holterui.tui.toolkit.actions import Action, action
from holterui.tui.toolkit.canvas import Canvas, wrapped
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.report.preview import Preview, draw_strip_preview, titled_in_full
from holterui.tui.widgets.review_queue import QueueEntry

_MOVE_S = 2.0
_STEPS_WIDTH = 44


@dataclass(frozen=True)
class _Step:
    shows: Literal["summary", "previous", "conclusion", "ecg"]
    title: str
    details: Sequence[str] = ("",)  # wordings, the longest first
    span: tuple[float, float] = (0, 0)
    item: ReviewItem | None = None  # the event that takes a verdict
    lead: int | None = None
    is_possible: bool = False

    @property
    def identity(self) -> tuple[str, float]:
        """It outlasts a verdict, which changes the title."""
        return self.item.kind if self.item else self.title, round(self.span[0], 1)


class SignoffScreen(ListKeys, SigningKeys, LabellingScreen):
    """For the physician who signs: page one, the findings that are only possible, the strips of the report,
    and the conclusion. Accepting a step goes on to the next. An event can also be rejected or relabelled
    here. Then sign, or send the study back with a note.
    """

    needs_ecg = False
    needs = SLOW_FINDINGS

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._table = Table([Column("", 1), Column("")], header=False)
        self._table.on_click = self.choose_row
        # By the identity of each step that has been shown: whether it was accepted.
        self._seen: dict[tuple[str, float], bool] = {}
        self._made_of: tuple[object, object] = (None, None)
        self._shift_s = 0.0
        self._steps: list[_Step] = []
        self._previews: dict[str, Preview] = {}

    @property
    def hints(self) -> list[Hint]:
        if self.review.session.journal.signed:
            return [("up down", "choose"), ("report", "the signed report"), ("sign", "amend")]
        step = self.step
        accept = ("accept", "accept" if step.shows == "conclusion" else "next")
        if step.shows != "ecg":
            return [accept, *self.signing_hints, ("page_back page_on", "scroll")]
        judging = self._entry().verdict_hints if step.item else [accept]
        label = [LABEL_HINT] * bool(step.item and self._entry().takes_a_label)
        return [*judging, ("left right", "move"), *self.signing_hints, ("show", "ECG"), *label]

    def actions(self) -> list[Action]:
        every = super().actions()
        if self.review[has_ecg]:
            return every
        return [each for each in every if not each.name.startswith(("label", "lead", "keep", "reject"))]

    def listed(self) -> tuple[Table, int]:
        self._refresh()
        return self._table, len(self._steps)

    def on_chosen(self) -> None:
        self._seen.setdefault(self.step.identity, False)
        self._shift_s = 0.0
        if self.step.shows == "ecg":
            self.review.move_to(self.step.span[0])

    def chosen_beats(self) -> Ints:
        return self._entry().beats()

    def draw(self, canvas: Canvas) -> None:
        step, journal = self.step, self.review.session.journal
        if journal.handed_over:
            said = capitalised(journal.hand_over_text)
            top, canvas = canvas.rows(min(len(wrapped(said, canvas.width)), 3), None)
            top.paragraph(0, said, "warning")
        place = f"{self._table.index + 1} of {len(self._steps)}"
        if canvas.is_wide:
            side, canvas = canvas.columns(_STEPS_WIDTH, None)
            possible = sum(each.is_possible for each in self._steps)
            self._table.draw(
                side.titled(
                    "Steps",
                    self._report.previous.note or counted(possible, "possible finding") * bool(possible),
                ),
                len(self._steps),
                self._row,
            )
        area = titled_in_full(canvas, f"{place}: {step.title}", step.details, focused=True)
        if step.shows == "ecg":
            draw_strip_preview(
                area,
                self.review,
                (step.span[0] + self._shift_s,) * 2 if self._shift_s else step.span,
                step.lead,
            )
        else:
            self._preview(step.shows).draw(area)

    @action("accept", "Accept this step and go on; at the conclusion, make the draft your own")
    def accept(self) -> None:
        step, session = self.step, self.review.session
        if step.shows == "conclusion":
            self._accept_conclusion()
            return
        if step.item and not (session.journal.signed or self._is_accepted(step.item)):
            self.review.apply(self._entry().verdict(accept=True))
        else:
            self.review.shell.say(f"Seen, with nothing to save: {step.title}", "muted")
        self._seen[step.identity] = True
        self._go_on()

    @action("reject", "Reject the event, and go on")
    def reject(self) -> None:
        self.review.apply(self._entry().verdict(accept=False))
        self._go_on()

    @action("left", "Earlier along the ECG")
    def left(self) -> None:
        self._move(-_MOVE_S)

    @action("right", "Later along the ECG")
    def right(self) -> None:
        self._move(_MOVE_S)

    @action("page_back", "A page up the text")
    def page_back(self) -> None:
        self._scroll(-1)

    @action("page_on", "A page down the text")
    def page_on(self) -> None:
        self._scroll(1)

    def _accept_conclusion(self) -> None:
        results = self.review.session.results
        self.review.session.check_editable()
        conclusion = present_conclusion(results)
        if conclusion.state == "stale":
            key = self.review.shell.keymap.shown("change")
            raise InputError(
                f"The findings have changed since it was written. Check it with {key}, and save it"
            )
        if is_draft := conclusion.state == "draft":
            self.review.apply(write_conclusion(results, conclusion.text))
        self._seen[self.step.identity] = True
        # Not the signing form itself, into which one key too many would type.
        key = self.review.shell.keymap.shown("sign")
        self.review.shell.say(
            f"The conclusion stands as yours. {key} signs the report", "good" if is_draft else "muted"
        )

    def _go_on(self) -> None:
        """To the first step not yet shown, as a verdict can bring up a new strip above this one."""
        self._refresh()
        unseen = (at for at, each in enumerate(self._steps) if each.identity not in self._seen and at)
        self.choose_row(next(unseen, len(self._steps) - 1))

    def _move(self, by_s: float) -> None:
        if self.step.shows == "ecg":
            self.review.move_to(self.step.span[0] + self._shift_s + by_s)
            self._shift_s = self.review.cursor_s - self.step.span[0]

    def _scroll(self, direction: int) -> None:
        if self.step.shows != "ecg":
            preview = self._preview(self.step.shows)
            preview.top += direction * preview.page_rows

    def _entry(self) -> QueueEntry:
        if not (item := self.step.item):
            raise InputError("This step has no event to judge")
        return QueueEntry(self.review.session.results, item)

    def _is_accepted(self, item: ReviewItem) -> bool:
        if item.subject == "st":
            return self._entry().st_event.is_accepted
        return bool(self.review.session.results[events][item.kind].accepted[item.index])

    @property
    def _report(self) -> ReportScreen:
        screen = self.review.screen_named("report")
        assert isinstance(screen, ReportScreen)
        return screen

    @property
    def step(self) -> _Step:
        self._refresh()
        return self._steps[self._table.index]

    def _refresh(self) -> None:
        session, previous = self.review.session, self._report.previous.found
        if self._made_of[0] is session.journal and self._made_of[1] is previous:
            return
        chosen = self._steps[self._table.index].identity if self._steps else None
        self._made_of, self._previews = (session.journal, previous), {}
        last = [_Step("previous", "The last study")] * bool(previous)
        ecg = _ecg_steps(session.results) if session.results[has_ecg] else []
        self._steps = [_Step("summary", "Page one"), *last, *ecg, _Step("conclusion", "Conclusion")]
        places = (at for at, each in enumerate(self._steps) if each.identity == chosen)
        self._table.index = next(places, min(self._table.index, len(self._steps) - 1))

    def _preview(self, key: str) -> Preview:
        session, previous = self.review.session, self._report.previous.found
        if key not in self._previews:
            if key == "conclusion":
                blocks: Iterable[Block] = (
                    each for each in conclusion_blocks(session.results) if not isinstance(each, Heading)
                )
            elif key == "previous" and previous:
                blocks = previous_blocks(session.results, previous)
            else:
                blocks = front_blocks(session.results, session.journal, previous, draws=False)
            self._previews[key] = Preview(blocks)
        return self._previews[key]

    def _row(self, index: int) -> list[Cell]:
        step = self._steps[index]
        if step.is_possible:
            return [("?", "warning"), (step.title.removesuffix("?"), "warning")]
        return [("✓", "good"), (step.title, "muted")] if self._seen.get(step.identity) else ["", step.title]


def _ecg_steps(results: Results) -> list[_Step]:
    """The possible findings, each in the queue's order, and then the other strips of the short report."""
    possible = []
    for item in results[review_queue]:
        if item.subject == "event" and not results[events][item.kind].certain[item.index]:
            entry = QueueEntry(results, item)
            possible.append(
                _Step("ecg", entry.title[0], entry.details(), entry.span(), item, is_possible=True)
            )
    listed = {(each.item.kind, each.item.index) for each in possible if each.item}
    return possible + [
        _Step("ecg", strip.title, [strip.detail], (strip.start_s, strip.end_s), strip.item, strip.lead)
        for strip in report_strips(results) * results[section_choices].get("strips", True)
        if strip.place == "short" and not (strip.item and (strip.item.kind, strip.item.index) in listed)
    ]
