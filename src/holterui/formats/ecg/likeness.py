"""Whether a channel whose name does not tell holds an ECG: sharp, similar complexes at a heart's rate."""

import numpy as np

from holterui.formats.common.signals import Signals
from holterui.model.arrays import Floats

_WINDOWS, _WINDOW_S, _SHORTEST_S = 24, 8.0, 3.0
_QRS_BAND_HZ = (8, 30)
_SHORTEST_RR_S, _LONGEST_RR_S, _HALF_COMPLEX_S = 0.22, 2.7, 0.1
_LEAST_PEAK = 0.4  # of the third highest
_LEAST_STANDING_OUT = 3.0  # a complex against the median of its band
_LEAST_SHARPNESS = 0.17  # its band against the whole signal's swing there; a pulse wave has far less
_LEAST_LIKENESS = 0.9  # the correlation of a complex with its best match
_FEWEST_STEP_SIZES = 5  # a counter or a switch moves by one or two amounts


def shows_heartbeats(signals: Signals, number: int, hz: float) -> bool | None:
    """True if some of the windows across the recording do, since a lead may be noisy for most of it.

    None where it is too short to tell.
    """
    length = signals.channels[number].length
    if length < _SHORTEST_S * hz:
        return None
    count = min(round(_WINDOW_S * hz), length)
    starts = np.linspace(0, length - count, min(_WINDOWS, 2 * length // count - 1)).astype(int)
    windows = (signals.read([number], start, start + count)[0].astype(float) for start in starts)
    known = [window for values in windows if len(window := values[np.isfinite(values)]) >= _SHORTEST_S * hz]
    if not known:
        return None if np.isfinite(signals.read([number], 0, count)).any() else False
    return sum(_has_complexes(window, hz) for window in known) > len(known) // 8


def _has_complexes(values: Floats, hz: float) -> bool:
    steps = np.diff(values)
    if len(np.unique(np.round(1e3 * np.abs(steps) / (np.ptp(values) or 1)))) < _FEWEST_STEP_SIZES:
        return False
    band = _band(values, hz)
    size, half = np.abs(band), round(_HALF_COMPLEX_S * hz)
    around = np.lib.stride_tricks.sliding_window_view(
        np.pad(size, round(_SHORTEST_RR_S * hz)), 2 * round(_SHORTEST_RR_S * hz) + 1
    )
    peaks = np.flatnonzero(size == around.max(axis=1))
    peaks = peaks[(peaks >= half) & (peaks < len(values) - half)]
    if len(peaks) < 3:
        return False
    peaks = peaks[size[peaks] >= _LEAST_PEAK * np.sort(size[peaks])[-3]]
    spans = peaks[:, None] + np.arange(-half, half + 1)
    likeness = np.abs(np.corrcoef(band[spans])) - np.eye(len(peaks))
    return bool(
        np.diff(peaks, prepend=0, append=len(values)).max() < _LONGEST_RR_S * hz
        and np.median(size[peaks]) > _LEAST_STANDING_OUT * np.median(size)
        and np.median(np.ptp(band[spans], axis=1)) > _LEAST_SHARPNESS * _swing(values, peaks, hz)
        and np.median(likeness.max(axis=1)) > _LEAST_LIKENESS
    )


def _swing(values: Floats, peaks: Floats, hz: float) -> float:
    reach = round(2 * _SHORTEST_RR_S * hz)
    return float(np.median([np.ptp(values[max(int(at) - reach, 0) : int(at) + reach]) for at in peaks]))


def _band(values: Floats, hz: float) -> Floats:
    mirrored = np.r_[values, values[::-1]]
    at_hz = np.maximum(np.fft.rfftfreq(len(mirrored), 1 / hz), 1e-3)
    gain = 1 / (1 + (_QRS_BAND_HZ[0] / at_hz) ** 6) / (1 + (at_hz / _QRS_BAND_HZ[1]) ** 8)
    return np.fft.irfft(np.fft.rfft(mirrored) * gain)[: len(values)]
