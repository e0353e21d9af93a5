"""What the shape network sees: each beat and its class against the patient's own beat, lead by lead.

Nothing here changes with a lead's gain or polarity, or with the order of the leads.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.dominant import FAMILY_RADIUS, BlockClasses, likeness, squared_class_radius
from holterui.ecg.labelling.p_waves import PWaves, find_p_waves
from holterui.ecg.labelling.rhythm import log_intervals, neighbour, prevailing, running_quantile
from holterui.ecg.labelling.shapes import (
    QRS_FILTER,
    QRS_MS,
    SHIFTS_MS,
    class_means,
    dot,
    project,
    running_mean,
    shifted_qrs,
    smoother,
)
from holterui.ecg.labelling.width import qrs_limits_ms
from holterui.model.arrays import Floats

_STRETCH_BEATS = 24
_SLOPE_MS = np.arange(-112, 145, 8)
_SLOPE = smoother(_SLOPE_MS + 4, 5) - smoother(_SLOPE_MS - 4, 5)
# Pools the slopes into seven overlapping parts of the complex.
_PARTS = np.maximum(1 - np.abs(_SLOPE_MS[:, None] - np.arange(-84, 97, 30)) / 30, 0).astype(np.float32)
_SLOW_MS = np.arange(-96, 385, 32)
_SLOW_ENDS = smoother(np.array([-128, 424]), 16)
_SLOW = smoother(_SLOW_MS, 14) - _SLOW_ENDS @ np.array([424 - _SLOW_MS, _SLOW_MS + 128], np.float32) / 552
_T_WAVE = slice(int(np.searchsorted(_SLOW_MS, 128)), None)
_QRS_AREA = (np.abs(_SLOW_MS) <= 64).astype(np.float32)
_FLOOR = 1e-3  # of an energy, in units of the usual QRS size squared


@dataclass(frozen=True, eq=False)
class ShapeFeatures:
    leads: Floats  # beats × leads × features
    beats: Floats  # beats × features
    squared_distance: Floats  # of each beat from the patient's own beat nearby
    cues: Floats  # beats × the few features that the rhythm network sees too
    p_waves: PWaves


@dataclass(frozen=True, eq=False)
class _Views:
    """A window's QRS shape, its slopes, and the whole beat smoothed."""

    qrs: Floats
    slope: Floats
    slow: Floats

    @classmethod
    def of(cls, waves: Floats) -> _Views:
        return cls(project(waves, QRS_FILTER), project(waves, _SLOPE), project(waves, _SLOW))

    def traits(self) -> Floats:
        """Size, steepness, width, and the T wave's size and discordance; then the slope in each part."""
        speed, power = np.abs(self.slope), self.slope**2
        moments = project(power, np.vander(_SLOPE_MS / 100, 3).astype(np.float32))
        steep = moments[..., 2] + _FLOOR
        spread = moments[..., 0] / steep - (moments[..., 1] / steep) ** 2
        energy, t_wave = dot(self.qrs, self.qrs) + _FLOOR, self.slow[..., _T_WAVE]
        parts = project(speed, _PARTS)
        travel = dot(parts, np.ones(parts.shape[-1], np.float32)) + _FLOOR
        area, t_area = dot(self.slow, _QRS_AREA), dot(t_wave, np.ones(t_wave.shape[-1], np.float32))
        logs = [energy, energy / steep, travel**2 / steep, spread + 0.01, dot(t_wave, t_wave) + 10 * _FLOOR]
        rest = [np.abs(area) / np.sqrt(energy), np.tanh(area * t_area / energy)]
        return np.concatenate([np.log(np.stack(logs, -1)), np.stack(rest, -1), parts / travel[..., None]], -1)


def _correlation(first: Floats, second: Floats) -> Floats:
    return np.asarray(
        dot(first, second) / np.sqrt((dot(first, first) + _FLOOR) * (dot(second, second) + _FLOOR))
    )


def _log_gap(first: Floats, second: Floats) -> Floats:
    gap = first - second
    return np.asarray(np.log(dot(gap, gap) + _FLOOR))


def _against(own: _Views, usual: _Views, aligned_qrs: Floats) -> Floats:
    """The likeness of shapes to the patient's own beat, as it lies and shifted to fit."""
    own_t, usual_t = own.slow[..., _T_WAVE], usual.slow[..., _T_WAVE]
    correlations = [
        _correlation(*pair)
        for pair in ((own.qrs, usual.qrs), (own.qrs, aligned_qrs), (own.slope, usual.slope), (own_t, usual_t))
    ]
    gaps = [_log_gap(own.qrs, usual.qrs), _log_gap(own.qrs, aligned_qrs), _log_gap(own_t, usual_t)]
    return np.stack([*(np.log(1.01 - value) for value in correlations), *gaps], axis=-1)


def _timing(block: Block) -> Floats:
    """The intervals around each beat against the prevailing one, and how steady they are."""
    log_rr = log_intervals(block.time_s)
    usual, after = prevailing(log_rr, 8), neighbour(log_rr, 1)
    unsteady = running_quantile(np.abs(log_rr - neighbour(log_rr, -1)), 16)
    around = [log_rr, after, neighbour(log_rr, -1), neighbour(log_rr, 2), np.logaddexp(log_rr, after)]
    columns = [*(value - usual for value in around), log_rr - np.median(usual), log_rr, after, unsteady]
    return np.stack(columns, axis=1).clip(-1.6, 1.2)


def _log_distance(squared_distance: Floats) -> Floats:
    return np.log(squared_distance.clip(0) + 0.005)


def shape_features(block: Block, classes: BlockClasses, dominant: Floats) -> ShapeFeatures:
    """`dominant` is the window of the patient's own beat, in the block's leads and units."""
    member, weight = classes.member, block.shapes.weight
    dominant_shifts = shifted_qrs(dominant)
    shift_distance, class_shift_distance = (
        shapes.squared_distance(dominant_shifts) for shapes in (block.shapes, classes.shapes)
    )
    shift, class_shift = shift_distance.argmin(axis=1), class_shift_distance.argmin(axis=1)
    class_distance = class_shift_distance.min(axis=1)
    conducted = likeness(shift_distance[:, 0], FAMILY_RADIUS)
    (onset_ms,), (end_ms,) = qrs_limits_ms(dominant[None], weight.mean(axis=0)[None])
    p_waves = find_p_waves(block, conducted, float(onset_ms))

    own, typical, overall = _Views.of(block.wave), _Views.of(classes.wave), _Views.of(dominant[None])
    stretch = np.arange(len(block)) // _STRETCH_BEATS
    running = _Views.of(running_mean(block.wave, weight * conducted[:, None], dominant, _STRETCH_BEATS))
    local = _Views(running.qrs[stretch], running.slope[stretch], running.slow[stretch])
    local_traits = running.traits()[stretch]
    against = _against(own, local, dominant_shifts[shift])
    misfit = _log_gap(own.qrs, typical.qrs[member])
    noise = [np.log(block.noise_pct.clip(3, 500)), np.log(block.scatter + 0.01), weight]
    per_class = [
        _against(typical, overall, dominant_shifts[class_shift]),
        typical.traits() - overall.traits(),
    ]
    sign = np.sign(dot(running.qrs, running.qrs**2))[stretch][..., None]
    leads = [
        np.stack([*noise, misfit, classes.shapes.weight[member]], axis=-1),
        against,
        own.traits() - local_traits,
        local_traits[..., :7],
        np.concatenate(per_class, axis=-1)[member],
        np.arcsinh(
            3
            * sign
            * np.concatenate(
                [own.qrs, own.slow[..., 1::2], local.qrs[..., 2:-4:2], local.slow[..., 7::3]], -1
            )
        ),
    ]

    timing = _timing(block)
    distance = np.minimum(block.shapes.paired_squared_distance(local.qrs), shift_distance.min(axis=1))
    to_last = block.shapes.paired_squared_distance(neighbour(block.shapes.qrs, -1))
    log_distance = _log_distance(distance)
    evidence = np.stack(
        [
            block.certainty,
            p_waves.score,
            p_waves.log_size.clip(-2, 4),
            _log_distance(to_last),
            _log_distance(neighbour(to_last, 1)),
            np.log(squared_class_radius(block).clip(0, 2)),
        ],
        axis=1,
    )
    shared = np.concatenate([timing[:, [0, 1, 4, 5]], evidence], axis=1)
    means = class_means(shared, member, np.ones(len(block), np.float32))
    kin = classes.family * classes.size + np.diag(np.full(len(means), _FLOOR))
    kin_size = kin.sum(axis=1)
    of_class = [
        np.log(classes.size / len(block) + _FLOOR),
        np.log(kin_size / len(block) + _FLOOR),
        1 / classes.size,
        _log_distance(class_distance),
        np.abs(SHIFTS_MS[class_shift]) / 50,
        classes.width_ms / 100,
        (classes.width_ms - (end_ms - onset_ms)) / 100,
        kin @ classes.width_ms / kin_size / 100,
    ]
    usual = [p_waves.score, log_distance]
    of_beat = [
        log_distance,
        neighbour(log_distance, -1),
        neighbour(log_distance, 1),
        running_quantile(log_distance, 8, 0.25),
        neighbour(block.certainty, -1),
        neighbour(block.certainty, 1),
        p_waves.moved_match,
        p_waves.log_misfit.clip(-2, 4),
        *(np.full(len(block), dot(conducted, value) / (conducted.sum() + _FLOOR)) for value in usual),
    ]
    per_class = [means, kin @ means / kin_size[:, None], np.stack(of_class, axis=1)]
    beats = [timing, evidence, np.stack(of_beat, axis=1), np.concatenate(per_class, axis=1)[member]]
    return ShapeFeatures(
        np.concatenate(leads, axis=-1, dtype=np.float32),
        np.concatenate(beats, axis=1, dtype=np.float32),
        distance,
        np.stack(
            [log_distance, block.certainty, evidence[:, 5], means[member, 0], of_class[6][member]], axis=1
        ),
        p_waves,
    )
