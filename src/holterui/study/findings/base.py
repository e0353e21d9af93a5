"""One line of the findings."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    title: str
    text: str
    time_s: float | None = None  # of the most telling example
    critical: bool = False
    certain: bool = True  # or else only possible
    key: str = ""  # for programs; by default its title in lower case, with _ between the words

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.key or re.sub(r"\W+", "_", self.title.lower()))
