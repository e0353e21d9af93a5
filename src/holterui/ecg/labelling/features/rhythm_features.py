"""What the rhythm network sees: timing and P waves, beside the morphology network's probabilities.

The numbers within a feature's formula set its reach in beats and its range. A change needs a new training.
"""

import numpy as np

from holterui.ecg.labelling.features.morphology_features import MorphologyFeatures
from holterui.ecg.labelling.features.p_waves import PWaveMatches
from holterui.ecg.labelling.features.rr_series import (
    latest_row,
    log_intervals,
    mean_with_next,
    neighbour,
    prevailing,
    running_quantile,
)
from holterui.ecg.labelling.morphology.dominant import BlockClasses
from holterui.ecg.labelling.morphology.vectors import Features, as_matrix, class_means
from holterui.ecg.labelling.networks import ARTEFACT, CONDUCTED
from holterui.model.arrays import Bools, Floats, Ints

# A tachycardia that starts and stops with a step of this much in the log interval is not sinus.
_ABRUPT = 0.2
_LONGEST_PAROXYSM_BEATS = 1500
_LEAST_SHARE = 1e-3
# With fewer pairs of conducted beats than this share and this many, all intervals stand for the usual one.
_LEAST_OWN_SHARE, _LEAST_OWN_BEATS = 0.05, 3


def paroxysm(log_rr: Floats) -> Floats:
    """For the beats that follow an abrupt quickening, its size, until the rate is half way back."""
    size = np.zeros(len(log_rr), np.float32)
    level = running_quantile(log_rr, 2)
    before = neighbour(running_quantile(log_rr, 3), -4)
    step = np.minimum(before, neighbour(level, -2)) - np.maximum(level, neighbour(level, 2))
    after = 0
    for first in np.flatnonzero((step > _ABRUPT) & (log_rr < before - _ABRUPT)).tolist():
        if first >= after:
            fast = level[first : first + _LONGEST_PAROXYSM_BEATS] < before[first] - step[first] / 2
            after = first + int(np.append(fast, False).argmin())
            size[first:after] = step[first]
    return size


def _timing(log_rr: Floats, conducted: Bools) -> Features:
    """Each interval against the patient's own, near and far, and how steady those are."""
    own = np.flatnonzero(conducted & np.roll(conducted, 1))
    if len(own) < _LEAST_OWN_SHARE * len(log_rr) + _LEAST_OWN_BEATS:
        own = np.arange(len(log_rr))
    own_rr, last = log_rr[own], latest_row(own, len(log_rr))
    near, jumps = running_quantile(own_rr, 2), np.abs(own_rr - neighbour(own_rr, -1))
    after, usual = neighbour(log_rr, 1), prevailing(log_rr)
    gaps = {
        "against_last": log_rr - neighbour(log_rr, -1),
        "against_next": log_rr - after,
        "against_prevailing": log_rr - usual,
        "against_own_before": log_rr - neighbour(near, -2)[last],
        "against_own_after": log_rr - neighbour(near, 4)[last],
        "against_slow_near": log_rr - running_quantile(own_rr, 16, 0.75)[last],
        "against_median": log_rr - running_quantile(own_rr, 64)[last],
        "against_slow_far": log_rr - running_quantile(own_rr, 256, 0.8)[last],
        "pause": after - usual,
        "compensation": mean_with_next(log_rr) - usual,
    }
    jitter = {
        "jitter_near": running_quantile(jumps, 10)[last] + 0.005,
        "least_jitter": running_quantile(jumps, 48, 0.3)[last] + 0.005,
        "jitter_far": running_quantile(jumps, 200, 0.6)[last] + 0.005,
    }
    return {
        "interval": log_rr.clip(-1.5, 0.8),
        **{name: np.arcsinh(8 * gap.clip(-1, 1)) for name, gap in gaps.items()},
        **{name: np.log(value) for name, value in jitter.items()},
        "early_for_jitter": np.arcsinh(gaps["against_own_before"] / jitter["least_jitter"]),
        "abrupt_start": paroxysm(log_rr).clip(0, 0.8),
        "abrupt_end": paroxysm(log_rr[::-1])[::-1].clip(0, 0.8),
    }


def _atrial(p_waves: PWaveMatches, rows: Ints, conducted: Bools) -> Features:
    """The P wave, and how well it can be seen in the conducted beats around."""
    own = np.flatnonzero(conducted) if conducted.any() else np.arange(len(rows))
    match, last = p_waves.match[rows], latest_row(own, len(rows))
    matches = {
        "p_unlike_usual": match,
        "p_unlike_local": p_waves.local_match[rows],
        "p_unlike_moved": p_waves.moved_match[rows],
        "p_unlike_neighbour": p_waves.neighbour_match[rows],
        "p_unseen_near": running_quantile(match[own], 16)[last],
        "p_unseen_far": running_quantile(match[own], 256, 0.75)[last],
    }
    return {
        **{name: np.log(1.02 - value) for name, value in matches.items()},
        "p_moved": p_waves.moved_ms[rows] / 50,
        "p_size": p_waves.log_size[rows].clip(-2, 3),
        "p_misfit": p_waves.log_misfit[rows].clip(-2, 3),
        "p_hidden": p_waves.hidden[rows],
    }


def rhythm_features(
    time_s: Floats, shares: Floats, rows: Ints, classes: BlockClasses, features: MorphologyFeatures
) -> Floats:
    """Beats × features for the true beats `rows` of a block.

    `shares` holds the morphology network's probabilities of conducted, ventricular, fusion and artefact. Each
    beat is given its own, and the means of its class and of that class's family.
    """
    member = classes.member
    trust = 1 - shares[:, ARTEFACT] + _LEAST_SHARE
    means = class_means(shares[:, :ARTEFACT], member, trust)
    family = classes.family * np.bincount(member, trust) + _LEAST_SHARE * np.eye(len(means))
    of_class = np.hstack([means, family @ means / family.sum(axis=1, keepdims=True)], dtype=np.float32)
    by_morphology = np.log(np.hstack([shares[rows], of_class[member[rows]]]) + _LEAST_SHARE)
    conducted = shares[rows, CONDUCTED] > 0.5
    of_beats = _timing(log_intervals(time_s[rows]), conducted) | _atrial(features.p_waves, rows, conducted)
    return np.hstack(
        [by_morphology, as_matrix(of_beats), as_matrix(features.for_rhythm, rows)], dtype=np.float32
    )
