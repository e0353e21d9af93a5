"""Band-limited interpolation, as products with small banded matrices."""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.model.arrays import Floats

WORKING_HZ = 125
# The kernel's reach on either side, in samples of the slower of the two rates.
_KERNEL_REACH = 6
_KAISER_BETA = 5.0
_CUT_OFF_HZ = 55.0
# Starts are rounded to this part of a sample.
_PHASES = 20
_BLOCK_POINTS = 25


def resample(mv: Floats, sampling_hz: float, first: float = 0.0, count: int | None = None) -> Floats:
    """A NaN-free signal (leads × samples) at `WORKING_HZ`: flat within 1% to 40 Hz, with no delay.

    It gives `count` points (by default, all that fit), the first of them at sample `first`.
    """
    step = sampling_hz / WORKING_HZ
    if count is None:
        count = max(math.ceil((mv.shape[1] - first) / step - 1e-9), 0)
    starts = first + np.arange(0, count, _BLOCK_POINTS) * step
    blocks = interpolate_rows(mv, sampling_hz, starts, _BLOCK_POINTS)
    return blocks.transpose(1, 0, 2).reshape(len(mv), -1)[:, :count]


def interpolate_rows(mv: Floats, sampling_hz: float, starts: Floats, points: int) -> Floats:
    """Rows × leads × points: rows at `WORKING_HZ` that begin at the fractional samples `starts`.

    The kernel is a Kaiser-windowed sinc. Beyond its ends the signal keeps its last value.
    """
    rows = np.empty((len(starts), len(mv), points), np.float32)
    if not len(starts):
        return rows
    step = sampling_hz / WORKING_HZ
    whole, phase = np.divmod(np.rint(starts * _PHASES).astype(np.int64), _PHASES)
    reach = math.ceil(_KERNEL_REACH * max(step, 1))
    width = len(_kernels(step, points, reach, 0.0))
    whole -= reach
    before, after = max(-int(whole.min()), 0), max(int(whole.max()) + width - mv.shape[1], 0)
    if before or after:
        mv = np.concatenate([mv[:, :1].repeat(before, 1), mv, mv[:, -1:].repeat(after, 1)], axis=1)
    stretches = sliding_window_view(mv.astype(np.float32, copy=False), width, axis=1).transpose(1, 0, 2)
    for value in np.flatnonzero(np.bincount(phase)).tolist():
        chosen = np.flatnonzero(phase == value)
        samples = stretches[whole[chosen] + before].reshape(-1, width)
        made = samples @ _kernels(step, points, reach, value / _PHASES)
        rows[chosen] = made.reshape(len(chosen), -1, points)
    return rows


@lru_cache(maxsize=128)
def _kernels(step: float, points: int, reach: int, fraction: float) -> Floats:
    """Samples × points: each point's weights."""
    samples = np.arange(-reach, math.ceil((points - 1) * step) + reach + 2)
    distance = samples[:, None] - (fraction + np.arange(points) * step)
    bandwidth = 2 * _CUT_OFF_HZ / WORKING_HZ / step if step > 1 else 1.0
    inside = np.maximum(1 - (distance / reach) ** 2, 0)
    weights = np.sinc(bandwidth * distance) * np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    return np.asarray(weights / weights.sum(axis=0), np.float32)
