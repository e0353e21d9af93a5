"""Making a stretch of signal fit for detection: gaps and flat lines bridged, mains hum removed."""

import numpy as np

from holterui.ecg.detection.filters import moving_mean, smooth
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import runs

# A live lead never holds one value this long, or for the shorter time at the end of its range.
FLAT_S = 1.0
SATURATED_S = 0.3
_FLAT_STEP_MV = 2e-5
_FLAT_BLOCK = 5
# The step into a flat line, and the resampler's ringing, belong to it.
_FLAT_EDGE = 12

# Each mains frequency, and about how much of it the resampler lets through.
_MAINS_GAIN = {50: 0.8, 60: 0.25}
_HUM_BLOCK = WORKING_HZ // 5  # whole cycles of both
_HUM_MV = 0.01
# Hum keeps its phase from block to block, and goes on for seconds; noise and QRS complexes do not.
_HUM_COHERENCE = 0.85
_HUM_PERSISTENCE = 15
_HUM_SMOOTHING = np.array([1, 2, 3, 4, 3, 2, 1.0])

# Leaves what is faster than about 8 Hz: the QRS complex and muscle noise, but little of P and T.
_SLOW_WAVES = np.array([1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1.0])


def bridge(mv: Floats, missing: Bools) -> None:
    """Draw straight lines, in place, over the missing samples of each lead."""
    for lead, absent in zip(mv, missing, strict=True):
        if absent.all():
            lead[:] = 0
        elif absent.any():
            first, after = runs(absent)
            ends = np.column_stack([first - 1, after]).ravel()
            ends = ends[(ends >= 0) & (ends < len(lead))]
            lead[absent] = np.interp(np.flatnonzero(absent), ends, lead[ends])


def flat_lines(mv: Floats, gap: Bools) -> Bools:
    """Where each lead, in whole seconds at the working rate, is stuck at one value outside its gaps."""
    flat = np.zeros(mv.shape, bool)
    for lead, level in enumerate(mv):
        steps = np.abs(np.diff(level, append=level[-1])).reshape(-1, _FLAT_BLOCK)
        moved = steps @ np.ones(_FLAT_BLOCK, np.float32)
        still = moved < _FLAT_STEP_MV * (_FLAT_BLOCK + np.abs(level[::_FLAT_BLOCK]))
        first, after = (edge * _FLAT_BLOCK for edge in runs(still & ~gap[lead, ::_FLAT_BLOCK]))
        length_s = (after - first + _FLAT_EDGE) / WORKING_HZ
        stuck = length_s >= SATURATED_S
        if stuck.any():
            stuck &= (length_s >= FLAT_S) | _at_rail(level, first)
        for start, stop in zip(first[stuck].tolist(), after[stuck].tolist(), strict=True):
            flat[lead, max(start - _FLAT_EDGE, 0) : stop + _FLAT_EDGE] = True
    return flat & ~gap


def _at_rail(level: Floats, at: Ints) -> Bools:
    """Whether the given samples lie at the lead's extreme, far from its usual level."""
    low, high = level.min(), level.max()
    away = level[at] - np.median(level[::WORKING_HZ])
    beyond = np.where(away > 0, high - level[at], level[at] - low)
    return np.asarray(np.abs(away) > np.maximum(4 * beyond, (high - low) / 3))


def remove_hum(mv: Floats) -> Floats:
    """Subtract steady mains hum, in place, from whole seconds at the working rate.

    Its amplitude and phase are followed over about a second. Unlike a notch filter, this leaves a
    stretch without hum untouched, so that nothing rings after the QRS complex. It returns the hum's
    size, peak to peak, as leads × seconds.
    """
    size_mv = np.zeros((len(mv), mv.shape[1] // WORKING_HZ), np.float32)
    angles = 2 * np.pi / WORKING_HZ * np.outer(list(_MAINS_GAIN), np.arange(_HUM_BLOCK))
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, _HUM_BLOCK).astype(np.float32)
    gains = np.array(list(_MAINS_GAIN.values()), np.float32)
    for lead, size in zip(mv, size_mv, strict=True):
        blocks = lead.reshape(-1, _HUM_BLOCK)
        measured = waves @ blocks.T * np.float32(2 / _HUM_BLOCK)
        hum = smooth(measured, _HUM_SMOOTHING)
        amplitude, unsmoothed = (np.sqrt(np.square(v[::2]) + np.square(v[1::2])) for v in (hum, measured))
        likely = amplitude > np.maximum(_HUM_MV, _HUM_COHERENCE * smooth(unsmoothed, _HUM_SMOOTHING))
        steady = moving_mean(likely.astype(np.float32), _HUM_PERSISTENCE) > 0.7
        if steady.any():
            blocks -= (hum * steady.repeat(2, axis=0)).T @ waves
            size[:] = (2 / gains @ (amplitude * steady)).reshape(len(size), -1).max(axis=1)
    return size_mv


def fast_waves(mv: Floats) -> Floats:
    """What is faster than about 8 Hz, at the working rate."""
    slow = smooth(mv, _SLOW_WAVES)
    return np.subtract(mv, slow, out=slow)
