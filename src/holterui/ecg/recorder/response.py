"""A narrow-band recorder's frequency response, and the compensator of Hori and others that widens it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from holterui.ecg.recorder.criteria import NO_TRIM, Weights
from holterui.model.arrays import Floats

Complexes = NDArray[np.complex128]

# The corrected response is 3 dB down at these, or at a share of the sampling rate if that is lower.
LOW_EDGE_HZ, HIGH_EDGE_HZ, HIGHEST_SHARE = 0.05, 100.0, 0.35
# Two equal poles are 3 dB down this many times further into the band than their corner.
_EDGE_PER_CORNER = 1 / math.sqrt(math.sqrt(2) - 1)
_HALF_POWER = math.sqrt(0.5)


@dataclass(frozen=True)
class Recorder:
    """A gain, a second-order high-pass (`low_`) and a second-order low-pass (`high_`)."""

    gain: float
    low_hz: float
    low_damping: float
    high_hz: float
    high_damping: float

    def response(self, hz: Floats) -> Complexes:
        s = 1j * hz
        high_pass = s**2 / (s**2 + 2 * self.low_damping * self.low_hz * s + self.low_hz**2)
        low_pass = self.high_hz**2 / (s**2 + 2 * self.high_damping * self.high_hz * s + self.high_hz**2)
        return np.asarray(self.gain * high_pass * low_pass)


@dataclass(frozen=True)
class Compensator:
    """`[1 + a2·L + a3·L²]·[1 + b2·H + b3·H²]`, with `L = ωl/(s+ωl)` and `H = s/(s+ωh)`.

    It departs from the paper in one way. The corners that remain would still bend the ST segment by
    their phase, so an all-pass on each cancelled side takes that phase out. No magnitude changes.
    """

    weights: Weights
    low_hz: float
    high_hz: float
    cancels_low: bool
    cancels_high: bool

    def response(self, hz: Floats) -> Complexes:
        a2, a3, b2, b3 = self.weights
        s = 1j * hz
        low, high = self.low_hz / (s + self.low_hz), s / (s + self.high_hz)
        response = (1 + a2 * low + a3 * low**2) * (1 + b2 * high + b3 * high**2)
        if self.cancels_low:
            response *= (s + self.low_hz) / (s - self.low_hz)
        if self.cancels_high:
            response *= (self.high_hz + s) / (self.high_hz - s)
        return np.asarray(response)


def compensator_for(recorder: Recorder, sampling_hz: float, trim: Weights = NO_TRIM) -> Compensator:
    """It cancels the recorder's poles. A side of the band that is wide enough already is left alone."""
    high_edge_hz = min(HIGH_EDGE_HZ, HIGHEST_SHARE * sampling_hz)
    low_hz, high_hz = LOW_EDGE_HZ / _EDGE_PER_CORNER, high_edge_hz * _EDGE_PER_CORNER
    low, high = recorder.low_hz / low_hz, high_hz / recorder.high_hz
    at_high_edge = abs(recorder.response(np.array([high_edge_hz]))[0]) / recorder.gain
    cancels_low = max(low, recorder.low_damping * low) > 1
    cancels_high = bool(recorder.high_hz < high_edge_hz or at_high_edge < _HALF_POWER)
    a2, a3 = _cancelling(low, recorder.low_damping) if cancels_low else (0.0, 0.0)
    b2, b3 = _cancelling(high, recorder.high_damping) if cancels_high else (0.0, 0.0)
    weights = (a2 + trim[0], a3 + trim[1], b2 + trim[2], b3 + trim[3])
    return Compensator(weights, low_hz, high_hz, cancels_low, cancels_high)


def band_edges_hz(hz: Floats, response: Complexes) -> tuple[float | None, float | None]:
    """The lowest and highest of `hz` within 3 dB of unity; None where the band goes on beyond them."""
    inside = np.flatnonzero(np.abs(response) >= _HALF_POWER)
    if not len(inside):
        return None, None
    return (
        float(hz[inside[0]]) if inside[0] else None,
        float(hz[inside[-1]]) if inside[-1] < len(hz) - 1 else None,
    )


def _cancelling(ratio: float, damping: float) -> tuple[float, float]:
    first = 2 * damping * ratio - 2
    return first, ratio**2 - 1 - first
