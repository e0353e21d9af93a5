"""Ventricular flutter and fibrillation."""

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.spans import Spans

VF_HZ = 125
# A second's score depends on this much signal on either side.
VF_MARGIN_S = 4


def vf_scores(mv: Floats) -> Floats:
    """From 0 to 1 for each whole second of `mv`: that it is flutter or fibrillation.

    `mv` is leads × samples at `VF_HZ`, in millivolts, with or without its baseline. A lead that is
    off is NaN or constant there.
    """
    seconds = mv.shape[1] // VF_HZ
    score = np.zeros(seconds, np.float32)
    if seconds < 3:
        return score
    coarse = np.nan_to_num(mv[:, : seconds * VF_HZ])
    coarse = sum(coarse[:, step::5] for step in range(5)) / 5
    windows = np.lib.stride_tricks.sliding_window_view(np.diff(coarse, prepend=coarse[:, :1]), 75, 1)[:, ::25]
    power = np.abs(np.fft.rfft(windows * np.hanning(75).astype(np.float32))) ** 2
    peak = (power[..., 9:24] + power[..., 10:25] + power[..., 11:26]).max(-1)
    score[1:-1] = peak.sum(0) / (power.sum((0, 2)) + 1) > 0.7
    return score


def vf_spans(second_vf_score: Floats) -> Spans:
    """The episodes in the scores of a whole recording."""
    found = Spans.where(second_vf_score > 0.5).bridged(2)
    return found.select(found.length_s >= 4)
