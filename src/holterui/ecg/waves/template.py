"""The template of a stretch of ECG: which beats make it, their average, and its fiducial points."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.waves.averages import averaged, long_windows
from holterui.ecg.waves.delineation import delineate
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import is_conducted, is_sinus
from holterui.model.ecg.waves import AVERAGE_MS, Fiducial

_FEWEST_AVERAGED = 3
# Beats are averaged if the intervals before and after them are at least this share of the usual one.
_ON_TIME = 0.8
# P waves are in step with the beats if this share of the beats has one this near the usual place.
_IN_STEP_SHARE, _IN_STEP_S = 0.6, 0.04
_P_BEFORE_S = (0.05, 0.45)
# A lead that is off at more of the beats than this is left flat.
_MOST_OFF = 0.3
# The T wave's height is taken from this long after the QRS complex to as long after its own end.
_PAST_END_MS = 24
_LEAST_NOISE_MV = 0.005


@dataclass(frozen=True, eq=False)
class Template:
    morphology: int  # the main class
    beats: int
    rr_ms: float
    mv: Floats  # leads × points
    noise_mv: Floats
    p_peak_ms: float  # NaN unless the P waves keep step with the beats


@dataclass(frozen=True, eq=False)
class Delineated:
    beat: Template
    point_ms: Floats
    spread_ms: Floats
    t_mv: float  # in the lead that shows it best
    t_noise_mv: float


def make_template(
    mv: Floats, off: Bools, at: Floats, code: Ints, morphology: Ints, p_at: Floats
) -> Template | None:
    """Beats and P waves are in samples of `mv`, at the working rate. None with too few conducted beats."""
    if len(at) < _FEWEST_AVERAGED:
        return None
    chosen = _template_beats(at, code, morphology, mv.shape[1])
    if len(chosen) < _FEWEST_AVERAGED - 1:
        return None
    mean, noise_mv = averaged(long_windows(mv, at[chosen]))
    mean[off.take(at[chosen].astype(int), axis=1, mode="clip").mean(axis=1) > _MOST_OFF] = 0
    rr_ms = _middle(np.diff(at).take(chosen - 1, mode="clip")) * 1000 / WORKING_HZ
    p_peak_ms = 1000 * _usual_p_peak_s(at[chosen] / WORKING_HZ, p_at / WORKING_HZ)
    return Template(int(morphology[chosen[0]]), len(chosen), rr_ms, mean, noise_mv, p_peak_ms)


def delineated(beats: list[Template], weights: Weights) -> list[Delineated]:
    if not beats:
        return []
    mv, rr_ms, p_peak_ms = (
        np.array([getattr(beat, key) for beat in beats]) for key in ("mv", "rr_ms", "p_peak_ms")
    )
    found = delineate(mv, rr_ms, p_peak_ms, weights)
    found.point_ms[:, Fiducial.P_PEAK] = p_peak_ms
    found.point_ms[np.isnan(p_peak_ms), : Fiducial.QRS_ONSET] = np.nan
    rows = zip(beats, found.point_ms, found.spread_ms, strict=True)
    return [
        Delineated(beat, point_ms, spread_ms, *_t_wave(beat, point_ms)) for beat, point_ms, spread_ms in rows
    ]


def _t_wave(beat: Template, point_ms: Floats) -> tuple[float, float]:
    first, after = np.searchsorted(AVERAGE_MS, point_ms[[Fiducial.QRS_END, Fiducial.T_END]] + _PAST_END_MS)
    height_mv = np.ptp(beat.mv[:, first:after], axis=1) if after > first else np.zeros(len(beat.mv))
    best = (height_mv / (beat.noise_mv + _LEAST_NOISE_MV)).argmax()
    return float(height_mv[best]), float(beat.noise_mv[best])


def _middle(values: Floats) -> float:
    """The median, several times faster than numpy's for so few."""
    ranked = np.sort(values)
    return float(ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2


def _template_beats(at: Floats, code: Ints, morphology: Ints, samples: int) -> Ints:
    """The conducted beats of the commonest morphology, and of those the best placed, if enough are left."""
    chosen = is_conducted(code)
    if chosen.any():
        chosen &= morphology == np.bincount(morphology[chosen]).argmax()
    rr = np.diff(at, prepend=-np.inf, append=np.inf)
    first, last = at + AVERAGE_MS[[0, -1], None] * WORKING_HZ / 1000
    on_time = rr >= _ON_TIME * _middle(rr[1:-1])
    for better in ((first >= 0) & (last < samples), is_sinus(code), on_time[:-1], on_time[1:]):
        if np.count_nonzero(chosen & better) >= _FEWEST_AVERAGED:
            chosen &= better
    return np.flatnonzero(chosen)


def _usual_p_peak_s(beat_s: Floats, p_s: Floats) -> float:
    """From the beats; NaN unless the P waves keep step with them."""
    before_s = beat_s - np.r_[-np.inf, p_s][np.searchsorted(p_s, beat_s - _P_BEFORE_S[0])]
    usual_s = np.sort(before_s)[len(before_s) // 2]
    if usual_s > _P_BEFORE_S[1]:
        return np.nan
    in_step = np.abs(before_s - usual_s) <= _IN_STEP_S
    return -_middle(before_s[in_step]) if in_step.mean() >= _IN_STEP_SHARE else np.nan
