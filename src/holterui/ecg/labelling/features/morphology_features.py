"""What the morphology network sees of the beats that are not plainly of the dominant morphology.

Intervals are logarithms, so a difference of two is their ratio. Limits keep an outlier from ruling a verdict.
They, and the other numbers within a feature's formula, only bring it to a range that the network learns well.
The weights were trained with them, so a change needs a new training.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.features.lead_features import lead_features
from holterui.ecg.labelling.features.p_waves import PWaveMatches, find_p_waves
from holterui.ecg.labelling.features.rr_series import (
    latest_row,
    log_intervals,
    mean_with_next,
    neighbour,
    prevailing,
    running_quantile,
)
from holterui.ecg.labelling.morphology.dominant import FAMILY_RADIUS, BlockClasses, likeness
from holterui.ecg.labelling.morphology.fusion import fusion_features
from holterui.ecg.labelling.morphology.vectors import (
    QRS_FILTER,
    SHIFTS_MS,
    Features,
    as_matrix,
    class_means,
    project,
    running_mean,
    shifted_qrs,
)
from holterui.ecg.labelling.morphology.width import qrs_limits_ms
from holterui.model.arrays import Floats, Ints

_STRETCH_BEATS = 24
# A sure detection this near the dominant beat is conducted; an early one must be nearer still.
_PLAIN_DISTANCE, _PLAIN_EARLY_DISTANCE = 0.2, 0.1
_PLAIN_CERTAINTY = 0.9
_EARLY = -0.1  # in the log interval
# A path from the dominant beat passes only classes of this many beats, and at most so many of them.
_PATH_CLASS_BEATS, _PATH_CLASSES = 5, 5
_LEAST_SHARE = 1e-3
_LEAST_OWN_BEATS = 5


@dataclass(frozen=True, eq=False)
class MorphologyFeatures:
    rows: Ints  # the beats to judge; the others are conducted
    leads: Floats  # those × leads × features
    lead_weight: Floats  # those × leads
    beats: Floats  # those × features
    for_rhythm: Features  # of all beats: the few that the rhythm network sees too
    to_dominant: Floats  # of all beats: the squared distance
    to_last: Floats  # the same, to the beat before
    p_waves: PWaveMatches  # of all beats


def _log_distance(squared_distance: Floats) -> Floats:
    return np.asarray(np.log(squared_distance.clip(0) + 0.005))


def _timing(log_rr: Floats) -> tuple[Features, Features]:
    """The intervals around each beat against the prevailing one: those that mark a class, and the rest."""
    usual, before, after = prevailing(log_rr), neighbour(log_rr, -1), neighbour(log_rr, 1)
    of_class: Features = {
        "early": log_rr - usual,
        "pause": after - usual,
        "compensation": mean_with_next(log_rr) - usual,
        "coupling": log_rr - np.median(usual),
    }
    of_beat = {
        "last_early": before - usual,
        "next_pause": neighbour(log_rr, 2) - usual,
        "interval": log_rr,
        "next_interval": after,
        "irregularity": running_quantile(np.abs(log_rr - before), 16),
    }
    return _limited(of_class), _limited(of_beat)


def _limited(intervals: Features) -> Features:
    return {name: value.clip(-1.6, 1.2) for name, value in intervals.items()}


def _against_conducted(log_rr: Floats, conducted: Floats) -> Features:
    """Each beat's timing against that of the conducted beats.

    A fusion beat comes when a sinus beat is due. An aberrant one comes sooner than any that is conducted as
    usual, in a patient who has PACs, and is followed by the same pause as they are.
    """
    is_own, count = conducted > 0.5, len(log_rr)
    own = np.flatnonzero(is_own & np.roll(is_own, 1))
    if len(own) < _LEAST_OWN_BEATS:
        own = np.arange(count)
    last = latest_row(own, count)
    due = running_quantile(log_rr[own], 3)[last]
    early, pause = log_rr - due, neighbour(log_rr, 1) - due
    pacs = own[early[own] < _EARLY]
    known = len(pacs) / (len(pacs) + _LEAST_OWN_BEATS)
    usual_pause = float(np.median(pause[pacs])) if len(pacs) else 0
    return {
        "before_due": np.arcsinh(12 * early.clip(-1, 1)) / 4,
        "next_before_due": np.arcsinh(12 * (mean_with_next(log_rr) - due).clip(-1, 1)) / 4,
        "beyond_earliest_conducted": (log_rr - running_quantile(log_rr[own], 200, 0.02)[last]).clip(-1, 1),
        "unlike_atrial_pause": known * np.abs(pause - usual_pause).clip(0, 0.5),
        "atrial_burden": np.full(count, np.log(len(pacs) / count + _LEAST_SHARE)),
    }


def _widest_step(classes: BlockClasses, to_dominant: Floats) -> Floats:
    """The widest gap on the best path from the dominant beat to each class, over classes of some size.

    Conducted beats that vary with rate or breathing leave no gap; an ectopic morphology stands apart.
    """
    on_path = classes.size >= _PATH_CLASS_BEATS
    gaps, widest = classes.squared_distance[:, on_path], to_dominant
    for _ in range(_PATH_CLASSES):
        widest = np.minimum(widest, np.maximum(gaps, widest[on_path]).min(axis=1, initial=np.inf))
    return widest


def _class_features(
    classes: BlockClasses, dominant: Floats, dominant_width_ms: float, of_members: Features
) -> Features:
    """For each class: the means of its beats' features, those of its family's, and its morphology."""
    beats = len(classes.member)
    means = class_means(as_matrix(of_members), classes.member, np.ones(beats, np.float32))
    family = classes.family * classes.size + _LEAST_SHARE * np.eye(len(means))
    family_size = family.sum(axis=1)
    own, shared = (
        {f"{prefix}_{name}": column for name, column in zip(of_members, values.T, strict=True)}
        for prefix, values in (("class", means), ("family", family @ means / family_size[:, None]))
    )
    by_shift = classes.morphologies.squared_distance(shifted_qrs(dominant))
    distance = by_shift.min(axis=1)
    # Ventricular beats keep their coupling interval, even in AF.
    squares = np.bincount(classes.member, of_members["coupling"] ** 2) / classes.size
    spread = family @ squares / family_size - shared["family_coupling"] ** 2
    return {
        **own,
        **shared,
        **fusion_features(classes, dominant, distance, own["class_early"]),
        "coupling_spread": np.log((family_size * spread + 0.05) / (family_size + 2) + 1e-4),
        "widest_step": _log_distance(_widest_step(classes, distance)),
        "class_burden": np.log(classes.size / beats + _LEAST_SHARE),
        "family_burden": np.log(family_size / beats + _LEAST_SHARE),
        "class_rarity": 1 / classes.size,
        "class_distance": _log_distance(distance),
        "fiducial_shift": np.abs(SHIFTS_MS[by_shift.argmin(axis=1)]) / 50,
        "class_width": classes.width_ms / 100,
        "family_width": family @ classes.width_ms / family_size / 100,
        "class_wider": (classes.width_ms - dominant_width_ms) / 100,
    }


def morphology_features(block: Block, classes: BlockClasses, dominant: Floats) -> MorphologyFeatures:
    """`dominant` is the template of the patient's own beat, in the block's leads and units."""
    morphologies, log_rr = block.morphologies, log_intervals(block.time_s)
    by_shift = np.ascontiguousarray(morphologies.squared_distance(shifted_qrs(dominant)).T)
    conducted = likeness(by_shift[0], FAMILY_RADIUS)
    (onset_ms,), (end_ms,) = qrs_limits_ms(dominant[None], morphologies.weight.mean(axis=0)[None])
    p_waves = find_p_waves(block, conducted, float(onset_ms))
    stretch = np.arange(len(block)) // _STRETCH_BEATS
    running = running_mean(block.wave, morphologies.weight * conducted[:, None], dominant, _STRETCH_BEATS)
    to_running = morphologies.paired_squared_distance(project(running, QRS_FILTER)[stretch])
    to_dominant = np.minimum(to_running, by_shift.min(axis=0))
    to_last = morphologies.paired_squared_distance(neighbour(morphologies.qrs, -1))
    distance, step = _log_distance(to_dominant), _log_distance(to_last)
    noise, uncertainty = np.log(block.qrs_noise.clip(0, 2) + 0.05), np.log(1.01 - block.certainty)

    of_members, timing = _timing(log_rr)
    plain = np.where(of_members["early"] < _EARLY, _PLAIN_EARLY_DISTANCE, _PLAIN_DISTANCE) ** 2
    rows = np.flatnonzero((to_dominant > plain) | (block.certainty < _PLAIN_CERTAINTY))
    of_members |= {
        "uncertainty": uncertainty,
        "p_score": p_waves.score,
        "p_like_neighbour": p_waves.neighbour_match,
        "p_size": p_waves.log_size.clip(-2, 4),
        "to_last": step,
        "to_next": neighbour(step, 1),
        "noise": noise,
        **_against_conducted(log_rr, conducted),
    }
    of_class = _class_features(classes, dominant, end_ms - onset_ms, of_members)
    of_beat = {
        **of_members,
        **timing,
        "distance": distance,
        "last_distance": neighbour(distance, -1),
        "next_distance": neighbour(distance, 1),
        "last_uncertainty": neighbour(uncertainty, -1),
        "next_uncertainty": neighbour(uncertainty, 1),
        "least_distance_near": running_quantile(distance, 8, 0.25),
        "p_moved": p_waves.moved_match,
        "p_misfit": p_waves.log_misfit.clip(-2, 4),
        "p_score_around": running_quantile(p_waves.score, 64, 0.7),
        "least_distance_around": running_quantile(distance, 256, 0.3),
        "most_distance_around": running_quantile(distance, 256, 0.97),
    }
    for_rhythm = {name: of_beat[name] for name in ("distance", "uncertainty", "noise")}
    return MorphologyFeatures(
        rows=rows,
        leads=lead_features(block, classes, dominant, rows, running, stretch[rows]),
        lead_weight=morphologies.weight[rows],
        beats=np.hstack([as_matrix(of_beat, rows), as_matrix(of_class)[classes.member[rows]]]),
        for_rhythm=for_rhythm
        | {name: of_class[name][classes.member] for name in ("class_early", "class_wider")},
        to_dominant=to_dominant,
        to_last=to_last,
        p_waves=p_waves,
    )
