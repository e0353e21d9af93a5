"""Drawing the heart's own signal: beats, ST shifts, pacing spikes and fibrillation."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from holterui.model.arrays import Bools, Floats
from holterui.simulate.body import Body, at_times
from holterui.simulate.chance import sine_sum, stream
from holterui.simulate.morphologies import (
    F_WAVES,
    HIS,
    INJURY_VECTOR,
    MORPHOLOGIES,
    SPIKE,
    VF_WAVES,
    BeatMorphology,
    Fibrillation,
    Origin,
    Wave,
    lead_matrix,
)
from holterui.simulate.recipe import Ecg
from holterui.simulate.rhythm import BeatSeries
from holterui.simulate.signal_buffer import REACH_S, SignalBuffer, smooth_step
from holterui.simulate.timeline import StShift

_QT_MEMORY_BEATS = 40
_TABLE_STEPS = 4096
_VARIATION_HZ = 20
_SPIKE_S = 0.002
_ST_RAMP_S = 90
_ST_READ_S = 0.06  # after J
# Added for each millivolt of depression. A resting segment rises, so that even a level one needs a tilt.
_ST_TILT_PER_S = {"horizontal": 1.3, "downsloping": 4.5, "upsloping": -5.0}
_ST_LEAD_IN_S = 0.04


@dataclass(frozen=True, eq=False)
class _Beats:
    """The beats of one morphology that touch a buffer."""

    time_s: Floats
    cycle_s: Floats  # the RR interval that QT and PQ have adapted to
    view: Floats  # beats × 4 × leads: the lead matrix, as breathing and posture turn and scale the heart


class HeartSignal:
    def __init__(self, seed: int, ecg: Ecg, body: Body, rhythm: BeatSeries, st: tuple[StShift, ...]) -> None:
        self._seed, self._ecg, self._body, self._rhythm, self._st = seed, ecg, body, rhythm, st
        self._leads = lead_matrix(ecg.leads)
        self._cycle_s = _adapted_cycle_s(rhythm)
        self._size = 1 + 0.012 * stream(seed, "beat size").standard_normal(len(rhythm.time_s), np.float32)
        self._af, self._vf = rhythm.spans("AFIB"), rhythm.spans("VF")

    def draw(self, buffer: SignalBuffer) -> None:
        first, after = np.searchsorted(
            self._rhythm.time_s, [buffer.start_s - REACH_S, buffer.end_s + REACH_S]
        )
        origins = self._rhythm.origin[first:after]
        for origin in np.unique(origins).tolist():
            rows = first + np.flatnonzero(origins == origin)
            time_s = self._rhythm.time_s[rows]
            view = self._view(time_s) * self._size[rows, None, None]
            self._draw_beats(buffer, MORPHOLOGIES[origin], _Beats(time_s, self._cycle_s[rows], view))
            if origin in (Origin.PACEMAKER, Origin.LOST_CAPTURE):
                self._draw_spikes(buffer, time_s + MORPHOLOGIES[Origin.PACEMAKER].onset_ms / 1000)
        for start_s, end_s in self._af:
            self._draw_fibrillation(buffer, start_s, end_s, F_WAVES)
        for start_s, end_s in self._vf:
            self._draw_fibrillation(buffer, start_s, end_s, VF_WAVES)

    def p_waves(self) -> tuple[Floats, Bools]:
        """The middle of each P wave, in order, and whether it is conducted. Flutter waves are none."""
        rhythm, middle_s = self._rhythm, np.full(len(self._rhythm.time_s), np.nan)
        for origin, morphology in MORPHOLOGIES.items():
            if morphology.p and origin != Origin.FLUTTER_WAVE:
                own = rhythm.origin == origin
                half_s = max(wave.end for wave in morphology.p) / 2000
                middle_s[own] = self._p_onset_s(morphology, rhythm.time_s[own], self._cycle_s[own]) + half_s
        order = np.argsort(middle_s)[: np.count_nonzero(~np.isnan(middle_s))]
        return middle_s[order], rhythm.origin[order] != Origin.BLOCKED_P

    def _p_onset_s(self, morphology: BeatMorphology, time_s: Floats, cycle_s: Floats) -> Floats:
        pq_s = morphology.pq_share * self._ecg.pq_ms / 1000 * np.minimum(cycle_s / 0.65, 1) ** 0.4
        return np.asarray(time_s + morphology.onset_ms / 1000 - pq_s)

    def _view(self, time_s: Floats) -> Floats:
        breath = np.sin(2 * np.pi * at_times(self._body.breaths, time_s))
        # Breathing in swings the heart downwards; lying down swings it back.
        angle = np.radians(3 * breath - 5 * at_times(self._body.asleep, time_s))
        turn = np.tile(np.eye(4), (len(time_s), 1, 1))
        turn[:, 0, 0] = turn[:, 1, 1] = np.cos(angle)
        turn[:, 0, 1], turn[:, 1, 0] = np.sin(angle), -np.sin(angle)
        return np.asarray((turn @ self._leads) * (1 - 0.035 * breath)[:, None, None])

    def _draw_beats(self, buffer: SignalBuffer, morphology: BeatMorphology, beats: _Beats) -> None:
        onset_s, j_s = beats.time_s + morphology.onset_ms / 1000, beats.time_s + morphology.j_ms / 1000
        # Fridericia's cube root.
        st_t_s = onset_s + morphology.qtc_ms / 1000 * np.cbrt(beats.cycle_s) - j_s
        _add_waves(
            buffer, morphology.p, self._p_onset_s(morphology, beats.time_s, beats.cycle_s), 0.001, beats.view
        )
        _add_waves(buffer, morphology.qrs, beats.time_s, 0.001, beats.view)
        _add_waves(buffer, morphology.st_t, j_s, st_t_s, beats.view)
        if not morphology.conducted:
            return
        if (his := self._ecg.his).size_uv:
            _add_waves(buffer, HIS, onset_s - his.hv_ms / 1000, 0.001, beats.view * his.size_uv / 1000)
        for shift in self._st:
            if shift.start_s - _ST_RAMP_S < j_s[-1] and j_s[0] < shift.end_s + _ST_RAMP_S:
                self._draw_st_shift(buffer, shift, j_s, st_t_s)

    def _draw_st_shift(self, buffer: SignalBuffer, shift: StShift, j_s: Floats, st_t_s: Floats) -> None:
        length_s = _ST_LEAD_IN_S + st_t_s
        inside_s = np.minimum(j_s - shift.start_s, shift.end_s - j_s)
        share = smooth_step(0.5 + inside_s / min(_ST_RAMP_S, shift.end_s - shift.start_s))
        seen = np.array(INJURY_VECTOR) @ self._leads
        lead_mv = shift.size_mv * seen / seen[np.abs(seen).argmax()]
        tilt_per_s = _ST_TILT_PER_S[shift.shape] * -np.sign(shift.size_mv)

        def plateau(u: Floats) -> Floats:
            after_j_s = u * length_s[:, None] - _ST_LEAD_IN_S
            edges = smooth_step(1 + after_j_s / _ST_LEAD_IN_S) * smooth_step((1 - u) / 0.45)
            return np.asarray(edges * (1 + tilt_per_s * (after_j_s - _ST_READ_S)))[:, :, None]

        buffer.add_waves(j_s - _ST_LEAD_IN_S, length_s, plateau, share[:, None, None] * lead_mv)

    def _draw_spikes(self, buffer: SignalBuffer, time_s: Floats) -> None:
        """A spike is as short as the sampling allows."""
        view = np.tile(self._leads, (len(time_s), 1, 1))
        _add_waves(buffer, SPIKE, time_s, max(_SPIKE_S, 2 / buffer.sampling_hz), view)

    def _draw_fibrillation(
        self, buffer: SignalBuffer, start_s: float, end_s: float, kind: Fibrillation
    ) -> None:
        """A dipole that circles at a wandering rate and size."""
        if (samples := buffer.overlap(start_s, end_s)) is None:
            return
        since_s = buffer.time_s()[samples] - start_s
        knots_s = (
            np.arange(int(since_s[0] * _VARIATION_HZ) - 1, int(since_s[-1] * _VARIATION_HZ) + 2)
            / _VARIATION_HZ
        )
        rng = stream(self._seed, "fibrillation", int(start_s))

        def variation(low_hz: float, high_hz: float) -> Floats:
            return sine_sum(rng.uniform(low_hz, high_hz, (6, 1)), rng.random((6, 1)), knots_s)

        edges = smooth_step(np.minimum(knots_s, end_s - start_s - knots_s) / 0.15)
        shared = 2 * np.pi * kind.hz * knots_s + 2.5 * variation(0.05, 0.4)
        for quarter, vector in enumerate(kind.vectors):
            phase = np.interp(since_s, knots_s, shared + quarter * np.pi / 2 + 0.7 * variation(0.4, 1.8))
            size = np.interp(since_s, knots_s, np.exp(0.3 * variation(0.1, 1.2)) * edges)
            wave = size * np.sin(phase) * (1 + 0.5 * np.cos(phase))
            buffer.mv[:, samples] += np.outer(np.array(vector) @ self._leads, wave)


def _add_waves(
    buffer: SignalBuffer, waves: tuple[Wave, ...], zero_s: Floats, unit_s: Floats | float, view: Floats
) -> None:
    if waves:
        start, end, dipole = _tabulated(waves)

        def profile(share: Floats) -> Floats:
            return dipole.take((share * _TABLE_STEPS + 0.5).astype(np.intp), axis=0)

        buffer.add_waves(zero_s + start * unit_s, (end - start) * unit_s, profile, view)


@cache
def _tabulated(waves: tuple[Wave, ...]) -> tuple[float, float, Floats]:
    """When the waves start and end, and their sum at even steps between."""
    start, end = min(wave.start for wave in waves), max(wave.end for wave in waves)
    at = np.linspace(start, end, _TABLE_STEPS + 1)
    dipole = np.zeros((len(at), 4), np.float32)
    for wave in waves:
        share = ((at - wave.start) / (wave.end - wave.start)).clip(0, 1)
        dipole += np.outer(np.sin(np.pi * share * (1 - wave.skew + wave.skew * share)) ** 2, wave.vector)
    return start, end, dipole


def _adapted_cycle_s(rhythm: BeatSeries) -> Floats:
    """Repolarisation follows the last interval a little, and the last half minute's rate mostly."""
    beats = np.isin(rhythm.origin, [origin for origin, morphology in MORPHOLOGIES.items() if morphology.qrs])
    time_s = rhythm.time_s[beats]
    if len(time_s) < 2:
        return np.ones(len(rhythm.time_s))
    rr_s = np.diff(time_s, prepend=2 * time_s[0] - time_s[1]).clip(0.25, 1.5)
    weights = np.exp(-np.arange(3 * _QT_MEMORY_BEATS) / _QT_MEMORY_BEATS)
    recent_s = np.convolve(np.r_[np.full(len(weights) - 1, rr_s[0]), rr_s], weights / weights.sum(), "valid")
    return np.asarray(np.interp(rhythm.time_s, time_s, recent_s**0.65 * rr_s**0.35))
