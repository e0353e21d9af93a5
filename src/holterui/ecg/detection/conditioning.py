"""Making a stretch of signal fit for detection: gaps and flat lines bridged, mains hum removed."""

import numpy as np

from holterui.ecg.detection.filters import smooth
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import runs

# A live lead never holds one value this long, or for the shorter time at the end of its range.
FLAT_S = 1.0
SATURATED_S = 0.3
_FLAT_STEP_MV = 2e-5
_FLAT_BLOCK = 5
# The step into a flat line, and the resampler's ringing, belong to it.
_FLAT_EDGE = 15

_MAINS_HZ = (50, 60)
_HUM_BLOCK = WORKING_HZ // 5  # whole cycles of both
_HUM_MV = 0.01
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
    away = level[at] - np.median(level[::WORKING_HZ])
    beyond = np.where(away > 0, level.max() - level[at], level[at] - level.min())
    return np.asarray(np.abs(away) > 4 * beyond)


def remove_hum(mv: Floats) -> None:
    """Subtract steady mains hum, in place, from whole seconds at the working rate.

    Its amplitude and phase are followed over about a second. Unlike a notch filter, this leaves a
    stretch without hum untouched, so that nothing rings after the QRS complex.
    """
    for hz in _MAINS_HZ:
        angle = 2 * np.pi * hz / WORKING_HZ * np.arange(_HUM_BLOCK)
        waves = np.array([np.cos(angle), np.sin(angle)], np.float32)
        for lead in mv:
            blocks = lead.reshape(-1, _HUM_BLOCK)
            hum = smooth(waves @ blocks.T * np.float32(2 / _HUM_BLOCK), _HUM_SMOOTHING)
            strong = np.hypot(hum[:1], hum[1:]) > _HUM_MV
            steady = smooth(strong.astype(np.float32), np.ones(11))[0] > 0.75
            if steady.any():
                blocks -= (hum * steady).T @ waves


def fast_waves(mv: Floats) -> Floats:
    """What is faster than about 8 Hz, at the working rate."""
    return mv - smooth(mv, _SLOW_WAVES)
