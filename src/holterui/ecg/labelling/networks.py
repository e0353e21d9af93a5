"""The labeller's two small networks, in numpy. `training/labeller.py` has them in PyTorch.

The morphology network reads each lead with the same layers, averages the leads by how far it trusts them, and
says whether a beat is conducted, ventricular, a fusion or an artefact. The rhythm network, a stack of
dilated convolutions along the true beats, tells N from S. Each is the mean of a few trained apart.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from holterui.ecg.labelling.features.morphology_features import MorphologyFeatures
from holterui.ecg.matrices import dense, rectified
from holterui.ecg.weights import Weights
from holterui.model.arrays import Floats, Ints

# By layer: members × (inputs, then the bias) × outputs. "shape" is the morphology network's last layer.
WEIGHTS_PATH = Path(__file__).with_name("weights.npz")

CONDUCTED, VENTRICULAR, FUSION, ARTEFACT = range(4)
SINUS, SUPRAVENTRICULAR = range(2)
# The confidences at which the weights hold, for each label, the share that is right.
CALIBRATED_AT = (0.3, 0.6, 0.8, 0.9, 0.96, 0.99, 0.998, 1.0)
HEADS = 2
DILATIONS = (1, 2, 4, 8)
_SURE = 0.97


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


def morphology_shares(features: MorphologyFeatures, weights: Weights) -> Floats:
    """All of a block's beats × 4 probabilities."""

    def logits_of(member: int, rows: Ints | slice) -> Floats:
        leads = features.leads[rows].astype(np.float32, copy=False)
        count, lead_count, _ = leads.shape
        state = rectified(dense(leads.reshape(count * lead_count, -1), weights["lead1"][member]))
        attention = dense(state, weights["attention"][member]).reshape(count, lead_count, HEADS)
        attention += np.log(features.lead_weight[rows])[:, :, None]
        trust = _softmax(np.ascontiguousarray(attention.transpose(1, 0, 2)))
        state = rectified(dense(state, weights["lead2"][member])).reshape(count, lead_count, HEADS, -1)
        pooled = np.einsum("lbh,blhc->bhc", trust, state).reshape(count, -1)
        state = rectified(
            dense(np.concatenate([pooled, features.beats[rows]], axis=1), weights["beat1"][member])
        )
        return dense(rectified(dense(state, weights["beat2"][member])), weights["shape"][member])

    shares = np.zeros((len(features.to_dominant), 4), np.float32)
    shares[:, CONDUCTED] = 1
    if len(features.rows):
        shares[features.rows] = _mean_shares(logits_of, len(weights["shape"]), 0)
    return shares


def s_share(beats: Floats, weights: Weights) -> Floats:
    """The probability that each beat, if conducted, is S. `beats` is beats × features in order of time."""

    def logits_of(member: int, rows: Ints | slice) -> Floats:
        state = rectified(dense(beats[rows], weights["entry"][member]))
        for step in DILATIONS:
            layer, beat = weights[f"context{step}"][member], np.arange(len(state))
            taps = state.take(beat[:, None] + np.array([-step, 0, step]), axis=0, mode="clip")
            state += rectified(dense(taps.reshape(len(state), -1), layer))
        return dense(state, weights["label"][member])

    return _mean_shares(logits_of, len(weights["label"]), sum(DILATIONS))[:, SUPRAVENTRICULAR]


def calibrated(code: Ints, confidence: Floats, weights: Weights) -> Floats:
    """The share of such labels, given with such confidence, that were right in patients left out."""
    right = np.empty(len(code), np.float32)
    for label, shares in enumerate(weights["calibration"]):
        rows = np.flatnonzero(code == label)
        right[rows] = np.interp(confidence[rows], CALIBRATED_AT, shares)
    return right
