"""The averaged beat on which the limits of the waves are measured."""

import numpy as np

from holterui.ecg.detection.resample import WORKING_HZ, interpolate_rows
from holterui.model.arrays import Floats
from holterui.model.waves import AVERAGE_MS

_RAMP = np.linspace(-1, 1, len(AVERAGE_MS), dtype=np.float32)


def long_windows(mv: Floats, at: Floats) -> Floats:
    """Beats × leads × points at the times `AVERAGE_MS`, around fractional samples at the working rate."""
    return interpolate_rows(mv, WORKING_HZ, at + AVERAGE_MS[0] * WORKING_HZ / 1000, len(AVERAGE_MS))


def averaged(windows: Floats) -> tuple[Floats, Floats]:
    """Leads × points, and the noise that is left in each lead. An odd or noisy beat counts for little."""
    windows = windows - windows.mean(axis=2, keepdims=True)
    odd = windows - windows.mean(axis=0)
    # Each beat's drift against the others is taken out; what they share is the beat's own.
    drift = (odd @ _RAMP / (_RAMP @ _RAMP))[:, :, None] * _RAMP
    odd -= drift
    variance = np.vecdot(odd, odd) / len(_RAMP)
    weight = 1 / np.square(variance + np.sort(variance, axis=0)[len(variance) // 2] + 1e-8)
    weight /= weight.sum(axis=0)
    mean = np.einsum("bl,blp->lp", weight, windows - drift)
    return mean, np.sqrt((np.square(weight) * variance).sum(axis=0))
