"""The labels of one block's beats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling import networks
from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.features.morphology_features import MorphologyFeatures, morphology_features
from holterui.ecg.labelling.features.rhythm_features import rhythm_features
from holterui.ecg.labelling.features.rr_series import log_intervals, neighbour, prevailing
from holterui.ecg.labelling.morphology.dominant import BlockClasses
from holterui.ecg.labelling.morphology.vectors import TINY
from holterui.ecg.labelling.paced import paced_share
from holterui.ecg.labelling.prematurity import prematurity_pct
from holterui.ecg.labelling.ventricular_runs import log_odds_in_runs
from holterui.ecg.matrices import probability
from holterui.ecg.steps import is_rate_step
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label
from holterui.model.spans import runs

_LABELS = np.array([Label.N, Label.S, Label.V, Label.F, Label.P], np.uint8)
# A beat is given up as an artefact only at the first probability, as a lost beat makes a false pause.
_SURELY_FALSE, _LIKELY_FALSE = 0.85, 0.6
# A V beat that is called F drops out of the counts and the runs, so F has only these odds against V.
_F_ODDS = 0.03
# In noise a beat takes after the quiet members of its class. By the squared distance that noise moves its
# QRS, these are the log odds that V and F gain if those are ventricular, and lose if they are not, or few.
_QRS_NOISE, _CLASS_LOG_ODDS = (0.017, 0.06, 0.13, 0.25), (0, 1.5, 3, 4.5)
# A member counts as quiet less and less: by e to the power of this times those log odds.
_QUIET_DECAY = -1.5
_FEW_QUIET_BEATS = 3
# A sinus rate changes gradually: its log interval changes by less than this from one beat to the next.
_LEAST_STEP = 0.08
# P waves are not judged where even the best lead counts for less than this.
_LEAST_P_WEIGHT = 0.15


@dataclass(frozen=True, eq=False)
class BeatLabels:
    code: Ints  # N stands for Nb too
    confidence: Floats  # the networks' own, which is too high for a new patient
    ventricular: Floats  # the probability of V
    prematurity_pct: Floats
    pq_ms: Floats
    p_score: Floats


def _v_and_f(
    block: Block, features: MorphologyFeatures, by_morphology: Floats, member: Ints, rows: Ints
) -> tuple[Floats, Floats]:
    """The probabilities of V and of F, for the true beats `rows`."""
    conducted, v, f = (
        by_morphology[rows].T[[networks.CONDUCTED, networks.VENTRICULAR, networks.FUSION]] + TINY
    )
    member = member[rows]
    most = np.interp(block.qrs_noise[rows], _QRS_NOISE, _CLASS_LOG_ODDS)
    quiet, ectopic = np.exp(_QUIET_DECAY * most), (v + f) / (conducted + v + f)
    known = np.bincount(member, quiet * ectopic) / (np.bincount(member, quiet) + _FEW_QUIET_BEATS)
    log_odds = np.log((v + f) / conducted) + most * (2 * known[member] - 1)
    # Between two conducted beats and just on time, it is more likely a conducted beat bent by noise.
    is_lone = (neighbour(log_odds, -1) < 0) & (neighbour(log_odds, 1) < 0)
    log_odds -= most * (is_lone & _keeps_step(log_intervals(block.time_s[rows])))
    log_odds = log_odds_in_runs(
        log_odds, block.time_s[rows], features.to_dominant[rows], features.to_last[rows]
    )
    either, fusion_share = probability(log_odds), _F_ODDS * f / (v + _F_ODDS * f)
    return either * (1 - fusion_share), either * fusion_share


def _gradual_runs(is_s: Bools, time_s: Floats) -> Ints:
    """The beats of those runs of S that neither start, go nor stop with a step in the rate."""
    steps = np.r_[0, np.cumsum(is_rate_step(np.exp(log_intervals(time_s)), _LEAST_STEP, at_start=False))]
    first, after = runs(is_s)
    is_gradual = (after - first > 1) & (steps.take(after + 1, mode="clip") == steps[first])
    return np.asarray(np.flatnonzero(is_s)[is_gradual.repeat(after - first)])


def _keeps_step(log_rr: Floats) -> Bools:
    """Where a detection falls just when a beat is due, and so does the next."""
    is_usual, keeps_step = np.abs(log_rr - prevailing(log_rr)) < _LEAST_STEP, np.zeros(len(log_rr), bool)
    keeps_step[1:-1] = is_usual[1:-1] & is_usual[2:]
    return keeps_step


def true_rows(time_s: Floats, by_morphology: Floats) -> Ints:
    """The detections that are beats.

    One that falls just when a beat is due stays, as giving it up would make a dropped beat. One that only
    splits a usual interval is given up more readily, as that can make no pause.
    """
    log_rr = log_intervals(time_s)
    splits = np.abs(np.logaddexp(log_rr, neighbour(log_rr, 1)) - prevailing(log_rr)) < _LEAST_STEP
    is_false = by_morphology[:, networks.ARTEFACT] >= np.where(splits, _LIKELY_FALSE, _SURELY_FALSE)
    return np.flatnonzero(~is_false | _keeps_step(log_rr))


def label_beats(block: Block, classes: BlockClasses, dominant: Floats, weights: Weights) -> BeatLabels:
    """`dominant` is the template of the patient's own beat, in the block's leads and units."""
    features = morphology_features(block, classes, dominant)
    by_morphology = networks.morphology_shares(features, weights)
    false = by_morphology[:, networks.ARTEFACT]
    code, confidence = np.full(len(block), Label.ARTEFACT, np.uint8), false.copy()
    ventricular, early_pct = np.zeros(len(block), np.float32), np.full(len(block), np.nan, np.float32)
    if len(rows := true_rows(block.time_s, by_morphology)):
        v, f = _v_and_f(block, features, by_morphology, classes.member, rows)
        s = networks.s_share(rhythm_features(block.time_s, by_morphology, rows, classes, features), weights)
        sinus = _gradual_runs((s > 0.5) & (v + f < 0.5), block.time_s[rows])
        s[sinus] = 1 - s[sinus]
        paced = paced_share(block, classes)[rows]
        shares = np.vstack([(1 - paced) * np.array([(1 - v - f) * (1 - s), (1 - v - f) * s, v, f]), paced])
        code[rows], confidence[rows] = _LABELS[shares.argmax(axis=0)], shares.max(axis=0) * (1 - false[rows])
        ventricular[rows] = (1 - paced) * v
        early_pct[rows] = prematurity_pct(block.time_s[rows], code[rows])
    quiet = block.best_weight >= _LEAST_P_WEIGHT
    pq_ms, p_score = (
        np.where(quiet, value, np.nan) for value in (features.p_waves.pq_ms, features.p_waves.score)
    )
    return BeatLabels(code, confidence, ventricular, early_pct, pq_ms, p_score)
