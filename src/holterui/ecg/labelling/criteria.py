"""What the user may set about classes and labels."""

from dataclasses import dataclass

from holterui.model.settings import setting

CLASS_LEVELS = 5


@dataclass(frozen=True)
class BeatCriteria:
    class_level: int = setting(2, "How coarse the classes are: 0 is the finest", 0, CLASS_LEVELS - 1)
    s_early_pct: float = setting(
        20.0, "About how early a beat of the normal shape must be to count as S", 5, 60, defines=True
    )
