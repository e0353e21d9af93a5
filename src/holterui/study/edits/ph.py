"""Edits of the pH study."""

from dataclasses import dataclass

from holterui.model.clock import Clock, length_text
from holterui.study.edits.base import Edit
from holterui.study.facts import PhFacts


@dataclass(frozen=True)
class AttachPh(Edit, kind="attach_ph"):
    """It takes the place of any earlier trace, and of what was excluded from that."""

    ph: PhFacts

    def describe(self, clock: Clock) -> str:
        return f"pH trace {self.ph.name} added"


@dataclass(frozen=True)
class ExcludePh(Edit, kind="exclude_ph"):
    """Leaves a span out of the pH analysis, or takes it back in. Rejecting an episode leaves out its span."""

    start_s: float
    end_s: float
    on: bool
    trace_start_s: float  # as it was then, so that the span moves with the trace
    is_episode: bool = False

    def describe(self, clock: Clock) -> str:
        span = f"{length_text(self.end_s - self.start_s)} from {clock.hms(self.start_s)}"
        if self.is_episode:
            return f"reflux episode of {span} rejected"
        return f"pH: {span} {'excluded' if self.on else 'taken back in'}"
