"""The layers that both wave networks are made of. Activations are strips × frames × channels."""

import numpy as np

from holterui.model.arrays import Floats


def dense(x: Floats, matrix: Floats) -> Floats:
    """`matrix` is inputs × outputs, with the bias as one more row."""
    out = x.reshape(-1, x.shape[-1]) @ matrix[:-1]
    out += matrix[-1]
    return np.asarray(out.reshape(*x.shape[:-1], -1))


def rectified(x: Floats) -> Floats:
    # numpy is several times faster against a row of zeros than against one zero.
    rows = x.reshape(len(x), -1)
    np.maximum(rows, np.zeros(rows.shape[1], np.float32), out=rows)
    return x


def convolved(x: Floats, matrix: Floats, dilation: int = 1) -> Floats:
    """A rectified convolution of three taps, with nothing beyond the ends of each strip."""
    strips, frames, channels = x.shape
    taps = np.empty((strips, frames, 3, channels), np.float32)
    taps[:, :dilation, 0], taps[:, -dilation:, 2] = 0, 0
    taps[:, dilation:, 0], taps[:, :, 1], taps[:, :-dilation, 2] = x[:, :-dilation], x, x[:, dilation:]
    return rectified(dense(taps.reshape(strips, frames, -1), matrix))


def folded(x: Floats, frames: int) -> Floats:
    """So many frames side by side as the channels of one."""
    return x.reshape(len(x), x.shape[1] // frames, -1)


def shares(logits: Floats, axis: int = -1) -> Floats:
    odds = np.exp(logits - logits.max(axis, keepdims=True))
    return np.asarray(odds / odds.sum(axis, keepdims=True))


def probability(logits: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(logits / 2))
