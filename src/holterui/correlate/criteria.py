"""The `[correlate]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class CorrelateCriteria:
    window_s: float = setting(600.0, "How far on either side of a symptom to look", 30, 3600)
