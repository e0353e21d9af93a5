"""What the screens of one study share: the results, the time cursor, and the way to make an edit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from holterui.model.clock import DAY_S, Clock
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.model.wording import capitalised, counted
from holterui.study.editing import ecg_editing
from holterui.study.editing.changes import describe_change
from holterui.study.editing.typed_times import time_in_study
from holterui.study.edits.analysis import SetCriteria
from holterui.study.edits.base import Edit
from holterui.study.graph import ProvisionalResults, Results, Stage, T
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.timeline import clock, duration_s, first_s, stamp
from holterui.tui.shell import Shell
from holterui.tui.strips.callipers import Callipers
from holterui.tui.toolkit.dialogs.form import Field

if TYPE_CHECKING:
    from holterui.tui.screens.common.base import Screen

_REMEMBERED_PLACES = 100
# Beyond this, ST and HRV take too long to follow even a small edit before its screen is shown.
_LONG_STUDY_S = 5 * DAY_S


@dataclass(frozen=True)
class Place:
    screen: str
    cursor_s: float


@dataclass
class StripSettings:
    """How every ECG strip is shown."""

    leads: tuple[int, ...] = ()  # in order, for as many as fit; empty for all
    is_users_order: bool = False
    gain: float = 1.0  # over the one that fits the lead's usual beats
    has_common_gain: bool = False
    enlarges_baseline: bool = False
    callipers: Callipers | None = None  # on the ECG screen


@dataclass
class Review:
    session: Session
    shell: Shell
    screen_named: Callable[[str], Screen]
    screen: str = "overview"
    cursor_s: float = 0.0
    trail: list[Place] = field(default_factory=list)
    strip: StripSettings = field(default_factory=StripSettings)
    _provisional: ProvisionalResults | None = None
    _is_catching_up: bool = False
    _tell_again: Callable[[], None] | None = None

    def __getitem__(self, stage: Stage[T]) -> T:
        return self.results[stage]

    @property
    def results(self) -> ProvisionalResults:
        """For showing. Whatever is stored or leaves the console must come from `session.results`."""
        if self._provisional is None or self._provisional.exact is not self.session.results:
            self._provisional = ProvisionalResults(self.session.results, self.is_long)
        return self._provisional

    @property
    def is_long(self) -> bool:
        return self.session.results[duration_s] > _LONG_STUDY_S

    @property
    def clock(self) -> Clock:
        return self[clock]

    @property
    def duration_s(self) -> float:
        return self[duration_s]

    @property
    def whole(self) -> tuple[float, float]:
        """The study's first and last moment. A pH trace may begin before time 0."""
        return self[first_s], self.duration_s

    @property
    def length_s(self) -> float:
        return self.duration_s - self[first_s]

    @property
    def shown_leads(self) -> tuple[int, ...]:
        return self.strip.leads or tuple(range(len(self[ecg_facts].leads)))

    @property
    def lead(self) -> int:
        """The strip's top lead. It is the one that every screen works on, so its ECG is always in view."""
        return self.shown_leads[0]

    @property
    def lead_name(self) -> str:
        return self[ecg_facts].leads[self.lead]

    def bring_to_top(self, lead: int) -> None:
        self.strip.leads = (lead, *(other for other in self.shown_leads if other != lead))

    def show_leads(self, typed: str) -> None:
        """By their names, with commas between."""
        names = [name.lower() for name in self[ecg_facts].leads]
        wanted = [name.strip() for name in typed.split(",") if name.strip()]
        for name in wanted:
            if name.lower() not in names:
                raise InputError(f"There is no lead {name}; the leads are {', '.join(self[ecg_facts].leads)}")
        self.strip.leads = tuple(dict.fromkeys(names.index(name.lower()) for name in wanted))
        self.strip.is_users_order = bool(wanted)

    def stamp(self, time_s: float, seconds: bool = True) -> str:
        return stamp(self.results, time_s, seconds)

    def parse_time(self, text: str) -> float:
        return time_in_study(text, self.clock, self.duration_s, self.cursor_s, self[first_s])

    def time_field(self, label: str, initial_s: float | None = None) -> Field:
        note = "A clock time, such as 13:56, 1356 or 1:56:20pm"
        if self.clock.start_time is None:
            note = "The time since the recording began, such as 00:13:56"
        note += ", or d2 13:56" * (self.length_s > DAY_S)
        return Field(label, "" if initial_s is None else self.stamp(initial_s), self.parse_time, note)

    def move_to(self, time_s: float) -> None:
        self.cursor_s = min(max(float(time_s), self[first_s]), self.duration_s)

    def span_from(self, anchor_s: float | None) -> Spans:
        """To the cursor, on either side; empty without an anchor."""
        ends_s = () if anchor_s is None else sorted((anchor_s, self.cursor_s))
        return Spans.between(ends_s[:1], ends_s[1:])

    def marked_ends(self, anchor_s: float) -> tuple[float, float]:
        """For acting on a span, which must have some length."""
        if not (span := self.span_from(anchor_s)):
            raise InputError("Move the cursor to the other end of the span first")
        return next(iter(span))

    def nearest_span(self, spans: Spans) -> int:
        """The number of the one at or nearest to the cursor."""
        return int(np.maximum(spans.start_s - self.cursor_s, self.cursor_s - spans.end_s).argmin())

    def go(self, screen: str, time_s: float | None = None) -> None:
        """Show another screen, so that going back returns here."""
        if screen != self.screen:
            self.warn_of_unapplied()
            self.trail = [*self.trail[-_REMEMBERED_PLACES:], Place(self.screen, self.cursor_s)]
        self.screen = screen
        if time_s is not None:
            self.move_to(time_s)

    def choose_beat(self, time_s: float, reach_s: float) -> None:
        """After a click on an ECG: onto the nearest beat, or onto that moment where none is within reach."""
        found = self[beats]
        at = found.nearest(time_s)
        is_near = at is not None and abs(found.time_s[at] - time_s) <= reach_s
        self.screen_named(self.screen).click_ecg(float(found.time_s[at]) if is_near else time_s)

    def go_back(self) -> None:
        if self.trail:
            self.warn_of_unapplied()
            place = self.trail.pop()
            self.screen, self.cursor_s = place.screen, place.cursor_s

    def apply(self, edit: Edit, saying: str | None = None) -> None:
        """Store an edit and say what it changed. One that needs a new signal pass gets a progress bar."""
        before, what = self.results, saying or edit.describe(self.clock)
        if not (saying or isinstance(edit, SetCriteria)):
            what = capitalised(what)
        self.session.check_editable()
        if self.session.is_slow(edit):
            self.shell.run_job(
                "Analysing the signal again",
                lambda progress: self.session.prepare(edit, progress),
                lambda _: self.apply(edit, saying),
            )
        else:
            self.session.apply(edit)
            self.tell(what, before)

    def say_marked(self, count: int, *names: str) -> None:
        """`names` are the singular and, if it is irregular, the plural."""
        marked = f"{counted(count, *names)} marked, not changed: a label key now acts on what is marked"
        self.shell.say(marked if count else "Nothing is marked", "muted")

    def set_criteria(self, changes: Mapping[str, Any], saying: str | None = None) -> None:
        edit = ecg_editing.set_criteria(self.results, changes)
        if edit.changes:
            self.apply(edit, saying)
        else:
            self.shell.say("Nothing changed", "muted")

    def tell(self, what: str, before: Results) -> None:
        self._tell_again = None  # which frees the results from before the last edit
        self.move_to(self.cursor_s)  # the study may have become shorter
        changes = describe_change(self.screen_named(self.screen).figures, before, self.results)
        self.shell.say("; ".join([what, *changes]))
        said = self.shell.message
        self._tell_again = lambda: self.tell(what, before) if self.shell.message is said else None

    def warn_of_unapplied(self) -> None:
        if unapplied := self.screen_named(self.screen).unapplied():
            self.shell.say(unapplied, "warning")

    def catch_up(self) -> None:
        """Run in the background whatever the last drawing put off, and then draw again."""
        provisional, host = self.results, self.shell.host
        if self._is_catching_up or not provisional.put_off:
            return

        needs = self.screen_named(self.screen).needs

        def finish() -> None:
            self._provisional, self._is_catching_up = None, False
            if self._tell_again and self.shell.view:
                self._tell_again()

        def run() -> None:
            # If it fails for want of a file, or the study was closed, the results just stay provisional.
            with suppress(InputError):
                for stage in (*provisional.put_off, *needs):
                    provisional.exact[stage]
                host.from_background(finish)

        self._is_catching_up = True
        host.after_painting(run)
