"""The labeller's two small networks, in numpy. `training/labeller.py` holds their twins.

The shape network reads each lead with the same layers, averages the leads by how far it trusts them, and
says whether a beat is conducted, ventricular, a fusion or an artefact. The rhythm network, a stack of
dilated convolutions along the true beats, tells N from S. Each is the mean of a few trained apart.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from holterui.ecg.labelling.shape_features import ShapeFeatures
from holterui.ecg.weights import Weights
from holterui.model.arrays import Floats, Ints
from holterui.model.labels import Label

# By layer: members × (inputs, then the bias) × outputs.
WEIGHTS_PATH = Path(__file__).with_name("weights.npz")

CONDUCTED, VENTRICULAR, FUSION, ARTEFACT = range(4)
RHYTHM_LABELS = (Label.N, Label.S, Label.V, Label.F)
# A beat is given up as an artefact only at this probability, as a lost beat makes a false pause.
SURELY_FALSE = 0.85
# The rhythm network amends the shape network's log probabilities, which are the first of its inputs.
SHAPE_VERDICT = [CONDUCTED, CONDUCTED, VENTRICULAR, FUSION]
HEADS = 2
DILATIONS = (1, 2, 4, 8)
_SURE = 0.97


def _linear(inputs: Floats, layer: Floats) -> Floats:
    outputs = inputs @ layer[:-1]
    outputs += layer[-1]
    return outputs


def _relu(values: Floats) -> Floats:
    return np.maximum(values, 0, out=values)


def _softmax(logits: Floats) -> Floats:
    """Along the first axis."""
    odds = np.exp(np.maximum(logits - logits.max(axis=0), -40))
    return np.asarray(odds / odds.sum(axis=0))


def _mean_shares(logits_of: Callable[[int, Ints | slice], Floats], members: int, reach: int) -> Floats:
    """The first member reads every beat, and the others those that it is unsure of.

    `logits_of` takes a member and the rows to read; a verdict depends on the `reach` rows on either side.
    """
    logits = np.ascontiguousarray(logits_of(0, slice(None)).T)
    unsure = _softmax(logits).max(axis=0) < _SURE
    if members > 1 and unsure.any():
        rows = np.flatnonzero(np.convolve(unsure, np.ones(2 * reach + 1))[reach : reach + len(unsure)])
        others = np.sum([logits_of(member, rows) for member in range(1, members)], axis=0)
        logits[:, unsure] = (logits[:, unsure] + others[unsure[rows]].T) / members
    return _softmax(logits).T


def shape_shares(shape: ShapeFeatures, weights: Weights) -> Floats:
    """All of a block's beats × 4 probabilities."""

    def logits_of(member: int, rows: Ints | slice) -> Floats:
        leads = shape.leads[rows].astype(np.float32, copy=False)
        count, lead_count, _ = leads.shape
        state = _relu(_linear(leads.reshape(count * lead_count, -1), weights["lead1"][member]))
        attention = _linear(state, weights["attention"][member]).reshape(count, lead_count, HEADS)
        attention += np.log(shape.lead_weight[rows])[:, :, None]
        trust = _softmax(np.ascontiguousarray(attention.transpose(1, 0, 2)))
        state = _relu(_linear(state, weights["lead2"][member])).reshape(count, lead_count, HEADS, -1)
        pooled = np.einsum("lbh,blhc->bhc", trust, state).reshape(count, -1)
        state = _relu(_linear(np.concatenate([pooled, shape.beats[rows]], axis=1), weights["beat1"][member]))
        return _linear(_relu(_linear(state, weights["beat2"][member])), weights["shape"][member])

    shares = np.zeros((len(shape.cues), 4), np.float32)
    shares[:, CONDUCTED] = 1
    if len(shape.rows):
        shares[shape.rows] = _mean_shares(logits_of, len(weights["shape"]), 0)
    return shares


def rhythm_shares(beats: Floats, weights: Weights) -> Floats:
    """The probabilities of `RHYTHM_LABELS`, from beats × features in order of time."""

    def logits_of(member: int, rows: Ints | slice) -> Floats:
        inputs = beats[rows]
        # Channels × beats, in which order numpy adds and shifts fastest.
        state = np.ascontiguousarray(_relu(_linear(inputs, weights["entry"][member])).T)
        for step in DILATIONS:
            layer = weights[f"context{step}"][member]
            before, now, after = layer[:-1].reshape(3, len(state), -1)
            padded = np.concatenate([state[:, :1].repeat(step, 1), state, state[:, -1:].repeat(step, 1)], 1)
            change = now.T @ state
            change += before.T @ padded[:, : -2 * step]
            change += after.T @ padded[:, 2 * step :]
            change += layer[-1][:, None]
            state += _relu(change)
        return _linear(state.T, weights["label"][member]) + inputs[:, SHAPE_VERDICT]

    return _mean_shares(logits_of, len(weights["label"]), sum(DILATIONS))
