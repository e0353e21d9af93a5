"""The `[ph]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class PhCriteria:
    acid_ph: float = setting(4.0, "Acid is a pH under this", 1, 7)
    offset_s: float = setting(0.0, "Added to the pH recorder's clock to match the ECG's", -86400, 86400)
