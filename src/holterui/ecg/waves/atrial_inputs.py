"""What the atrial network sees of each lead.

Beside the signal it gets what is left once like beats' mean QRS and T are taken away, which uncovers the
P and flutter waves that hide in them, and the mean of what comes before like beats, in which a faint P
wave stands out of the noise.
"""

import numpy as np

from holterui.ecg.detection.filters import block_means, moving_mean, moving_quantile
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Bools, Floats, Ints

INPUTS = 4
_SIGNAL, _RESIDUAL, _MEAN_BEFORE, _NEAR_QRS = range(INPUTS)
_BLOCK = 5
_BASELINE_BLOCKS = 12
_BETWEEN_BLOCKS = (np.arange(_BLOCK, dtype=np.float32) - _BLOCK // 2) / _BLOCK
# In samples from a beat.
_COMPLEX, _AFTER, _BEFORE = np.arange(-9, 26), np.arange(-8, 84), np.arange(-60, 0)
_QRS_REACH = 4
# Beats are alike up to this squared distance, as a share of their energy.
_LIKE_DISTANCE = 0.15
_AFTER_REACH_S, _BEFORE_REACH_S = 8.0, 3.0
# The scale is that of the T waves, within limits that keep a flat lead flat.
_SCALE_QUANTILE, _LEAST_SHARE_OF_PEAK, _LEAST_SCALE_MV = 0.75, 0.02, 0.004
_PEAK_QUANTILE = 0.995
_GAIN = 2.0


def atrial_inputs(mv: Floats, at: Floats) -> Floats:
    """Leads × samples × inputs, from whole seconds at the working rate and the samples of their beats."""
    level = _without_baseline(mv)
    sizes = np.sort(np.abs(level[:, ::3]), axis=1)
    scale, peak = (sizes[:, int(share * sizes.shape[1])] for share in (_SCALE_QUANTILE, _PEAK_QUANTILE))
    level *= (_GAIN / np.maximum(np.maximum(scale, _LEAST_SHARE_OF_PEAK * peak), _LEAST_SCALE_MV))[:, None]
    inputs = np.zeros((INPUTS, *level.shape), np.float32)
    inputs[_SIGNAL] = inputs[_RESIDUAL] = level
    beat = np.rint(at).astype(int).clip(0, mv.shape[1] - 1)
    if len(beat):
        like, apart_s = _likeness(level, beat), (at[:, None] - at).astype(np.float32) / WORKING_HZ
        inputs[_RESIDUAL] -= _mean_after(level, beat, like / (1 + (apart_s / _AFTER_REACH_S) ** 4))
        inputs[_MEAN_BEFORE] = _mean_before(level, beat, like / (1 + (apart_s / _BEFORE_REACH_S) ** 4))
        qrs = (beat[:, None] + np.arange(-_QRS_REACH, _QRS_REACH + 1)).clip(0, mv.shape[1] - 1)
        inputs[_RESIDUAL][:, qrs], inputs[_NEAR_QRS][:, qrs] = 0, 3 - np.abs(qrs - at[:, None]) / 2
    return np.asarray(np.arcsinh(inputs).transpose(1, 2, 0))


def _without_baseline(mv: Floats) -> Floats:
    blocks = mv.reshape(len(mv), -1, _BLOCK)
    means = block_means(mv, _BLOCK)
    baseline = moving_mean(moving_quantile(means, _BASELINE_BLOCKS, 0.5), _BASELINE_BLOCKS + 1)
    level = blocks - baseline[..., None] - np.gradient(baseline, axis=1)[..., None] * _BETWEEN_BLOCKS
    return np.asarray(level.reshape(mv.shape), np.float32)


def _likeness(level: Floats, beat: Ints) -> Floats:
    """Beats × beats, from 0 to 1."""
    complexes = level.take(beat[:, None] + _COMPLEX, axis=1, mode="clip")
    # Smoothed, as they are aligned to whole samples only.
    complexes = complexes[..., 1:] + complexes[..., :-1]
    complexes = np.concatenate(complexes - complexes.mean(axis=2, keepdims=True), axis=1)
    cross = complexes @ complexes.T
    distance = 1 - (2 * cross + 1e-6) / (cross.diagonal() + cross.diagonal()[:, None] + 1e-6)
    return np.asarray(1 / (1 + np.square(np.square(distance / _LIKE_DISTANCE))))


def _mean_after(level: Floats, beat: Ints, weight: Floats) -> Floats:
    """Each beat has the samples up to the next QRS complex."""
    sample = beat[:, None] + _AFTER
    own = (sample >= 0) & (sample < np.append(beat[1:] + _AFTER[0], level.shape[1])[:, None])
    mean = weight @ (level.take(sample, axis=1, mode="clip") * own) / (weight @ own.astype(np.float32) + 1e-6)
    return _laid_out(mean, sample, own, level)


def _mean_before(level: Floats, beat: Ints, weight: Floats) -> Floats:
    sample = beat[:, None] + _BEFORE
    mean = weight / weight.sum(axis=1, keepdims=True) @ level.take(sample, axis=1, mode="clip")
    return _laid_out(mean, sample, sample >= np.append(0, beat[:-1])[:, None], level)


def _laid_out(windows: Floats, sample: Ints, own: Bools, like: Floats) -> Floats:
    signal = np.zeros_like(like)
    signal[:, sample[own]] = windows[:, own]
    return signal
