"""The `[hrv]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class HrvCriteria:
    non_sinus_pct: float = setting(12.0, "No spectrum where more of the beats are not sinus", 0, 50)
