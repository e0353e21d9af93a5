"""What the P waves tell of runs of S beats, which the labeller knows mostly by their timing."""

from dataclasses import replace

import numpy as np

from holterui.model.arrays import Bools, Floats
from holterui.model.labels import Label, has_label, is_conducted
from holterui.model.measurements import Classification
from holterui.model.spans import in_long_runs, runs
from holterui.model.waves import CERTAIN, FAMILIES, AtrialActivity, Family, Reading

_RUN_BEATS = 3
_BY_SINUS_NODE = [Reading.SINUS, *FAMILIES[Family.AV_BLOCK]]
_MAY_BE_SINUS, _SURELY_SINUS = 0.4, 0.93
# A run is new if the network gives it these odds: with a step in the rate at one end, and without.
_LIKELY_WITH_STEP, _LIKELY = 0.4, 0.8
_STEP = 0.12


def with_atrial_runs(classes: Classification, activity: AtrialActivity, position: Floats) -> Classification:
    """What the atrial network reads as an atrial rhythm or SVT is S, and a run that is sinus is not."""
    rows = np.flatnonzero(~has_label(classes.code, Label.ARTEFACT))
    code, confidence, odds = classes.code[rows], classes.confidence[rows], activity.reading[rows]
    ectopic = (odds[:, FAMILIES[Family.ECTOPIC_ATRIAL]].sum(axis=1) / CERTAIN).clip(max=1)
    sinus, is_s = (odds[:, _BY_SINUS_NODE].sum(axis=1) / CERTAIN).clip(max=1), has_label(code, Label.S)
    lost = _in_runs(is_s & (sinus >= _MAY_BE_SINUS), sinus, np.full(len(rows), _SURELY_SINUS))
    is_read = is_conducted(code) & (activity.family[rows] == Family.ECTOPIC_ATRIAL)
    least = np.where(_near_step(position[rows]), _LIKELY_WITH_STEP, _LIKELY)
    gained = _in_runs(is_read, ectopic, least) & ~is_s
    fine = classes.fine_class[rows]
    n, nb = (np.bincount(fine, has_label(code, label)) for label in (Label.N, Label.NB))
    code[lost], confidence[lost] = np.where(nb > n, Label.NB, Label.N)[fine[lost]], sinus[lost]
    code[gained], confidence[gained] = Label.S, ectopic[gained]
    every_code, every_confidence = classes.code.copy(), classes.confidence.copy()
    every_code[rows], every_confidence[rows] = code, confidence
    return replace(classes, code=every_code, confidence=every_confidence)


def _near_step(position: Floats) -> Bools:
    """Within a beat of one. The ends of the recording may hide a step, and count as one."""
    is_step = ~(np.abs(np.diff(np.log(np.diff(position, prepend=np.nan)), prepend=np.nan)) < _STEP)
    return np.asarray(is_step | np.roll(is_step, 1) | np.roll(is_step, -1) | np.roll(is_step, -2))


def _in_runs(is_one: Bools, share: Floats, least_mean: Floats) -> Bools:
    """The runs whose mean share reaches `least_mean` at their first or their last beat."""
    in_run = in_long_runs(is_one, _RUN_BEATS)
    first, after = runs(in_run)
    total, beats = np.r_[0, share.cumsum()], after - first
    is_likely = total[after] - total[first] >= np.minimum(least_mean[first], least_mean[after - 1]) * beats
    in_run[np.flatnonzero(in_run)] = is_likely.repeat(beats)
    return in_run
