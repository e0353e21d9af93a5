"""The view of an open study: the frame, and within it one screen."""

import inspect
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from holterui.model.errors import InputError
from holterui.model.runtime.memory import fetch_pages
from holterui.model.version import VERSION
from holterui.study.edits.analysis import Reanalyse
from holterui.study.edits.base import Edit
from holterui.study.session import Session
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.measurements import has_waves
from holterui.study.stages.timeline import duration_s
from holterui.tui.dialogs.patient_form import patient_form
from holterui.tui.exporting import ask_for_export
from holterui.tui.glossary import screen_terms
from holterui.tui.review import Place, Review
from holterui.tui.screens import SCREENS, screen_class
from holterui.tui.screens.common.base import Screen
from holterui.tui.shell import Shell
from holterui.tui.toolkit.actions import Action, action, actions_of
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.dialogs.choice import Choice
from holterui.tui.toolkit.dialogs.form import Form
from holterui.tui.toolkit.dialogs.help import Terms
from holterui.tui.toolkit.shell import Hint, View
from holterui.tui.widgets.masthead import draw_masthead, masthead_height

# A screen whose stages are ready within this never shows that it waited.
_WAIT_S = 0.15
# Nothing is on the terminal before the first, so it is given longer.
_FIRST_WAIT_S = 1.5
# A key that is typed ahead of its screen waits this long for it, rather than be lost.
_KEY_WAIT_S = 3.0
# For each second of the study: about what the results before and after an edit take beside the first ones.
_EDITING_BYTES_PER_S = 220


class StudyView(View):
    def __init__(self, session: Session, shell: Shell, leave: Callable[[], None] | None = None) -> None:
        """`leave` returns to wherever the study was opened from; without it, quitting ends the program."""
        self.review = Review(session, shell, self._screen)
        self._leave = leave
        self._screens: dict[str, Screen] = {}
        self._loads: dict[str, threading.Event] = {}
        self._arrived_at = ""
        self._is_closed = False
        self._has_drawn = False
        self.review.screen = "overview" if self.review[has_ecg] else "ph"
        last = session.recall("place")
        if last and last["screen"] in SCREENS:
            self.review.screen = last["screen"]
            self.review.move_to(last["cursor_s"])
        if session.read_only:
            shell.say(f"Read-only, as {session.read_only}", "warning")
        elif self.review[has_ecg] and not self.review[has_waves] and not session.journal.signed:
            offer = f"{shell.keymap.shown('reanalyse')} does so, and keeps every edit"
            shell.say(f"AV block and intervals were not looked for: {offer}", "warning")

    @property
    def screen(self) -> Screen:
        return self._screen(self.review.screen)

    def draw(self, canvas: Canvas) -> None:
        top, body = canvas.rows(masthead_height(canvas), None)
        body = body.part(1, 0, body.width - 2)
        try:
            if lacking := self.screen.lacks():
                body.notice(*lacking)
            elif self._is_ready():
                self._arrive()
                self.screen.draw(body)
            else:
                body.notice("Working…")
        except InputError as error:
            body.fill(" ")
            body.shade("none")
            body.notice(str(error))
        draw_masthead(top, self.review, self._click_tab, self._go_to_moment)
        self.review.catch_up()
        if not self._has_drawn:
            self._has_drawn = True
            self.review.shell.host.ahead_of_need(self._load_all)

    def action_groups(self) -> dict[str, list[Action]]:
        if self.screen.lacks():
            own = self.screen.actions_while_lacking()
        else:
            own = [
                Action(each.name, each.title, partial(self._run_on_screen, each))
                for each in self.screen.actions()
            ]
        anywhere = actions_of(self)
        if self._leave:
            anywhere.append(Action("quit", "Close the study and return to the worklist", self._leave))
        return {
            SCREENS[self.review.screen].title: own,
            "Anywhere": anywhere,
            "Screens": self._screen_actions(),
        }

    def hints(self) -> Sequence[Hint]:
        back = [("back", "back")] if self.review.trail and not self.review.strip.callipers else []
        undo = [("undo", "undo")] if self.review.session.journal.next_undo else []
        return [*(() if self.screen.lacks() else self.screen.hints), *undo, *back]

    def guide(self) -> str:
        return " ".join((inspect.getdoc(self.screen) or "").split())

    def terms(self) -> Mapping[str, Terms]:
        return screen_terms(self.review.screen, self.review[has_ecg])

    def bookmark(self) -> Callable[[], None]:
        review, arrived_at = self.review, self._arrived_at
        place, trail = Place(review.screen, review.cursor_s), list(review.trail)
        callipers = review.strip.callipers

        def restore() -> None:
            review.screen, review.cursor_s, review.trail = place.screen, place.cursor_s, trail
            self._arrived_at, review.strip.callipers = arrived_at, callipers

        return restore

    def close(self) -> None:
        from holterui.lab.worklist_entry import study_entry  # loads every reader, so kept off the start

        self._is_closed = True
        self.review.warn_of_unapplied()
        self.review.session.remember("place", Place(self.review.screen, self.review.cursor_s))
        with suppress(InputError):
            if not self.review.session.read_only:
                study_entry(self.review.session)
        self.review.session.close()

    @action("undo", "Undo")
    def undo(self) -> None:
        self._step_journal(self.review.session.undo, "Undone", "Nothing to undo")

    @action("redo", "Redo")
    def redo(self) -> None:
        self._step_journal(self.review.session.redo, "Redone", "Nothing to redo")

    @action("go_to", "Go to a time")
    def go_to(self) -> None:
        self.review.shell.open(Form("Go to", [self.review.time_field("Time")], self._go_to_moment))

    @action("back", "Go back to the screen before")
    def back(self) -> None:
        self.review.go_back()
        # The screen is as it was left, with its selection.
        self._arrived_at = self.review.screen

    @action("patient", "Change the patient's details or the start time")
    def change_patient(self) -> None:
        self.review.session.check_editable()
        self.review.shell.open(patient_form(self.review))

    @action("export", "Export as CSV, JSON, WFDB, EDF, HL7 or an archive")
    def export(self) -> None:
        ask_for_export(self.review)

    @action("reanalyse", "Analyse the signal again with this release, keeping every edit")
    def reanalyse(self) -> None:
        if not self.review[has_ecg]:
            raise InputError("This study has no ECG")
        self.review.apply(Reanalyse(VERSION))

    @action("more", "More screens")
    def more(self) -> None:
        offered = [each for each in self._screen_actions() if not each.name]
        self.review.shell.open(Choice("More", offered, self.review.shell.keymap))

    def _step_journal(self, step: Callable[[], Edit | None], done: str, refusal: str) -> None:
        before, edit = self.review.results, step()
        if edit is None:
            raise InputError(refusal)
        self.review.tell(f"{done}: {edit.describe(self.review.clock)}", before)

    def _go_to_moment(self, time_s: float) -> None:
        self.review.move_to(time_s)
        self._arrived_at = ""

    def _click_tab(self, name: str) -> None:
        if name == "more":
            self.more()
        else:
            self.review.go(name)

    def _screen_actions(self) -> list[Action]:
        return [
            Action("" if entry.under_more else name, entry.title, partial(self.review.go, name))
            for name, entry in SCREENS.items()
        ]

    def _screen(self, name: str) -> Screen:
        if name not in self._screens:
            self._screens[name] = screen_class(name)(self.review)
        return self._screens[name]

    def _arrive(self) -> None:
        if self._arrived_at != self.review.screen:
            self._arrived_at = self.review.screen
            self.screen.arrive()

    def _run_on_screen(self, chosen: Action) -> None:
        if not (self._is_ready() or self._loads[self.review.screen].wait(_KEY_WAIT_S)):
            raise InputError("This screen is still being worked out")
        if self._arrived_at != self.review.screen:
            # The key came before the screen was ever shown, and may depend on its layout.
            self.review.shell.picture()
        chosen.run()

    def _is_ready(self) -> bool:
        name, host = self.review.screen, self.review.shell.host
        if all(map(self.review.results.has_run, self.screen.needs)):
            return True
        if name not in self._loads:
            loaded = self._loads[name] = threading.Event()

            def load() -> None:
                self._load(name)
                loaded.set()
                host.from_background()

            host.in_background(load)
            if self.review.is_long:
                host.in_background(partial(self._help_to_load, name))
            return loaded.wait(_WAIT_S if self._has_drawn else _FIRST_WAIT_S)
        return self._loads[name].is_set()

    def _load(self, name: str) -> None:
        # A stage that fails here fails again when the screen is drawn, which shows why.
        with suppress(InputError):
            for stage in screen_class(name).needs:
                if not self._is_closed:
                    self.review.session.results[stage]

    def _help_to_load(self, name: str) -> None:
        """A long study's arrays are so large that numpy mostly leaves the interpreter to the other thread."""
        with suppress(InputError):
            self.review.session.results.help_with(screen_class(name).needs)

    def _load_all(self) -> None:
        for name in SCREENS:
            self._load(name)
        if not self._is_closed:
            fetch_pages(round(_EDITING_BYTES_PER_S * self.review.session.results[duration_s]))
