"""A beat and its class against the patient's own beat, lead by lead.

Nothing here changes with a lead's gain or polarity. The waveforms themselves are left out: a network
that sees them learns the training patients' morphologies, and does worse on new ones.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.morphology.dominant import BlockClasses
from holterui.ecg.labelling.morphology.vectors import (
    QRS_FILTER,
    QRS_MS,
    Features,
    as_matrix,
    dot,
    project,
    shifted_qrs,
    smoother,
)
from holterui.model.arrays import Floats, Ints

_SLOPE_MS = np.arange(-112, 145, 8)
_SLOPE = smoother(_SLOPE_MS + 4, 5) - smoother(_SLOPE_MS - 4, 5)
_MOMENTS = np.vander(_SLOPE_MS / 100, 3).astype(np.float32)
# Pools the slopes into seven overlapping parts of the complex.
_PARTS = np.maximum(1 - np.abs(_SLOPE_MS[:, None] - np.arange(-84, 97, 30)) / 30, 0).astype(np.float32)
_SLOW_MS = np.arange(-96, 385, 32)
_SLOW_LINE = np.array([424 - _SLOW_MS, _SLOW_MS + 128], np.float32) / 552
_SLOW = smoother(_SLOW_MS, 14) - smoother(np.array([-128, 424]), 16) @ _SLOW_LINE
_T_WAVE = _SLOW[:, _SLOW_MS >= 128]
_AREAS = np.stack([_SLOW[:, np.abs(_SLOW_MS) <= 64].sum(axis=1), _T_WAVE.sum(axis=1)], axis=1)
# What is as quick as a QRS complex, but lies before or after it, is mostly noise.
_BEFORE, _AFTER = (
    smoother(at_ms, 8) - smoother(at_ms, 30) for at_ms in (np.arange(-248, -100, 20), np.arange(160, 400, 20))
)
_FILTERS = (QRS_FILTER, _SLOPE, _T_WAVE, _AREAS, _BEFORE, _AFTER)
_EARLY = int(np.searchsorted(QRS_MS, -8))
_FLOOR = 1e-3  # of an energy, in units of the usual QRS size squared


@dataclass(frozen=True, eq=False)
class _Views:
    """Parts of windows, each as morphologies × leads × points."""

    qrs: Floats
    slope: Floats
    t_wave: Floats
    areas: Floats
    before: Floats
    after: Floats
    slope_parts: Floats

    @classmethod
    def of(cls, waves: Floats) -> _Views:
        qrs, slope, t_wave, areas, before, after = (project(waves, view) for view in _FILTERS)
        return cls(qrs, slope, t_wave, areas, before, after, project(np.abs(slope), _PARTS))

    def __getitem__(self, rows: Ints) -> _Views:
        return _Views(*(view[rows] for view in vars(self).values()))

    def descriptors(self) -> Features:
        """Size, three measures of width, the T wave's size, and the areas."""
        second, first, steep = np.moveaxis(project(self.slope**2, _MOMENTS), -1, 0)
        steep, energy = steep + _FLOOR, _energy(self.qrs)
        area, t_area = np.moveaxis(self.areas, -1, 0)
        return {
            "size": np.log(energy),
            "bluntness": np.log(energy / steep),
            "slope_duration": np.log(_total(self.slope_parts) ** 2 / steep),
            "slope_spread": np.log(second / steep - (first / steep) ** 2 + 0.01),
            "t_size": np.log(_energy(self.t_wave) + 10 * _FLOOR),
            "one_sidedness": np.abs(area) / np.sqrt(energy),
            "t_concordance": np.tanh(area * t_area / energy),
        }

    def profile(self) -> Floats:
        """The traits, and then the share of the slope that falls in each part of the complex."""
        shares = self.slope_parts / _total(self.slope_parts)[..., None]
        return np.concatenate([as_matrix(self.descriptors()), shares], axis=-1)


def _energy(values: Floats) -> Floats:
    return dot(values, values) + _FLOOR


def _total(values: Floats) -> Floats:
    return dot(values, np.ones(values.shape[-1], np.float32)) + _FLOOR


def _against(own: _Views, usual: _Views, aligned_qrs: Floats) -> Features:
    """The likeness of morphologies to the dominant beat, as it lies and shifted to fit."""
    features = {}
    for name, (first, second) in {
        "qrs": (own.qrs, usual.qrs),
        "aligned": (own.qrs, aligned_qrs),
        "onset": (own.qrs[..., :_EARLY], aligned_qrs[..., :_EARLY]),
        "slope": (own.slope, usual.slope),
        "t_wave": (own.t_wave, usual.t_wave),
    }.items():
        cross, energy, usual_energy = dot(first, second), _energy(first), _energy(second)
        features[f"{name}_decorrelation"] = np.log(1.01 - cross / np.sqrt(energy * usual_energy))
        features[f"{name}_distance"] = np.log(np.maximum(energy + usual_energy - 2 * cross, _FLOOR))
    return features | {
        "dominant_slope_held": (dot(own.slope, usual.slope) / _energy(usual.slope)).clip(-2, 3),
        "noise_before": np.log(_energy(own.before - usual.before)),
        "noise_after": np.log(_energy(own.after - usual.after)),
    }


def lead_features(
    block: Block, classes: BlockClasses, dominant: Floats, rows: Ints, running: Floats, stretch: Ints
) -> Floats:
    """Beats × leads × features of `rows`. The dominant beat near each is `running[stretch]`."""
    shifts = shifted_qrs(dominant)
    morphologies, member = block.morphologies[rows], classes.member[rows]
    own, typical, overall, nearby = map(_Views.of, (block.wave[rows], classes.wave, dominant[None], running))
    noise = {
        "noise": np.log(block.noise_pct[rows].clip(3, 500)),
        "scatter": np.log(block.scatter[rows] + 0.01),
        "lead_weight": morphologies.weight,
        "distance_from_class": np.log(_energy(own.qrs - typical.qrs[member])),
        "class_weight": classes.morphologies.weight[member],
    }
    of_beat = _against(own, nearby[stretch], shifts[morphologies.squared_distance(shifts).argmin(axis=1)])
    of_class = _against(
        typical, overall, shifts[classes.morphologies.squared_distance(shifts).argmin(axis=1)]
    )
    columns = [
        as_matrix(noise | of_beat),
        own.profile() - nearby.profile()[stretch],
        as_matrix(nearby.descriptors())[stretch],
        as_matrix(of_class)[member],
        (typical.profile() - overall.profile())[member],
    ]
    return np.concatenate(columns, axis=-1, dtype=np.float32)
