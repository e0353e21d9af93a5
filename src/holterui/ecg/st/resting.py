"""The patient's own resting level, which episodes are measured from."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.st.criteria import StCriteria
from holterui.ecg.st.groups import known_median
from holterui.ecg.st.trend import StTrend
from holterui.model.arrays import Bools, Floats

# In rows of the trend: a median over an hour either side, taken every 10 minutes, of 20 minutes or more.
_REACH_ROWS, _KNOT_ROWS, _FEWEST_ROWS = 120, 20, 40
# The J level that goes with a level set by hand comes from this many rows that are nearest to it.
_NEAREST_ROWS = 10


@dataclass(frozen=True, eq=False)
class Resting:
    """NaN for a lead that was never measured."""

    usual_mv: Floats  # for each lead: over the whole study, or as the user set it
    level_mv: Floats  # rows of the trend × leads: with the slow drift
    j_mv: Floats  # the same at the J point
    by_hand: Bools  # for each lead


def resting_levels(trend: StTrend, leads: tuple[str, ...], rules: StCriteria) -> Resting:
    """The usual level is the median of the most crowded half of the trend.

    The resting level is a running median of the rows within `drift_mv` of that. So it follows the
    drift of a day, but holds still through a larger shift however long that lasts.
    """
    usual_mv = np.full(len(leads), np.nan)
    level_mv, j_mv = np.full((2, *trend.level_mv.shape), np.nan)
    for lead, name in enumerate(leads):
        levels, j_levels = trend.level_mv[:, lead], trend.j_mv[:, lead]
        if name in rules.resting_mv:
            usual_mv[lead] = level_mv[:, lead] = rules.resting_mv[name]
        if np.isnan(levels).all():
            continue
        crowd = _most_crowded_half(levels)
        usual, usual_j = float(np.median(levels[crowd])), float(np.median(j_levels[crowd]))
        if name in rules.resting_mv:
            nearest = np.argsort(np.abs(levels - usual_mv[lead]))[: min(_NEAREST_ROWS, crowd.sum())]
            j_mv[:, lead] = usual_mv[lead] + np.median((j_levels - levels)[nearest])
            continue
        usual_mv[lead], at_rest = usual, np.abs(levels - usual) < rules.drift_mv
        level_mv[:, lead] = _drift(levels, at_rest, usual)
        j_mv[:, lead] = _drift(j_levels, at_rest, usual_j)
    return Resting(usual_mv, level_mv, j_mv, np.array([name in rules.resting_mv for name in leads]))


def _most_crowded_half(levels: Floats) -> Bools:
    ordered = np.sort(levels[~np.isnan(levels)])
    half = len(ordered) // 2
    first = int((ordered[half:] - ordered[: len(ordered) - half]).argmin())
    return np.asarray((levels >= ordered[first]) & (levels <= ordered[first + half]))


def _drift(levels: Floats, at_rest: Bools, usual_mv: float) -> Floats:
    padded = np.pad(np.where(at_rest, levels, np.nan), _REACH_ROWS, constant_values=np.nan)
    around = sliding_window_view(padded, 2 * _REACH_ROWS + 1)[::_KNOT_ROWS]
    knots = np.flatnonzero(np.count_nonzero(~np.isnan(around), axis=1) >= _FEWEST_ROWS)
    if not len(knots):
        return np.full(len(levels), usual_mv)
    return np.asarray(np.interp(np.arange(len(levels)), knots * _KNOT_ROWS, known_median(around[knots])))
