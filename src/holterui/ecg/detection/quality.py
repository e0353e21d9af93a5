"""Measuring the noise of each lead, and the QRS size that it is compared with."""

import numpy as np

from holterui.ecg.detection.chunks import Chunk
from holterui.ecg.detection.filters import block_means, moving_mean, moving_quantile
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.measurements import WINDOW_MS, WINDOW_STEP_MS

# The most that is measured, and the figure for a lead with no QRS complex to compare with.
MAX_NOISE_PCT = 999.0
# Stands for a flat or saturated second, which unlike a gap the user may declare usable.
FLAT_PCT = 10_000.0

_BLOCK = 5
_BLOCKS_PER_S = WORKING_HZ // _BLOCK
_QRS_BLOCKS = np.arange(-2, 3)
_PEAK_TO_PEAK_PER_RMS = 6
_QRS_POINTS = slice(*np.searchsorted(WINDOW_MS, [-64, 65]))
_SIZE_BEATS = 16
_SURE = 0.9
_RUN_RR_S = 0.65
# Hum is removed, so it need not put a lead out; but it is a sign of loose leads, and must spoil a pause.
_MOST_FOR_HUM = 0.55
_AROUND_QRS = np.r_[-41:-11:3, 14:44:3]
_MORPHOLOGY_CHANGE = 0.07


def second_noise_mv(chunk: Chunk, beats: Floats, near_misses: Floats) -> Floats:
    """Seconds × leads, peak to peak: muscle noise between the beats plus the baseline's movement.

    It is at least the size of any deflection that was nearly taken for a beat, so that a missed beat makes
    no pause. Positions are in samples of the chunk. The result is NaN in a gap and inf on a flat line.
    """
    leads = len(chunk.mv)
    power = block_means(np.square(chunk.fast_mv), _BLOCK)
    between = np.ones(power.shape[1], np.float32)
    between[np.clip((beats // _BLOCK).astype(int)[:, None] + _QRS_BLOCKS, 0, len(between) - 1)] = 0
    blocks = np.maximum(between.reshape(-1, _BLOCKS_PER_S).sum(axis=1), 1)
    muscle = np.sqrt((power * between).reshape(leads, -1, _BLOCKS_PER_S).sum(axis=2) / blocks)
    level = block_means(chunk.mv, _BLOCK)
    baseline = moving_mean(level, _BLOCKS_PER_S).reshape(leads, -1, _BLOCKS_PER_S).transpose(2, 0, 1).copy()
    noise = _PEAK_TO_PEAK_PER_RMS * muscle + np.ptp(baseline, axis=0)
    np.maximum.at(noise.T, near_misses.astype(int) // WORKING_HZ, deflection_mv(chunk, near_misses).T)
    if chunk.off.any():
        noise[chunk.off.reshape(leads, -1, WORKING_HZ).any(axis=2)] = np.inf
        noise[chunk.gap.reshape(leads, -1, WORKING_HZ).any(axis=2)] = np.nan
    return np.asarray(noise.T)


def deflection_mv(chunk: Chunk, at: Floats) -> Floats:
    """Leads × the samples `at`: peak to peak, over the length of a QRS complex."""
    around = at.astype(int) + WINDOW_MS[_QRS_POINTS, None] // WINDOW_STEP_MS
    return np.asarray(np.ptp(chunk.mv.take(around, axis=1, mode="clip"), axis=1))


def lead_weights(chunk: Chunk, at: Floats, scale_mv: Floats) -> Floats:
    """Beats × leads: the inverse of each lead's variance at a beat, from noise and changing morphology."""
    around = np.clip(at.astype(int) + _AROUND_QRS[:, None], 0, chunk.mv.shape[1] - 1)
    noise_mv = np.abs(chunk.fast_mv.take(around, axis=1)).mean(axis=1)
    weight = ~chunk.off[:, at.astype(int)] / (np.square(noise_mv) + np.square(_MORPHOLOGY_CHANGE * scale_mv))
    return np.asarray(weight.T)


def qrs_size_mv(window_uv: Ints) -> Floats:
    """Beats × leads, peak to peak; NaN where the lead is off."""
    qrs = np.ascontiguousarray(np.moveaxis(window_uv[:, :, _QRS_POINTS], 2, 0), np.float32)
    size = np.ptp(qrs, axis=0) / 1000
    return np.where(size > 0, size, np.nan)


def second_noise_pct(
    noise_mv: Floats, hum_mv: Floats, beat_s: Floats, certainty: Floats, size_mv: Floats
) -> Floats:
    """A whole recording's noise as a share of the median size of the sure beats nearby.

    The size is carried across stretches without beats, so that an asystole is quiet, not noisy. A run
    of larger beats is compared with its own size, so that a ventricular tachycardia is not noise either.
    """
    noise_pct = np.full(noise_mv.shape, MAX_NOISE_PCT, np.float32)
    seconds = np.arange(len(noise_mv)) + 0.5
    for lead, size in enumerate(size_mv.T):
        sure = np.flatnonzero((certainty >= _SURE) & ~np.isnan(size))
        if len(sure):
            count = min(_SIZE_BEATS, len(sure))
            groups = sure[: len(sure) // count * count].reshape(-1, count)
            usual = moving_quantile(np.median(size[groups], axis=1), 1, 0.5)
            usual = np.interp(seconds, beat_s[groups[:, count // 2]], usual)
            fast = np.flatnonzero(np.diff(beat_s[sure]) < _RUN_RR_S)
            for beats in (sure[fast], sure[fast + 1]):
                np.maximum.at(
                    usual, beat_s[beats].astype(int), np.minimum(size[sure[fast]], size[sure[fast + 1]])
                )
            share = noise_mv[:, lead] / usual + np.minimum(hum_mv[:, lead] / usual, _MOST_FOR_HUM)
            noise_pct[:, lead] = np.minimum(100 * share, MAX_NOISE_PCT)
    noise_pct[np.isinf(noise_mv)] = FLAT_PCT
    noise_pct[np.isnan(noise_mv)] = np.inf
    return noise_pct


def beat_noise_pct(second_pct: Floats, beat_s: Floats, size_mv: Floats) -> Floats:
    """Beats × leads: the noise at each beat, between that of the two nearest seconds."""
    noise_pct = np.full(size_mv.shape, MAX_NOISE_PCT, np.float32)
    for lead, noise in enumerate(second_pct.T):
        live = np.flatnonzero(noise <= MAX_NOISE_PCT)
        if len(live):
            noise_pct[:, lead] = np.interp(beat_s, live + 0.5, noise[live])
    noise_pct[np.isnan(size_mv)] = np.inf
    return noise_pct
