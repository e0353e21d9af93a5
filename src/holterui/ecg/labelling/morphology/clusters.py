"""Sorting morphologies into groups of near matches."""

import numpy as np

from holterui.ecg.labelling.morphology.vectors import Morphologies, group_means
from holterui.model.arrays import Floats, Ints

_SAMPLE = 192


def renumber(group: Ints) -> Ints:
    """The same groups, numbered from 0 without gaps."""
    return np.asarray((np.cumsum(np.bincount(group) > 0) - 1)[group])


def _seed_groups(sample: Morphologies, squared_radius: Floats, most: int) -> tuple[Floats, Ints]:
    """Cover a sample with groups, densest first. Gives their means, and each member's group or -1."""
    near = (sample.squared_distance(sample.qrs) < squared_radius[:, None]).T
    np.fill_diagonal(near, True)
    group = np.full(len(sample), -1)
    count = 0
    for seed in np.lexsort((squared_radius, -near.sum(axis=1))).tolist():
        if group[seed] < 0 and count < most:
            group[near[seed] & (group < 0)] = count
            count += 1
    covered = group >= 0
    return group_means(sample.qrs[covered], sample.weight[covered], group[covered], count)[0], group


def cluster(morphologies: Morphologies, squared_radius: Floats, most: int) -> Ints:
    """Each morphology's group, of at most `most`.

    Rounds of leader clustering: a sample of the morphologies that fit no group yet gives new groups. Then
    every morphology moves to the nearest group's mean. A morphology's `squared_radius` is how far from a mean
    it may lie without starting a group of its own.
    """
    left = np.arange(len(morphologies))
    means = morphologies.qrs[:0]
    while len(left) and len(means) < most:
        picks = np.unique(np.linspace(0, len(left) - 1, _SAMPLE).astype(int))
        new, sample_group = _seed_groups(
            morphologies[left[picks]], squared_radius[left[picks]], most - len(means)
        )
        fits = np.asarray((morphologies[left].squared_distance(new) < squared_radius[left, None]).any(axis=1))
        fits[picks[sample_group >= 0]] = True
        left, means = left[~fits], np.concatenate([means, new])
    group = morphologies.squared_distance(means).argmin(axis=1)
    means, total = group_means(morphologies.qrs, morphologies.weight, group, len(means))
    return np.asarray(renumber(morphologies.squared_distance(means[total.any(axis=1)]).argmin(axis=1)))
