"""Robust averages of values in numbered groups.

They are worked out in whole numbers, so that a group's result is the same whichever others come with it.
"""

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints

_STEPS_PER_UNIT = 100_000
_VALUE_BITS = 32


def middle_means(values: Floats, group: Ints, groups: int, trim: float) -> Floats:
    """Groups × columns, from rows × columns: the mean without the share `trim` at either end.

    A `trim` of 0.5 gives the median. NaN is left out, and an empty group gives NaN.
    """
    columns, half = values.shape[1], 1 << (_VALUE_BITS - 1)
    known = ~np.isnan(values.T)
    cell = (groups * np.arange(columns)[:, None] + group)[known]
    steps = np.rint(values.T[known] * _STEPS_PER_UNIT).astype(np.int64).clip(1 - half, half - 1)
    # One sort orders every cell: the cell is in the high bits of a key, and the value in the low ones.
    ordered = np.sort((cell << _VALUE_BITS) + steps + half)
    total = np.r_[0, np.cumsum((ordered & (2 * half - 1)) - half)]
    count = np.bincount(cell, minlength=groups * columns)
    cut = np.minimum((count * trim).astype(int), np.maximum(count - 1, 0) // 2)
    after = np.cumsum(count)
    kept = np.where(count > 0, count - 2 * cut, np.nan)
    means = (total[after - cut] - total[after - count + cut]) / kept / _STEPS_PER_UNIT
    return np.asarray(means.reshape(columns, groups).T)


def group_counts(chosen: Bools, group: Ints, groups: int) -> Ints:
    """Groups × columns, from rows × columns."""
    return np.column_stack([np.bincount(group[column], minlength=groups) for column in chosen.T])


def known_median(values: Floats) -> Floats:
    """Along the last axis, leaving NaN out; NaN where nothing is left."""
    ordered = np.sort(values)
    count = np.count_nonzero(~np.isnan(ordered), axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, -1) for at in (np.maximum(count - 1, 0) // 2, count // 2))
    return np.asarray((low + high)[..., 0] / 2)
