"""What counts as atrial fibrillation."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class AfCriteria:
    min_episode_s: float = setting(30.0, "Shortest AF episode", 5, 3600, defines=True)
    threshold_pct: float = setting(50.0, "Probability from which a rhythm is AF; lower finds more", 1, 99)
