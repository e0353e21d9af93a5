"""What the P waves tell of runs of S beats, which the labeller knows mostly by their timing."""

from dataclasses import replace

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.labels import Label, has_label, is_conducted
from holterui.model.measurements import Classification
from holterui.model.spans import runs
from holterui.model.waves import CERTAIN, Reading

_RUN_BEATS = 3
_LIKELY_ATRIAL, _SURELY_SINUS = 0.5, 0.9


def with_atrial_runs(classes: Classification, reading: Ints) -> Classification:
    """What the atrial network reads as an atrial rhythm or SVT is S, and a run that is sinus is not."""
    rows = np.flatnonzero(~has_label(classes.code, Label.ARTEFACT))
    code, confidence = classes.code[rows], classes.confidence[rows]
    ectopic = (reading[rows, Reading.ATRIAL] / CERTAIN + reading[rows, Reading.SVT] / CERTAIN).clip(max=1)
    sinus, is_s = reading[rows, Reading.SINUS] / CERTAIN, has_label(code, Label.S)
    lost = _in_runs(is_s, sinus, _SURELY_SINUS)
    gained = _in_runs(is_conducted(code) & (ectopic >= _LIKELY_ATRIAL), ectopic, _LIKELY_ATRIAL) & ~is_s
    fine = classes.fine_class[rows]
    n, nb = (np.bincount(fine, has_label(code, label)) for label in (Label.N, Label.NB))
    code[lost], confidence[lost] = np.where(nb > n, Label.NB, Label.N)[fine[lost]], sinus[lost]
    code[gained], confidence[gained] = Label.S, ectopic[gained]
    every_code, every_confidence = classes.code.copy(), classes.confidence.copy()
    every_code[rows], every_confidence[rows] = code, confidence
    return replace(classes, code=every_code, confidence=every_confidence)


def _in_runs(is_one: Bools, share: Floats, least_mean: float) -> Bools:
    first, after = runs(is_one)
    total, beats = np.r_[0, share.cumsum()], after - first
    in_run = is_one.copy()
    in_run[is_one] = ((beats >= _RUN_BEATS) & (total[after] - total[first] >= least_mean * beats)).repeat(
        beats
    )
    return in_run
