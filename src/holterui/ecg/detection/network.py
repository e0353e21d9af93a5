"""A small convolutional network that gives the odds of a QRS complex in each frame of 64 ms.

Each lead passes through the same layers: a bank of filters whose outputs lose their sign, two layers for
the shape of 0.4 s, and two slow ones for the context of 4 s. The leads are then averaged, each weighted by
the trust that the network gives it at that moment, and dilated layers weigh the rhythm of 2 s around.
`training/detector.py` makes the weights.
"""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.detection.filters import edge_padded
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
OFF_DISTRUST = 30
_BLOCK_FRAMES = 1200  # stays in the cache, and is small enough for BLAS to multiply without repacking


def beat_logits(mv: Floats, scale_mv: Floats, off: Bools, weights: Weights) -> Floats:
    """The log odds of each frame. `mv` is leads × samples; `scale_mv` and `off` are leads × frames."""
    views = [_view_of_lead(lead, scale, weights) for lead, scale in zip(mv, scale_mv, strict=True)]
    trust = np.array([trust for _, trust in views]) - np.float32(OFF_DISTRUST) * off
    share = np.exp(np.maximum(trust - trust.max(axis=0), -OFF_DISTRUST))
    share /= share.sum(axis=0)
    x = views[0][0] * share[0]
    for (features, _), weight in zip(views[1:], share[1:], strict=True):
        x += features * weight
    for index, dilation in enumerate(RHYTHM_DILATIONS):
        x += _layer(x, weights[f"rhythm{index}"], dilation)
    return np.asarray(weights["beat"][0, :-1] @ x + weights["beat"][0, -1])


def _view_of_lead(mv: Floats, scale_mv: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """One lead's features (channels × frames) and the trust in it."""
    padded = edge_padded(mv, FILTER_TAPS // 2 + FILTER_STEP // 2)
    taps = sliding_window_view(padded, FILTER_TAPS)[: len(mv) : FILTER_STEP]
    x = np.empty((2, len(weights["filters"]), len(scale_mv)), np.float32)
    for half in range(2):
        np.matmul(weights["filters"], np.ascontiguousarray(taps[half::2]).T, out=x[half])
    np.abs(x, out=x)
    x /= scale_mv
    x += 1
    early, late = np.log(x, out=x)
    x = _mixed([(late, -1), (early, 0), (late, 0), (early, 1)], weights["shape1"])
    x += _layer(x, weights["shape2"])
    groups = np.ascontiguousarray(x.reshape(len(x), -1, CONTEXT_FRAMES).transpose(2, 0, 1))
    context = _layer(np.concatenate([groups.mean(axis=0), groups.max(axis=0)]), weights["context1"])
    context += _layer(context, weights["context2"], 3)
    out = weights["lead"] @ x
    context = weights["lead_context"][:, :-1] @ context + weights["lead_context"][:, -1:]
    out += context.repeat(CONTEXT_FRAMES, axis=1)
    return _rectified(out[:-1]), out[-1]


def _layer(x: Floats, matrix: Floats, dilation: int = 1) -> Floats:
    """A centred, rectified convolution of channels × frames."""
    reach = matrix.shape[1] // len(x) // 2
    return _mixed([(x, tap * dilation) for tap in range(-reach, reach + 1)], matrix)


def _mixed(inputs: list[tuple[Floats, int]], matrix: Floats) -> Floats:
    """The rectified product of `matrix` with the stack of the inputs, each shifted, and a row of ones."""
    channels, frames = inputs[0][0].shape
    mixed = np.empty((len(matrix), frames), np.float32)
    stack = np.ones((matrix.shape[1], _BLOCK_FRAMES), np.float32)
    for start in range(0, frames, _BLOCK_FRAMES):
        stop = min(start + _BLOCK_FRAMES, frames)
        for index, (x, shift) in enumerate(inputs):
            piece = x[:, max(start + shift, 0) : max(stop + shift, 0)]
            rows, skip = stack[index * channels : (index + 1) * channels], max(-start - shift, 0)
            if piece.shape[1] < stop - start:
                rows[:] = 0
            rows[:, skip : skip + piece.shape[1]] = piece
        np.matmul(matrix, stack[:, : stop - start], out=mixed[:, start:stop])
    return _rectified(mixed)


def _rectified(x: Floats) -> Floats:
    # numpy is several times faster against a row of zeros than against one zero.
    return np.asarray(np.maximum(x, np.zeros(x.shape[1], np.float32), out=x))
