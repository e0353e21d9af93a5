"""Edits of ST episodes. The measuring points and the resting level are criteria."""

from dataclasses import dataclass, replace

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
class JudgeStEpisodes(Edit, kind="judge_st_episodes"):
    """One verdict on the episodes that show one event."""

    verdicts: tuple[JudgeStEpisode, ...]

    @property
    def on(self) -> bool:
        return self.verdicts[0].on

    def describe(self, clock: Clock) -> str:
        leads = ", ".join(dict.fromkeys(each.lead for each in self.verdicts))
        start_s = min(each.start_s for each in self.verdicts)
        return replace(self.verdicts[0], lead=leads, start_s=start_s).describe(clock)
