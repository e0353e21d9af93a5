"""From detected beats to classes and labels."""

import numpy as np

from holterui.ecg.labelling.criteria import CLASS_LEVELS
from holterui.ecg.labelling.shapes import QRS_FILTER, Shapes, group_means, project
from holterui.ecg.labelling.timing import prematurity_pct
from holterui.model.arrays import Floats, Ints
from holterui.model.labels import Label
from holterui.model.measurements import WINDOW_CENTRE, WINDOW_MS, BeatWindows, Classification, Detections


def _leaders(shapes: Shapes, radius: float, most: int) -> Ints:
    group = np.full(len(shapes), -1)
    seeds: list[int] = []
    while len(left := np.flatnonzero(group < 0)) and len(seeds) < most:
        sample = left[:: len(left) // 200 + 1]
        seed = sample[(shapes[sample].squared_distance(shapes.qrs[sample]) < radius**2).sum(axis=0).argmax()]
        group[left[shapes[left].squared_distance(shapes.qrs[[seed]])[:, 0] < radius**2]] = len(seeds)
        group[seed] = len(seeds)
        seeds.append(seed)
    return np.asarray(shapes.squared_distance(shapes.qrs[seeds]).argmin(axis=1))


def _by_size(group: Ints, size: Floats) -> Ints:
    return np.argsort(np.argsort(-np.bincount(group, size), kind="stable"))[group]


def classify(detections: Detections, windows: BeatWindows, sampling_hz: float) -> Classification:
    """Group the beats by shape, and label each against the commonest shape and the prevailing rhythm."""
    beats, leads = windows.uv.shape[:2]
    unknown = np.full(beats, np.nan, np.float32)
    if not beats:
        none = np.empty(0, np.int32)
        no_uv = np.empty((0, leads, len(WINDOW_MS)), np.int16)
        tree = np.empty((CLASS_LEVELS, 0), np.int32)
        return Classification(
            none.astype(np.uint8),
            unknown,
            none,
            unknown,
            unknown,
            unknown,
            unknown,
            no_uv,
            unknown,
            tree,
            none,
        )
    uv = windows.uv.astype(np.float32)
    weight = (1 / (1 + (detections.noise_pct / 15) ** 2)).astype(np.float32)
    shapes = Shapes(project(uv, QRS_FILTER) / 1000, weight)
    fine = _by_size(_leaders(shapes, 0.3, 80), np.ones(beats))
    size = np.bincount(fine).astype(float)
    class_uv, _ = group_means(uv, weight, fine, len(size))
    class_uv -= np.median(class_uv[:, :, : WINDOW_CENTRE - 6], axis=2, keepdims=True)
    typical = Shapes(project(class_uv, QRS_FILTER) / 1000, np.ones((len(size), leads), np.float32))
    levels = [np.arange(len(size))]
    for radius in (0.4, 0.5, 0.7, 0.9):
        first = np.unique(levels[-1], return_index=True)[1]
        levels.append(_by_size(_leaders(typical[first], radius, 80)[levels[-1]], size))
    distance = np.sqrt(np.maximum(shapes.squared_distance(typical.qrs), 0))
    early_pct = prematurity_pct(detections.position / sampling_hz)
    evidence = distance[:, 0] + np.nan_to_num(early_pct).clip(0, 30) / 100 - 0.85
    code = np.where(evidence > 0, Label.V, np.where(early_pct >= 20, Label.S, Label.N))
    slope = np.abs(np.diff(typical.qrs)).sum(axis=1)
    return Classification(
        code=code.astype(np.uint8),
        confidence=(1 / (1 + np.exp(-8 * np.abs(evidence)))).astype(np.float32),
        fine_class=fine.astype(np.int32),
        oddness=distance[np.arange(beats), fine] / np.float32(0.15),
        prematurity_pct=early_pct,
        pq_ms=unknown,
        p_score=unknown,
        class_uv=class_uv.clip(-32767, 32767).astype(np.int16),
        class_width_ms=(8 * (slope > 0.12 * slope.max(axis=1, keepdims=True)).sum(axis=1)).astype(np.float32),
        class_tree=np.array(levels, np.int32),
        main_class=levels[-1].astype(np.int32),
    )
