"""How like the patient's usual P wave the stretch before each beat is.

The usual P wave is the mean over conducted beats that came on time. Fibrillation waves keep no step
with the QRS complex, so they cancel in that mean and match it badly, however small a true P wave is.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.features.rr_series import log_intervals, prevailing
from holterui.ecg.labelling.morphology.vectors import TINY, dot, group_means, project, running_mean, smoother
from holterui.model.arrays import Floats
from holterui.model.ecg.measurements import WINDOW_MS, WINDOW_STEP_MS

LEAST_P_UV = 150.0
_LEAST_PQ_SCORE = 0.6
# The stretch ends just before the QRS complex, and starts as far back as the last T wave allows.
_GUARD_MS = 12
_LENGTHS_MS = (144, 192, 256)
_POINTS = _LENGTHS_MS[-1] // WINDOW_STEP_MS
# A T wave ends about this long after its beat's fiducial point at 60 a minute, and sooner by Bazett's rule.
_T_END_MS = 370
_SHIFTS = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4, -6, 6, -8, 8])  # in window points
_SCORED_SHIFTS = 5
_STRETCH_BEATS = 48
_SAMPLE_BEATS = 1500
# In the usual P wave a beat counts half if its log interval is this early, or this far off either way.
_HALF_WEIGHT_EARLY, _HALF_WEIGHT_OFF_TIME = 0.1, 0.3
# What a lead that shows no P wave keeps of its worth, and a beat that matches none of its weight.
_FLAT_LEAD_SHARE, _UNMATCHED_WEIGHT = 0.05, 0.25
# The PQ interval is read on leads of more than this mean weight, from where the P wave passes this share.
_LEAST_PQ_WEIGHT, _P_FOOT_SHARE = 0.3, 0.15


@dataclass(frozen=True, eq=False)
class PWaveMatches:
    """For each beat. A match is 1 for the same wave, 0 for no likeness and −1 for the inverse."""

    match: Floats  # to the block's usual P wave
    local_match: Floats  # to that of the beats around
    neighbour_match: Floats  # to the stretch before the last or the next beat, whichever is better
    moved_match: Floats  # to the block's, at whatever PQ interval fits best
    moved_ms: Floats  # how much longer that interval is than usual
    log_size: Floats  # of the stretch against the usual P wave
    log_misfit: Floats  # of what the local P wave leaves, against what it usually leaves
    hidden: Floats  # 0 to 1: how much of the stretch the last T wave covers
    pq_ms: Floats  # NaN where no P wave counts

    @cached_property
    def score(self) -> Floats:
        return np.maximum(self.match, self.local_match).clip(0, 1)


@cache
def _filter(end_ms: int, length_ms: int) -> Floats:
    """The matrix that takes a window to the smoothed stretch that ends at `end_ms`, less its slow trend."""
    at_ms = end_ms - np.arange(_POINTS)[::-1] * WINDOW_STEP_MS
    inside = (at_ms > end_ms - length_ms) & (at_ms >= WINDOW_MS[0])
    kernel = smoother(at_ms[inside], 8) * (end_ms >= WINDOW_MS)[:, None]
    kernel /= kernel.sum(axis=0)
    # A long stretch also holds the curve of a wandering baseline and of the U wave.
    trend = np.vander((at_ms[inside] - end_ms) / length_ms, 3 if length_ms > _LENGTHS_MS[1] else 2)
    matrix = np.zeros((len(WINDOW_MS), _POINTS), np.float32)
    matrix[:, inside] = kernel - kernel @ trend @ np.linalg.pinv(trend)
    return matrix


def _match(cross: Floats, energy: Floats, usual_energy: Floats) -> Floats:
    return 2 * cross / (energy + usual_energy + TINY)


def _usual_wave(block: Block, weight: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    """The window with the usual P wave, and each lead's worth: how far that stands out of the scatter."""
    some = slice(None, None, len(block) // _SAMPLE_BEATS * 2 + 1)
    waves, weight = block.wave[some], weight[some] + TINY
    group = np.zeros(len(waves), int)
    own, usual = project(waves, matrix), group_means(waves, weight, group, 1)[0][0] @ matrix
    scatter, energy = np.median(dot(own - usual, own - usual), axis=0) + TINY, dot(usual, usual)
    worth = (energy + _FLAT_LEAD_SHARE * scatter) / (energy + scatter) / scatter
    trust = block.morphologies.weight[some] * worth
    match = _match(dot(trust, dot(own, usual)), dot(trust, dot(own, own)), trust @ energy)
    # A second mean, mostly of the beats that match the first, leaves out AF and ectopic P waves.
    return group_means(waves, weight * (_UNMATCHED_WEIGHT + match.clip(0, 1)[:, None]), group, 1)[0][0], worth


def _neighbour_match(block: Block, lead_weight: Floats, matrix: Floats) -> Floats:
    """It needs no usual P wave, so it holds through a change of posture."""
    own = project(block.wave, matrix)
    energy, weight = dot(own, own), np.minimum(lead_weight[1:], lead_weight[:-1])
    pairs = _match(dot(weight, dot(own[1:], own[:-1])), dot(weight, energy[1:]), dot(weight, energy[:-1]))
    padded = np.zeros(len(block) + 1, np.float32)
    padded[1:-1] = pairs
    return np.maximum(padded[1:], padded[:-1])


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
    foot = np.flatnonzero(wave_uv[: risen + 1] <= _P_FOOT_SHARE * wave_uv.max())[-1]
    return float(onset_ms - at_ms[foot] + 4)


def find_p_waves(block: Block, conducted: Floats, onset_ms: float) -> PWaveMatches:
    """`conducted` is 1 for each beat of the dominant morphology, whose QRS complex starts at `onset_ms`."""
    end_ms = int((onset_ms - _GUARD_MS) // WINDOW_STEP_MS * WINDOW_STEP_MS)
    log_rr = log_intervals(block.time_s)
    usual_rr = prevailing(log_rr)
    free_ms = 1000 * np.exp(log_rr) + end_ms - _T_END_MS * np.exp(usual_rr / 2)
    # The usual P wave carries the usual T wave before it, so a pause uncovers no more of it.
    free_ms = np.minimum(free_ms, np.median(free_ms))
    length = np.searchsorted(_LENGTHS_MS[1:], free_ms)
    early = np.square((log_rr - usual_rr).clip(None, 0) / _HALF_WEIGHT_EARLY)
    off_time = np.square((log_rr - usual_rr) / _HALF_WEIGHT_OFF_TIME)
    weight = block.morphologies.weight * (conducted / (1 + early * early + off_time))[:, None]
    usual_wave, lead_worth = _usual_wave(block, weight, _filter(end_ms, _LENGTHS_MS[length.max()]))
    lead_weight = block.morphologies.weight * lead_worth
    local_waves = running_mean(block.wave, weight, usual_wave, _STRETCH_BEATS)

    before_qrs = np.minimum(np.arange(len(WINDOW_MS)) + _SHIFTS[:, None], np.searchsorted(WINDOW_MS, end_ms))
    moved_waves = usual_wave[:, before_qrs.clip(0)]  # leads × shifts × points
    matches = np.empty((len(_SHIFTS), len(block)), np.float32)
    local_match, log_size, misfit = np.empty((3, len(block)), np.float32)
    for kind in np.unique(length):
        rows, matrix = np.flatnonzero(length == kind), _filter(end_ms, _LENGTHS_MS[kind])
        own, worth = project(block.wave[rows], matrix), lead_weight[rows]
        moved, local = moved_waves @ matrix, project(local_waves, matrix)[rows // _STRETCH_BEATS]
        energy, moved_energy = dot(worth, dot(own, own)), worth @ dot(moved, moved)
        cross = (own * worth[:, :, None]).reshape(len(rows), -1) @ np.concatenate(moved.transpose(0, 2, 1))
        matches[:, rows] = _match(cross, energy[:, None], moved_energy).T
        local_cross, local_energy = dot(worth, dot(own, local)), dot(worth, dot(local, local))
        local_match[rows] = _match(local_cross, energy, local_energy)
        log_size[rows] = 0.5 * np.log((energy + TINY) / (moved_energy[:, 0] + TINY))
        misfit[rows] = np.maximum(energy + local_energy - 2 * local_cross, 0)

    moved_ms = (_SHIFTS[matches.argmax(axis=0)] * WINDOW_STEP_MS).astype(np.float32)
    moved_match = matches.max(axis=0)
    usual_uv = (
        usual_wave
        * block.scale_uv[:, None]
        * (block.morphologies.weight.mean(axis=0) > _LEAST_PQ_WEIGHT)[:, None]
    )
    pq_ms = _usual_pq_ms(usual_uv, end_ms, _LENGTHS_MS[length.max()], onset_ms) + moved_ms
    return PWaveMatches(
        match=matches[:_SCORED_SHIFTS].max(axis=0),
        local_match=local_match,
        neighbour_match=_neighbour_match(
            block, lead_weight, _filter(end_ms, _LENGTHS_MS[min(length.max(), 1)])
        ),
        moved_match=moved_match,
        moved_ms=moved_ms,
        log_size=log_size,
        log_misfit=0.5 * np.log((misfit + TINY) / (np.median(misfit) + TINY)),
        hidden=(1 - free_ms / _LENGTHS_MS[-1]).clip(0, 1).astype(np.float32),
        pq_ms=np.where(moved_match >= _LEAST_PQ_SCORE, pq_ms, np.nan).astype(np.float32),
    )
