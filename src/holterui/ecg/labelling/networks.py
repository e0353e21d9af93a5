"""The labeller's two small networks, in numpy. `training/labeller.py` holds their twins.

The shape network reads each lead with the same layers, averages the leads by how far it trusts them, and
says whether a beat is conducted, ventricular, a fusion or an artefact. The rhythm network, a stack of
dilated convolutions along the true beats, gives the label. Each is the mean of a few trained apart.
"""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

import numpy as np

from holterui.ecg.labelling.rhythm import neighbour
from holterui.model.arrays import Floats
from holterui.model.labels import Label

# By layer: members × (inputs, then the bias) × outputs.
Weights = Mapping[str, Floats]
WEIGHTS_PATH = Path(__file__).with_name("weights.npz")

CONDUCTED, VENTRICULAR, FUSION, ARTEFACT = range(4)
RHYTHM_LABELS = (Label.N, Label.S, Label.V, Label.F)
HEADS = 2
DILATIONS = (1, 2, 4, 8)


def load_weights(path: Path) -> Weights:
    with np.load(path) as stored:
        return dict(stored)


@cache
def shipped_weights() -> Weights:
    return load_weights(WEIGHTS_PATH)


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


def _mean_shares(logits_of: Callable[[int], Floats], members: int) -> Floats:
    logits = np.mean([logits_of(member) for member in range(members)], axis=0)
    return _softmax(np.ascontiguousarray(logits.T)).T


def shape_shares(leads: Floats, lead_weight: Floats, beats: Floats, weights: Weights) -> Floats:
    """Beats × 4 probabilities, from beats × leads × features and beats × features."""
    count, lead_count, _ = leads.shape
    leads = leads.reshape(count * lead_count, -1)

    def logits_of(member: int) -> Floats:
        state = _relu(_linear(leads, weights["lead1"][member]))
        attention = _linear(state, weights["attention"][member]).reshape(count, lead_count, HEADS)
        trust = _softmax(attention.transpose(1, 0, 2) + np.log(lead_weight.T)[:, :, None])
        state = _relu(_linear(state, weights["lead2"][member])).reshape(count, lead_count, HEADS, -1)
        pooled = np.einsum("lbh,blhc->bhc", trust, state).reshape(count, -1)
        state = _relu(_linear(np.concatenate([pooled, beats], axis=1), weights["beat1"][member]))
        return _linear(_relu(_linear(state, weights["beat2"][member])), weights["shape"][member])

    return _mean_shares(logits_of, len(weights["shape"]))


def rhythm_shares(beats: Floats, weights: Weights) -> Floats:
    """The probabilities of `RHYTHM_LABELS`, from beats × features in order of time."""

    def logits_of(member: int) -> Floats:
        state = _relu(_linear(beats, weights["entry"][member]))
        for step in DILATIONS:
            taps = np.concatenate([neighbour(state, -step), state, neighbour(state, step)], axis=1)
            state += _relu(_linear(taps, weights[f"context{step}"][member]))
        return _linear(state, weights["label"][member])

    return _mean_shares(logits_of, len(weights["label"]))
