"""One sentence of the findings."""

import re
from dataclasses import dataclass
from typing import Literal

from holterui.model.clock import HOUR_S
from holterui.study.graph import Results
from holterui.study.stages.timeline import duration_s, stamp

# In their order on page one, where the findings of one topic make a paragraph.
Topic = Literal["Rhythm", "Ectopy", "Conduction", "ST", "Other", "Reflux", "Symptoms"]


@dataclass(frozen=True)
class Finding:
    title: str  # the subject of its sentence
    text: str  # the rest, with no full stop
    time_s: float | None = None  # of the most telling example
    critical: bool = False
    certain: bool = True  # or else only possible
    key: str = ""  # for programs, so it never changes; by default the title in lower case, with _
    topic: Topic = "Rhythm"
    in_conclusion: str = ""  # the phrase that it gives to the drafted conclusion, if any

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.key or re.sub(r"\W+", "_", self.title.lower()))

    @property
    def sentence(self) -> str:
        return f"{self.title} {self.text}."


def clock_text(results: Results, time_s: float) -> str:
    """To the minute, unless the study is so short that seconds matter."""
    return stamp(results, time_s, seconds=results[duration_s] < HOUR_S)


def times_text(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def listed(parts: list[str], last: str = "and") -> str:
    """`a, b and c`."""
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
