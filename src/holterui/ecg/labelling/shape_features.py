"""What the shape network sees of the beats that are not plainly the patient's own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling.blends import blend_features
from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.dominant import FAMILY_RADIUS, BlockClasses, likeness
from holterui.ecg.labelling.lead_features import lead_features
from holterui.ecg.labelling.p_waves import PWaves, find_p_waves
from holterui.ecg.labelling.rhythm import (
    latest_row,
    log_intervals,
    mean_with_next,
    neighbour,
    prevailing,
    running_quantile,
)
from holterui.ecg.labelling.shapes import (
    QRS_FILTER,
    SHIFTS_MS,
    class_means,
    project,
    running_mean,
    shifted_qrs,
)
from holterui.ecg.labelling.width import qrs_limits_ms
from holterui.model.arrays import Floats, Ints

_STRETCH_BEATS = 24
# A sure detection this near the patient's own beat is conducted; an early one must be nearer still.
_PLAIN_DISTANCE, _PLAIN_EARLY_DISTANCE = 0.2, 0.1
_PLAIN_CERTAINTY = 0.9
_EARLY = -0.1  # in the log interval
_STONE_BEATS, _STEPS = 5, 5
_COUPLING = 3  # the column of the marks that holds the interval against the block's median
_LEAST_SHARE = 1e-3
_LEAST_OWN_BEATS = 5


@dataclass(frozen=True, eq=False)
class ShapeFeatures:
    rows: Ints  # the beats to judge; the others are conducted
    leads: Floats  # those × leads × features
    lead_weight: Floats  # those × leads
    beats: Floats  # those × features
    cues: Floats  # all beats × the few features that the rhythm network sees too
    p_waves: PWaves  # of all beats


def _log_distance(squared_distance: Floats) -> Floats:
    return np.asarray(np.log(squared_distance.clip(0) + 0.005))


def _timing(block: Block) -> tuple[list[Floats], list[Floats]]:
    """The intervals around each beat against the prevailing one: those that mark a class, and the rest."""
    log_rr = log_intervals(block.time_s)
    usual, before, after = prevailing(log_rr, 8), neighbour(log_rr, -1), neighbour(log_rr, 1)
    unsteady = running_quantile(np.abs(log_rr - before), 16)
    marking = [log_rr - usual, after - usual, mean_with_next(log_rr) - usual, log_rr - np.median(usual)]
    rest = [before - usual, neighbour(log_rr, 2) - usual, log_rr, after, unsteady]
    return [value.clip(-1.6, 1.2) for value in marking], [value.clip(-1.6, 1.2) for value in rest]


def _against_conducted(block: Block, conducted: Floats) -> list[Floats]:
    """Each beat's timing against that of the conducted beats.

    A fusion beat comes when a sinus beat is due. An aberrant one comes sooner than any that is conducted as
    usual, in a patient who has such early beats, and is followed by the same pause as they are.
    """
    log_rr, is_own = log_intervals(block.time_s), conducted > 0.5
    own = np.flatnonzero(is_own & np.roll(is_own, 1))
    if len(own) < _LEAST_OWN_BEATS:
        own = np.arange(len(block))
    last = latest_row(own, len(block))
    due = running_quantile(log_rr[own], 3)[last]
    early, pause = log_rr - due, neighbour(log_rr, 1) - due
    atrial = own[early[own] < _EARLY]
    known = len(atrial) / (len(atrial) + _LEAST_OWN_BEATS)
    usual_pause = float(np.median(pause[atrial])) if len(atrial) else 0
    return [
        np.arcsinh(12 * early.clip(-1, 1)) / 4,
        np.arcsinh(12 * (mean_with_next(log_rr) - due).clip(-1, 1)) / 4,
        (log_rr - running_quantile(log_rr[own], 200, 0.02)[last]).clip(-1, 1),
        known * np.abs(pause - usual_pause).clip(0, 0.5),
        np.full(len(block), np.log(len(atrial) / len(block) + _LEAST_SHARE)),
    ]


def _widest_step(classes: BlockClasses, to_dominant: Floats) -> Floats:
    """The widest gap on the best way from the dominant beat to each class, over classes of some size.

    Conducted beats that vary with rate or breathing leave no gap; an ectopic shape stands apart.
    """
    stones = classes.size >= _STONE_BEATS
    gaps, widest = classes.squared_distance[:, stones], to_dominant
    for _ in range(_STEPS):
        widest = np.minimum(widest, np.maximum(gaps, widest[stones]).min(axis=1, initial=np.inf))
    return widest


def _class_features(
    classes: BlockClasses, dominant: Floats, dominant_width_ms: float, marks: Floats
) -> Floats:
    """Classes × features: the means of the beats' `marks` in each and in its family, and its shape."""
    means = class_means(marks, classes.member, np.ones(len(marks), np.float32))
    kin = classes.family * classes.size + _LEAST_SHARE * np.eye(len(means))
    kin_size = kin.sum(axis=1)
    distance = classes.shapes.squared_distance(shifted_qrs(dominant))
    # Ventricular beats keep their coupling interval, even in AF.
    coupling = marks[:, _COUPLING]
    squares = np.bincount(classes.member, coupling**2) / classes.size
    spread = kin @ squares / kin_size - (kin @ means[:, _COUPLING] / kin_size) ** 2
    columns = [
        np.log((kin_size * spread + 0.05) / (kin_size + 2) + 1e-4),
        _log_distance(_widest_step(classes, distance.min(axis=1))),
        np.log(classes.size / len(marks) + _LEAST_SHARE),
        np.log(kin_size / len(marks) + _LEAST_SHARE),
        1 / classes.size,
        _log_distance(distance.min(axis=1)),
        np.abs(SHIFTS_MS[distance.argmin(axis=1)]) / 50,
        classes.width_ms / 100,
        kin @ classes.width_ms / kin_size / 100,
        (classes.width_ms - dominant_width_ms) / 100,
    ]
    blends = blend_features(classes, dominant, distance.min(axis=1), means[:, 0])
    parts = [means, kin @ means / kin_size[:, None], blends, np.stack(columns, axis=1)]
    return np.concatenate(parts, axis=1, dtype=np.float32)


def shape_features(block: Block, classes: BlockClasses, dominant: Floats) -> ShapeFeatures:
    """`dominant` is the window of the patient's own beat, in the block's leads and units."""
    shapes = block.shapes
    to_dominant = np.ascontiguousarray(shapes.squared_distance(shifted_qrs(dominant)).T)
    conducted = likeness(to_dominant[0], FAMILY_RADIUS)
    (onset_ms,), (end_ms,) = qrs_limits_ms(dominant[None], shapes.weight.mean(axis=0)[None])
    p_waves = find_p_waves(block, conducted, float(onset_ms))
    stretch = np.arange(len(block)) // _STRETCH_BEATS
    running = running_mean(block.wave, shapes.weight * conducted[:, None], dominant, _STRETCH_BEATS)
    to_running = shapes.paired_squared_distance(project(running, QRS_FILTER)[stretch])
    squared_distance = np.minimum(to_running, to_dominant.min(axis=0))
    distance = _log_distance(squared_distance)
    to_last = _log_distance(shapes.paired_squared_distance(neighbour(shapes.qrs, -1)))
    noise = np.log(block.shape_noise.clip(0, 2) + 0.05)

    marking, timing = _timing(block)
    plain = np.where(marking[0] < _EARLY, _PLAIN_EARLY_DISTANCE, _PLAIN_DISTANCE) ** 2
    rows = np.flatnonzero((squared_distance > plain) | (block.certainty < _PLAIN_CERTAINTY))
    doubt = np.log(1.01 - block.certainty)
    marking += [
        doubt,
        p_waves.score,
        p_waves.neighbour_match,
        p_waves.log_size.clip(-2, 4),
        to_last,
        neighbour(to_last, 1),
        noise,
        *_against_conducted(block, conducted),
    ]
    marks = np.stack(marking, axis=1, dtype=np.float32)
    of_class = _class_features(classes, dominant, end_ms - onset_ms, marks)
    of_beat = [
        *timing,
        distance,
        *(neighbour(value, offset) for value in (distance, doubt) for offset in (-1, 1)),
        running_quantile(distance, 8, 0.25),
        p_waves.moved_match,
        p_waves.log_misfit.clip(-2, 4),
        running_quantile(p_waves.score, 64, 0.7),
        running_quantile(distance, 256, 0.3),
        running_quantile(distance, 256, 0.97),
    ]
    beats = [
        marks[rows],
        np.stack([value[rows] for value in of_beat], axis=1),
        of_class[classes.member[rows]],
    ]
    class_early, class_wider = of_class[classes.member, 0], of_class[classes.member, -1]
    return ShapeFeatures(
        rows=rows,
        leads=lead_features(block, classes, dominant, rows, running, stretch[rows]),
        lead_weight=shapes.weight[rows],
        beats=np.concatenate(beats, axis=1, dtype=np.float32),
        cues=np.stack([distance, doubt, noise, class_early, class_wider], axis=1, dtype=np.float32),
        p_waves=p_waves,
    )
