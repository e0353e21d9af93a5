"""VT, or only wide-complex tachycardia: where the labeller is unsure, or the atrial network disagrees."""

from dataclasses import replace

import numpy as np

from holterui.ecg.labelling.morphology.width import WIDE_QRS_MS
from holterui.ecg.rhythm.atria import Atria, means, readings_of
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.multiform import is_multiform
from holterui.model.arrays import Bools, Ints
from holterui.model.ecg.beats import UNMEASURED, Beats, per_beat
from holterui.model.ecg.events import EventList
from holterui.model.ecg.labels import Label, has_label, is_conducted, is_sinus
from holterui.model.ecg.measurements import Classification
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.waves import FAMILIES, Reading, RhythmFamily
from holterui.model.spans import INSTANT_S, Spans

_OTHER_CAUSES = [*FAMILIES[RhythmFamily.ECTOPIC_ATRIAL], *FAMILIES[RhythmFamily.AF_OR_FLUTTER], Reading.NOISE]
# A run is in doubt where the network gives those this share, and a ventricular rhythm under the second.
_LEAST_OTHER, _MOST_VENTRICULAR = 0.5, 0.25
# It is also in doubt where its beats' labels are less sure than this, on average.
_LEAST_CONFIDENCE = 0.8
_FEWEST_UNEXPLAINED, _MOST_SINUS = 10, 0.15
_WIDER_MS = 24


def unexplained_tachycardias(atria: Atria, rules: RhythmCriteria) -> Rhythms:
    """Fast stretches that the network reads as ventricular, though their beats are labelled conducted.

    A tachycardia that fills a recording is the labeller's usual beat, and must not pass for sinus rhythm.
    """
    first, last = atria.stretches(atria.family == RhythmFamily.VENTRICULAR)
    length_s = atria.beats.time_s[last] - atria.beats.time_s[first]
    is_fast = (last - first + 1 >= _FEWEST_UNEXPLAINED) & (60 * (last - first) >= rules.vt_bpm * length_s)
    is_unexplained = means(is_conducted(atria.beats.code), first, last) > 0.5
    is_kept = is_fast & is_unexplained & (means(atria.share(Reading.SINUS), first, last) < _MOST_SINUS)
    return Rhythms.of("vt", atria.spans(first[is_kept], last[is_kept]), certain=False)


def described_vt(runs: EventList, beats: Beats, classes: Classification, reading: Ints) -> EventList:
    """Each as certain or possible, and multiform or not. To label most of a run's beats settles it."""
    rows, first, last = _beats_of(runs, beats)
    row = beats.row[rows]
    odds = readings_of(reading, row)
    other, ventricular = (
        means(odds[:, kinds].sum(axis=1), first, last)
        for kinds in (_OTHER_CAUSES, FAMILIES[RhythmFamily.VENTRICULAR])
    )
    is_chosen = means(beats.edited[rows], first, last) > 0.5
    confidence = np.where(beats.edited[rows], 1, per_beat(classes.confidence, row, 1))
    is_sure = means(confidence, first, last) >= _LEAST_CONFIDENCE
    is_sure &= (other < _LEAST_OTHER) | (ventricular > _MOST_VENTRICULAR)
    is_v = has_label(beats.code[rows], Label.V) & (row != UNMEASURED)
    run = np.searchsorted(first, np.flatnonzero(is_v), "right") - 1
    varies = is_multiform(run, classes.fine_class[row[is_v]], classes, len(runs))
    return replace(runs, certain=is_chosen | is_sure, text=np.where(varies, "multiform", "").astype(object))


def widened_beats(classes: Classification) -> Bools:
    """The detections whose complexes are wide, and wider than the patient's usual one."""
    if not len(classes.code):
        return np.zeros(0, bool)
    usual = np.bincount(classes.fine_class[is_sinus(classes.code)], minlength=1).argmax()
    is_wide = classes.class_width_ms >= max(WIDE_QRS_MS, classes.class_width_ms[usual] + _WIDER_MS)
    return np.asarray(is_wide[classes.fine_class])


def wide_svt(runs: EventList, beats: Beats, is_widened: Bools) -> EventList:
    """The SVT that is mostly of `widened_beats`. It is a possible VT."""
    runs = runs.select(runs.beats >= _FEWEST_UNEXPLAINED)
    if not len(runs):
        return runs
    rows, first, last = _beats_of(runs, beats)
    is_open = per_beat(is_widened, beats.row[rows], False) & ~beats.edited[rows]
    wide = runs.select(means(is_open, first, last) > 0.5)
    return replace(wide, certain=np.zeros(len(wide), bool))


def _beats_of(runs: EventList, beats: Beats) -> tuple[Ints, Ints, Ints]:
    """The beats in the runs, and the places among those of each run's first and last."""
    rows = Spans(runs.start_s, runs.end_s + INSTANT_S).places_in(beats.time_s)
    time_s = beats.time_s[rows]
    return rows, np.searchsorted(time_s, runs.start_s), np.searchsorted(time_s, runs.end_s, "right") - 1
