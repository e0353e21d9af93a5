"""Edits of ST episodes. The measuring points and the resting level are criteria."""

from dataclasses import dataclass

from holterui.model.clock import Clock
from holterui.study.edits.base import Edit


@dataclass(frozen=True)
class JudgeStEpisode(Edit, kind="judge_st_episode"):
    """Accepts or rejects the episodes of a lead that lie mostly within a span."""

    lead: str
    start_s: float
    end_s: float
    on: bool

    def describe(self, clock: Clock) -> str:
        verdict = "accepted" if self.on else "rejected"
        return f"ST episode in {self.lead} at {clock.hms(self.start_s)} {verdict}"


@dataclass(frozen=True)
class JudgeStInEveryLead(Edit, kind="judge_st_in_every_lead"):
    start_s: float
    end_s: float
    on: bool

    def describe(self, clock: Clock) -> str:
        return (
            f"ST episode at {clock.hms(self.start_s)} {'accepted' if self.on else 'rejected'} in every lead"
        )
