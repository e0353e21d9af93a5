"""Heart rate, in beats a minute, from every analysed interval whatever its beats' labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from holterui.ecg.rhythm.intervals import touched_intervals
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.beats import Timing
from holterui.model.spans import Spans


@dataclass(frozen=True)
class RateAt:
    bpm: float
    time_s: float  # the middle of its intervals
    length_s: float


@dataclass(frozen=True, eq=False)
class HeartRate:
    """Answers for any span of the study. An interval belongs to the span in which it ends."""

    time_s: Floats
    averaged_beats: int
    unanalysed: Ints  # the beats whose interval is unknown
    unanalysed_before_s: Floats  # a running total of those intervals, from 0
    rejected: Spans  # where no average may reach

    @cached_property
    def averaged_bpm(self) -> Floats:
        """Over the few intervals that end at each beat. Most edits are shown without it."""
        beats, bpm = self.averaged_beats, np.empty(len(self.time_s))
        bpm[:beats] = np.nan
        np.subtract(self.time_s[beats:], self.time_s[:-beats], out=bpm[beats:])
        np.divide(60 * beats, bpm, out=bpm)
        left_out = np.r_[self.unanalysed, np.flatnonzero(touched_intervals(self.time_s, self.rejected))]
        for later in range(beats):
            bpm.put(left_out + later, np.nan, mode="clip")
        return bpm

    @cached_property
    def lowest(self) -> RateAt | None:
        return self._extreme(np.fmin)

    @cached_property
    def highest(self) -> RateAt | None:
        return self._extreme(np.fmax)

    @property
    def mean_bpm(self) -> float | None:
        bpm = float(self._mean(np.array(0), np.array(len(self.time_s))))
        return None if np.isnan(bpm) else bpm

    def mean_between(self, start_s: Floats, end_s: Floats) -> Floats:
        """NaN for a span with no analysed interval."""
        return self._mean(np.searchsorted(self.time_s, start_s), np.searchsorted(self.time_s, end_s))

    def beats_within(self, start_s: Floats, end_s: Floats) -> Ints:
        return np.searchsorted(self.time_s, end_s) - np.searchsorted(self.time_s, start_s)

    def mean_within(self, start_s: Floats, end_s: Floats) -> Floats:
        """Of the intervals that lie wholly in each span; NaN with none."""
        return self.mean_among(np.searchsorted(self.time_s, start_s), np.searchsorted(self.time_s, end_s))

    def mean_among(self, first: Ints, after: Ints) -> Floats:
        """Of the intervals between each `first` beat and the last one before `after`."""
        return self._mean(np.minimum(first + 1, after), after)

    def _mean(self, first: Ints, after: Ints) -> Floats:
        if not len(self.time_s):
            return np.full(np.shape(first), np.nan)
        skipped, skipped_after = self.unanalysed.searchsorted(first), self.unanalysed.searchsorted(after)
        count = after - first - (skipped_after - skipped)
        seconds = self.time_s.take(after - 1, mode="clip") - self.time_s.take(first - 1, mode="clip")
        seconds -= self.unanalysed_before_s[skipped_after] - self.unanalysed_before_s[skipped]
        return np.asarray(60 * count / np.where(count > 0, seconds, np.nan))

    def _extreme(self, pick: np.ufunc) -> RateAt | None:
        bpm = pick.reduce(self.averaged_bpm, initial=np.nan)
        if np.isnan(bpm):
            return None
        end_s, length_s = self.time_s[np.argmax(self.averaged_bpm == bpm)], self.averaged_beats * 60 / bpm
        return RateAt(float(bpm), float(end_s - length_s / 2), float(length_s))

    def extremes_inside(self, start_s: float, end_s: float) -> tuple[float, float]:
        """The lowest and highest of the averages that lie wholly in a span; NaN with none."""
        first, after = np.searchsorted(self.time_s, [start_s, end_s])
        bpm = self.averaged_bpm[first + self.averaged_beats : after]
        return float(np.fmin.reduce(bpm, initial=np.nan)), float(np.fmax.reduce(bpm, initial=np.nan))

    def range_within(self, edges_s: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest averaged rate between each pair of neighbouring edges."""
        at = np.searchsorted(self.time_s, edges_s)
        has_beats = np.diff(at) > 0
        low, high = np.full((2, len(has_beats)), np.nan)
        bpm, first = self.averaged_bpm[: at[-1]], at[:-1][has_beats]
        low[has_beats], high[has_beats] = np.fmin.reduceat(bpm, first), np.fmax.reduceat(bpm, first)
        return low, high


def heart_rate(timing: Timing, rate_beats: int, rejected: Spans | None = None) -> HeartRate:
    """The extremes are averages of `rate_beats` adjoining intervals, clear of `rejected`."""
    time_s, unanalysed = timing.time_s, np.flatnonzero(np.isnan(timing.rr_s))
    before_s = np.append(0.0, np.cumsum(time_s[unanalysed] - time_s.take(unanalysed - 1, mode="clip")))
    return HeartRate(time_s, rate_beats, unanalysed, before_s, rejected or Spans.of())
