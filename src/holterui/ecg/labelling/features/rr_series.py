"""Running measures of a series of RR intervals."""

import numpy as np

from holterui.model.arrays import Floats, Ints

_SHORTEST_RR_S, LONGEST_RR_S = 0.1, 4.0
# On either side: enough to outvote a short run, and few enough to follow the sinus rate.
_PREVAILING_REACH_BEATS = 8


def log_intervals(time_s: Floats) -> Floats:
    """The log of the interval in seconds before each beat; the first beat is given its successor's."""
    if len(time_s) < 2:
        return np.zeros(len(time_s), np.float32)
    rr_s = np.diff(time_s).clip(_SHORTEST_RR_S, LONGEST_RR_S)
    return np.asarray(np.log(np.r_[rr_s[0], rr_s]).astype(np.float32))


def neighbour(values: Floats, offset: int) -> Floats:
    """Each row's neighbour `offset` rows later, or the row at that end."""
    return values.take(np.arange(len(values)) + offset, axis=0, mode="clip")


def running_quantile(values: Floats, reach: int, share: float = 0.5) -> Floats:
    """Of the values within `reach` rows on either side. A long reach is worked out at every few rows."""
    step, count = reach // 8 + 1 if reach > 8 else 1, len(values)
    mirrored = np.concatenate([values, values[::-1]]).take(
        np.arange(-reach, count + reach + step), mode="wrap"
    )
    shape, size = (-(-count // step), 2 * reach + 1), values.itemsize
    windows = np.ndarray(shape, values.dtype, mirrored, step // 2 * size, (step * size, size)).copy()
    windows.sort(axis=1)
    return windows[:, round(2 * reach * share)].repeat(step)[:count]


def mean_with_next(log_rr: Floats) -> Floats:
    """The log of the mean of each interval and the next."""
    rr_s = np.exp(log_rr)
    return np.log((rr_s + neighbour(rr_s, 1)) / 2)


def prevailing(log_rr: Floats, reach: int = _PREVAILING_REACH_BEATS) -> Floats:
    """The running median of the means of two intervals, which a PVC and its pause leave alone."""
    return running_quantile(mean_with_next(log_rr), reach)


def latest_row(rows: Ints, count: int) -> Ints:
    """For each of `count` beats, the place in `rows` of the last one before it, or 0."""
    return np.maximum(np.searchsorted(rows, np.arange(count)) - 1, 0)
