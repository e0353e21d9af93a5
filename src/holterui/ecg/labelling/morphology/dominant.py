"""A block's classes of morphology, and which of them is the patient's own conducted beat."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.features.rr_series import log_intervals, neighbour
from holterui.ecg.labelling.morphology.clusters import cluster
from holterui.ecg.labelling.morphology.vectors import (
    QRS_FILTER,
    Morphologies,
    class_means,
    group_means,
    project,
)
from holterui.ecg.labelling.morphology.width import qrs_limits_ms
from holterui.model.arrays import Floats, Ints

CLASS_RADIUS = 0.22
_MOST_CLASSES = 80
# Classes this near are one kind of beat.
FAMILY_RADIUS = 0.5
# A dominant beat is suspect in a tachycardia, if it is this much wider than the recording's usual one.
_FAST_RR_S = 0.6
_WIDER_MS = 16
# The score of a dominant beat is in units of the log of its family's count. Its own count only chooses
# within the family. Each 25 ms of width costs as much as being 2.7 times rarer.
_OWN_COUNT_WEIGHT, _WIDTH_UNIT_MS, _COUNTED_WIDTH_MS = 0.5, 25, (80, 170)
# In log intervals: a pause after a beat is the surest sign of ectopy, then coming early, or in a fast run.
_PAUSE_WEIGHT, _LATE_WEIGHT, _FAST_WEIGHT = 3, 2, 2
# A paced family must be several times commoner than the patient's own beats to be dominant.
_PACED_WEIGHT = 2
# The limits of those log intervals, so that a few very long or short ones cannot decide.
_PAUSE_RANGE, _LATE_RANGE, _FAST_RANGE = (-0.5, 0.5), (-0.5, 0.2), (0, 0.5)


@dataclass(frozen=True, eq=False)
class BlockClasses:
    member: Ints  # each beat's class
    size: Ints
    wave: Floats  # classes × leads × window points, in the block's leads and units
    morphologies: Morphologies
    onset_ms: Floats
    width_ms: Floats
    squared_distance: Floats  # classes × classes, aligned

    @cached_property
    def family(self) -> Floats:
        """Classes × classes: 1 for the same morphology, falling to 0 for different kinds of beat."""
        return likeness(self.squared_distance, FAMILY_RADIUS)


@dataclass(frozen=True, eq=False)
class Dominant:
    uv: Floats  # all leads × window points
    width_ms: float
    rr_s: float


def likeness(squared_distance: Floats, radius: float) -> Floats:
    """1 within about `radius`, and 0 well beyond it."""
    return np.asarray(1 / (1 + np.square(np.square(squared_distance / radius**2))))


def find_classes(block: Block) -> Ints:
    """Each beat's class. It may lie further from it in noise, which is no reason for a new class."""
    return cluster(block.morphologies, CLASS_RADIUS**2 + block.qrs_noise, _MOST_CLASSES)


def describe_classes(block: Block, member: Ints) -> BlockClasses:
    size = np.bincount(member)
    wave, total = group_means(block.wave, block.morphologies.weight, member, len(size))
    morphologies = Morphologies(project(wave, QRS_FILTER), total / (total + 1))
    onset_ms, end_ms = qrs_limits_ms(wave, morphologies.weight)
    distance = morphologies.aligned_squared_distance(wave)
    return BlockClasses(
        member, size, wave, morphologies, onset_ms, end_ms - onset_ms, np.minimum(distance, distance.T)
    )


def conducted_score(block: Block, classes: BlockClasses) -> Floats:
    """How like the patient's own beat each class is: common, narrow, on time and without a pause after it.

    Ventricular or paced beats may well be the commonest, so number alone does not decide.
    """
    log_rr = log_intervals(block.time_s)
    pause = (neighbour(log_rr, 1) - log_rr).clip(*_PAUSE_RANGE)
    late = (log_rr - np.median(log_rr)).clip(*_LATE_RANGE)
    fast = (np.log(_FAST_RR_S) - log_rr).clip(*_FAST_RANGE)
    trust = block.certainty * block.best_weight + 1e-3
    descriptors = class_means(
        np.stack([pause, late - _FAST_WEIGHT * fast, block.spike_score], axis=1), classes.member, trust
    )
    count = np.bincount(classes.member, trust)
    family = classes.family * count
    family_count = family.sum(axis=1) + 1e-3
    pause, late, paced = (family @ descriptors / family_count[:, None]).T
    width_ms = family @ classes.width_ms.clip(*_COUNTED_WIDTH_MS) / family_count
    score = np.log(family_count) + _OWN_COUNT_WEIGHT * np.log(count) - width_ms / _WIDTH_UNIT_MS
    score += _LATE_WEIGHT * late - _PAUSE_WEIGHT * pause - _PACED_WEIGHT * paced
    return np.asarray(score, np.float32)


def wide_tachycardia_blocks(dominants: Sequence[Dominant]) -> dict[int, Floats]:
    """The blocks that a wide tachycardia fills, each with the dominant beat of the nearest ordinary block.

    Such a block holds too few of the patient's own beats to show what they look like.
    """
    width_ms, rr_s = np.array([(one.width_ms, one.rr_s) for one in dominants]).T
    # The narrowest quarter stands for the patient's own beat, even if the tachycardia lasts longer.
    wide = width_ms >= np.quantile(width_ms, 0.25, method="lower") + _WIDER_MS
    ordinary = np.flatnonzero(~wide)
    borrowed = {}
    for block in np.flatnonzero(wide & (rr_s < _FAST_RR_S)).tolist():
        own_uv, usual_uv = dominants[block].uv, dominants[ordinary[np.abs(ordinary - block).argmin()]].uv
        morphology = Morphologies(
            own_uv[None] @ QRS_FILTER, (own_uv.any(axis=1) & usual_uv.any(axis=1))[None].astype(np.float32)
        )
        if (
            morphology.weight.any()
            and morphology.aligned_squared_distance(usual_uv[None]).item() > FAMILY_RADIUS**2
        ):
            borrowed[block] = usual_uv
    return borrowed
