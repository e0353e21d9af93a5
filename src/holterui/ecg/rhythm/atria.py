"""What is known of the atria at each beat: the network's reading, and the P waves."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from holterui.ecg.steps import is_rate_step
from holterui.ecg.waves.limits import next_beats
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import UNMEASURED, Intervals, per_beat
from holterui.model.ecg.waves import CERTAIN, FAMILIES, NONE, AtrialActivity, PWaves, Reading, RhythmFamily
from holterui.model.spans import Spans, runs

# The rules look this far from a beat the network is unsure of, or from a P wave that the reviewer marked.
_REACH_S = 30.0
_BY_RULES = [RhythmFamily.JUNCTIONAL, RhythmFamily.AV_BLOCK, RhythmFamily.VENTRICULAR]
_LEAST_SUSPECT_ODDS = 0.2
# An edge lies just after a beat, so that the last sinus beat is outside and the rhythm's last beat inside.
PAST_BEAT_S = 0.05
# A change of the interval by this share, about, is a step in the rate.
_STEP = 0.15


def readings_of(reading: Ints, row: Ints) -> Floats:
    """Beats × readings, as probabilities; all 0 where the network did not read."""
    if not len(reading):
        return np.zeros((len(row), len(Reading)), np.float32)
    return np.asarray(reading[row] * np.where(row == UNMEASURED, 0, np.float32(1 / CERTAIN))[:, None])


def suspect_time(activity: AtrialActivity, beat_s: Floats) -> Spans:
    """Around the detections that may be in a junctional or ventricular rhythm, flutter or block."""
    columns = (
        activity.reading[:, kind].astype(np.uint16)
        for kind in (Reading.FLUTTER, *FAMILIES[RhythmFamily.AV_BLOCK])
    )
    is_suspect = (sum(columns) >= _LEAST_SUSPECT_ODDS * CERTAIN) | np.isin(activity.family, _BY_RULES)
    return around(beat_s[np.flatnonzero(is_suspect)])


def around(time_s: Floats) -> Spans:
    return Spans.between(time_s - _REACH_S, time_s + _REACH_S)


@dataclass(frozen=True, eq=False)
class Atria:
    beats: Intervals
    odds: Floats  # beats × readings
    family: Ints
    p_waves: PWaves  # faint ones too
    is_marked: Bools  # the reviewer added or removed a P wave in the interval before the beat

    @classmethod
    def within(
        cls, spans: Spans, beats: Intervals, activity: AtrialActivity, p: PWaves, marked_s: Floats
    ) -> "Atria":
        """`p` holds those in the spans. The interval before the first beat of each span is unknown."""
        rows = spans.places_in(beats.time_s)
        rr_s = np.where(np.diff(rows, prepend=-1) == 1, beats.rr_s[rows], np.nan)
        near = Intervals(beats.time_s[rows], beats.code[rows], beats.row[rows], rr_s)
        is_marked = np.bincount(np.searchsorted(near.time_s, marked_s), minlength=len(rows) + 1)[:-1] > 0
        family = per_beat(activity.family, near.row, RhythmFamily.SINUS)
        return cls(near, readings_of(activity.reading, near.row), family, p, is_marked)

    def __eq__(self, other: object) -> bool:
        """So that an edit elsewhere does not have the rhythms read again."""
        if not isinstance(other, Atria):
            return NotImplemented
        return all(map(partial(np.array_equal, equal_nan=True), self._columns(), other._columns()))

    def _columns(self) -> list[NDArray[Any]]:
        return [
            *vars(self.beats).values(),
            self.odds,
            self.family,
            *vars(self.p_waves).values(),
            self.is_marked,
        ]

    @cached_property
    def led_beat(self) -> Ints:
        """For each P wave."""
        return next_beats(self.p_waves.peak_s, self.beats)

    @cached_property
    def pr_s(self) -> Floats:
        """For each beat, from the peak of the P wave that leads to it; NaN without one."""
        pr_s, leads = np.full(len(self.beats), np.nan), np.flatnonzero(self.led_beat != NONE)
        pr_s[self.led_beat[leads]] = self.beats.time_s[self.led_beat[leads]] - self.p_waves.peak_s[leads]
        return pr_s

    def share(self, *readings: Reading) -> Floats:
        return np.asarray(self.odds[:, readings].sum(axis=1))

    def smoothed(self, values: Floats | Bools, reach_s: float) -> Floats:
        """The mean over the beats within `reach_s`, along the first axis."""
        time_s = self.beats.time_s
        first, after = np.searchsorted(time_s, time_s - reach_s), np.searchsorted(time_s, time_s + reach_s)
        total = np.cumsum(np.insert(values, 0, 0, axis=0), axis=0, dtype=float)
        return np.asarray(((total[after] - total[first]).T / (after - first)).T)

    def steady_mean(self, values: Floats, reach_s: float) -> tuple[Floats, Floats]:
        """The mean and number of the read beats within `reach_s` that no step in the rate parts from each."""
        time_s, rr_s = self.beats.time_s, self.beats.rr_s
        is_step = is_rate_step(rr_s, _STEP)
        edges, stretch = np.append(np.flatnonzero(is_step), len(rr_s)), is_step.cumsum()
        first = np.maximum(np.searchsorted(time_s, time_s - reach_s), edges[stretch - 1])
        after = np.minimum(np.searchsorted(time_s, time_s + reach_s), edges[stretch])
        count = sums(self.odds.any(axis=1) | self.is_marked, first, after - 1)
        return sums(values, first, after - 1) / np.maximum(count, 1), count

    def stretches(self, is_in: Bools, gap_beats: int = 0) -> tuple[Ints, Ints]:
        """The first and last beat of each run of True. It goes on over a gap, but not over noise."""
        first, after = runs(is_in)
        is_bridged = is_in.copy()
        for gap in range(gap_beats):
            is_bridged[
                (after[:-1] + gap)[(first[1:] - after[:-1] <= gap_beats) & (after[:-1] + gap < first[1:])]
            ] = True
        goes_on = is_bridged[1:] & is_bridged[:-1] & ~np.isnan(self.beats.rr_s[1:])
        return np.flatnonzero(is_bridged & np.r_[True, ~goes_on]), np.flatnonzero(
            is_bridged & np.r_[~goes_on, True]
        )

    def spans(self, first: Ints, last: Ints) -> Spans:
        """From just after the beat before each stretch to just after its last.

        A stretch that starts at the second beat after unread time takes in the first, which shows no rhythm.
        """
        time_s, is_first = self.beats.time_s, np.isnan(self.beats.rr_s)
        before = np.where(is_first[first], first, first - 1)
        return Spans(
            (time_s[before] + np.where(is_first[before], -PAST_BEAT_S, PAST_BEAT_S)).clip(0),
            time_s[last] + PAST_BEAT_S,
        )


def sums(values: Floats | Ints | Bools, first: Ints, last: Ints) -> Floats:
    total = np.r_[0, np.cumsum(values, dtype=float)]
    return np.asarray(total[last + 1] - total[first])


def means(values: Floats | Bools, first: Ints, last: Ints) -> Floats:
    return np.asarray(sums(values, first, last) / (last + 1 - first))
