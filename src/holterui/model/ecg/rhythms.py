"""Spans of time, each with one kind of rhythm."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from holterui.model.arrays import Bools, Floats, Ints, as_indices
from holterui.model.ecg.kinds import RHYTHMS, Rhythm
from holterui.model.spans import Spans

_BY_CODE = tuple(RHYTHMS.values())
RHYTHM_CODES = {key: code for code, key in enumerate(RHYTHMS)}


def _edges(*times_s: Floats) -> tuple[Floats, list[Ints]]:
    """Each time once, in order; and for each of the arrays, the places of its times among those."""
    every_s = np.concatenate(times_s)
    # A stable sort is quick on parts that are in order already.
    order = np.argsort(every_s, kind="stable")
    every_s, is_new = every_s[order], np.ones(len(order), bool)
    is_new[1:] = every_s[1:] != every_s[:-1]
    place = np.empty_like(order)
    place[order] = is_new.cumsum() - 1
    return every_s.compress(is_new), np.split(place, np.cumsum([len(each) for each in times_s[:-1]]))


def _holders(first: Ints, after: Ints, pieces: int, offset: int = 0) -> Ints:
    """For each piece between two edges, the number of the span that holds it, from `offset` on; or -1."""
    bounds, numbers = np.full(2 * len(first) + 2, pieces), np.full(2 * len(first) + 1, -1)
    bounds[0], bounds[1:-1:2], bounds[2:-1:2] = 0, first, after
    numbers[1::2] = np.arange(offset, offset + len(first))
    return numbers.repeat(np.diff(np.maximum.accumulate(bounds)))


@dataclass(frozen=True, eq=False)
class Rhythms:
    """Half-open spans as columns, in order of time. They may touch or leave gaps, but never overlap."""

    start_s: Floats
    end_s: Floats
    code: Ints  # one of `RHYTHM_CODES`; never stored
    certain: Bools
    text: NDArray[np.object_]  # a detail such as "2:1", or the reviewer's words
    critical: Bools  # by the reviewer's choice, whatever the kind

    @classmethod
    def of(cls, kind: str, spans: Spans, certain: ArrayLike = True, text: ArrayLike = "") -> Rhythms:
        """`certain` and `text` are for all the spans, or for each."""
        count = len(spans)
        return cls(
            spans.start_s,
            spans.end_s,
            np.full(count, RHYTHM_CODES[kind], np.uint8),
            np.full(count, certain, bool),
            np.full(count, text, object),
            np.zeros(count, bool),
        )

    @classmethod
    def none(cls) -> Rhythms:
        return cls.of("sinus", Spans.of())

    @classmethod
    def stacked(cls, *layers: Rhythms) -> Rhythms:
        """Each layer lies over those before it. Touching spans that are alike become one."""
        filled = [layer for layer in layers if len(layer)]
        if not filled:
            return cls.none()
        every = cls(*map(np.concatenate, zip(*(vars(layer).values() for layer in filled), strict=True)))
        edges_s, (first, after) = _edges(every.start_s, every.end_s)
        top, offset = np.full(len(edges_s) - 1, -1), 0
        for layer in filled:
            own = slice(offset, offset := offset + len(layer))
            np.maximum(top, _holders(first[own], after[own], len(top), own.start), out=top)
        pieces = np.flatnonzero(top >= 0)
        return replace(every.select(top[pieces]), start_s=edges_s[pieces], end_s=edges_s[pieces + 1]).merged()

    def __len__(self) -> int:
        return len(self.start_s)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rhythms):
            return NotImplemented
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))

    @property
    def length_s(self) -> Floats:
        return self.end_s - self.start_s

    @property
    def spans(self) -> Spans:
        """The time that they cover."""
        return Spans(self.start_s, self.end_s).bridged(0)

    def kind(self, at: int) -> Rhythm:
        return _BY_CODE[int(self.code[at])]

    def kind_keys(self) -> list[str]:
        """Of each span."""
        return [_BY_CODE[code].key for code in self.code.tolist()]

    def kinds(self) -> list[Rhythm]:
        """Those that occur, in the order of the table."""
        return [_BY_CODE[code] for code in np.flatnonzero(np.bincount(self.code)).tolist()]

    def is_of(self, *kinds: str) -> Bools:
        is_wanted = np.zeros(len(_BY_CODE), bool)
        is_wanted[[RHYTHM_CODES[kind] for kind in kinds]] = True
        return is_wanted[self.code]

    def only(self, *kinds: str) -> Rhythms:
        return self.select(self.is_of(*kinds))

    def except_for(self, *kinds: str) -> Rhythms:
        return self.select(~self.is_of(*kinds))

    def select(self, keep: Bools | Ints | slice) -> Rhythms:
        at = as_indices(keep)
        return Rhythms(*(column[at] for column in vars(self).values()))

    def at(self, time_s: ArrayLike) -> Ints:
        """The number of the span that holds each time, or -1."""
        times_s = np.asarray(time_s)
        begun = np.searchsorted(self.start_s, times_s, "right")
        return np.where(begun > np.searchsorted(self.end_s, times_s, "right"), begun - 1, -1)

    def within(self, spans: Spans) -> Rhythms:
        """Cut to `spans`."""
        edges_s, (first, after, _) = _edges(self.start_s, self.end_s, spans.edges_s)
        at = _holders(first, after, len(edges_s[:-1]))
        pieces = np.flatnonzero((at >= 0) & spans.covers_sorted(edges_s[:-1]))
        return replace(self.select(at[pieces]), start_s=edges_s[pieces], end_s=edges_s[pieces + 1])

    def without(self, spans: Spans) -> Rhythms:
        return self.within(~spans) if len(spans) and len(self) else self

    def between(self, start_s: float, end_s: float) -> Rhythms:
        """The spans that reach into this time, uncut."""
        first, after = np.searchsorted(self.end_s, start_s, "right"), np.searchsorted(self.start_s, end_s)
        return self.select(slice(first, after))

    def merged(self) -> Rhythms:
        if len(self) < 2:
            return self
        apart = self.start_s[1:] > self.end_s[:-1]
        for column in (self.code, self.certain, self.text, self.critical):
            apart |= column[1:] != column[:-1]
        if apart.all():
            return self
        return replace(self.select(np.r_[True, apart]), end_s=self.end_s[np.r_[apart, True]])
