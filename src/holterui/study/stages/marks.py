"""Spans that the reviewer switched on or off, the later mark winning."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from holterui.model.spans import Spans


class SpanMark(Protocol):
    @property
    def start_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...
    @property
    def on(self) -> bool: ...


@dataclass(frozen=True)
class Marks:
    on: Spans
    off: Spans

    @classmethod
    def of(cls, marks: Iterable[SpanMark]) -> "Marks":
        made = list(marks)
        ends_s = np.array([(mark.start_s, mark.end_s) for mark in made], float).reshape(-1, 2)
        # Each piece of time between two neighbouring ends takes the last mark that covers it.
        edges_s = np.sort(ends_s, axis=None)
        start_s, end_s = edges_s[:-1], edges_s[1:]
        is_on, is_off = np.zeros((2, len(start_s)), bool)
        for mark, (first, after) in zip(made, np.searchsorted(edges_s, ends_s).tolist(), strict=True):
            is_on[first:after], is_off[first:after] = mark.on, not mark.on
        return cls(*(Spans.between(start_s[pieces], end_s[pieces]) for pieces in (is_on, is_off)))

    def over(self, automatic: Spans) -> Spans:
        return (automatic | self.on) - self.off
