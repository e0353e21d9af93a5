"""Deciding which candidates are beats.

The network has seen a few seconds of signal. A doubtful candidate is weighed again with what it could not
know: whether it has this patient's QRS morphology and size, and whether the rhythm needs a beat there.
"""

import numpy as np

from holterui.ecg.detection.alignment import Alignment
from holterui.ecg.detection.filters import moving_quantile
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.matrices import probability
from holterui.model.arrays import Bools, Floats, Ints

REFRACTORY_S = 0.16
# Candidates with these log odds are beats whatever the rhythm, and may found a new template.
SURE_LOGIT = 3.0
# A rejected candidate with these may yet have been a beat.
NEAR_MISS_LOGIT = -2.0

# Log odds added for a correlation with the nearest known template.
_LIKENESS = (0.5, 0.7, 0.8, 0.92), (-2.2, -0.6, 0.9, 3.0)
# The most that is added, for the size relative to that template: a P wave can look like a small beat.
_SIZE = (0.15, 0.6), (-0.5, 3.0)
# And for how common that template is: noise can found a template of its own, but only a rare one.
_SHARE = (0.0, 0.04), (-0.5, 3.0)
# Unless the likeness is closer than noise comes, as with a rare ectopic beat.
_RARE_LIKENESS = (0.88, 0.95), (-0.5, 3.0)
# Log odds lost by an interval, for its ratio to the usual one. They rise steeply for a beat that is missing.
_RATIO, _COST = np.log([0.25, 0.5, 0.85, 1.15, 1.9, 3, 8]), (3.5, 1.8, 0, 0, 3, 5, 10)
_USUAL_REACH = 12
_ROUNDS = 4


def select_beats(logit: Floats, aligned: Alignment) -> tuple[Ints, Floats]:
    """The candidates that are beats, in order of time, and the certainty of each."""
    evidence = logit + _morphology_logit(aligned)
    order = _apart(aligned.at, evidence)
    at, evidence = aligned.at[order], evidence[order]
    sure = np.maximum(evidence, logit[order]) >= SURE_LOGIT
    beat, odds = sure | (evidence > 0), evidence
    if beat.sum() > 2:
        intervals = np.diff(at[beat])
        usual = np.interp(at, at[beat][1:] - intervals / 2, moving_quantile(intervals, _USUAL_REACH, 0.5))
        for _ in range(_ROUNDS):
            odds = evidence + _rhythm_logit(at, beat, usual)
            change = _best_changes(beat, np.where(beat, -odds, odds) * ~sure)
            if not change.any():
                break
            beat ^= change
    odds = np.where(sure, np.maximum(odds, SURE_LOGIT), odds)
    return order[beat], probability(odds[beat]).astype(np.float32)


def _morphology_logit(aligned: Alignment) -> Floats:
    real_template = np.maximum(
        np.interp(aligned.share, *_SHARE), np.interp(aligned.likeness, *_RARE_LIKENESS)
    )
    most = np.minimum(np.interp(aligned.size, *_SIZE), real_template)
    return np.asarray(np.minimum(np.interp(aligned.likeness, *_LIKENESS), most))


def _apart(at: Floats, evidence: Floats) -> Ints:
    """The candidates in order of time, without the weaker of two that lie too close."""
    order = np.argsort(at, kind="stable")
    while len(close := np.flatnonzero(np.diff(at[order]) < REFRACTORY_S * WORKING_HZ)):
        order = np.delete(order, close + (evidence[order[close]] >= evidence[order[close + 1]]))
    return order


def _rhythm_logit(at: Floats, beat: Bools, usual: Floats) -> Floats:
    """How much likelier the rhythm is with each candidate than without it, given the beats around."""
    edges = np.r_[-np.inf, at[beat], np.inf]
    beats_so_far = np.cumsum(beat)
    before, after = at - edges[beats_so_far - beat], edges[beats_so_far + 1] - at
    whole, first, second = (
        np.interp(np.log(rr / usual), _RATIO, _COST) for rr in (before + after, before, after)
    )
    return np.asarray(whole - first - second)


def _best_changes(beat: Bools, gain: Floats) -> Bools:
    """Of the changes that gain anything, those with no better one between the same beats."""
    wanted = np.flatnonzero(gain > 0)
    change = np.zeros(len(beat), bool)
    if len(wanted):
        stretch = np.cumsum(beat & (gain <= 0))[wanted]
        ranked = np.lexsort((-gain[wanted], stretch))
        change[wanted[ranked[np.diff(stretch[ranked], prepend=-1) > 0]]] = True
    return change
