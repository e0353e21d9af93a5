"""The patient's own resting level, which episodes are measured from."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.st.criteria import StCriteria
from holterui.ecg.st.groups import known_median
from holterui.ecg.st.measure import STEP_S
from holterui.ecg.st.trend import StTrend
from holterui.model.arrays import Bools, Floats
from holterui.model.spans import runs

# In rows of the trend: a median over an hour either side, taken every 10 minutes, of 20 minutes or more.
_REACH_ROWS, _KNOT_ROWS, _FEWEST_ROWS = 120, 20, 40
# Near an episode, a row that is shifted the same way by this share of `episode_mv` is its flank, not rest.
_FLANK_SHARE = 0.5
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
    """A running median of the rows at rest, for each lead whose level is not set by hand.

    It follows the drift of a day, but holds still through a larger shift, even one of hours.
    """
    usual_mv = np.array([rules.resting_mv.get(name, np.nan) for name in leads])
    by_hand = ~np.isnan(usual_mv)
    level_mv, j_mv = np.tile(usual_mv, (2, len(trend), 1))
    for lead in range(len(leads)):
        levels, j_levels = trend.level_mv[:, lead], trend.j_mv[:, lead]
        known = np.count_nonzero(~np.isnan(levels))
        if known and by_hand[lead]:
            nearest = np.argsort(np.abs(levels - usual_mv[lead]))[: min(_NEAREST_ROWS, known)]
            j_mv[:, lead] += np.median((j_levels - levels)[nearest])
        elif known:
            at_rest = _at_rest(levels, rules)
            usual_mv[lead] = known_median(levels[at_rest])
            level_mv[:, lead], j_mv[:, lead] = _drift(levels, at_rest), _drift(j_levels, at_rest)
    return Resting(usual_mv, level_mv, j_mv, by_hand)


def _at_rest(levels: Floats, rules: StCriteria) -> Bools:
    """The rows within `drift_mv` of the lead's median, but for the flanks of its episodes.

    Ischaemia builds and fades over many minutes. Taken for rest, those would pull the level into the episode.
    """
    ordered = np.sort(levels[~np.isnan(levels)])
    # A level that occurred, and not the mean of two that may lie far apart.
    middle_mv = min(ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2], key=abs)
    at_rest: Bools = np.abs(levels - middle_mv) <= rules.drift_mv
    shift_mv = levels - _drift(levels, at_rest)
    for sign in (-1, 1):
        first, after = runs(sign * shift_mv >= rules.episode_mv)
        lasts = (after - first) * STEP_S >= rules.episode_s
        is_level = sign * (levels - middle_mv) <= _FLANK_SHARE * rules.episode_mv
        for start, stop in zip(first[lasts].tolist(), after[lasts].tolist(), strict=True):
            near = slice(max(start - _REACH_ROWS, 0), stop + _REACH_ROWS)
            at_rest[near] &= is_level[near]
    return at_rest


def _drift(levels: Floats, at_rest: Bools) -> Floats:
    """The running median of the rows at rest; their plain median where they are too few for one."""
    padded = np.full(len(levels) + 2 * _REACH_ROWS, np.nan, np.float32)
    padded[_REACH_ROWS:-_REACH_ROWS][at_rest] = levels[at_rest]
    knots, rows = np.arange(0, len(levels), _KNOT_ROWS), np.flatnonzero(at_rest)
    first, after = np.searchsorted(rows, [knots - _REACH_ROWS, knots + _REACH_ROWS + 1])
    knots = knots[after - first >= _FEWEST_ROWS]
    if not len(knots):
        return np.full(len(levels), known_median(padded))
    around = sliding_window_view(padded, 2 * _REACH_ROWS + 1)[knots]
    return np.interp(np.arange(len(levels)), knots, known_median(around))
