"""Filters that move nothing of the QRS backwards into the PR segment."""

import numpy as np

from holterui.ecg.averaging.criteria import Notch
from holterui.ecg.detection.filters import smooth
from holterui.model.arrays import Floats

# The band in which noise and onsets are judged, whatever band is shown.
FAST_BAND_HZ = (30.0, 300.0)
# Of the sampling rate: no filter edge or tone lies above it.
_HIGHEST_SHARE = 0.45
_HARMONICS = 5
# The fit gives half weight where the power over this time is this many times its lower quartile.
_QUIET_MS, _LOUD_RATIO = 25, 3
_REFITS = 3
# Hum counts as present where taking it out leaves less than this share of the noise power.
_HUM_LEAVES = 0.9


def forward_band(uv: Floats, hz: float, band_hz: tuple[float, float]) -> Floats:
    """Second-order Butterworth edges along the last axis, run forwards only, from rest at the first point.

    A lower edge of 0, and an upper edge that the rate cannot hold, are left out.
    """
    from scipy.signal import butter, sosfilt

    filtered = uv - uv[..., :1]
    low_hz, high_hz = band_hz
    if low_hz:
        filtered = sosfilt(butter(2, low_hz, "highpass", fs=hz, output="sos"), filtered)
    if high_hz < _HIGHEST_SHARE * hz:
        filtered = sosfilt(butter(2, high_hz, "lowpass", fs=hz, output="sos"), filtered)
    return filtered


def smoothed(rows: Floats, hz: float, width_ms: float) -> Floats:
    """A centred Hann mean. It reaches half its width backwards, so it is not for the traces."""
    return smooth(rows, np.hanning(2 * round(width_ms * hz / 2000) + 3)[1:-1])


def remove_hum(parts_uv: Floats, hz: float, recorded_hz: float, notch: Notch) -> tuple[Floats, int | None]:
    """Averages (parts × leads × points) without mains hum, and the frequency that was taken out.

    A resonant notch would ring after the P wave. Averaged hum is still a sum of sines, so they are
    fitted where the heart is quiet, and subtracted.
    """
    choices = {"auto": (50, 60), "50": (50,), "60": (60,), "off": ()}[notch]
    fast_uv = forward_band(parts_uv, hz, FAST_BAND_HZ)
    best_uv, best_hz, least = parts_uv, None, _HUM_LEAVES if notch == "auto" else np.inf
    for mains_hz in (choice for choice in choices if choice < _HIGHEST_SHARE * recorded_hz):
        tones_hz = mains_hz * np.arange(1, _HARMONICS + 1)
        tones_hz = tones_hz[tones_hz < _HIGHEST_SHARE * recorded_hz]
        phase = 2 * np.pi * tones_hz[:, None] * np.arange(parts_uv.shape[2]) / hz
        tones = np.vstack([np.sin(phase), np.cos(phase)])
        fast_tones = forward_band(tones, hz, FAST_BAND_HZ)
        sizes, left = zip(*(_fit_tones(lead, fast_tones, hz) for lead in fast_uv.swapaxes(0, 1)), strict=True)
        if min(left) < least:
            best_uv, best_hz, least = parts_uv - np.stack(sizes, axis=1) @ tones, mains_hz, min(left)
    return best_uv, best_hz


def _fit_tones(fast_uv: Floats, tones: Floats, hz: float) -> tuple[Floats, float]:
    """Each part's sizes of the tones, and the share of the weighted power that they leave."""
    rest_uv = fast_uv
    for _ in range(_REFITS):
        # The heart shows in the mean of the parts; bursts and the beats on either side in single parts.
        power = smoothed(np.array([rest_uv.mean(axis=0) ** 2, (rest_uv**2).mean(axis=0)]), hz, _QUIET_MS)
        loud = _LOUD_RATIO * np.quantile(power, 0.25, axis=1, keepdims=True) + 1e-12
        weight = 1 / (1 + (power / loud).max(axis=0))
        sizes = np.linalg.lstsq((tones * weight).T, (fast_uv * weight).T)[0].T
        rest_uv = fast_uv - sizes @ tones
    before, after = (np.square(uv * weight).sum() + 1e-12 for uv in (fast_uv, rest_uv))
    return sizes, float(after / before)
