"""Recognising a calibration square wave, or a train of pulses, by its edges."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats
from holterui.model.spans import runs

FEWEST_CYCLES = 3
_SLOPE_S = 0.004
_LONGEST_CYCLE_S = 4.0
# A shorter level stretch would be a QRS complex, and shows nothing of the recorder's droop.
_SHORTEST_LEVEL_S = 0.045
_EDGE_SHARE = 0.6
_TIMING_TOLERANCE = 0.03
# An edge at its steepest would cross the whole wave this many times in a cycle. A sine wave makes 3.1.
_LEAST_STEEPNESS = 8.0


class NoSquareWaveError(ValueError):
    """Its text says why, in words that can follow "holds no square wave:"."""


@dataclass(frozen=True, eq=False)
class Cycles:
    """Successive cycles of one length, in seconds from the first sample."""

    rise_s: Floats  # one more than there are cycles
    high_s: float

    @property
    def period_s(self) -> float:
        return float(np.median(np.diff(self.rise_s)))


def regular_cycles(mv: Floats, sampling_hz: float) -> Cycles:
    """The longest run of equal cycles in one lead. Most of it must be the wave, which sizes an edge."""
    if np.isnan(mv).mean() > 0.5:
        raise NoSquareWaveError("nothing was recorded there")
    slope = _slope(mv, sampling_hz)
    steepest = _usual_steepest(slope, sampling_hz)
    if not steepest:
        raise NoSquareWaveError("the signal is flat")
    rise_s, fall_s = (edges_s(sign * slope, steepest, sampling_hz) for sign in (1, -1))
    if min(len(rise_s) - 1, len(fall_s)) < FEWEST_CYCLES:
        raise NoSquareWaveError(f"it has fewer than {FEWEST_CYCLES} whole cycles of steep edges")
    period_s, high_s = cycle_lengths_s(rise_s, fall_s)
    usual_s = (float(np.median(period_s)), float(np.median(high_s)))
    first, after = runs(usual_cycles(period_s, high_s, usual_s, sampling_hz))
    if not len(first) or (after - first).max() < FEWEST_CYCLES:
        raise NoSquareWaveError("its edges do not come at equal intervals")
    if min(usual_s[1], usual_s[0] - usual_s[1]) < _SHORTEST_LEVEL_S:
        raise NoSquareWaveError("it has spikes, as an ECG does, with no level stretch between rise and fall")
    if steepest * usual_s[0] < _LEAST_STEEPNESS * np.diff(np.nanpercentile(mv, [5, 95]))[0]:
        raise NoSquareWaveError("it rises and falls too slowly")
    longest = int((after - first).argmax())
    return Cycles(rise_s[first[longest] : after[longest] + 1], usual_s[1])


def _slope(mv: Floats, sampling_hz: float) -> Floats:
    reach = max(round(_SLOPE_S * sampling_hz), 1)
    change_mv = np.nan_to_num(mv[2 * reach :] - mv[: -2 * reach])
    return np.pad(change_mv * sampling_hz / (2 * reach), reach)


def _usual_steepest(slope: Floats, sampling_hz: float) -> float:
    starts = np.arange(0, len(slope), round(_LONGEST_CYCLE_S * sampling_hz))
    return float(np.median(np.maximum.reduceat(np.abs(slope), starts)))


def edges_s(slope: Floats, steepest: float, sampling_hz: float) -> Floats:
    """The centre of each run of steep slope."""
    excess = np.maximum(slope.astype(float) - _EDGE_SHARE * steepest, 0)
    first = runs(excess > 0)[0]
    if not len(first):
        return np.empty(0)
    moment = np.add.reduceat(excess * np.arange(len(excess)), first)
    return np.asarray(moment / np.add.reduceat(excess, first) / sampling_hz)


def cycle_lengths_s(rise_s: Floats, fall_s: Floats) -> tuple[Floats, Floats]:
    """Of each cycle, and of its high part."""
    next_fall_s = fall_s[np.minimum(np.searchsorted(fall_s, rise_s[:-1]), len(fall_s) - 1)]
    return np.diff(rise_s), next_fall_s - rise_s[:-1]


def usual_cycles(period_s: Floats, high_s: Floats, usual_s: tuple[float, float], sampling_hz: float) -> Bools:
    tolerance_s = _TIMING_TOLERANCE * usual_s[0] + 1 / sampling_hz
    return np.asarray((abs(period_s - usual_s[0]) <= tolerance_s) & (abs(high_s - usual_s[1]) <= tolerance_s))
