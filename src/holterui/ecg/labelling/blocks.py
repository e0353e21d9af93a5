"""A recording is read in blocks of beats, each on its own best leads, so that morphologies may drift."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from holterui.ecg.labelling.features.rr_series import running_quantile
from holterui.ecg.labelling.morphology.vectors import QRS_FILTER, TINY, Morphologies, dot, project
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.measurements import BeatWindows, Detections

BLOCK_BEATS = 3000
# Blocks overlap by this much, which gives the beats at their edges neighbours.
MARGIN_BEATS = 40
MOST_LEADS = 3
# A lead counts half at this measured noise, and at this scatter of its QRS morphologies.
_HALF_WEIGHT_PCT = 100.0
_HALF_WEIGHT_SCATTER = 0.2
_OFF_PCT = 10_000.0
_MATCH_WITHIN_BEATS = 3
# Scatter is measured to the nearest match, so most beats lie further off than that.
_SCATTER_TIMES = 2.2
# A lead with a smaller QRS than this share of the largest is not magnified further.
_LEAST_SCALE_SHARE = 0.35
_LEAST_SCALE_UV = 20.0
# A clean lead is worth this much even if it shows nothing new, against 1 more if all that it shows is new.
_REDUNDANT_LEAD_WORTH = 0.3


@dataclass(frozen=True, eq=False)
class Block:
    time_s: Floats
    certainty: Floats
    spike_score: Floats
    leads: Ints  # of the recording
    scale_uv: Floats  # the usual QRS size of each
    noise_pct: Floats  # beats × leads, finite
    scatter: Floats  # beats × leads: the length of the noise in a QRS morphology
    qrs_noise: Floats  # the squared distance by which that moves each beat's morphology
    wave: Floats  # beats × leads × window points, in units of `scale_uv`
    morphologies: Morphologies

    def __len__(self) -> int:
        return len(self.time_s)

    @cached_property
    def best_weight(self) -> Floats:
        """The weight of each beat's cleanest lead."""
        return np.asarray(np.maximum.reduce(list(self.morphologies.weight.T)))

    def scaled(self, uv: Floats) -> Floats:
        """Windows of all the recording's leads, as this block sees them."""
        return uv[..., self.leads, :] / self.scale_uv[:, None]


def block_rows(beats: int) -> list[tuple[slice, slice]]:
    """For each block, the rows that it reads, and the part of the block that no other answers for."""
    edges = np.linspace(0, beats, max(1, round(beats / BLOCK_BEATS)) + 1).astype(int).tolist()
    blocks = []
    for start, stop in pairwise(edges):
        first = max(start - MARGIN_BEATS, 0)
        blocks.append((slice(first, min(stop + MARGIN_BEATS, beats)), slice(start - first, stop - first)))
    return blocks


def finite_noise_pct(noise_pct: Floats) -> Floats:
    return np.asarray(np.fmin(noise_pct, _OFF_PCT), np.float32)


def lead_weight(noise_pct: Floats) -> Floats:
    """1 for a clean lead, falling with the square of its noise; never quite 0."""
    return np.asarray(1 / (1 + (finite_noise_pct(noise_pct) / _HALF_WEIGHT_PCT) ** 2))


def best_leads(qrs: Floats, weight: Floats) -> Ints:
    """Up to `MOST_LEADS` clean leads that cover each other's bad times and see different things."""
    if weight.shape[1] <= MOST_LEADS:
        return np.arange(weight.shape[1])
    series = (qrs * weight[:, :, None]).transpose(1, 0, 2).reshape(weight.shape[1], -1)
    series /= np.linalg.norm(series, axis=1, keepdims=True) + 1e-9
    chosen: list[int] = []
    covered = np.zeros(len(weight), np.float32)
    for _ in range(MOST_LEADS):
        novelty = np.linalg.norm(series, axis=1)
        gain = np.maximum(weight - covered[:, None], 0).mean(axis=0) + weight.mean(axis=0) * (
            _REDUNDANT_LEAD_WORTH + novelty
        )
        gain[chosen] = -1
        chosen.append(lead := int(gain.argmax()))
        covered = np.maximum(covered, weight[:, lead])
        direction = series[lead] / (novelty[lead] + 1e-9)
        series -= np.outer(series @ direction, direction)
    return np.sort(chosen)


def usual_size_uv(qrs_uv: Floats, weight: Floats) -> Floats:
    """Each lead's weighted median QRS size, peak to peak."""
    size_uv = np.ptp(qrs_uv, axis=2)
    order = size_uv.argsort(axis=0)
    rising = np.take_along_axis(weight, order, axis=0).cumsum(axis=0)
    leads = np.arange(weight.shape[1])
    median_uv = size_uv[order[(rising >= rising[-1] / 2).argmax(axis=0), leads], leads]
    largest_uv = (median_uv * rising[-1] / rising[-1].max()).max()
    return np.asarray(np.maximum(median_uv, max(_LEAST_SCALE_SHARE * largest_uv, _LEAST_SCALE_UV)))


def qrs_scatter(qrs: Floats) -> Floats:
    """How far the beats around each one lie from their nearest matches, lead by lead.

    Ectopic beats have matches too, or are few, so this follows the noise that falls on QRS complexes.
    """
    nearest = np.full(qrs.shape[:2], np.inf if len(qrs) > 1 else 0, np.float32)
    for lag in range(1, _MATCH_WITHIN_BEATS + 1):
        step = qrs[lag:] - qrs[:-lag]
        gap = dot(step, step) / 2
        nearest[lag:] = np.minimum(nearest[lag:], gap)
        nearest[:-lag] = np.minimum(nearest[:-lag], gap)
    return np.sqrt(np.stack([running_quantile(lead, 3) for lead in nearest.T], axis=1))


def read_block(detections: Detections, windows: BeatWindows, sampling_hz: float, rows: slice) -> Block:
    uv, noise_pct = windows.uv[rows], finite_noise_pct(detections.noise_pct[rows])
    weight = lead_weight(noise_pct)
    some = slice(None, None, len(uv) // 256 * 2 + 1)  # an odd step, so that bigeminy shows both morphologies
    some_qrs_uv = project(uv[some].astype(np.float32), QRS_FILTER)
    leads = best_leads(some_qrs_uv, weight[some])
    scale_uv = usual_size_uv(some_qrs_uv[:, leads], weight[some][:, leads])
    wave = uv.take(leads, axis=1).astype(np.float32)
    wave /= scale_uv[:, None]
    qrs = project(wave, QRS_FILTER)
    scatter = qrs_scatter(qrs)
    weight = weight[:, leads] / (1 + (scatter / _HALF_WEIGHT_SCATTER) ** 2)
    return Block(
        time_s=detections.position[rows] / sampling_hz,
        certainty=detections.certainty[rows].astype(np.float32),
        spike_score=detections.spike_score[rows].astype(np.float32),
        leads=leads,
        scale_uv=scale_uv,
        noise_pct=noise_pct[:, leads],
        scatter=scatter,
        qrs_noise=dot(weight, (_SCATTER_TIMES * scatter) ** 2) / (dot(weight, dot(qrs, qrs)) + TINY**2),
        wave=wave,
        morphologies=Morphologies(qrs, weight),
    )
