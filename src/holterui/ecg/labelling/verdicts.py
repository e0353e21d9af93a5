"""The labels of one block's beats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling import networks
from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.dominant import BlockClasses
from holterui.ecg.labelling.paced import paced_share
from holterui.ecg.labelling.rhythm import log_intervals, neighbour, prevailing
from holterui.ecg.labelling.rhythm_features import rhythm_features
from holterui.ecg.labelling.shape_features import shape_features
from holterui.ecg.labelling.shapes import TINY
from holterui.ecg.labelling.timing import prematurity_pct
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.labels import Label
from holterui.model.spans import runs

_LABELS = np.array([*networks.RHYTHM_LABELS, Label.P], np.uint8)
# The noise rule below only ever costs a rare shape odds, so V starts with a little more.
_V_ODDS = 1.3
# A V beat that is called F drops out of the counts and the runs, so F has only these odds against V.
_F_ODDS = 0.03
# In noise a beat takes after the quiet members of its class. By the squared distance that noise moves a
# shape, these are the log odds that V and F gain if those are ventricular, and lose if they are not, or few.
_SHAPE_NOISE, _SWAY = (0.017, 0.06, 0.13, 0.25), (0, 1.5, 3, 4.5)
_FEW_QUIET_BEATS = 3
# A sinus rate glides: its log interval changes by less than this from one beat to the next.
_LEAST_STEP = 0.08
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
    """Rows for N, S, V and F. The rhythm network parts N from S only: about V it is wrong more often."""
    conducted, v, f = by_shape.T[[networks.CONDUCTED, networks.VENTRICULAR, networks.FUSION]] + TINY
    n, s = by_rhythm.T[:2] + TINY
    n, s = conducted / (n + s) * np.array([n, s])
    v *= _V_ODDS
    v, f = (v + f) / (v + _F_ODDS * f) * np.array([v, _F_ODDS * f])
    sway = np.interp(shape_noise, _SHAPE_NOISE, _SWAY)
    quiet = np.exp(-1.5 * sway)
    ectopic = (v + f) / (n + s + v + f)
    known = np.bincount(member, quiet * ectopic) / (np.bincount(member, quiet) + _FEW_QUIET_BEATS)
    gain = np.exp(sway * (2 * known[member] - 1))
    odds = np.array([n, s, gain * v, gain * f])
    return np.asarray(odds / odds.sum(axis=0))


def _gliding_runs(is_s: Bools, time_s: Floats) -> Ints:
    """The beats of those runs of S that neither start, go nor stop with a step in the rate."""
    log_rr = log_intervals(time_s)
    steps = np.r_[0, np.cumsum(np.abs(log_rr - neighbour(log_rr, -1)) >= _LEAST_STEP)]
    first, after = runs(is_s)
    glides = (after - first > 1) & (steps.take(after + 1, mode="clip") == steps[first])
    return np.asarray(np.flatnonzero(is_s)[glides.repeat(after - first)])


def _keeps_step(time_s: Floats) -> Bools:
    """Where a detection falls just when a beat is due. Giving it up would make a dropped beat."""
    log_rr = log_intervals(time_s)
    is_usual = np.abs(log_rr - prevailing(log_rr, 8)) < _LEAST_STEP
    keeps_step = np.zeros(len(time_s), bool)
    keeps_step[1:-1] = is_usual[1:-1] & is_usual[2:]
    return keeps_step


def judge(block: Block, classes: BlockClasses, dominant: Floats, weights: Weights) -> Verdicts:
    """`dominant` is the window of the patient's own beat, in the block's leads and units."""
    shape = shape_features(block, classes, dominant)
    by_shape = networks.shape_shares(shape, weights)
    false = by_shape[:, networks.ARTEFACT]
    code, confidence = np.full(len(block), Label.ARTEFACT, np.uint8), false.copy()
    ventricular, early_pct = np.zeros(len(block), np.float32), np.full(len(block), np.nan, np.float32)
    if len(rows := np.flatnonzero((false < networks.SURELY_FALSE) | _keeps_step(block.time_s))):
        inputs = rhythm_features(block.time_s, by_shape, rows, classes, shape)
        by_rhythm, paced = networks.rhythm_shares(inputs, weights), paced_share(block, classes)[rows]
        agreed = _agreed_shares(by_shape[rows], by_rhythm, block.shape_noise[rows], classes.member[rows])
        sinus = _gliding_runs(_LABELS[agreed.argmax(axis=0)] == Label.S, block.time_s[rows])
        agreed[:2, sinus] = agreed[1::-1, sinus]  # N and S change places
        shares = np.vstack([(1 - paced) * agreed, paced])
        code[rows], confidence[rows] = _LABELS[shares.argmax(axis=0)], shares.max(axis=0) * (1 - false[rows])
        ventricular[rows] = shares[networks.RHYTHM_LABELS.index(Label.V)]
        early_pct[rows] = prematurity_pct(block.time_s[rows], code[rows])
    quiet = block.best_weight >= _LEAST_P_WEIGHT
    pq_ms, p_score = (np.where(quiet, value, np.nan) for value in (shape.p_waves.pq_ms, shape.p_waves.score))
    return Verdicts(code, confidence, ventricular, early_pct, pq_ms, p_score)
