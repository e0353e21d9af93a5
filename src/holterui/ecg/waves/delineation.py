"""The onsets, peaks and ends of the waves of an averaged beat.

A stack of dilated convolutions reads each lead by itself, and gives for each fiducial point the odds that it
lies at each sample. `training/waves/delineator.py` makes the weights.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from holterui.ecg.matrices import dense, probability
from holterui.ecg.waves.layers import convolved, shares
from holterui.ecg.weights import Weights
from holterui.model.arrays import Floats
from holterui.model.ecg.measurements import WINDOW_STEP_MS
from holterui.model.ecg.waves import AVERAGE_MS, Fiducial

WEIGHTS_PATH = Path(__file__).with_name("delineator.npz")
DILATIONS = (1, 2, 4, 8, 16, 32, 3, 9, 1)
INPUTS = 5
_HALF_QRS_MS, _TIME_UNIT_MS = 80, 400
_QRS = slice(*np.searchsorted(AVERAGE_MS, [-_HALF_QRS_MS, _HALF_QRS_MS + 1]))
# In units of the QRS size, these bring a P wave and its slope to about 1. The weights were trained with them.
_LEVEL_GAIN, _SLOPE_GAIN = 12, 60
_LEAST_SIZE_MV = 0.02
_NEIGHBOUR_MS = 40
# Where the P wave is known to be, each of its points is looked for this far before and after its peak.
_P_REACH_MS = {Fiducial.P_ONSET: (-130, 0), Fiducial.P_PEAK: (-50, 50), Fiducial.P_END: (0, 130)}
_RULED_OUT = 20.0


@dataclass(frozen=True, eq=False)
class Delineation:
    point_ms: Floats  # beats × points
    spread_ms: Floats  # beats × points: the interquartile range of where each may lie
    p_seen: Floats  # beats × leads, 0 to 1


def network_inputs(mv: Floats, rr_ms: Floats) -> Floats:
    """Rows × points × inputs, from one lead in each row and the interval between its beats."""
    level = mv - np.median(mv, axis=1, keepdims=True)
    level /= np.maximum(np.ptp(mv[:, _QRS], axis=1, keepdims=True), _LEAST_SIZE_MV)
    features = {
        "level": np.arcsinh(_LEVEL_GAIN * level),
        "slope": np.arcsinh(_SLOPE_GAIN * np.gradient(level, axis=1)),
        "time": AVERAGE_MS / _TIME_UNIT_MS,
        "side_of_qrs": np.tanh(AVERAGE_MS / _HALF_QRS_MS),
        "beyond_neighbour": np.tanh((np.abs(AVERAGE_MS) - rr_ms[:, None]) / (4 * _NEIGHBOUR_MS)),
    }
    return np.stack(np.broadcast_arrays(*features.values()), axis=-1, dtype=np.float32)


def delineate(mv: Floats, rr_ms: Floats, p_peak_ms: Floats, weights: Weights) -> Delineation:
    """`mv` is beats × leads × points, flat where a lead is off. `p_peak_ms` is NaN where it is not known."""
    beats, leads, points = mv.shape
    logits, p_seen = _read(network_inputs(mv.reshape(-1, points), rr_ms.repeat(leads)), weights)
    logits = logits.reshape(beats, leads, points, -1).transpose(0, 1, 3, 2)
    since_peak_ms = AVERAGE_MS - p_peak_ms[:, None, None]
    for point, (earliest_ms, latest_ms) in _P_REACH_MS.items():
        logits[:, :, point] -= _RULED_OUT * ((since_peak_ms < earliest_ms) | (since_peak_ms > latest_ms))
    # The leads are trained to agree by the mean of their logits, so one that shows little has little say.
    is_live = np.ptp(mv, axis=2) > 0
    weight = (is_live / np.maximum(is_live.sum(axis=1, keepdims=True), 1)).astype(np.float32)
    odds = shares(np.einsum("bl,blpt->bpt", weight, logits))
    early_ms, middle_ms, late_ms = (_quantile_ms(odds, share) for share in (0.25, 0.5, 0.75))
    return Delineation(middle_ms, late_ms - early_ms, p_seen.reshape(beats, leads))


def _read(inputs: Floats, weights: Weights) -> tuple[Floats, Floats]:
    x = convolved(inputs, weights["first"])
    for layer, dilation in enumerate(DILATIONS):
        x += convolved(x, weights[f"layer{layer}"], dilation)
    out = dense(x, weights["points"])
    return out[..., :-1], probability(out[..., -1].max(axis=1))


def _quantile_ms(odds: Floats, share: float) -> Floats:
    """Along the last axis, each of whose samples stands for the time nearest to it."""
    total = odds.cumsum(axis=-1)
    at = (total < share).sum(axis=-1, keepdims=True).clip(max=len(AVERAGE_MS) - 1)
    beyond = (np.take_along_axis(total, at, -1) - share) / (np.take_along_axis(odds, at, -1) + 1e-9)
    return np.asarray((AVERAGE_MS[at] + (0.5 - beyond) * WINDOW_STEP_MS)[..., 0])
