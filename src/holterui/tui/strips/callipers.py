"""Callipers: two legs through all the leads."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.wording import counted
from holterui.study.edits.strips import Interval, Measurement
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.strip.content import Bracket, Page
from holterui.study.strip.measuring import BEAT_REACH_S, automatic_measurement, on_samples, reading
from holterui.tui.toolkit.canvas import Piece
from holterui.tui.toolkit.stepping import following

Moving = Literal["right leg", "left leg", "both legs"]

# Closer marks would hide the trace.
SHORTEST_MARCH_S = 0.1
# A wave this near to a mark is in step: one small square.
_IN_STEP_S = 0.04
_STATES = {"automatic": "automatic limits", "moved": "", "guessed": "limits not found: move the legs"}


@dataclass(frozen=True)
class Callipers:
    measured: Measurement
    state: Literal["automatic", "moved", "guessed"]
    moving: Moving = "right leg"
    is_marching: bool = False

    @classmethod
    def on_beat(cls, results: Results, kind: Interval, time_s: float) -> "Callipers":
        measured, is_found = automatic_measurement(results, kind, time_s)
        # The leg that is most often in doubt.
        return cls(
            measured, "automatic" if is_found else "guessed", "left leg" if kind == "PR" else "right leg"
        )

    @property
    def legs(self) -> list[tuple[float, bool]]:
        """Each one's time, and whether the keys move it."""
        start_s, end_s = self.measured.start_s, self.measured.end_s
        return [(start_s, self.moving != "right leg"), (end_s, self.moving != "left leg")]

    @property
    def length_s(self) -> float:
        return self.measured.end_s - self.measured.start_s

    def is_near(self, time_s: float) -> bool:
        return self.measured.start_s - BEAT_REACH_S <= time_s <= self.measured.end_s + BEAT_REACH_S

    def with_next_leg(self) -> "Callipers":
        return replace(self, moving=following(get_args(Moving), self.moving))

    def moved(self, results: Results, by_s: float) -> "Callipers":
        """The legs neither cross nor leave the recording."""
        start_s, end_s = (time_s + by_s * is_moving for time_s, is_moving in self.legs)
        measured = on_samples(results, self.measured.kind, start_s, end_s)
        is_stretched = not math.isclose(measured.end_s - measured.start_s, self.length_s, abs_tol=1e-7)
        is_pushed = self.moving == "left leg" and measured.end_s != self.measured.end_s
        if is_pushed or (is_stretched and self.moving == "both legs"):
            return self
        return replace(self, measured=measured, state="moved")

    def marched_s(self, page: Page) -> Floats:
        """Where the legs would fall on the page if they were walked on, either way."""
        if not self.is_marching or self.length_s < SHORTEST_MARCH_S:
            return np.empty(0)
        first, after = (math.ceil((time_s - self.measured.start_s) / self.length_s) for time_s in page)
        return self.measured.start_s + self.length_s * np.setdiff1d(np.arange(first, after), [0, 1])

    def bracket(self, results: Results) -> Bracket:
        """Legs that were only guessed give no number."""
        text = f"{self.measured.kind} ?" if self.state == "guessed" else reading(results, self.measured)
        return Bracket(self.measured.start_s, self.measured.end_s, text)

    def facts(self, results: Results, page: Page) -> list[Piece]:
        note = _STATES[self.state]
        if self.is_marching:
            note = self._march_text(results, page)
        elif self.measured.end_s < page[0] or self.measured.start_s > page[1]:
            note = "not on this page"
        ink: Literal["warning", "muted"] = "warning" if self.state == "guessed" else "muted"
        return [
            ("Callipers ", "key"),
            (self.bracket(results).text, "heading"),
            (f" · {note}" * bool(note), ink),
            (f" · moving {self.moving}", "muted"),
        ]

    def _march_text(self, results: Results, page: Page) -> str:
        is_of_beats = self.measured.kind == "RR"
        time_s = results[intervals].time_s if is_of_beats else results[p_waves].peak_s
        steps = (time_s[slice(*np.searchsorted(time_s, page))] - self.measured.start_s) / self.length_s
        if self.measured.kind not in ("RR", "PP") or not len(steps):
            return "marching"
        in_step = np.count_nonzero(np.abs(steps - steps.round()) * self.length_s <= _IN_STEP_S)
        waves = counted(len(steps), "beat" if is_of_beats else "P wave")
        return f"{in_step} of {waves} within {1000 * _IN_STEP_S:.0f} ms"
