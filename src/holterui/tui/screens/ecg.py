"""The ECG screen."""

from collections.abc import Callable

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.study.editing import ecg_editing
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.strips import Interval
from holterui.study.edits.waves import MarkPWave
from holterui.study.stages.labelling.beats import beats, label_counts
from holterui.study.stages.review import kept_strips
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.p_waves import SAME_P_S
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.stages.signal.display import p_marks
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.strip.measuring import BEAT_REACH_S, on_samples
from holterui.tui.dialogs.span_menu import span_menu
from holterui.tui.review import Review
from holterui.tui.screens.common.base import ONLY_MARKED
from holterui.tui.screens.common.labelling import LABEL_HINT, LabellingScreen
from holterui.tui.strips.calliper_keys import CalliperKeys
from holterui.tui.strips.callipers import Callipers
from holterui.tui.strips.views import DisclosureView, EcgView, RhythmView, StripView
from holterui.tui.toolkit.actions import Action, action, actions_of
from holterui.tui.toolkit.canvas import Canvas, Piece
from holterui.tui.toolkit.dialogs.form import Field, Form
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following, next_moment, next_step
from holterui.tui.widgets.beats.beat_facts import beat_facts, p_wave_facts, span_facts

_BRAILLE_GAINS = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 8.0)
_PAPER_GAINS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_FREQUENT_KINDS = ("v_single", "s_single", "paced")

_FIRST_HINTS: tuple[Hint, ...] = (
    ("left right", "beat"),
    ("page_back page_on", "page"),
    LABEL_HINT,
    ("callipers", "measure"),
)
_OTHER_HINTS: tuple[Hint, ...] = (
    ("next_v next_s next_event", "next"),
    ("baseline", "enlarge P"),
    ("pane", "edit P"),
    ("zoom_in zoom_out", "zoom"),
    ("mark", "span"),
    ("go_to", "time"),
    ("insert", "insert"),
    ("delete", "delete"),
    ("keep_strip", "keep"),
)
_P_HINTS: tuple[Hint, ...] = (
    ("left right", "P wave"),
    ("nudge_left nudge_right", "dot"),
    ("insert", "add P"),
    ("delete", "remove P"),
    ("pane", "beats"),
    ("baseline", "enlarge"),
    ("callipers", "PP"),
    ("page_back page_on", "page"),
)
_SPAN_HINTS: tuple[Hint, ...] = (
    ("left right", "beat"),
    ("nudge_left nudge_right", "dot"),
    LABEL_HINT,
    ("change", "name its rhythm"),
    ("mark", "clear"),
    ("callipers", "callipers"),
    ("delete", "delete"),
)


class EcgScreen(LabellingScreen):
    """The strip, with each beat's label and the intervals in ms; full disclosure; or one lead's rhythm, line
    under line. Label keys act on the highlighted beat, or on the beats of a marked span. Beside the labels, p
    is a P wave and p× one that is not conducted. Switch to the P waves to step through them, add one at the
    cursor or remove one. The callipers start on the limits that the analysis found.
    """

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._disclosure = DisclosureView(review)
        self._strip = StripView(review, self._disclosure)
        self._views = (self._strip, self._disclosure, RhythmView(review))
        self._view: EcgView = self._strip
        self._on_p_waves = False
        self._anchor_s: float | None = None
        self._start_s = -np.inf
        self._body = Canvas.blank(78, 18)
        self._last_search: Callable[[], Floats] = lambda: self._times_of(Label.V)

    @property
    def hints(self) -> tuple[Hint, ...]:
        if callipers := self.review.strip.callipers:
            return CalliperKeys(self.review, callipers).hints
        if self._anchor_s is not None:
            return _SPAN_HINTS
        next_view = ("view", following(self._views, self._view).name)
        return _P_HINTS if self._on_p_waves else (*_FIRST_HINTS, next_view, *_OTHER_HINTS)

    def actions(self) -> list[Action]:
        callipers = self.review.strip.callipers
        return [*(actions_of(CalliperKeys(self.review, callipers)) if callipers else ()), *super().actions()]

    def unapplied(self) -> str:
        if self._anchor_s is not None:
            return ONLY_MARKED
        callipers = self.review.strip.callipers
        if not callipers or callipers.state != "moved":
            return ""
        is_kept = any(callipers.measured in strip.measurements for strip in self.review[kept_strips])
        return "" if is_kept else "What the callipers measured is not kept for the report"

    def arrive(self) -> None:
        """Callipers that were left at another moment are put away."""
        self._start_s, callipers = -np.inf, self.review.strip.callipers
        if callipers and not callipers.is_marching and not callipers.is_near(self.review.cursor_s):
            self.review.strip.callipers = None

    def draw(self, canvas: Canvas) -> None:
        self._body, status = canvas.rows(None, 1)
        if self.review.strip.callipers:
            self._leave_disclosure()
            self._anchor_s = None
        self._keep_cursor_in_view(self._page_s)
        notes = self._view.draw(self._body, self._start_s, self._span(), self._highlight())
        notes.append("baseline enlarged" * self.review.strip.enlarges_baseline)
        facts, notes = self._facts(), list(filter(None, notes))
        # The last note stays, unless it would hide what is read off the callipers.
        room, fewest = status.width - sum(len(text) for text, _ in facts), not self.review.strip.callipers
        while len(notes) > fewest and len(f"  {' · '.join(notes)}") > room:
            notes.pop(0)
        end = status.right(0, f"  {' · '.join(notes)}" * bool(notes), "muted")
        status.part(width=end).pieces(0, 0, facts)

    def chosen_beats(self) -> Ints:
        if self._anchor_s is not None:
            within = self.review[beats].between(*next(iter(self._highlight())))
            return np.arange(within.start, within.stop)
        at = None if self._on_p_waves else self._beat()
        return np.array([] if at is None else [at], np.intp)

    def after_labelling(self) -> None:
        self._anchor_s = None

    @action("left", "Previous beat or P wave")
    def previous_beat(self) -> None:
        self._step_through_waves(-1)

    @action("right", "Next beat or P wave")
    def next_beat(self) -> None:
        self._step_through_waves(1)

    @action("pane", "Switch between working on the beats and on the P waves")
    def switch_waves(self) -> None:
        self._on_p_waves, self._anchor_s = not self._on_p_waves, None
        self._leave_disclosure()
        if self._on_p_waves and len(
            near := p_marks(
                self.review.results, self.review.cursor_s - BEAT_REACH_S / 2, self.review.cursor_s
            )
        ):
            self.review.move_to(near[-1][0])

    @action("nudge_left", "Cursor one dot earlier")
    def nudge_left(self) -> None:
        self.review.move_to(self.review.cursor_s - self._strip.step_s(self._body))

    @action("nudge_right", "Cursor one dot later")
    def nudge_right(self) -> None:
        self.review.move_to(self.review.cursor_s + self._strip.step_s(self._body))

    @action("up", "A line earlier")
    def line_up(self) -> None:
        self._jump(self.review.cursor_s - self._line_s)

    @action("down", "A line later")
    def line_down(self) -> None:
        self._jump(self.review.cursor_s + self._line_s)

    @action("page_back", "Previous page")
    def page_back(self) -> None:
        self._turn(-1)

    @action("page_on", "Next page")
    def page_on(self) -> None:
        self._turn(1)

    @action("first", "To the start")
    def to_start(self) -> None:
        self.review.move_to(0)

    @action("last", "To the end")
    def to_end(self) -> None:
        self.review.move_to(self.review[ecg_facts].duration_s)

    @action("next_v", "Next V beat")
    def next_v(self) -> None:
        self._search(lambda: self._times_of(Label.V), "V beat")

    @action("next_s", "Next S beat")
    def next_s(self) -> None:
        self._search(lambda: self._times_of(Label.S), "S beat")

    @action("next_event", "Next event")
    def next_event(self) -> None:
        self._search(self._event_times, "event")

    @action("reverse", "Previous V, S or event, as last sought")
    def search_back(self) -> None:
        self._step(self._last_search(), -1, "one")

    @action("view", "Go round the strip, full disclosure and the rhythm view")
    def switch_view(self) -> None:
        self._view, self._start_s = following(self._views, self._view), -np.inf
        if self._view is self._disclosure and self.review.strip.callipers:
            self._view = following(self._views, self._view)

    @action("show", "Show the strip at the cursor")
    def show_strip(self) -> None:
        self._view, self._start_s = self._strip, -np.inf

    @action("zoom_in", "Zoom in")
    def zoom_in(self) -> None:
        self._change_zoom(1)

    @action("zoom_out", "Zoom out")
    def zoom_out(self) -> None:
        self._change_zoom(-1)

    @action("increase", "More gain")
    def more_gain(self) -> None:
        self._change_gain(1)

    @action("decrease", "Less gain")
    def less_gain(self) -> None:
        self._change_gain(-1)

    @action("callipers", "Callipers: measure PR, QRS, QT, RR or PP at the cursor, or the marked span")
    def open_callipers(self) -> None:
        review = self.review
        if self._anchor_s is None:
            kind: Interval = "PP" if self._on_p_waves else "PR"
            review.strip.callipers = Callipers.on_beat(review.results, kind, review.cursor_s)
        else:
            ends_s, self._anchor_s = review.marked_ends(self._anchor_s), None
            review.strip.callipers = Callipers(on_samples(review.results, "span", *ends_s), "moved")

    @action("filter", "Choose the leads to show")
    def choose_leads(self) -> None:
        review, names = self.review, self.review[ecg_facts].leads
        shown = ", ".join(names[lead] for lead in review.shown_leads)
        note = f"In order, with commas; empty for all. The recording has {', '.join(names)}"
        review.shell.open(Form("Leads", [Field("Show", shown, note=note)], review.show_leads))

    @action("mark", "Set one end of a span here, or clear it")
    def mark(self) -> None:
        self._anchor_s = self.review.cursor_s if self._anchor_s is None else None
        self._on_p_waves, self.review.strip.callipers = False, None

    @action("insert", "Insert a beat, or a P wave, at the cursor")
    def insert_beat(self) -> None:
        if self._on_p_waves:
            self.review.apply(ecg_editing.add_p_wave(self.review.results, self.review.cursor_s))
            return
        counts = self.review[label_counts]
        usual = max((Label.N, Label.NB, Label.P), key=counts.__getitem__)
        self.review.apply(ecg_editing.place_beat(self.review.results, self.review.cursor_s, usual.text))

    @action("change", "Move the beat to the cursor; or name the rhythm of the marked span, or call it noise")
    def change(self) -> None:
        if self._on_p_waves:
            raise InputError("To move a P wave, remove it and add one where it belongs")
        if self._anchor_s is None:
            self._move_beat()
        else:
            ends_s = self.review.marked_ends(self._anchor_s)
            self.review.shell.open(span_menu(self.review, *ends_s, then=self.after_labelling))

    @action("delete", "Delete the highlighted beats, or the P wave")
    def delete_beats(self) -> None:
        if self._on_p_waves:
            if (at := self._p_wave()) is None:
                raise InputError("There is no P wave at the cursor")
            self.review.apply(MarkPWave(float(self.review[p_waves].peak_s[at]), on=False))
            return
        chosen = self.chosen_beats()
        if not len(chosen):
            raise InputError("There is no beat here to delete")
        self.review.apply(DeleteBeats(self.review[beats].sample[chosen]))
        self._anchor_s = None

    @property
    def _page_s(self) -> float:
        return self._view.page_s(self._body)

    @property
    def _line_s(self) -> float:
        """Under the strip are the lines of disclosure around it."""
        return (self._disclosure if self._view is self._strip else self._view).line_s(self._body)

    def _facts(self) -> list[Piece]:
        review = self.review
        if review.strip.callipers:
            return review.strip.callipers.facts(review.results, (self._start_s, self._start_s + self._page_s))
        if self._anchor_s is not None:
            return span_facts(review, self._anchor_s, review.cursor_s)
        if self._on_p_waves:
            return p_wave_facts(review, self._p_wave())
        return [] if (at := self._beat()) is None else beat_facts(review, at)

    def _leave_disclosure(self) -> None:
        if self._view is self._disclosure:
            self.show_strip()

    def _move_beat(self) -> None:
        review, at = self.review, self._beat()
        if at is None or review[beats].time_s[at] == review.cursor_s:
            keys = review.shell.keymap.shown("nudge_left", "nudge_right")
            raise InputError(f"First put the cursor where the beat belongs, with {keys}")
        label, sample = Label(review[beats].code[at]).text, int(review[beats].sample[at])
        review.apply(ecg_editing.place_beat(review.results, review.cursor_s, label, sample))

    def _keep_cursor_in_view(self, page_s: float) -> None:
        """And with it the legs of callipers that have come to it, if a page can hold them."""
        callipers = self.review.strip.callipers
        wanted_s = [self.review.cursor_s]
        if callipers and callipers.is_near(wanted_s[0]) and not callipers.is_marching:
            legs_s = [time_s for time_s, _ in callipers.legs]
            if np.ptp(wanted_s + legs_s) < page_s:
                wanted_s += legs_s
            else:
                wanted_s = [next(time_s for time_s, is_moving in callipers.legs if is_moving)]
        if not (self._start_s <= min(wanted_s) and max(wanted_s) < self._start_s + page_s):
            self._start_s = self._view.start_around(self._body, (min(wanted_s) + max(wanted_s)) / 2)

    def _beat(self) -> int | None:
        found, cursor_s = self.review[beats], self.review.cursor_s
        at = found.nearest(cursor_s)
        return at if at is not None and abs(found.time_s[at] - cursor_s) <= BEAT_REACH_S else None

    def _p_wave(self) -> int | None:
        found, cursor_s = self.review[p_waves], self.review.cursor_s
        near = found.between(cursor_s - SAME_P_S, cursor_s + SAME_P_S)
        return (
            near.start + int(np.abs(found.peak_s[near] - cursor_s).argmin())
            if near.stop > near.start
            else None
        )

    def _step_through_waves(self, direction: int) -> None:
        if self._on_p_waves:
            self._step(self.review[p_waves].peak_s, direction, "P wave")
        else:
            self._step(self.review[beats].time_s, direction, "beat")

    def _span(self) -> Spans:
        if self._anchor_s is None:
            return Spans.of()
        first_s, last_s = sorted((self._anchor_s, self.review.cursor_s))
        return Spans.of([(first_s - 0.001, last_s + 0.001)])

    def _highlight(self) -> Spans:
        at = self._p_wave() if self._on_p_waves else self._beat()
        if self._anchor_s is not None or at is None:
            return self._span()
        time_s = (self.review[p_waves].peak_s if self._on_p_waves else self.review[beats].time_s)[at]
        half_s = 2 * self._strip.step_s(self._body)
        return Spans.of([(time_s - half_s, time_s + half_s)])

    def _jump(self, time_s: float) -> None:
        """Onto the beat there, unless that would leave the page."""
        self.review.move_to(time_s)
        self._keep_cursor_in_view(page_s := self._page_s)
        at = self._beat()
        if at is not None and 0 <= self.review[beats].time_s[at] - self._start_s < page_s:
            self.review.move_to(self.review[beats].time_s[at])

    def _turn(self, pages: int) -> None:
        self._keep_cursor_in_view(page_s := self._page_s)
        self._start_s = max(self._start_s + pages * page_s, 0)
        self._jump(self.review.cursor_s + pages * page_s)

    def _change_zoom(self, step: int) -> None:
        self._view.zoom(self._body, step)
        self._start_s = -np.inf

    def _change_gain(self, step: int) -> None:
        gains = _PAPER_GAINS if self._body.graphics else _BRAILLE_GAINS
        self.review.strip.gain = next_step(gains, self.review.strip.gain, step)

    def _times_of(self, label: Label) -> Floats:
        return self.review[beats].time_s[has_label(self.review[beats].code, label)]

    def _event_times(self) -> Floats:
        found = self.review[events]
        return np.sort(np.concatenate([found[kind].start_s for kind in found if kind not in _FREQUENT_KINDS]))

    def _search(self, times: Callable[[], Floats], what: str) -> None:
        self._last_search = times
        self._step(times(), 1, what)

    def _step(self, time_s: Floats, direction: int, what: str) -> None:
        if (to_s := next_moment(time_s, self.review.cursor_s, direction)) is not None:
            self.review.move_to(to_s)
        else:
            self.review.shell.say(f"No {'later' if direction > 0 else 'earlier'} {what}", "muted")
