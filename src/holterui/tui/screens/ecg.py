"""The ECG screen."""

from collections.abc import Callable

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.errors import InputError
from holterui.model.labels import Label, has_label
from holterui.model.spans import Spans
from holterui.study import editing
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.waves import MarkPWave
from holterui.study.stages.all_events import events
from holterui.study.stages.beats import beats, label_counts
from holterui.study.stages.display import p_marks
from holterui.study.stages.p_waves import SAME_P_S
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.waves import (
    p_waves,
)
from holterui.tui.actions import action
from holterui.tui.canvas import WIDE_COLUMNS, Canvas
from holterui.tui.dialogs.form import Field, Form
from holterui.tui.dialogs.span_menu import span_menu
from holterui.tui.review import Review
from holterui.tui.screens.labelling import LABEL_HINT, LabellingScreen
from holterui.tui.shell import Hint
from holterui.tui.stepping import next_step
from holterui.tui.widgets.beat_facts import beat_facts, caliper_reading, p_wave_facts
from holterui.tui.widgets.disclosure import LINE_ROWS, draw_disclosure
from holterui.tui.widgets.strip import READABLE_MS_PER_DOT, draw_strip, strip_seconds

_MS_PER_DOT = (2, 4, 8, 12, READABLE_MS_PER_DOT, 20, 30, 60)
_LINES_S = (10, 15, 20, 30, 60, 120)
_GAINS = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 8.0)
_SURROUNDINGS_LINES = 3
# A beat further than this from the cursor is not the one that the user means.
_BEAT_REACH_S = 1.0
_FREQUENT_KINDS = ("v_single", "s_single", "paced")

_HINTS: tuple[Hint, ...] = (
    ("left right", "beat"),
    ("page_back page_on", "page"),
    LABEL_HINT,
    ("next_v next_s next_event", "next"),
    ("view", "disclosure"),
    ("pane", "P waves"),
    ("zoom_in zoom_out", "zoom"),
    ("mark", "measure"),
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
    ("page_back page_on", "page"),
)
_SPAN_HINTS: tuple[Hint, ...] = (
    ("left right", "beat"),
    ("nudge_left nudge_right", "dot"),
    LABEL_HINT,
    ("change", "name its rhythm"),
    ("mark", "clear"),
    ("delete", "delete"),
)


class EcgScreen(LabellingScreen):
    """The strip, with each beat's label and the intervals in ms, or a full-disclosure page. Label keys act on
    the highlighted beat. Marking sets one end of the calipers and of a span, whose beats they then act on.
    Beside the labels, p is a P wave and p× one that is not conducted. Switch to the P waves to step through
    them, add one at the cursor or remove one.
    """

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._ms_per_dot: float = READABLE_MS_PER_DOT
        self._line_s: float = 20 if review.shell.size[0] > WIDE_COLUMNS else 10
        self._is_disclosure = False
        self._on_p_waves = False
        self._anchor_s: float | None = None
        self._start_s = -np.inf
        self._width, self._lines = 78, 6
        self._last_search: Callable[[], Floats] = lambda: self._times_of(Label.V)

    @property
    def hints(self) -> tuple[Hint, ...]:
        if self._anchor_s is not None:
            return _SPAN_HINTS
        return _P_HINTS if self._on_p_waves else _HINTS

    def arrive(self) -> None:
        self._start_s = -np.inf

    def draw(self, canvas: Canvas) -> None:
        review, line_s = self.review, self._line_s
        body, status = canvas.rows(None, 1)
        self._width, self._lines = body.width, body.height // LINE_ROWS
        self._keep_cursor_in_view()
        if self._is_disclosure:
            draw_disclosure(body, review, self._start_s, line_s, self._span())
            scale = f"{review.lead_name} · {line_s} s a line"
        else:
            if body.is_tall:
                body, around = body.rows(None, _SURROUNDINGS_LINES * LINE_ROWS + 1)
                self._draw_surroundings(around)
            page = (self._start_s, self._start_s + self._page_s)
            draw_strip(body, review, page, review.cursor_s, self._highlight())
            scale = f"{self._page_s:.1f} s a page"
        gain = "" if review.strip.gain == 1 else f" · gain ×{review.strip.gain:g}"
        end = status.right(0, f"  {scale}{gain}", "muted")
        at = self._beat()
        if self._anchor_s is not None:
            status.part(width=end).pieces(0, 0, caliper_reading(review, self._anchor_s, review.cursor_s))
        elif self._on_p_waves:
            status.part(width=end).pieces(0, 0, p_wave_facts(review, self._p_wave()))
        elif at is not None:
            status.part(width=end).pieces(0, 0, beat_facts(review, at))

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
        self._on_p_waves, self._is_disclosure, self._anchor_s = not self._on_p_waves, False, None
        if self._on_p_waves and len(
            near := p_marks(
                self.review.results, self.review.cursor_s - _BEAT_REACH_S / 2, self.review.cursor_s
            )
        ):
            self.review.move_to(near[-1][0])

    @action("nudge_left", "Cursor one dot earlier")
    def nudge_left(self) -> None:
        self.review.move_to(self.review.cursor_s - self._ms_per_dot / 1000)

    @action("nudge_right", "Cursor one dot later")
    def nudge_right(self) -> None:
        self.review.move_to(self.review.cursor_s + self._ms_per_dot / 1000)

    @action("up", "A line of disclosure earlier")
    def line_up(self) -> None:
        self._jump(self.review.cursor_s - self._line_s)

    @action("down", "A line of disclosure later")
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

    @action("view", "Switch between the strip and full disclosure")
    def switch_view(self) -> None:
        self._is_disclosure = not self._is_disclosure
        self.arrive()

    @action("show", "Show the strip at the cursor")
    def show_strip(self) -> None:
        self._is_disclosure = False
        self.arrive()

    @action("zoom_in", "Zoom in")
    def zoom_in(self) -> None:
        self._change_zoom(-1)

    @action("zoom_out", "Zoom out")
    def zoom_out(self) -> None:
        self._change_zoom(1)

    @action("increase", "More gain")
    def more_gain(self) -> None:
        self.review.strip.gain = next_step(_GAINS, self.review.strip.gain, 1)

    @action("decrease", "Less gain")
    def less_gain(self) -> None:
        self.review.strip.gain = next_step(_GAINS, self.review.strip.gain, -1)

    @action("filter", "Choose the leads to show")
    def choose_leads(self) -> None:
        review, names = self.review, self.review[ecg_facts].leads
        shown = ", ".join(names[lead] for lead in review.shown_leads)
        note = f"In order, with commas; empty for all. The recording has {', '.join(names)}"
        review.shell.open(Form("Leads", [Field("Show", shown, note=note)], review.show_leads))

    @action("mark", "Calipers: set one end here and mark a span, or clear it")
    def mark(self) -> None:
        self._anchor_s = self.review.cursor_s if self._anchor_s is None else None
        self._on_p_waves = False

    @action("insert", "Insert a beat, or a P wave, at the cursor")
    def insert_beat(self) -> None:
        if self._on_p_waves:
            self.review.apply(editing.add_p_wave(self.review.results, self.review.cursor_s))
            return
        counts = self.review[label_counts]
        usual = max((Label.N, Label.NB, Label.P), key=counts.__getitem__)
        self.review.apply(editing.place_beat(self.review.results, self.review.cursor_s, usual.text))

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
        if self._is_disclosure:
            return self._line_s * self._lines
        return strip_seconds(self._width, self._ms_per_dot)

    def _move_beat(self) -> None:
        review, at = self.review, self._beat()
        if at is None or review[beats].time_s[at] == review.cursor_s:
            keys = review.shell.keymap.shown("nudge_left", "nudge_right")
            raise InputError(f"First put the cursor where the beat belongs, with {keys}")
        label, sample = Label(review[beats].code[at]).text, int(review[beats].sample[at])
        review.apply(editing.place_beat(review.results, review.cursor_s, label, sample))

    def _keep_cursor_in_view(self) -> None:
        if not self._start_s <= self.review.cursor_s < self._start_s + self._page_s:
            self._start_s = max(self.review.cursor_s - self._page_s / 2, 0)
            if self._is_disclosure:
                self._start_s -= self._start_s % self._line_s

    def _draw_surroundings(self, canvas: Canvas) -> None:
        line_s = self._line_s
        start_s = max(self.review.cursor_s // line_s - _SURROUNDINGS_LINES // 2, 0) * line_s
        page = Spans.of([(self._start_s, self._start_s + self._page_s)])
        draw_disclosure(canvas.titled("Around the strip"), self.review, start_s, line_s, page, "band")

    def _beat(self) -> int | None:
        found, cursor_s = self.review[beats], self.review.cursor_s
        at = found.nearest(cursor_s)
        return at if at is not None and abs(found.time_s[at] - cursor_s) <= _BEAT_REACH_S else None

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
        half_s = 2 * self._ms_per_dot / 1000
        return Spans.of([(time_s - half_s, time_s + half_s)])

    def _jump(self, time_s: float) -> None:
        """Onto the beat there, unless that would leave the page."""
        self.review.move_to(time_s)
        self._keep_cursor_in_view()
        at = self._beat()
        if at is not None and 0 <= self.review[beats].time_s[at] - self._start_s < self._page_s:
            self.review.move_to(self.review[beats].time_s[at])

    def _turn(self, pages: int) -> None:
        self._keep_cursor_in_view()
        self._start_s = max(self._start_s + pages * self._page_s, 0)
        self._jump(self.review.cursor_s + pages * self._page_s)

    def _change_zoom(self, step: int) -> None:
        if self._is_disclosure:
            self._line_s = next_step(_LINES_S, self._line_s, step)
        else:
            self._ms_per_dot = next_step(_MS_PER_DOT, self._ms_per_dot, step)
        self.arrive()

    def _times_of(self, label: Label) -> Floats:
        return self.review[beats].time_s[has_label(self.review[beats].code, label)]

    def _event_times(self) -> Floats:
        found = self.review[events]
        return np.sort(np.concatenate([found[kind].start_s for kind in found if kind not in _FREQUENT_KINDS]))

    def _search(self, times: Callable[[], Floats], what: str) -> None:
        self._last_search = times
        self._step(times(), 1, what)

    def _step(self, time_s: Floats, direction: int, what: str) -> None:
        at = int(np.searchsorted(time_s, self.review.cursor_s + direction * 1e-6)) - (direction < 0)
        if 0 <= at < len(time_s):
            self.review.move_to(time_s[at])
        else:
            self.review.shell.say(f"No {'later' if direction > 0 else 'earlier'} {what}", "muted")
