"""A beat and its class against the patient's own beat, lead by lead.

Nothing here changes with a lead's gain or polarity. The waveforms themselves are left out: a network
that sees them learns the training patients' shapes, and does worse on new ones.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.dominant import BlockClasses
from holterui.ecg.labelling.shapes import QRS_FILTER, QRS_MS, dot, project, shifted_qrs, smoother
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
_EARLY = int(np.searchsorted(QRS_MS, -8))
_FLOOR = 1e-3  # of an energy, in units of the usual QRS size squared
_OWN_TRAITS = 7


@dataclass(frozen=True, eq=False)
class _Views:
    """Parts of windows, each as shapes × leads × points."""

    qrs: Floats
    slope: Floats
    t_wave: Floats
    areas: Floats
    before: Floats
    after: Floats

    @classmethod
    def of(cls, waves: Floats) -> _Views:
        return cls(*(project(waves, view) for view in (QRS_FILTER, _SLOPE, _T_WAVE, _AREAS, _BEFORE, _AFTER)))

    def __getitem__(self, rows: Ints) -> _Views:
        return _Views(*(view[rows] for view in vars(self).values()))

    def traits(self) -> Floats:
        """Size, three measures of width, the T wave's size, the areas; then the slope in each part."""
        second, first, steep = np.moveaxis(project(self.slope**2, _MOMENTS), -1, 0)
        steep, energy = steep + _FLOOR, _energy(self.qrs)
        parts = project(np.abs(self.slope), _PARTS)
        travel = dot(parts, np.ones(parts.shape[-1], np.float32)) + _FLOOR
        spread = second / steep - (first / steep) ** 2 + 0.01
        area, t_area = np.moveaxis(self.areas, -1, 0)
        sizes = [energy, energy / steep, travel**2 / steep, spread, _energy(self.t_wave) + 10 * _FLOOR]
        columns = [*np.log(sizes), np.abs(area) / np.sqrt(energy), np.tanh(area * t_area / energy)]
        return np.concatenate([np.stack(columns, axis=-1), parts / travel[..., None]], axis=-1)


def _energy(values: Floats) -> Floats:
    return dot(values, values) + _FLOOR


def _against(own: _Views, usual: _Views, aligned_qrs: Floats) -> Floats:
    """The likeness of shapes to the patient's own beat, as it lies and shifted to fit."""
    columns = []
    for first, second in (
        (own.qrs, usual.qrs),
        (own.qrs, aligned_qrs),
        (own.qrs[..., :_EARLY], aligned_qrs[..., :_EARLY]),
        (own.slope, usual.slope),
        (own.t_wave, usual.t_wave),
    ):
        cross, energy, usual_energy = dot(first, second), _energy(first), _energy(second)
        columns += [
            np.log(1.01 - cross / np.sqrt(energy * usual_energy)),
            np.log(np.maximum(energy + usual_energy - 2 * cross, _FLOOR)),
        ]
    held = dot(own.slope, usual.slope) / _energy(usual.slope)
    outside = [np.log(_energy(own.before - usual.before)), np.log(_energy(own.after - usual.after))]
    return np.stack([*columns, held.clip(-2, 3), *outside], axis=-1)


def lead_features(
    block: Block, classes: BlockClasses, dominant: Floats, rows: Ints, running: Floats, stretch: Ints
) -> Floats:
    """Beats × leads × features of `rows`. The own beat near each is `running[stretch]`."""
    shifts = shifted_qrs(dominant)
    shapes, member = block.shapes[rows], classes.member[rows]
    own, typical, overall, nearby = map(_Views.of, (block.wave[rows], classes.wave, dominant[None], running))
    nearby_traits = nearby.traits()[stretch]
    noise = [
        np.log(block.noise_pct[rows].clip(3, 500)),
        np.log(block.scatter[rows] + 0.01),
        shapes.weight,
        np.log(_energy(own.qrs - typical.qrs[member])),
        classes.shapes.weight[member],
    ]
    of_class = [
        _against(typical, overall, shifts[classes.shapes.squared_distance(shifts).argmin(axis=1)]),
        typical.traits() - overall.traits(),
    ]
    columns = [
        np.stack(noise, axis=-1),
        _against(own, nearby[stretch], shifts[shapes.squared_distance(shifts).argmin(axis=1)]),
        own.traits() - nearby_traits,
        nearby_traits[..., :_OWN_TRAITS],
        np.concatenate(of_class, axis=-1)[member],
    ]
    return np.concatenate(columns, axis=-1, dtype=np.float32)
