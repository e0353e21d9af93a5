"""Letting the rhythms compete for each stretch of beats, so that doubt between two is not taken for sinus."""

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.waves import FAMILIES, Reading

# In nats: what it costs to enter or to leave each family, and to stay in it for a beat. The network learnt
# from strips in which the rare rhythms are common.
_SWITCH = np.array([0.0, 1.5, 1.5, 2.5, 1.0, 1.0])
_STAY = np.array([0.0, 0.0, 0.4, 0.0, 0.0, 0.0])
_LEAST_ODDS = 0.01
# So many beats that all agree need no search.
_SETTLED_BEATS = 10


def likeliest_families(odds: Floats) -> Ints:
    """The Viterbi path through beats × readings. Noise speaks for no family."""
    by_family = np.column_stack([odds[:, readings].sum(axis=1) for readings in FAMILIES.values()])
    costs = _STAY - np.log(by_family + odds[:, [Reading.NOISE]] + _LEAST_ODDS)
    cheapest = costs.argmin(axis=1).astype(np.uint8)
    if (cheapest == cheapest[:1]).all() and (len(odds) >= _SETTLED_BEATS or not cheapest.any()):
        return np.asarray(cheapest)
    total, switch, came_from = (costs[0] + _SWITCH / 2).tolist(), _SWITCH.tolist(), []
    for cost in costs[1:].tolist():
        leaving, best = min((each + switch[family], family) for family, each in enumerate(total))
        came_from.append(
            [family if total[family] <= leaving + switch[family] else best for family in range(len(cost))]
        )
        total = [
            min(each, leaving + enter) + own for each, enter, own in zip(total, switch, cost, strict=True)
        ]
    path = [int(np.argmin(total + _SWITCH / 2))]
    for step in reversed(came_from):
        path.append(step[path[-1]])
    return np.array(path[::-1], np.uint8)
