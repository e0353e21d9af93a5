"""Edits of P waves. The measuring points of the intervals are criteria."""

from dataclasses import dataclass

from holterui.model.clock import Clock
from holterui.study.edits.base import Edit


@dataclass(frozen=True)
class MarkPWave(Edit, kind="mark_p_wave"):
    """Adds a P wave with its peak at this time, in place of any that is there, or takes that one away."""

    time_s: float
    on: bool

    def describe(self, clock: Clock) -> str:
        return f"P wave at {clock.hms(self.time_s)} {'added' if self.on else 'removed'}"
