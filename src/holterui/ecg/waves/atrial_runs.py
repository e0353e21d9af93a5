"""What the P waves tell of runs, which the labeller knows only by their timing and their morphology."""

from dataclasses import replace

import numpy as np

from holterui.ecg.labelling.morphology.width import WIDE_QRS_MS
from holterui.ecg.steps import is_rate_step
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label, has_label, is_conducted
from holterui.model.ecg.measurements import Classification
from holterui.model.ecg.waves import CERTAIN, FAMILIES, AtrialActivity, Reading, RhythmFamily
from holterui.model.spans import in_long_runs, runs

_RUN_BEATS = 3
_BY_SINUS_NODE = [Reading.SINUS, *FAMILIES[RhythmFamily.AV_BLOCK]]
_MAY_BE_SINUS, _SURELY_SINUS = 0.4, 0.93
# A run is new if the network gives it these odds: with a step in the rate at one end, and without.
_LIKELY_WITH_STEP, _LIKELY = 0.4, 0.8
_STEP = 0.12
_BURST_SHARE, _MAY_BE_BLOCKED = 0.85, 0.2
_RESUMING_BEATS, _BLOCKED_RATIO = 4, 1.7
_LIKELY_VENTRICULAR, _FAST_S = 0.75, 0.6
# Aberrant conduction seldom makes a QRS complex this wide.
_LASTING_BEATS, _VERY_WIDE_MS = 15, 160
# Of a label on which the two networks disagree.
_DISPUTED_CONFIDENCE = 0.7


def with_atrial_runs(classes: Classification, activity: AtrialActivity, beat_s: Floats) -> Classification:
    """An atrial rhythm or SVT is S, a run that is sinus is not, and a wide one that is ventricular is V."""
    rows = np.flatnonzero(~has_label(classes.code, Label.ARTEFACT))
    code, confidence, odds = classes.code[rows], classes.confidence[rows], activity.reading[rows]
    ectopic = _share(odds, FAMILIES[RhythmFamily.ECTOPIC_ATRIAL]).clip(max=1)
    sinus, is_s = _share(odds, _BY_SINUS_NODE).clip(max=1), has_label(code, Label.S)
    lost = _in_runs(is_s & (sinus >= _MAY_BE_SINUS), sinus, np.full(len(rows), _SURELY_SINUS))
    # The sinus node neither starts nor stops at once, so only block can explain a burst.
    blocked = _share(odds, FAMILIES[RhythmFamily.AV_BLOCK])
    lost &= ~_in_bursts(lost, beat_s[rows]) | _in_runs(lost, blocked, np.full(len(rows), _MAY_BE_BLOCKED))
    lost |= is_s & (sinus >= _SURELY_SINUS) & _resumes(beat_s[rows])
    is_read = is_conducted(code) & (activity.family[rows] == RhythmFamily.ECTOPIC_ATRIAL)
    least = np.where(_near_step(beat_s[rows]), _LIKELY_WITH_STEP, _LIKELY)
    gained = _in_runs(is_read, ectopic, least) & ~is_s
    fine = classes.fine_class[rows]
    n, nb = (np.bincount(fine, has_label(code, label)) for label in (Label.N, Label.NB))
    code[lost], code[gained] = np.where(nb > n, Label.NB, Label.N)[fine[lost]], Label.S
    ventricular, family = _share(odds, FAMILIES[RhythmFamily.VENTRICULAR]), activity.family[rows]
    wide = _ventricular_runs(code, ventricular, family, classes.class_width_ms[fine], beat_s[rows])
    wide |= _completes_run(code, confidence, ventricular, family)
    code[wide], confidence[lost | gained | wide] = Label.V, _DISPUTED_CONFIDENCE
    every_code, every_confidence = classes.code.copy(), classes.confidence.copy()
    every_code[rows], every_confidence[rows] = code, confidence
    return replace(classes, code=every_code, confidence=every_confidence)


def _share(odds: Ints, readings: list[Reading]) -> Floats:
    return np.asarray(odds[:, readings].sum(axis=1) / CERTAIN)


def _ventricular_runs(
    code: Ints, ventricular: Floats, family: Ints, width_ms: Floats, beat_s: Floats
) -> Bools:
    """A lasting tachycardia must be very wide to be relabelled. It is listed as possible VT in any case."""
    is_fast = np.diff(beat_s, prepend=-np.inf) < _FAST_S
    is_v = has_label(code, Label.V)
    is_run = (
        (is_conducted(code) | is_v) & (family == RhythmFamily.VENTRICULAR) & (is_fast | np.roll(is_fast, -1))
    )
    # One beat does not end a tachycardia whose rate it keeps.
    is_run |= np.roll(is_run, 1) & np.roll(is_run, -1) & is_fast & np.roll(is_fast, -1) & is_conducted(code)
    is_lasting = in_long_runs(is_run, _LASTING_BEATS)
    is_very_wide = _in_runs(is_lasting, width_ms, np.full(len(code), _VERY_WIDE_MS))
    is_run &= is_v | np.where(is_lasting, is_very_wide, width_ms >= WIDE_QRS_MS)
    return _in_runs(is_run, ventricular, np.full(len(code), _LIKELY_VENTRICULAR)) & ~is_v


def _completes_run(code: Ints, confidence: Floats, ventricular: Floats, family: Ints) -> Bools:
    """A beat beside V beats whose own label is more likely wrong than right, in a ventricular rhythm."""
    is_v = has_label(code, Label.V)
    is_open = is_conducted(code) & (confidence < 0.5) & (np.roll(is_v, 1) | np.roll(is_v, -1))
    # Three beats are too few for the decoded rhythm to change, so one sure reading among them will do.
    is_sure = ventricular >= _LIKELY_VENTRICULAR
    is_ventricular = (
        (family == RhythmFamily.VENTRICULAR) | is_sure | np.roll(is_sure, 1) | np.roll(is_sure, -1)
    )
    return np.asarray(is_open & in_long_runs((is_v | is_open) & is_ventricular, _RUN_BEATS))


def _in_bursts(is_one: Bools, beat_s: Floats) -> Bools:
    """The runs that are much faster than the interval on either side."""
    first, after = runs(is_one)
    rr_s = np.diff(beat_s, prepend=np.nan, append=np.nan)
    mean_s = (beat_s[after - 1] - beat_s[first] + rr_s[first]) / (after - first)
    is_burst, in_burst = mean_s < _BURST_SHARE * np.minimum(rr_s[first - 1], rr_s[after]), is_one.copy()
    in_burst[is_one] = is_burst.repeat(after - first)
    return in_burst


def _resumes(beat_s: Floats) -> Bools:
    """The first beats of a steady rate that follows a block or a pause. They only seem early."""
    rr_s = np.diff(beat_s, prepend=np.nan)
    is_step, beat = is_rate_step(rr_s, _STEP), np.arange(len(rr_s))
    first = np.maximum.accumulate(beat * is_step)
    is_steady = in_long_runs(~is_step, _RESUMING_BEATS)
    after_long = np.roll(rr_s, 1)[first] > _BLOCKED_RATIO * rr_s[first]
    return np.asarray(after_long & np.roll(is_steady, -1) & (beat - first < _RESUMING_BEATS))


def _near_step(beat_s: Floats) -> Bools:
    """Within a beat of one. The ends of the recording may hide a step, and count as one."""
    is_step = is_rate_step(np.diff(beat_s, prepend=np.nan), _STEP)
    return np.asarray(is_step | np.roll(is_step, 1) | np.roll(is_step, -1) | np.roll(is_step, -2))


def _in_runs(is_one: Bools, share: Floats, least_mean: Floats) -> Bools:
    """The runs whose mean share reaches `least_mean` at their first or their last beat."""
    in_run = in_long_runs(is_one, _RUN_BEATS)
    first, after = runs(in_run)
    total, beats = np.r_[0, share.cumsum()], after - first
    is_likely = total[after] - total[first] >= np.minimum(least_mean[first], least_mean[after - 1]) * beats
    in_run[np.flatnonzero(in_run)] = is_likely.repeat(beats)
    return in_run
