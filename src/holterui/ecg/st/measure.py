"""Measuring the sinus beats of some 30-second steps, at points found on each step's averaged beat."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from holterui.ecg.st.baseline import KNOT_REACH_S, Baseline, spline_baseline
from holterui.ecg.st.criteria import LevelCriteria
from holterui.ecg.st.groups import group_counts
from holterui.ecg.st.points import level_at, measuring_points
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import UNMEASURED, Intervals
from holterui.model.ecg.labels import is_sinus
from holterui.model.ecg.measurements import WINDOW_CENTRE, WindowSource
from holterui.model.ecg.usable import Usable

STEP_S = 30
# A lead must be clean from this long before a beat to this long after it.
_CLEAN_S = (0.15, 0.25)
# Nothing further than this from a step bears on it.
REACH_S = KNOT_REACH_S + 0.5

_QRS = slice(WINDOW_CENTRE - 8, WINDOW_CENTRE + 8)
_CANDIDATES = 6
# A beat is unlike the typical one where it differs by over this share of its size, and this many times
# more than the closer ones do.
_UNLIKE_SHARE, _UNLIKE_TIMES = 0.6, 2.0


@dataclass(frozen=True, eq=False)
class StSource:
    """Everything that the levels depend on."""

    rhythm: Intervals
    windows: WindowSource
    usable: Usable
    polarity: Floats
    reading: LevelCriteria


@dataclass(frozen=True, eq=False)
class Measured:
    """The sinus beats of the steps, each step with a few of its neighbours' beats for the baseline."""

    bpm: Floats  # for each step, from every analysed interval that ends in it
    average_uv: Floats  # steps × leads × window points
    points: np.ndarray  # `POINTS` for each step
    step: Ints  # for each beat, which of the steps it is measured with
    beat: Ints  # into the rhythm
    own: Bools  # it lies in that step
    uv: Ints  # its window, the right way up
    alike: Bools  # its QRS complex is that of the step's template
    clean: Bools  # beats × leads, as are those below
    isoelectric_uv: Floats  # in its window
    baseline_mv: Floats  # the same, as recorded
    baseline: Baseline

    @cached_property
    def counts(self) -> Bools:
        """Beats × leads: whether it is part of its step's values."""
        return self.clean & ~self.baseline.jumped & (self.own & self.alike)[:, None]

    def level_mv(self, time_ms: Floats, smoothed: bool = True) -> Floats:
        """Beats × leads, from the baseline, at a time given for each step; NaN where it does not count."""
        time_ms = time_ms[self.step]
        rise_mv = self.baseline.rise_mv((time_ms - self.points["isoelectric"][self.step]) / 1000)
        level_mv = (level_at(self.uv, time_ms, smoothed) - self.isoelectric_uv) / 1000 - rise_mv
        return np.where(self.counts, level_mv, np.nan)

    def segments(self) -> tuple[Floats, Floats, Floats]:
        """Each beat's J level and ST level in mV, and its slope in mV/s."""
        points = self.points
        level_mv = self.level_mv(points["level"])
        run_s = (points["level"] - points["slope_from"])[self.step, None] / 1000
        slope_mv_s = (level_mv - self.level_mv(points["slope_from"], smoothed=False)) / run_s
        return self.level_mv(points["j"], smoothed=False), level_mv, slope_mv_s


def measure(source: StSource, steps: Ints) -> Measured:
    """A step's results are the same whichever other steps are asked for."""
    rhythm = source.rhythm
    step, beat = _beats_around(rhythm.time_s, steps)
    own = rhythm.time_s[beat] // STEP_S == steps[step]
    bpm = _rates(rhythm.rr_s[beat[own]], step[own], len(steps))

    sinus = is_sinus(rhythm.code[beat]) & (rhythm.row[beat] != UNMEASURED)
    step, beat, own = step[sinus], beat[sinus], own[sinus]
    time_s, windows = rhythm.time_s[beat], source.windows.take(rhythm.row[beat])
    uv = windows.uv
    uv[:, source.polarity < 0] *= -1

    qrs = (uv[:, :, _QRS.start + 1 : _QRS.stop + 1] - uv[:, :, _QRS]).astype(np.float32)
    size = _sizes(qrs)
    clean = np.asfortranarray(size > 0)
    for lead, left_out in enumerate(source.usable.left_out):
        clean[:, lead] &= ~left_out.overlaps(time_s - _CLEAN_S[0], time_s + _CLEAN_S[1])
    alike = _alike(qrs, size, clean, step, own & clean.any(axis=1), len(steps))
    average_uv = _averages(uv, clean & (own & alike)[:, None], step, len(steps))
    points = measuring_points(average_uv, bpm, source.reading)

    isoelectric_uv = level_at(uv, points["isoelectric"][step])
    baseline_mv = isoelectric_uv / 1000 + np.asfortranarray(windows.offset_mv) * source.polarity
    knot_mv = np.where(clean & alike[:, None], baseline_mv, np.nan)
    follows = np.diff(step, prepend=-1) == 0
    baseline = spline_baseline(time_s, knot_mv, follows, source.reading.baseline_jump_mv)
    return Measured(
        bpm, average_uv, points, step, beat, own, uv, alike, clean, isoelectric_uv, baseline_mv, baseline
    )


def _beats_around(time_s: Floats, steps: Ints) -> tuple[Ints, Ints]:
    """Step after step, the beats in or near it: for each, an index into `steps` and one into `time_s`."""
    start_s = steps * float(STEP_S)
    first, after = np.searchsorted(time_s, [start_s - KNOT_REACH_S, start_s + STEP_S + KNOT_REACH_S])
    step = np.repeat(np.arange(len(steps)), after - first)
    return step, np.arange(len(step)) + (after - np.cumsum(after - first))[step]


def _rates(rr_s: Floats, step: Ints, steps: int) -> Floats:
    known = ~np.isnan(rr_s)
    count, seconds = (np.bincount(step[known], weights, steps) for weights in (None, rr_s[known]))
    return np.asarray(60 * count / np.where(count > 0, seconds, np.nan))


def _alike(qrs: Floats, size: Floats, clean: Bools, step: Ints, eligible: Bools, steps: int) -> Bools:
    """Whether each beat's QRS slopes are like those of the most central of a few beats of its step.

    This keeps a mislabelled beat, or one whose position fell on another wave, out of the average.
    """
    pool = np.flatnonzero(eligible)
    if not len(pool):
        return eligible
    count = np.bincount(step[pool], minlength=steps)[:, None]
    spread = (2 * np.arange(_CANDIDATES) + 1) * count // (2 * _CANDIDATES)
    candidates = pool[np.minimum(np.cumsum(count, axis=0) - count + spread, len(pool) - 1)]

    def unlikeness(typical: Ints, other: Ints | slice) -> Floats:
        """Their difference over the leads that are clean in both, as a share of the first one's size."""
        both = clean[typical] & clean[other]
        difference, whole = _totals(_sizes(qrs[other] - qrs[typical]) * both), _totals(size[typical] * both)
        return np.where(whole > 0, difference / np.maximum(whole, 1), _UNLIKE_SHARE)

    apart = np.sort(unlikeness(candidates[:, :, None], candidates[:, None]))
    central = (np.arange(steps), apart[:, :, :-1].sum(axis=2).argmin(axis=1))
    limit = np.maximum(_UNLIKE_SHARE, _UNLIKE_TIMES * apart[central][:, _CANDIDATES // 2 - 1])
    typical = candidates[central][step]
    return np.asarray((count[step, 0] > 0) & (unlikeness(typical, slice(None)) <= limit[step]))


def _sizes(qrs: Floats) -> Floats:
    return _totals(np.abs(qrs))


def _totals(whole_numbers: Floats) -> Floats:
    """Along the last axis. On so short a one, a product is several times faster than `sum`, and as exact."""
    *others, length = whole_numbers.shape
    return (whole_numbers.reshape(-1, length) @ np.ones(length, np.float32)).reshape(others)


def _averages(uv: Ints, counted: Bools, step: Ints, steps: int) -> Floats:
    first = np.searchsorted(step, np.arange(steps + 1)).tolist()
    weights = np.ascontiguousarray(counted.T[:, None], np.float32)
    average_uv = np.empty((steps, *uv.shape[1:]), np.float32)
    for at, beats in enumerate(map(slice, first, first[1:])):
        average_uv[at] = (weights[:, :, beats] @ uv[beats].astype(np.float32).transpose(1, 0, 2))[:, 0]
    average_uv /= np.maximum(group_counts(counted, step, steps), 1)[:, :, None]
    return average_uv
