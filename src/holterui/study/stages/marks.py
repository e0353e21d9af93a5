"""Spans that the reviewer switched on or off, the later mark winning."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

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
        on = off = Spans.of()
        for mark in marks:
            span = Spans.of([(mark.start_s, mark.end_s)])
            on, off = (on | span, off - span) if mark.on else (on - span, off | span)
        return cls(on, off)

    def over(self, automatic: Spans) -> Spans:
        return (automatic | self.on) - self.off
