"""How like the patient's usual P wave the stretch before each beat is.

The usual P wave is the mean over conducted beats that came on time. Fibrillation waves keep no step
with the QRS complex, so they cancel in that mean and match it badly, however small a true P wave is.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.rhythm import log_intervals, prevailing
from holterui.ecg.labelling.shapes import TINY, dot, project, running_mean, smoother
from holterui.model.arrays import Floats
from holterui.model.measurements import WINDOW_MS, WINDOW_STEP_MS

LEAST_P_UV = 150.0
_LEAST_PQ_SCORE = 0.6
# The stretch ends just before the QRS complex, and starts as far back as the last T wave allows.
_GUARD_MS = 12
_LENGTHS_MS = (144, 192, 256)
_POINTS = _LENGTHS_MS[-1] // WINDOW_STEP_MS
# A T wave ends about this long after its beat's position at 60 a minute, and sooner by Bazett's rule.
_T_END_MS = 370
_SHIFTS = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4, -6, 6, -8, 8])  # in window points
_SCORED_SHIFTS = 5
_STRETCH_BEATS = 48


@dataclass(frozen=True, eq=False)
class PWaves:
    """For each beat. A match is 1 for a twin, 0 for no likeness and −1 for the inverse."""

    match: Floats  # to the block's usual P wave
    local_match: Floats  # to that of the beats around
    moved_match: Floats  # to the block's, at whatever PQ interval fits best
    moved_ms: Floats  # how much longer that interval is than usual
    log_size: Floats  # of the stretch against the usual P wave
    log_misfit: Floats  # of what the local P wave leaves, against what it usually leaves
    hidden: Floats  # 0 to 1: how much of the stretch the last T wave covers
    pq_ms: Floats  # NaN where no P wave counts

    @property
    def score(self) -> Floats:
        return np.maximum(self.match, self.local_match).clip(0, 1)


@cache
def _filter(end_ms: int, length_ms: int) -> Floats:
    """The matrix that takes a window to the smoothed stretch that ends at `end_ms`, less its slow trend."""
    at_ms = end_ms - np.arange(_POINTS)[::-1] * WINDOW_STEP_MS
    inside = (at_ms > end_ms - length_ms) & (at_ms >= WINDOW_MS[0])
    kernel = smoother(at_ms[inside], 8) * (WINDOW_MS <= end_ms)[:, None]
    kernel /= kernel.sum(axis=0)
    # A long stretch also holds the curve of a wandering baseline and of the U wave.
    trend = np.vander((at_ms[inside] - end_ms) / length_ms, 3 if length_ms > _LENGTHS_MS[1] else 2)
    matrix = np.zeros((len(WINDOW_MS), _POINTS), np.float32)
    matrix[:, inside] = kernel - kernel @ trend @ np.linalg.pinv(trend)
    return matrix


def _mean_wave(block: Block, weight: Floats) -> Floats:
    lead_weight = block.shapes.weight * weight[:, None] + TINY
    sums = np.stack([lead_weight[:, lead] @ block.wave[:, lead] for lead in range(len(block.leads))])
    return np.asarray(sums / lead_weight.sum(axis=0)[:, None])


def _lead_worth(stretch: Floats, usual: Floats) -> Floats:
    """A lead counts by how far its P wave stands out of the beats' scatter about it."""
    scatter = np.median(dot(stretch - usual, stretch - usual), axis=0) + TINY
    energy = dot(usual, usual)
    return np.asarray((energy + 0.05 * scatter) / (energy + scatter) / scatter)


def _match(cross: Floats, energy: Floats, usual_energy: Floats) -> Floats:
    return 2 * cross / (energy + usual_energy + TINY)


def _usual_pq_ms(usual_uv: Floats, end_ms: int, length_ms: int, onset_ms: float) -> float:
    """From the P wave's onset to the QRS complex's, on its tallest lead; NaN if it is too small to count."""
    at_ms = np.arange(max(end_ms - length_ms, WINDOW_MS[0]), end_ms - 7, 4)
    waves_uv = usual_uv @ smoother(at_ms, 5)
    waves_uv -= np.linspace(waves_uv[:, 0], waves_uv[:, -1], len(at_ms), axis=1)
    height_uv = np.ptp(waves_uv, axis=1)
    if height_uv.max() < LEAST_P_UV:
        return np.nan
    wave_uv = np.abs(waves_uv[height_uv.argmax()])
    risen = int((wave_uv > 0.5 * wave_uv.max()).argmax())
    foot = np.flatnonzero(wave_uv[: risen + 1] <= 0.15 * wave_uv.max())[-1]
    return float(onset_ms - at_ms[foot] + 4)


def find_p_waves(block: Block, conducted: Floats, onset_ms: float) -> PWaves:
    """`conducted` is 1 for each beat of the dominant shape, whose QRS complex starts at `onset_ms`."""
    end_ms = int((onset_ms - _GUARD_MS) // WINDOW_STEP_MS * WINDOW_STEP_MS)
    log_rr = log_intervals(block.time_s)
    usual_rr = prevailing(log_rr, 8)
    free_ms = 1000 * np.exp(log_rr) + end_ms - _T_END_MS * np.exp(usual_rr / 2)
    # The usual P wave carries the usual T wave before it, so a pause uncovers no more of it.
    free_ms = np.minimum(free_ms, np.median(free_ms))
    length = np.searchsorted(_LENGTHS_MS[1:], free_ms)
    weight = conducted / (
        1 + ((log_rr - usual_rr) / 0.1).clip(None, 0) ** 4 + ((log_rr - usual_rr) / 0.3) ** 2
    )

    # A second mean, of the beats that match the first, leaves out AF and ectopic P waves.
    common = _filter(end_ms, _LENGTHS_MS[length.max()])
    stretch, usual = project(block.wave, common), _mean_wave(block, weight) @ common
    lead_weight = block.shapes.weight * _lead_worth(stretch, usual)
    first = _match(
        *(dot(lead_weight, dot(a, b)) for a, b in ((stretch, usual), (stretch,) * 2, (usual,) * 2))
    )
    usual_wave = _mean_wave(block, weight * (0.25 + first.clip(0, 1)))
    local_waves = running_mean(block.wave, block.shapes.weight * weight[:, None], usual_wave, _STRETCH_BEATS)

    before_qrs = np.minimum(np.arange(len(WINDOW_MS)) + _SHIFTS[:, None], np.searchsorted(WINDOW_MS, end_ms))
    moved_waves = usual_wave[:, before_qrs.clip(0)]  # leads × shifts × points
    matches = np.empty((len(block), len(_SHIFTS)), np.float32)
    local_match, log_size, misfit = np.empty((3, len(block)), np.float32)
    for kind in np.unique(length):
        rows, matrix = np.flatnonzero(length == kind), _filter(end_ms, _LENGTHS_MS[kind])
        own, worth = project(block.wave[rows], matrix), lead_weight[rows]
        moved, local = moved_waves @ matrix, project(local_waves, matrix)[rows // _STRETCH_BEATS]
        energy, moved_energy = dot(worth, dot(own, own)), worth @ dot(moved, moved)
        cross = (own * worth[:, :, None]).reshape(len(rows), -1) @ np.concatenate(moved.transpose(0, 2, 1))
        matches[rows] = _match(cross, energy[:, None], moved_energy)
        local_match[rows] = _match(dot(worth, dot(own, local)), energy, dot(worth, dot(local, local)))
        log_size[rows] = 0.5 * np.log((energy + TINY) / (moved_energy[:, 0] + TINY))
        misfit[rows] = dot(worth, dot(own - local, own - local))

    moved_ms = (_SHIFTS[matches.argmax(axis=1)] * WINDOW_STEP_MS).astype(np.float32)
    moved_match = matches.max(axis=1)
    usual_uv = usual_wave * block.scale_uv[:, None] * (block.shapes.weight.mean(axis=0) > 0.3)[:, None]
    pq_ms = _usual_pq_ms(usual_uv, end_ms, _LENGTHS_MS[length.max()], onset_ms) + moved_ms
    return PWaves(
        match=matches[:, :_SCORED_SHIFTS].max(axis=1),
        local_match=local_match,
        moved_match=moved_match,
        moved_ms=moved_ms,
        log_size=log_size,
        log_misfit=0.5 * np.log((misfit + TINY) / (np.median(misfit) + TINY)),
        hidden=(1 - free_ms / _LENGTHS_MS[-1]).clip(0, 1).astype(np.float32),
        pq_ms=np.where(moved_match >= _LEAST_PQ_SCORE, pq_ms, np.nan).astype(np.float32),
    )
