"""Beats after the reviewer's edits, as columns of one length in order of time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import INSTANT_S, Spans, runs

# The `row` of a beat that the reviewer placed, which has no measurements.
UNMEASURED = -1
# Where beats came or went, a change is placed to within a block of this length.
_BLOCK_S = 60
_COMPARED_ROWS = 16384  # at a time, in looking for the first and the last that differ


def per_beat(column: NDArray[Any], row: Ints, unmeasured: float) -> NDArray[Any]:
    """A column of the measurements for the beats with these rows."""
    if not len(column):
        return np.full(len(row), unmeasured, column.dtype)
    values = column.take(row)
    values[row == UNMEASURED] = unmeasured
    return values


@dataclass(frozen=True, eq=False)
class Beats:
    """Every detection, artefacts included."""

    sample: Ints  # of the fiducial point
    time_s: Floats  # finer than one sample
    code: Ints  # a Label
    row: Ints  # into the measurements
    edited: Bools  # the reviewer chose this label

    def __len__(self) -> int:
        return len(self.sample)

    def between(self, start_s: float, end_s: float) -> slice:
        first, after = np.searchsorted(self.time_s, [start_s, end_s])
        return slice(int(first), int(after))

    def nearest(self, time_s: float) -> int | None:
        if not len(self):
            return None
        after = min(int(np.searchsorted(self.time_s, time_s)), len(self) - 1)
        before = max(after - 1, 0)
        return before if time_s - self.time_s[before] <= self.time_s[after] - time_s else after


@dataclass(frozen=True, eq=False)
class Timing:
    """`Intervals` without the labels. Most relabels leave it, and so all that follows from it, as it was."""

    time_s: Floats
    row: Ints
    rr_s: Floats

    def labelled(self, code: Ints) -> Intervals:
        return Intervals(self.time_s, code, self.row, self.rr_s)


@dataclass(frozen=True, eq=False)
class Intervals:
    """The true beats, without artefacts, each with the interval that ends at it."""

    time_s: Floats
    code: Ints  # a Label
    row: Ints  # into the measurements
    rr_s: Floats  # NaN for the first beat, and where any of the interval was not analysed

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice) -> Intervals:
        return Intervals(self.time_s[rows], self.code[rows], self.row[rows], self.rr_s[rows])

    @property
    def timing(self) -> Timing:
        return Timing(self.time_s, self.row, self.rr_s)

    def changed_spans(self, old: Intervals) -> Spans:
        """Spans that hold every beat that differs from `old`, or that only one of them has."""
        if self.time_s is not old.time_s:
            head = self._alike_rows(old)
            tail = self[head:]._alike_rows(old[head:], from_end=True)
            return self[head : len(self) - tail]._changed_blocks(old[head : len(old) - tail])
        # Eight beats at a time, since a class of ectopic beats would make a span of each.
        first, after = runs(np.packbits(self._differs(old, slice(None), slice(None))) > 0)
        last_s = self.time_s.take(8 * after - 1, mode="clip")
        return Spans.between(self.time_s[8 * first] - INSTANT_S, last_s + INSTANT_S)

    def _alike_rows(self, old: Intervals, from_end: bool = False) -> int:
        """Nearly all of the rows that the two start with, or end with, alike."""
        alike = 0
        while (more := alike + _COMPARED_ROWS) <= min(len(self), len(old)):
            rows = slice(-more, -alike or None) if from_end else slice(alike, more)
            if self._differs(old, rows, rows).any():
                break
            alike = more
        return alike

    def _changed_blocks(self, old: Intervals) -> Spans:
        last_s = max(side.time_s[-1:].max(initial=0) for side in (self, old))
        edges_s = np.append(-np.inf, np.arange(1, last_s // _BLOCK_S + 2) * _BLOCK_S)
        first, old_first = np.searchsorted(self.time_s, edges_s), np.searchsorted(old.time_s, edges_s)
        came_or_went = np.diff(first) != np.diff(old_first)
        differs = np.zeros(len(self) + 1, bool)
        # Between such blocks, the two pair up row for row.
        for start, stop in zip(*runs(~came_or_went), strict=True):
            rows, old_rows = slice(first[start], first[stop]), slice(old_first[start], old_first[stop])
            differs[rows] = self._differs(old, rows, old_rows)
        changed = came_or_went | np.logical_or.reduceat(differs, first[:-1])
        return Spans.where(changed, _BLOCK_S).widened(INSTANT_S, 0)

    def _differs(self, old: Intervals, rows: slice, old_rows: slice) -> Bools:
        differs: Bools = self.code[rows] != old.code[old_rows]
        for column, old_column in ((self.time_s, old.time_s), (self.row, old.row), (self.rr_s, old.rr_s)):
            if column is not old_column or rows != old_rows:
                differs |= _bits(column[rows]) != _bits(old_column[old_rows])
        return differs


def _bits(column: NDArray[Any]) -> Ints:
    """So that NaN equals NaN."""
    return column.view(f"u{column.itemsize}")
