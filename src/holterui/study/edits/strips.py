"""Strips kept for the report."""

from dataclasses import dataclass

from holterui.model.clock import Clock
from holterui.study.edits.base import Edit


@dataclass(frozen=True)
class KeepStrip(Edit, kind="keep_strip"):
    """Keeps the strip centred on `time_s`, gives it a new caption, or with `on` False drops it."""

    time_s: float
    caption: str
    on: bool = True

    def describe(self, clock: Clock) -> str:
        return f"strip at {clock.hms(self.time_s)} {'kept for' if self.on else 'dropped from'} the report"
