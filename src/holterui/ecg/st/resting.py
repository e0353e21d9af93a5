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
    """A running median of the rows that lie within `drift_mv` of the median of the whole trend.

    So it follows the drift of a day, but holds still through a larger shift, even one of hours.
    """
    usual_mv = np.array([rules.resting_mv.get(name, np.nan) for name in leads])
    by_hand = ~np.isnan(usual_mv)
    level_mv, j_mv = np.tile(usual_mv, (2, len(trend), 1))
    for lead in range(len(leads)):
        levels, j_levels = trend.level_mv[:, lead], trend.j_mv[:, lead]
        ordered = np.sort(levels[~np.isnan(levels)])
        if not len(ordered):
            continue
        if by_hand[lead]:
            nearest = np.argsort(np.abs(levels - usual_mv[lead]))[: min(_NEAREST_ROWS, len(ordered))]
            j_mv[:, lead] += np.median((j_levels - levels)[nearest])
            continue
        # A level that occurred, and not the mean of two that may lie far apart.
        middle_mv = min(ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2], key=abs)
        at_rest = np.abs(levels - middle_mv) <= rules.drift_mv
        usual_mv[lead], level_mv[:, lead] = _drift(levels, at_rest)
        j_mv[:, lead] = _drift(j_levels, at_rest)[1]
    return Resting(usual_mv, level_mv, j_mv, by_hand)


def _drift(levels: Floats, at_rest: Bools) -> tuple[float, Floats]:
    """The median of the rows at rest, and their running median."""
    padded = np.full(len(levels) + 2 * _REACH_ROWS, np.nan, np.float32)
    padded[_REACH_ROWS:-_REACH_ROWS][at_rest] = levels[at_rest]
    usual_mv = float(known_median(padded))
    around = sliding_window_view(padded, 2 * _REACH_ROWS + 1)[::_KNOT_ROWS]
    knots = np.flatnonzero(np.count_nonzero(~np.isnan(around), axis=1) >= _FEWEST_ROWS)
    if not len(knots):
        return usual_mv, np.full(len(levels), usual_mv)
    return usual_mv, np.interp(np.arange(len(levels)), knots * _KNOT_ROWS, known_median(around[knots]))
