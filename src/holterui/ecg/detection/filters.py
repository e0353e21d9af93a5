"""Small filters along the last axis of an array."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.model.arrays import Floats


def edge_padded(values: Floats, reach: int) -> Floats:
    """With the first and last value repeated `reach` times."""
    first, last = values[..., :1].repeat(reach, -1), values[..., -1:].repeat(reach, -1)
    return np.concatenate([first, values, last], axis=-1)


def smooth(rows: Floats, weights: Floats) -> Floats:
    """Each row's centred, weighted moving mean; there is an odd number of weights."""
    kernel = (weights / weights.sum()).astype(rows.dtype)
    return np.stack([np.correlate(row, kernel) for row in edge_padded(rows, len(kernel) // 2)])


def moving_mean(rows: Floats, width: int) -> Floats:
    """Each row's centred mean over an odd number of values."""
    total = np.cumsum(edge_padded(rows, width // 2 + 1), axis=-1, dtype=float)
    return np.asarray((total[..., width:-1] - total[..., : -width - 1]) / width, rows.dtype)


def moving_quantile(values: Floats, reach: int, share: float) -> Floats:
    """The value that `share` of those within `reach` lie under. NaN is left out, and given where all are."""
    padding = [(0, 0)] * (values.ndim - 1) + [(reach, reach)]
    near = np.sort(sliding_window_view(np.pad(values, padding, constant_values=np.nan), 2 * reach + 1, -1))
    rank = (share * ((~np.isnan(near)).sum(axis=-1, keepdims=True) - 1) + 0.5).astype(int)
    return np.take_along_axis(near, rank, -1)[..., 0]
