"""What the keys do while the callipers are out."""

from dataclasses import replace

from holterui.model.arrays import Floats
from holterui.model.errors import InputError
from holterui.study.edits.strips import Interval
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.review import kept_strips
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.strip.measuring import keeping, reading
from holterui.tui.review import Review
from holterui.tui.strips.callipers import SHORTEST_MARCH_S, Callipers
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following, next_moment

_KINDS: tuple[Interval, ...] = ("PR", "QRS", "QT", "RR", "PP")
# Half a small square.
_STRIDE_S = 0.02


class CalliperKeys:
    def __init__(self, review: Review, callipers: Callipers) -> None:
        self._review, self._callipers = review, callipers

    @property
    def hints(self) -> tuple[Hint, ...]:
        return (
            ("callipers", self._next_kind),
            ("nudge_left nudge_right", "sample"),
            ("pane", "leg"),
            ("keep_strip", "keep"),
            ("mark_many", "march"),
            ("back", "close"),
            ("up down", f"{1000 * _STRIDE_S:.0f} ms"),
            ("left right", "P wave" if self._callipers.measured.kind == "PP" else "beat"),
            ("zoom_in zoom_out", "zoom"),
            ("baseline", "enlarge P"),
        )

    @action("callipers", "Callipers: on to the next of PR, QRS, QT, RR and PP")
    def next_interval(self) -> None:
        self._put(Callipers.on_beat(self._review.results, self._next_kind, self._review.cursor_s))

    @action("nudge_left", "Callipers: leg a sample earlier")
    def sample_earlier(self) -> None:
        self._move(-1 / self._review[ecg_facts].sampling_hz)

    @action("nudge_right", "Callipers: leg a sample later")
    def sample_later(self) -> None:
        self._move(1 / self._review[ecg_facts].sampling_hz)

    @action("up", f"Callipers: leg {1000 * _STRIDE_S:.0f} ms earlier")
    def stride_earlier(self) -> None:
        self._move(-self._stride_s)

    @action("down", f"Callipers: leg {1000 * _STRIDE_S:.0f} ms later")
    def stride_later(self) -> None:
        self._move(self._stride_s)

    @action("left", "Callipers: to the beat or P wave before")
    def to_previous(self) -> None:
        self._step(-1)

    @action("right", "Callipers: to the next beat or P wave")
    def to_next(self) -> None:
        self._step(1)

    @action("pane", "Callipers: choose the right leg, the left or both")
    def next_leg(self) -> None:
        self._put(self._callipers.with_next_leg())

    @action("mark_many", "Callipers: march them out across the page, or stop")
    def march(self) -> None:
        if not self._callipers.is_marching:
            self._check_placed()
            if self._callipers.length_s < SHORTEST_MARCH_S:
                raise InputError(f"To march, the legs must be {1000 * SHORTEST_MARCH_S:.0f} ms or more apart")
        self._put(replace(self._callipers, is_marching=not self._callipers.is_marching))

    @action("keep_strip", "Callipers: print the measurement on its strip, or take it off")
    def keep(self) -> None:
        from holterui.report.choice import STRIP_S  # loads the findings, which the ECG screen does not need

        self._check_placed()
        review, measured = self._review, self._callipers.measured
        edit = keeping(review.results, measured, STRIP_S)
        outcome = "kept on" if measured in edit.measurements else "taken off"
        where = f"the report's strip at {review.stamp(edit.time_s)}"
        review.apply(edit, f"{reading(review.results, measured)} {outcome} {where}")

    @action("delete", "Callipers: take the measurement off its strip")
    def take_off(self) -> None:
        """It would otherwise delete the beat that is being measured."""
        if not any(self._callipers.measured in strip.measurements for strip in self._review[kept_strips]):
            raise InputError("This measurement is not kept. To delete a beat, first put the callipers away")
        self.keep()

    @action("back", "Callipers: put them away")
    def close(self) -> None:
        self._review.strip.callipers = None

    @property
    def _next_kind(self) -> Interval:
        return following(_KINDS, self._callipers.measured.kind)

    @property
    def _stride_s(self) -> float:
        hz = self._review[ecg_facts].sampling_hz
        return max(round(_STRIDE_S * hz), 1) / hz

    def _check_placed(self) -> None:
        if self._callipers.state == "guessed":
            keys = self._review.shell.keymap.shown("nudge_left", "nudge_right")
            raise InputError(f"The limits were not found here. First move the legs onto them, with {keys}")

    def _put(self, callipers: Callipers) -> None:
        self._review.strip.callipers = callipers

    def _move(self, by_s: float) -> None:
        moved = self._callipers.moved(self._review.results, by_s)
        self._put(moved)
        # The page follows the cursor. While marching, the marks on a far page are what is watched.
        if not (moved.is_marching or moved.is_near(self._review.cursor_s)):
            self._review.move_to(moved.measured.end_s)

    def _step(self, direction: int) -> None:
        review, old = self._review, self._callipers
        is_of_p_waves = old.measured.kind == "PP"
        time_s: Floats = review[p_waves].peak_s if is_of_p_waves else review[intervals].time_s
        from_s = review.cursor_s
        if is_of_p_waves and old.state == "automatic" and old.is_near(from_s):
            from_s = old.measured.end_s
        if (to_s := next_moment(time_s, from_s + direction * _STRIDE_S, direction)) is None:
            raise InputError(
                f"No {'later' if direction > 0 else 'earlier'} {'P wave' if is_of_p_waves else 'beat'}"
            )
        if old.measured.kind == "span":
            carried = replace(old, moving="both legs").moved(review.results, to_s - from_s)
            self._put(replace(carried, moving=old.moving))
        else:
            new = Callipers.on_beat(review.results, old.measured.kind, to_s)
            self._put(replace(new, moving=old.moving, is_marching=old.is_marching and new.state != "guessed"))
        review.move_to(to_s)
