"""Beats after the reviewer's edits, as columns of one length in order of time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import Spans

# The `row` of a beat that the reviewer placed, which has no measurements.
UNMEASURED = -1


def per_beat(column: NDArray[Any], row: Ints, unmeasured: float) -> NDArray[Any]:
    """A column of the measurements for the beats with these rows."""
    return np.append(column, np.array(unmeasured, column.dtype))[row]


@dataclass(frozen=True, eq=False)
class Beats:
    """Every detection, artefacts included."""

    sample: Ints
    time_s: Floats  # finer than one sample
    code: Ints  # a Label
    row: Ints  # into the measurements
    automatic: Ints  # the Label that it would have without the reviewer's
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
class Intervals:
    """The true beats, without artefacts, each with the interval that ends at it."""

    time_s: Floats
    code: Ints  # a Label
    row: Ints  # into the measurements
    rr_s: Floats  # NaN for the first beat, and where any of the interval was not analysed

    def __len__(self) -> int:
        return len(self.time_s)

    def changed_spans(self, old: Intervals) -> Spans:
        """Short spans around every beat that differs from `old`, or that only one of them has."""
        shared = min(len(self), len(old))
        head = self._differs(old, slice(0, shared), slice(0, shared))
        if len(self) == len(old):
            times = np.r_[self.time_s[head], old.time_s[head]]
            return Spans.between(times - _TOUCH_S, times + _TOUCH_S)
        # Beats came or went, so the rows between the equal head and the equal tail cannot be paired.
        tail = self._differs(old, slice(len(self) - shared, None), slice(len(old) - shared, None))[::-1]
        first = int(np.argmax(np.r_[head, True]))
        same_at_end = min(int(np.argmax(np.r_[tail, True])), shared - first)
        times = np.concatenate([side.time_s[first : len(side) - same_at_end] for side in (self, old)])
        return Spans.of([(times.min() - _TOUCH_S, times.max() + _TOUCH_S)])

    def _differs(self, old: Intervals, mine: slice, theirs: slice) -> Bools:
        rr_s, old_rr_s = self.rr_s[mine], old.rr_s[theirs]
        differs: Bools = (self.code[mine] != old.code[theirs]) | (self.row[mine] != old.row[theirs])
        differs |= self.time_s[mine] != old.time_s[theirs]
        differs |= (rr_s != old_rr_s) & ~(np.isnan(rr_s) & np.isnan(old_rr_s))
        return differs


_TOUCH_S = 0.001
