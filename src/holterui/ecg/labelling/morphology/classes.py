"""The recording's fine classes, made from those of its blocks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling.beat_labels import BeatLabels
from holterui.ecg.labelling.blocks import BLOCK_BEATS, Block, best_leads, lead_weight, usual_size_uv
from holterui.ecg.labelling.morphology.clusters import cluster, renumber
from holterui.ecg.labelling.morphology.dominant import CLASS_RADIUS
from holterui.ecg.labelling.morphology.vectors import (
    QRS_FILTER,
    TINY,
    Morphologies,
    class_means,
    group_means,
    project,
)
from holterui.ecg.labelling.morphology.width import qrs_limits_ms
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label
from holterui.model.ecg.measurements import WINDOW_MS

# A class holds beats of one kind; N stands for every conducted beat. There are 1,000 classes at most.
MOST_CLASSES = {Label.N: 350, Label.V: 400, Label.F: 100, Label.P: 100, Label.ARTEFACT: 50}
# Classes that the labeller finds differently ventricular are this much further apart.
_VENTRICULAR_DISTANCE = 1.0
# The blocks' groups are means, with less scatter than single beats, so they join only from nearer.
_GROUP_RADIUS = 0.75 * CLASS_RADIUS
_ISOELECTRIC_MS = 24
_LEAST_ORDINARY_DISTANCE = 0.05


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups of beats of one kind and morphology."""

    kind: Ints
    size: Ints
    uv: Floats  # groups × all leads × window points: the mean
    weight: Floats  # groups × all leads: the total behind that mean
    noise: Floats  # the squared distance by which noise moves a member
    ventricular: Floats  # the members' mean probability of V

    def merged(self, group: Ints) -> Groups:
        count = int(group.max()) + 1
        kind = np.empty(count, np.uint8)
        kind[group] = self.kind
        means = class_means(
            np.stack([self.noise, self.ventricular], axis=1), group, self.size.astype(np.float32)
        )
        size = np.bincount(group, self.size).astype(np.int64)
        return Groups(kind, size, *group_means(self.uv, self.weight, group, count), *means.T)

    def view(self) -> tuple[Ints, Floats]:
        """The best few leads, and a column of their usual QRS sizes."""
        qrs_uv = project(self.uv, QRS_FILTER)
        leads = best_leads(qrs_uv, np.asarray(self.weight / self.size[:, None], np.float32))
        return leads, usual_size_uv(qrs_uv[:, leads], self.weight[:, leads])[:, None]

    def scaled(self) -> tuple[Floats, Morphologies]:
        """The windows and morphologies on those leads, in units of those sizes."""
        leads, scale_uv = self.view()
        waves, weight = self.uv.take(leads, axis=1) / scale_uv, self.weight[:, leads]
        return waves, Morphologies(project(waves, QRS_FILTER), weight / (weight + 1))


def block_groups(
    block: Block, member: Ints, labels: BeatLabels, own: slice, uv: Ints, noise_pct: Floats
) -> tuple[Ints, Groups]:
    """Split a block's classes by kind. `uv` and `noise_pct` hold all leads of the beats `own`."""
    kind = np.where(labels.code[own] == Label.S, int(Label.N), labels.code[own])
    weight = lead_weight(noise_pct)
    weight[:, block.leads] = block.morphologies.weight[own]
    noise = block.qrs_noise[own].clip(0, 1)
    beats = Groups(
        kind, np.ones(len(kind), int), uv.astype(np.float32), weight, noise, labels.ventricular[own]
    )
    group = renumber(member[own] * len(Label) + kind)
    return group, beats.merged(group)


def fine_classes(groups: Groups) -> Ints:
    """The class of each of the blocks' groups: those of one kind and morphology join."""
    morphologies = groups.scaled()[1]
    squared_radius = _GROUP_RADIUS**2 + groups.noise / groups.size
    fine, count = np.empty(len(morphologies), np.int64), 0
    for kind, most in MOST_CLASSES.items():
        if len(rows := np.flatnonzero(groups.kind == kind)):
            fine[rows] = count + cluster(morphologies[rows], squared_radius[rows], most)
            count = int(fine[rows].max()) + 1
    return fine


def squared_class_distance(classes: Groups) -> Floats:
    """Classes × classes: by morphology, less what noise explains, and by how ventricular they seem."""
    waves, morphologies = classes.scaled()
    noise = classes.noise / classes.size
    distance = np.zeros((len(morphologies), len(morphologies)), np.float32)
    # Artefacts have no morphology worth keeping apart.
    for kind in set(classes.kind.tolist()) - {Label.ARTEFACT}:
        ids = np.flatnonzero(classes.kind == kind)
        distance[np.ix_(ids, ids)] = morphologies[ids].aligned_squared_distance(waves[ids])
    by_morphology = np.minimum(distance, distance.T) / (1 + (noise + noise[:, None]) / CLASS_RADIUS**2 / 4)
    angle = np.arcsin(np.sqrt(classes.ventricular.clip(0, 1)))
    return np.asarray(by_morphology + (_VENTRICULAR_DISTANCE * (angle - angle[:, None])) ** 2)


def class_templates(classes: Groups) -> tuple[Ints, Floats]:
    """Each class's window in µV from the level just before its QRS complex, and its QRS width in ms."""
    waves, morphologies = classes.scaled()
    onset_ms, end_ms = qrs_limits_ms(waves, morphologies.weight)
    before = (onset_ms[:, None] >= WINDOW_MS) & (onset_ms[:, None] - _ISOELECTRIC_MS < WINDOW_MS)
    level_uv = (classes.uv * before[:, None]).sum(axis=2) / (before.sum(axis=1)[:, None] + TINY)
    limit = np.iinfo(np.int16).max
    return np.rint(classes.uv - level_uv[:, :, None]).clip(-limit, limit).astype(np.int16), end_ms - onset_ms


def oddness(classes: Groups, member: Ints, uv: Ints, noise_pct: Floats) -> Floats:
    """Each beat's distance from its class's template, in units of the recording's median distance."""
    leads, scale_uv = classes.view()
    typical = project(classes.uv.take(leads, axis=1), QRS_FILTER) / scale_uv
    distance = np.empty(len(member), np.float32)
    for start in range(0, len(member), BLOCK_BEATS):
        rows = slice(start, start + BLOCK_BEATS)
        qrs = project(uv[rows].take(leads, axis=1).astype(np.float32), QRS_FILTER) / scale_uv
        morphologies = Morphologies(qrs, lead_weight(noise_pct[rows, leads]))
        distance[rows] = np.sqrt(morphologies.paired_squared_distance(typical[member[rows]]))
    return distance / max(float(np.median(distance)), _LEAST_ORDINARY_DISTANCE)
