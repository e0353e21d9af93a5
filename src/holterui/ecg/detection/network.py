"""A small convolutional network that gives the odds of a QRS complex in each frame of 64 ms.

Each lead passes through the same layers: a bank of filters whose outputs lose their sign, two layers for
the shape of 0.4 s, and two slow ones for the context of 4 s. The leads are then averaged, each weighted by
the trust that the network gives it at that moment, and dilated layers weigh the rhythm of 2 s around.
`training/detector.py` makes the weights.
"""

from pathlib import Path

import numpy as np

from holterui.ecg.detection.filters import edge_padded
from holterui.ecg.matrices import SMALL_PRODUCT, rectified
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats

WEIGHTS_PATH = Path(__file__).with_name("qrs_network.npz")
FRAME_SAMPLES = 8
FILTER_STEP = FRAME_SAMPLES // 2
FILTER_TAPS = 24
CONTEXT_FRAMES = 4
RHYTHM_DILATIONS = (1, 3, 9, 5, 1)
# The odds of one beat are spread over the frames this near its peak.
PEAK_REACH = 1
OFF_LEAD_PENALTY = 30
_FILTERED_FRAMES = 2560  # at a time, which stay in the cache
_TAP_FRAMES = FILTER_TAPS // FRAME_SAMPLES + 1


def beat_logits(mv: Floats, scale_mv: Floats, off: Bools, weights: Weights) -> Floats:
    """The log odds of each frame. `mv` is leads × samples; `scale_mv` and `off` are leads × frames."""
    views = [_view_of_lead(lead, scale, weights) for lead, scale in zip(mv, scale_mv, strict=True)]
    trust = np.array([trust for _, trust in views]) - np.float32(OFF_LEAD_PENALTY) * off
    share = np.exp(np.maximum(trust - trust.max(axis=0), -OFF_LEAD_PENALTY))
    share /= share.sum(axis=0)
    x = views[0][0] * share[0]
    for (features, _), weight in zip(views[1:], share[1:], strict=True):
        x += np.multiply(features, weight, out=features)
    for index, dilation in enumerate(RHYTHM_DILATIONS):
        x += _layer(x, weights[f"rhythm{index}"], dilation)
    return np.asarray(weights["beat"][0, :-1] @ x + weights["beat"][0, -1])


def _view_of_lead(mv: Floats, scale_mv: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """One lead's features (channels × frames) and the trust in it."""
    early, late = _filtered(mv, scale_mv, weights["filters"])
    x = _mixed([(late, -1), (early, 0), (late, 0), (early, 1)], weights["shape1"])
    x += _layer(x, weights["shape2"])
    groups = np.ascontiguousarray(x.reshape(len(x), -1, CONTEXT_FRAMES).transpose(2, 0, 1))
    pooled = np.empty((2, *groups.shape[1:]), np.float32)
    np.multiply(groups.sum(axis=0), 1 / CONTEXT_FRAMES, out=pooled[0])
    groups.max(axis=0, out=pooled[1])
    context = _layer(pooled.reshape(2 * len(x), -1), weights["context1"])
    context += _layer(context, weights["context2"], 3)
    out = weights["lead"] @ x
    context = weights["lead_context"][:, :-1] @ context + weights["lead_context"][:, -1:]
    for frame in range(CONTEXT_FRAMES):
        out[:, frame::CONTEXT_FRAMES] += context
    return rectified(out[:-1]), out[-1]


def _filtered(mv: Floats, scale_mv: Floats, filters: Floats) -> Floats:
    """The early and the late half × filters × frames: the logarithm of each output's size."""
    frames, reach = len(scale_mv), (FILTER_TAPS + FILTER_STEP) // 2
    phases = edge_padded(mv, reach + FRAME_SAMPLES)[FRAME_SAMPLES:][: len(mv) + FILTER_TAPS]
    phases = np.ascontiguousarray(phases.reshape(-1, FRAME_SAMPLES).T)
    x = np.empty((2, len(filters), frames), np.float32)
    for start in range(0, frames, _FILTERED_FRAMES):
        stop = min(start + _FILTERED_FRAMES, frames)
        taps = np.concatenate([phases[:, start + step : stop + step] for step in range(_TAP_FRAMES)])
        for half, first in enumerate((0, FILTER_STEP)):
            np.matmul(filters, taps[first : first + FILTER_TAPS], out=x[half, :, start:stop])
    np.abs(x, out=x)
    x *= 1 / scale_mv
    x += 1
    return np.asarray(np.log(x, out=x))


def _layer(x: Floats, matrix: Floats, dilation: int = 1) -> Floats:
    """A centred, rectified convolution of channels × frames."""
    reach = matrix.shape[1] // len(x) // 2
    return _mixed([(x, tap * dilation) for tap in range(-reach, reach + 1)], matrix)


def _mixed(inputs: list[tuple[Floats, int]], matrix: Floats) -> Floats:
    """The rectified product of `matrix` with the stack of the inputs, each shifted, and a row of ones."""
    channels, frames = inputs[0][0].shape
    mixed = np.empty((len(matrix), frames), np.float32)
    block = SMALL_PRODUCT // matrix.size // 64 * 64
    stack = np.empty((matrix.shape[1], block), np.float32)
    stack[-1] = 1
    for start in range(0, frames, block):
        stop = min(start + block, frames)
        for index, (x, shift) in enumerate(inputs):
            piece = x[:, max(start + shift, 0) : max(stop + shift, 0)]
            rows, skip = stack[index * channels : (index + 1) * channels], max(-start - shift, 0)
            if piece.shape[1] < stop - start:
                rows[:] = 0
            rows[:, skip : skip + piece.shape[1]] = piece
        np.matmul(matrix, stack[:, : stop - start], out=mixed[:, start:stop])
    return rectified(mixed)
