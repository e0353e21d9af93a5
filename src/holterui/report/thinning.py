"""Fewer points that draw the same line."""

import numpy as np

from holterui.model.arrays import Floats

_FIRST_STRIDE = 64
# Stands for NaN, so far from any value that the points at both edges of a gap are kept.
_GAP = 1e9


def simplified(x: Floats, y: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """Douglas–Peucker on all segments at once: no dropped point is over `tolerance` above or below the line.

    `x` never falls. NaN in `y` is a gap, and stays one.
    """
    if len(x) < 3:
        return x, y
    level = np.where(np.isnan(y), _GAP, y.astype(float))
    kept = np.zeros(len(x), bool)
    kept[::_FIRST_STRIDE] = kept[-1] = True
    while True:
        at = kept.nonzero()[0]
        error = np.abs(level[:-1] - np.interp(x[:-1], x[at], level[at]))
        # Where `x` repeats, even a kept point may lie off the line.
        error[at[:-1]] = 0
        worst = np.maximum.reduceat(error, at[:-1])
        is_too_far = worst > tolerance
        if not is_too_far.any():
            return x[at], y[at]
        kept[:-1] |= error == np.where(is_too_far, worst, -1).repeat(at[1:] - at[:-1])


def extremes(x: Floats, y: Floats, most_bins: int) -> tuple[Floats, Floats]:
    """The lowest and highest point of each of about `most_bins` equal runs of points, in their order.

    No peak is lost. Only a run that is all NaN is a gap, so a dropout cannot hide what lies beside it.
    """
    size = len(y) // most_bins
    if size <= 2:
        return x, y
    bins = np.pad(y, (0, -len(y) % size), "edge").reshape(-1, size)
    is_gap = np.isnan(bins)
    lowest, highest = (
        np.where(is_gap, np.inf, bins).argmin(axis=1),
        np.where(is_gap, -np.inf, bins).argmax(axis=1),
    )
    at = np.unique(np.array([lowest, highest]) + size * np.arange(len(bins)))
    return x[at], y[at]
