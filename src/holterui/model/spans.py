"""Sets of time spans."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from holterui.model.arrays import Bools, Floats, Ints

# The length that stands for a single moment, since a span cannot be empty.
INSTANT_S = 0.001


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """The first index, and the index after the last, of each run of True."""
    is_edge = np.zeros(len(mask) + 1, bool)
    if len(mask):
        np.not_equal(mask[1:], mask[:-1], out=is_edge[1:-1])
        is_edge[0], is_edge[-1] = mask[0], mask[-1]
    edges = is_edge.nonzero()[0]
    return edges[::2], edges[1::2]


def between_edges(edges: Ints, length: int) -> Bools:
    """The mask whose runs start and end at these ascending indices, in turn."""
    is_inside = np.zeros(len(edges) + 1, bool)
    is_inside[1::2] = True
    bounds = np.concatenate([[0], edges, [length]])
    return is_inside.repeat(bounds[1:] - bounds[:-1])


def ranges(first: Ints, after: Ints) -> Ints:
    """The numbers from each `first` up to its `after`, one range after another."""
    count = after - first
    return np.asarray(np.arange(count.sum()) + (after - count.cumsum()).repeat(count))


def in_long_runs(mask: Bools, fewest: int) -> Bools:
    """Where `mask` is True at least `fewest` times in a row."""
    first, after = runs(mask)
    is_long = np.zeros(len(mask), bool)
    is_long[mask] = (after - first >= fewest).repeat(after - first)
    return is_long


@dataclass(frozen=True, eq=False)
class Spans:
    """Sorted, separate, half-open spans in seconds. Build them with `of`, `between` or `where`."""

    start_s: Floats
    end_s: Floats

    @classmethod
    def between(cls, start_s: ArrayLike, end_s: ArrayLike) -> Spans:
        """Spans in any order; those that touch or overlap are joined and empty ones dropped."""
        start, end = np.asarray(start_s, float), np.asarray(end_s, float)
        keep = end > start
        # Which start goes with which end makes no difference to the time that they cover.
        return cls(np.sort(start[keep], kind="stable"), np.sort(end[keep], kind="stable")).bridged(0)

    @classmethod
    def of(cls, pairs: Iterable[tuple[float, float]] = ()) -> Spans:
        edges = np.array(list(pairs), float).reshape(-1, 2)
        if len(edges) < 2:
            return cls(*edges[edges[:, 1] > edges[:, 0]].T)
        return cls.between(edges[:, 0], edges[:, 1])

    @classmethod
    def where(cls, mask: Bools, step_s: float = 1.0) -> Spans:
        """The time covered by the True steps of a regular grid that starts at 0."""
        first, after = runs(mask)
        return cls(first * float(step_s), after * float(step_s))

    def __len__(self) -> int:
        return len(self.start_s)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self.start_s.tolist(), self.end_s.tolist(), strict=True)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Spans):
            return NotImplemented
        return np.array_equal(self.start_s, other.start_s) and np.array_equal(self.end_s, other.end_s)

    def __or__(self, other: Spans) -> Spans:
        start_s = np.concatenate([self.start_s, other.start_s])
        return Spans.between(start_s, np.concatenate([self.end_s, other.end_s]))

    def __invert__(self) -> Spans:
        start_s, end_s = np.concatenate([[-np.inf], self.end_s]), np.concatenate([self.start_s, [np.inf]])
        return Spans(start_s, end_s).select(end_s > start_s)

    def __and__(self, other: Spans) -> Spans:
        if len(other) == 1:
            first, after = (
                self.end_s.searchsorted(other.start_s[0], "right"),
                self.start_s.searchsorted(other.end_s[0]),
            )
            start_s, end_s = self.start_s[first:after], self.end_s[first:after]
            return Spans(np.maximum(start_s, other.start_s), np.minimum(end_s, other.end_s))
        return self - ~other

    def __sub__(self, other: Spans) -> Spans:
        return ~(~self | other) if len(self) and len(other) else self

    @property
    def length_s(self) -> Floats:
        return self.end_s - self.start_s

    @property
    def edges_s(self) -> Floats:
        """Each start and end, in order."""
        edges_s = np.empty(2 * len(self))
        edges_s[::2], edges_s[1::2] = self.start_s, self.end_s
        return edges_s

    @property
    def total_s(self) -> float:
        return float(self.length_s.sum())

    def select(self, keep: Bools) -> Spans:
        return Spans(self.start_s[keep], self.end_s[keep])

    def bridged(self, gap_s: float) -> Spans:
        """Join neighbours that lie no more than `gap_s` apart."""
        if len(self) < 2:
            return self
        apart = np.concatenate([[True], self.start_s[1:] > self.end_s[:-1] + gap_s, [True]])
        return Spans(self.start_s[apart[:-1]], self.end_s[apart[1:]])

    def widened(self, before_s: float, after_s: float) -> Spans:
        return Spans.between(self.start_s - before_s, self.end_s + after_s)

    def contains(self, time_s: ArrayLike) -> Bools:
        """Whether each time lies in a span."""
        return np.asarray(np.searchsorted(self.edges_s, np.asarray(time_s), "right") % 2 == 1)

    def covers_sorted(self, time_s: Floats) -> Bools:
        """`contains` for ascending times; much faster where they far outnumber the spans."""
        return between_edges(np.searchsorted(time_s, self.edges_s), len(time_s))

    def places_in(self, time_s: Floats) -> Ints:
        """Those of the ascending times that lie in a span. It costs little if they are few."""
        return ranges(np.searchsorted(time_s, self.start_s), np.searchsorted(time_s, self.end_s))

    def overlaps(self, start_s: ArrayLike, end_s: ArrayLike) -> Bools:
        """Whether each given span shares any time with these."""
        begun = np.searchsorted(self.start_s, np.asarray(end_s), "left")
        return np.asarray(begun > np.searchsorted(self.end_s, np.asarray(start_s), "right"))

    def seconds_within(self, start_s: ArrayLike, end_s: ArrayLike) -> Floats:
        """How much of each given span these, which must be finite, cover."""
        start, end = np.asarray(start_s, float), np.asarray(end_s, float)
        if not len(self):
            return np.zeros(start.shape)
        edges_s, so_far_s = self.edges_s, np.append(0, self.length_s.cumsum()).repeat(2)[1:-1]
        return np.asarray(np.interp(end, edges_s, so_far_s) - np.interp(start, edges_s, so_far_s))

    def changed_spans(self, old: Spans) -> Spans:
        """The time that lies in only one of the two."""
        return (self - old) | (old - self)
