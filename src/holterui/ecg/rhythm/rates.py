"""Heart rate, in beats a minute, from every analysed interval whatever its beats' labels."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.rhythm.intervals import moving_mean
from holterui.model.arrays import Floats
from holterui.model.beats import Intervals


@dataclass(frozen=True)
class RateAt:
    bpm: float
    time_s: float


@dataclass(frozen=True, eq=False)
class HeartRate:
    """Answers for any span of the study. An interval belongs to the span in which it ends."""

    time_s: Floats
    averaged_bpm: Floats  # over the few intervals that end at each beat
    count_before: Floats  # running totals of analysed intervals, one longer than `time_s`
    seconds_before: Floats
    mean_bpm: float | None
    lowest: RateAt | None
    highest: RateAt | None

    def mean_between(self, start_s: Floats, end_s: Floats) -> Floats:
        """NaN for a span with no analysed interval."""
        first, after = np.searchsorted(self.time_s, start_s), np.searchsorted(self.time_s, end_s)
        count = self.count_before[after] - self.count_before[first]
        seconds = self.seconds_before[after] - self.seconds_before[first]
        return np.asarray(60 * count / np.where(count > 0, seconds, np.nan))

    def range_within(self, edges_s: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest averaged rate between each pair of neighbouring edges."""
        at = np.searchsorted(self.time_s, edges_s)
        bpm = np.append(self.averaged_bpm[: at[-1]], np.nan)
        low, high = (np.where(np.diff(at) > 0, f.reduceat(bpm, at[:-1]), np.nan) for f in (np.fmin, np.fmax))
        return low, high


def heart_rate(intervals: Intervals, rate_beats: int) -> HeartRate:
    """The extremes are averages of `rate_beats` adjoining intervals, timed at their middle."""
    known = ~np.isnan(intervals.rr_s)
    count = np.r_[0.0, np.cumsum(known)]
    seconds = np.r_[0.0, np.cumsum(np.where(known, intervals.rr_s, 0))]
    bpm = 60 / moving_mean(intervals.rr_s, rate_beats)

    def extreme(pick: np.ufunc) -> RateAt | None:
        value = pick.reduce(bpm, initial=np.nan)
        if np.isnan(value):
            return None
        end_s = intervals.time_s[np.argmax(bpm == value)]
        return RateAt(float(value), float(end_s - rate_beats * 30 / value))

    mean_bpm = float(60 * count[-1] / seconds[-1]) if count[-1] else None
    return HeartRate(intervals.time_s, bpm, count, seconds, mean_bpm, extreme(np.fmin), extreme(np.fmax))
