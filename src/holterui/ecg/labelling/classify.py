"""From detected beats to classes and labels."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from holterui.ecg.labelling.beat_labels import BeatLabels, label_beats
from holterui.ecg.labelling.blocks import block_rows, read_block
from holterui.ecg.labelling.criteria import CLASS_LEVELS
from holterui.ecg.labelling.features.rr_series import log_intervals
from holterui.ecg.labelling.morphology.classes import (
    Groups,
    block_groups,
    class_templates,
    fine_classes,
    oddness,
    squared_class_distance,
)
from holterui.ecg.labelling.morphology.dominant import (
    Dominant,
    conducted_score,
    describe_classes,
    find_classes,
    wide_tachycardia_blocks,
)
from holterui.ecg.labelling.morphology.tree import class_levels, rank_by_size
from holterui.ecg.labelling.morphology.width import WIDE_QRS_MS
from holterui.ecg.labelling.networks import WEIGHTS_PATH, calibrated
from holterui.ecg.weights import Weights, load_weights
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.ecg.measurements import WINDOW_MS, BeatWindows, Classification, Detections
from holterui.model.runtime.parallel import in_order

# The level whose classes are N or Nb as a whole, so that a width near the limit does not flicker.
_BLOCKED_LEVEL = 3
_DOMINANT_BEATS = 100

Table = TypeVar("Table", Groups, BeatLabels)


@dataclass(frozen=True, eq=False)
class _Reading:
    labels: BeatLabels
    member: Ints  # each of the block's own beats' group
    groups: Groups
    dominant: Dominant


def _joined(parts: Sequence[Table], rows: Sequence[slice]) -> Table:
    columns = (
        np.concatenate([getattr(part, field.name)[own] for part, own in zip(parts, rows, strict=True)])
        for field in fields(parts[0])
    )
    return type(parts[0])(*columns)


def _no_beats(leads: int) -> Classification:
    ids, values = np.empty(0, np.int32), np.empty(0, np.float32)
    uv, tree = np.empty((0, leads, len(WINDOW_MS)), np.int16), np.empty((CLASS_LEVELS, 0), np.int32)
    return Classification(
        ids.astype(np.uint8), values, ids, values, values, values, values, uv, values, tree, ids
    )


def _is_blocked(width_ms: Floats, size: Ints, group: Ints) -> Bools:
    return (np.bincount(group, size * (width_ms - WIDE_QRS_MS)) >= 0)[group]


def _read(
    detections: Detections,
    windows: BeatWindows,
    sampling_hz: float,
    weights: Weights,
    span: tuple[slice, slice],
    dominant_uv: Floats | None = None,
) -> _Reading:
    """Label one block, against its own dominant beat unless another is given."""
    rows, own = span
    block = read_block(detections, windows, sampling_hz, rows)
    classes = describe_classes(block, find_classes(block))
    best = int(conducted_score(block, classes).argmax())
    dominant = classes.wave[best] if dominant_uv is None else block.scaled(dominant_uv)
    labels = label_beats(block, classes, dominant, weights)
    uv, noise_pct = windows.uv[rows], detections.noise_pct[rows]
    member, groups = block_groups(block, classes.member, labels, own, uv[own], noise_pct[own])
    chosen = np.flatnonzero(classes.member == best)
    rr_s = float(np.exp(np.median(log_intervals(block.time_s)[chosen])))
    own_uv = uv[chosen[:: len(chosen) // _DOMINANT_BEATS + 1]].mean(axis=0, dtype=np.float32)
    return _Reading(labels, member, groups, Dominant(own_uv, float(classes.width_ms[best]), rr_s))


def classify(
    detections: Detections, windows: BeatWindows, sampling_hz: float, weights: Path = WEIGHTS_PATH
) -> Classification:
    """Sort the beats into classes of morphology and label each one, with the shipped networks by default."""
    if not len(detections.position):
        return _no_beats(windows.uv.shape[1])
    spans = block_rows(len(detections.position))
    read = partial(_read, detections, windows, sampling_hz, load_weights(weights))
    readings = list(in_order(read, spans))
    for block, dominant_uv in wide_tachycardia_blocks([reading.dominant for reading in readings]).items():
        readings[block] = read(spans[block], dominant_uv)
    labels = _joined([reading.labels for reading in readings], [own for _, own in spans])
    groups = _joined([reading.groups for reading in readings], [slice(None)] * len(spans))
    firsts = np.cumsum([0] + [len(reading.groups.size) for reading in readings[:-1]])
    group = np.concatenate([first + reading.member for first, reading in zip(firsts, readings, strict=True)])
    del readings

    fine = rank_by_size(fine_classes(groups), groups.size)
    classes, fine_class = groups.merged(fine), fine[group]
    levels = class_levels(squared_class_distance(classes), classes.size, classes.kind)
    class_uv, width_ms = class_templates(classes)
    blocked = _is_blocked(width_ms, classes.size, levels[_BLOCKED_LEVEL])[fine_class]
    return Classification(
        code=np.where(blocked & has_label(labels.code, Label.N), np.uint8(Label.NB), labels.code),
        confidence=calibrated(labels.code, labels.confidence, load_weights(weights)),
        fine_class=fine_class,
        oddness=oddness(classes, fine_class, windows.uv, detections.noise_pct),
        prematurity_pct=labels.prematurity_pct,
        pq_ms=labels.pq_ms,
        p_score=labels.p_score,
        class_uv=class_uv,
        class_width_ms=width_ms,
        class_tree=levels[:CLASS_LEVELS],
        main_class=levels[CLASS_LEVELS],
    )
