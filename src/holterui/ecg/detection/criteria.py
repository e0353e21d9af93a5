"""How much noise a lead may carry and still be analysed."""

from collections.abc import Mapping
from dataclasses import dataclass

from holterui.model.settings import setting

MAX_THRESHOLD_PCT = 500.0


@dataclass(frozen=True)
class NoiseCriteria:
    threshold_pct: float = setting(
        120.0, "A lead is left out where its noise is over this share of its QRS size", 1, MAX_THRESHOLD_PCT
    )
    lead_threshold_pct: Mapping[str, float] = setting(
        {}, "Thresholds for single leads, by name", 1, MAX_THRESHOLD_PCT
    )
    leads_off: tuple[str, ...] = setting((), "Leads that are left out from start to end")
    pause_threshold_pct: float = setting(
        50.0, "A stretch without beats counts only if a lead's noise stays under this", 1, MAX_THRESHOLD_PCT
    )
    silence_threshold_pct: float = setting(
        75.0, "Over this, a stretch without beats is noise and no possible asystole", 1, MAX_THRESHOLD_PCT
    )
    swamped_pct: float = setting(
        40.0, "Lasting noise over this is unreadable if many beats in it are doubtful", 1, MAX_THRESHOLD_PCT
    )
    longest_pause_s: float = setting(
        60.0, "A longer stretch without beats may be leads that came off, and is listed for review", 2, 86_400
    )

    def threshold_for(self, lead: str) -> float:
        return self.lead_threshold_pct.get(lead, self.threshold_pct)
