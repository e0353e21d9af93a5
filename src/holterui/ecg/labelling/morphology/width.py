"""Where the QRS complex of a template starts and ends."""

import numpy as np

from holterui.ecg.labelling.morphology.vectors import TINY, project, smoother
from holterui.model.arrays import Floats

WIDE_QRS_MS = 120.0
_STEP_MS = 4
_AT_MS = np.arange(-140, 181, _STEP_MS)
_SLOPE = smoother(_AT_MS + 4, 5) - smoother(_AT_MS - 4, 5)
_STEEPEST_WITHIN_MS = 64
# The complex lasts while the leads' joint speed is over this share of its peak, and over the background.
_SPEED_SHARE = 0.09
_BACKGROUND_TIMES = 2.0
# However high the background, the limit stays under this share, or noise would leave no complex.
_MOST_SPEED_SHARE = 0.3
# The speed passes through zero at each peak and notch, so it has ended only after this long at rest.
_REST_MS = 16
# The flat floor of a broad S wave is no rest: it lies this share of the complex's height from the baseline.
_PLATEAU_SHARE = 0.4
_PLATEAU_WITHIN_MS = 80
_LEVEL = smoother(_AT_MS, 5) - smoother(np.array([-100, 140]), 24).mean(axis=1, keepdims=True)


def qrs_limits_ms(waves: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The onset and end, from the fiducial point, of each of `waves` (templates × leads × points)."""
    speed = np.sqrt(np.einsum("sl,slp->sp", weight, project(waves, _SLOPE) ** 2))
    peak = (speed * (np.abs(_AT_MS) <= _STEEPEST_WITHIN_MS)).argmax(axis=1)[:, None]
    top = np.take_along_axis(speed, peak, axis=1) + TINY
    background = np.sort(speed, axis=1)[:, len(_AT_MS) // 5, None]
    limit = np.minimum(
        np.maximum(_SPEED_SHARE * top, _BACKGROUND_TIMES * background), _MOST_SPEED_SHARE * top
    )
    rest = _REST_MS // _STEP_MS
    height = np.einsum("sl,slp->sp", weight, project(waves, _LEVEL) ** 2)
    plateau = height > _PLATEAU_SHARE**2 * height.max(axis=1, keepdims=True)
    plateau &= (_AT_MS[peak] <= _AT_MS) & (_AT_MS[peak] + _PLATEAU_WITHIN_MS >= _AT_MS)
    slow = np.pad((speed < limit) & ~plateau, ((0, 0), (rest, rest)), constant_values=True)
    # Column i is true where the points from i − rest to i − 1 are all slow.
    rested = np.logical_and.reduce([slow[:, lag : lag + len(_AT_MS) + rest + 1] for lag in range(rest)])
    column = np.arange(rested.shape[1])
    first = np.where(rested & (column <= peak), column, 0).max(axis=1)
    after = np.where(rested & (column > peak + rest), column, column[-1]).min(axis=1) - rest
    onset_ms, end_ms = (_AT_MS[0] + edge * _STEP_MS for edge in (first - 1, np.maximum(after - 2, first)))
    return onset_ms.astype(np.float32), end_ms.astype(np.float32)
