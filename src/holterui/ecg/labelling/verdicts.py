"""The labels of one block's beats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling import networks
from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.dominant import BlockClasses
from holterui.ecg.labelling.paced import paced_share
from holterui.ecg.labelling.rhythm_features import rhythm_features
from holterui.ecg.labelling.shape_features import shape_features
from holterui.ecg.labelling.shapes import TINY
from holterui.ecg.labelling.timing import prematurity_pct
from holterui.model.arrays import Floats, Ints
from holterui.model.labels import Label

_LABELS = np.array([*networks.RHYTHM_LABELS, Label.P], np.uint8)
# In noise a beat takes after the quiet members of its class. By the squared distance that noise moves a
# shape, these are the log odds that V and F gain if those are ventricular, and lose if they are not, or few.
_SHAPE_NOISE, _SWAY = (0.017, 0.06, 0.13, 0.25), (0, 1.5, 3, 4.5)
_FEW_QUIET_BEATS = 3
# P waves are not judged where even the best lead counts for less than this.
_LEAST_P_WEIGHT = 0.15


@dataclass(frozen=True, eq=False)
class Verdicts:
    code: Ints  # N stands for Nb too
    confidence: Floats
    ventricular: Floats  # the probability of V
    prematurity_pct: Floats
    pq_ms: Floats
    p_score: Floats


def _agreed_shares(by_shape: Floats, by_rhythm: Floats, shape_noise: Floats, member: Ints) -> Floats:
    """Rows for N, S, V and F. The networks have an equal say in V, as their errors differ."""
    n, s, v, f = by_rhythm.T + TINY
    shape_odds = (by_shape[:, networks.VENTRICULAR] + TINY) / (by_shape[:, networks.CONDUCTED] + TINY)
    v = np.sqrt(v * (n + s) * shape_odds)
    sway = np.interp(shape_noise, _SHAPE_NOISE, _SWAY)
    quiet = np.exp(-1.5 * sway)
    known = np.bincount(member, quiet * v / (n + s + v)) / (np.bincount(member, quiet) + _FEW_QUIET_BEATS)
    gain = np.exp(sway * (2 * known[member] - 1))
    odds = np.array([n, s, gain * v, gain * f])
    return np.asarray(odds / odds.sum(axis=0))


def judge(block: Block, classes: BlockClasses, dominant: Floats, weights: networks.Weights) -> Verdicts:
    """`dominant` is the window of the patient's own beat, in the block's leads and units."""
    shape = shape_features(block, classes, dominant)
    by_shape = networks.shape_shares(shape, weights)
    false = by_shape[:, networks.ARTEFACT]
    code, confidence = np.full(len(block), Label.ARTEFACT, np.uint8), false.copy()
    ventricular, early_pct = np.zeros(len(block), np.float32), np.full(len(block), np.nan, np.float32)
    if len(rows := np.flatnonzero(false < networks.SURELY_FALSE)):
        inputs = rhythm_features(block.time_s, by_shape, rows, classes, shape)
        by_rhythm, paced = networks.rhythm_shares(inputs, weights), paced_share(block, classes)[rows]
        agreed = _agreed_shares(by_shape[rows], by_rhythm, block.shape_noise[rows], classes.member[rows])
        shares = np.vstack([(1 - paced) * agreed, paced])
        code[rows], confidence[rows] = _LABELS[shares.argmax(axis=0)], shares.max(axis=0) * (1 - false[rows])
        ventricular[rows] = shares[networks.RHYTHM_LABELS.index(Label.V)]
        early_pct[rows] = prematurity_pct(block.time_s[rows], code[rows])
    quiet = block.best_weight >= _LEAST_P_WEIGHT
    pq_ms, p_score = (np.where(quiet, value, np.nan) for value in (shape.p_waves.pq_ms, shape.p_waves.score))
    return Verdicts(code, confidence, ventricular, early_pct, pq_ms, p_score)
