"""Reading the waves of one piece of a recording, up to about a minute long."""

import math
from dataclasses import dataclass

import numpy as np

from holterui.ecg.detection.chunks import read_chunk
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.waves.atrial_inputs import atrial_inputs
from holterui.ecg.waves.atrial_network import read_strips
from holterui.ecg.waves.averages import averaged, long_windows
from holterui.ecg.waves.decoding import likeliest_families
from holterui.ecg.waves.delineation import delineate
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.labels import is_conducted, is_sinus
from holterui.model.recording import Recording
from holterui.model.waves import AVERAGE_MS, Point

# The network sees this much beyond either end of a piece.
MARGIN_S = 4
SURE_P = 0.5
_FEWEST_AVERAGED = 3
# Beats are averaged if the intervals before and after them are at least this share of the usual one.
_ON_TIME = 0.8
# P waves are in step with the beats if this share of the beats has one this near the usual place.
_IN_STEP_SHARE, _IN_STEP_S = 0.6, 0.04
_P_BEFORE_S = (0.05, 0.45)


@dataclass(frozen=True, eq=False)
class TrueBeats:
    """The detections that are no artefacts."""

    time_s: Floats
    code: Ints
    shape: Ints  # the main class


@dataclass(frozen=True, eq=False)
class Average:
    shape: int
    beats: int
    rr_ms: float
    mv: Floats
    point_ms: Floats
    spread_ms: Floats
    t_mv: float
    t_noise_mv: float


@dataclass(frozen=True, eq=False)
class Piece:
    start_s: int
    end_s: float
    p_s: Floats
    p_score: Floats
    rows: slice  # of the true beats
    reading: Floats  # those beats × readings
    family: Ints
    average: Average | None


@dataclass(frozen=True, eq=False)
class PieceReader:
    recording: Recording
    leads: Ints
    beats: TrueBeats
    pacing_marks: Ints | None
    atrial_network: Weights
    delineator: Weights

    def __call__(self, span: tuple[int, int]) -> Piece:
        """`span` is in whole, even seconds."""
        start_s, end_s = span
        first_s = max(start_s - MARGIN_S, 0)
        last_s = min(end_s + MARGIN_S, 2 * math.ceil(self.recording.info.duration_s / 2))
        chunk = read_chunk(self.recording, first_s, last_s, self.pacing_marks)
        mv, off = chunk.mv[self.leads], chunk.off[self.leads]
        first, start, stop, after = np.searchsorted(self.beats.time_s, [first_s, start_s, end_s, last_s])
        at = (self.beats.time_s[first:after] - first_s) * WORKING_HZ
        output = read_strips(atrial_inputs(mv, at)[None], off[None], self.atrial_network)
        p_at, p_score = output.p_waves(0)
        p_s, own = first_s + p_at / WORKING_HZ, slice(start - first, stop - first)
        is_own = (p_s >= start_s) & (p_s < end_s) & ~off.all(axis=0).take(p_at.astype(int), mode="clip")
        average = self._average(mv, off, at, slice(first, after), p_at[p_score >= SURE_P])
        rows, odds = slice(int(start), int(stop)), output.rhythm_at(0, at)
        until_s, family = min(end_s, self.recording.info.duration_s), likeliest_families(odds)
        return Piece(start_s, until_s, p_s[is_own], p_score[is_own], rows, odds[own], family[own], average)

    def _average(self, mv: Floats, off: Bools, at: Floats, rows: slice, p_at: Floats) -> Average | None:
        if len(at) < _FEWEST_AVERAGED:
            return None
        chosen = _usual_beats(at, self.beats.code[rows], self.beats.shape[rows], mv.shape[1])
        if len(chosen) < _FEWEST_AVERAGED - 1:
            return None
        mean, noise_mv = averaged(long_windows(mv, at[chosen]))
        mean[off.take(at[chosen].astype(int), axis=1, mode="clip").mean(axis=1) > 0.3] = 0
        rr_ms = float(np.median(np.diff(at).take(chosen - 1, mode="clip"))) * 1000 / WORKING_HZ
        p_peak_ms = 1000 * _usual_p_peak_s(at[chosen] / WORKING_HZ, p_at / WORKING_HZ)
        found = delineate(mean[None], np.array([rr_ms]), np.array([p_peak_ms]), self.delineator)
        point_ms = found.point_ms[0]
        point_ms[Point.P_PEAK] = p_peak_ms
        if np.isnan(p_peak_ms):
            point_ms[: Point.QRS_ONSET] = np.nan
        t_wave = mean[
            :, slice(*np.searchsorted(AVERAGE_MS, point_ms[[Point.QRS_END, Point.T_END]] + (24, 24)))
        ]
        t_mv = np.ptp(t_wave, axis=1) if t_wave.size else np.zeros(len(mean))
        best = (t_mv / (noise_mv + 0.005)).argmax()
        shape = int(self.beats.shape[rows][chosen[0]])
        return Average(
            shape, len(chosen), rr_ms, mean, point_ms, found.spread_ms[0], t_mv[best], noise_mv[best]
        )


def _usual_beats(at: Floats, code: Ints, shape: Ints, samples: int) -> Ints:
    """The conducted beats of the commonest shape, and of those, where enough are left, the best placed."""
    chosen = is_conducted(code)
    if chosen.any():
        chosen &= shape == np.bincount(shape[chosen]).argmax()
    rr = np.diff(at, prepend=-np.inf, append=np.inf)
    reach = at[:, None] + AVERAGE_MS[[0, -1]] * WORKING_HZ / 1000
    on_time = rr >= _ON_TIME * np.median(rr[1:-1])
    for better in ((reach[:, 0] >= 0) & (reach[:, 1] < samples), is_sinus(code), on_time[:-1], on_time[1:]):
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
    return -float(np.median(before_s[in_step])) if in_step.mean() >= _IN_STEP_SHARE else np.nan
