"""Finding the QRS complexes of a chunk."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.detection.chunks import Chunk
from holterui.ecg.detection.filters import edge_padded, moving_quantile, smooth
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Floats


def find_beats(chunk: Chunk) -> tuple[Floats, Floats]:
    """Positions in samples of the chunk, and certainties: peaks of the leads' weighted energy."""
    energy = smooth(np.square(smooth(chunk.fast_mv, np.array([1, 2, 1.0]))), np.hanning(15))
    seconds = energy.reshape(len(energy), -1, WORKING_HZ)
    size = np.maximum(moving_quantile(seconds.max(axis=2), 10, 0.6), 1e-5)
    floor = moving_quantile(np.median(seconds, axis=2), 1, 0.5) / size
    weight = ~chunk.off[:, ::WORKING_HZ] / (floor + 0.02) ** 2
    weight /= weight.sum(axis=0) + 1e-9
    score = np.sqrt((seconds * (weight / size)[:, :, None]).sum(axis=0).ravel())
    highest = sliding_window_view(edge_padded(score, 28), 57).max(axis=1)
    peaks = np.flatnonzero((score == highest) & (score > 0.33))
    near = np.clip(peaks[:, None] + np.arange(-5, 6), 1, len(score) - 2)
    strength = np.square(chunk.fast_mv).sum(axis=0)
    at = near[np.arange(len(near)), strength[near].argmax(axis=1)]
    before, top, after = (np.sqrt(strength[at + shift]) for shift in (-1, 0, 1))
    fraction = np.clip((after - before) / np.maximum(2 * (2 * top - before - after), 1e-9), -0.5, 0.5)
    return at + fraction, np.minimum(1.5 * score[peaks], 1).astype(np.float32)
