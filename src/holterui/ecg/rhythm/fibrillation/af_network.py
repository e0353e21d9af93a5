"""The network that tells AF from other rhythms by the timing of the beats alone.

It is a stack of dilated convolutions over steps: one for each beat, and blank ones for time with no
beat. Weights and activations are multiples of powers of two, small enough for float32 to add without
rounding, so a step's result is the same to the bit whatever else is computed with it.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from holterui.ecg.weights import Weights, load_weights
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label, has_label

WEIGHTS_PATH = Path(__file__).with_name("af_weights.npz")
DILATIONS = (1, 1, 2, 4, 8, 16, 32)
REACH_STEPS = sum(DILATIONS)
_SHORTEST_STEP_S, LONGEST_STEP_S = 0.15, 3.0
# These bring the log interval and its changes to about -1 to 1. The weights were trained with them.
_INTERVAL_GAIN, _INTERVAL_OFFSET, _CHANGE_GAIN = 2, 0.6, 4
# A change of this much in the log interval counts as half of the greatest irregularity.
_HALF_IRREGULAR = 0.06
# The inputs of a step look two steps back, and each interval starts a step earlier still.
REACH_S = (REACH_STEPS + 4) * LONGEST_STEP_S
ACTIVATION_UNITS, WEIGHT_UNITS, MAX_ACTIVATION = 64, 256, 32
_BLOCK_STEPS = 2048  # fits the processor's cache


def step_inputs(rr_s: Floats, code: Ints) -> Floats:
    """Inputs × steps, from the interval that ends at each step (NaN if blank) and its label.

    S counts as N: whether a beat is early is what the network is there to judge.
    """
    known = (rr_s > _SHORTEST_STEP_S) & (rr_s <= LONGEST_STEP_S)
    log_rr = np.log(np.where(known, rr_s, np.nan).astype(np.float32))
    features = {
        "known": known,
        "interval": _INTERVAL_GAIN * log_rr + _INTERVAL_OFFSET,
        "ventricular": known & has_label(code, Label.V, Label.F),
        "paced": known & has_label(code, Label.P),
        "unknown": known & has_label(code, Label.UNKNOWN),
    }
    for back in (1, 2):
        change = np.zeros_like(log_rr)
        change[back:] = log_rr[back:] - log_rr[:-back]
        features[f"change_over_{back}"] = _CHANGE_GAIN * change
        features[f"irregularity_over_{back}"] = 2 * np.abs(change) / (np.abs(change) + _HALF_IRREGULAR)
    inputs = np.array(list(features.values()), np.float32)
    inputs[np.isnan(inputs)] = 0
    return np.asarray(np.rint(inputs * ACTIVATION_UNITS) / ACTIVATION_UNITS)


def af_log_odds(time_s: Floats, rr_s: Floats, code: Ints) -> Floats:
    """For each beat, that the interval before it is AF. Only beats within `REACH_S` count."""
    blanks = np.clip(np.ceil(np.diff(time_s, prepend=-np.inf) / LONGEST_STEP_S) - 1, 0, REACH_STEPS + 2)
    step = np.cumsum(blanks.astype(np.int64) + 1) - 1
    steps = int(step.max(initial=REACH_STEPS)) + REACH_STEPS + 1
    step_rr_s, step_code = np.full(steps, np.nan), np.zeros(steps, np.uint8)
    step_rr_s[step], step_code[step] = rr_s, code
    inputs = step_inputs(step_rr_s, step_code) * ACTIVATION_UNITS
    blocks = [
        _forward(inputs[:, first : first + _BLOCK_STEPS + 2 * REACH_STEPS], load_weights(WEIGHTS_PATH))
        for first in range(0, steps - 2 * REACH_STEPS, _BLOCK_STEPS)
    ]
    return np.asarray(np.concatenate(blocks)[step - REACH_STEPS])


def _forward(state: Floats, weights: Weights) -> Floats:
    """In units of 1 / `ACTIVATION_UNITS`. The result is `REACH_STEPS` shorter at each end."""
    for layer, dilation in enumerate(DILATIONS):
        before, here, after = weights[f"taps{layer}"]
        centre = state[:, dilation:-dilation]
        total = before.T @ state[:, : -2 * dilation]
        total += here.T @ centre
        total += after.T @ state[:, 2 * dilation :]
        total += weights[f"bias{layer}"][:, None] * ACTIVATION_UNITS
        np.rint(total.clip(0, np.inf, out=total), out=total)
        if layer:
            total += centre
        state = total.clip(0, MAX_ACTIVATION * ACTIVATION_UNITS, out=total)
    return np.asarray(weights["out"] @ state / ACTIVATION_UNITS + weights["out_bias"])
