"""One line of the findings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    title: str
    text: str
    time_s: float | None = None  # of the most telling example
    critical: bool = False
