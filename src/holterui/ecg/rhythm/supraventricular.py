"""Atrial flutter and junctional rhythm."""

import numpy as np

from holterui.ecg.rhythm.atria import Atria, means, sums
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.model.ecg.labels import Label, has_label, is_conducted
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.waves import SURE_P, AtrialActivity, Averages, Fiducial, Reading, RhythmFamily

_SURE, _SURE_FLUTTER = 0.8, 0.7
_FLUTTER_GAP_BEATS, _JUNCTIONAL_GAP_BEATS = 4, 2
# From the peak of a P wave to its beat, at a PR interval of about 120 ms.
_SHORTEST_CONDUCTION_S = 0.1
_FLUTTER_REACH_S, _PACED_REACH_S = 15.0, 20.0
_LEAST_P_SHARE = 0.25  # P waves for each beat


def flutter(atria: Atria) -> Rhythms:
    """Where the atria flutter or fibrillate, and more likely the first."""
    af, regular = atria.smoothed(atria.odds[:, [Reading.AF, Reading.FLUTTER]], _FLUTTER_REACH_S).T
    first, last = atria.stretches(
        (atria.family == RhythmFamily.AF_OR_FLUTTER) & (regular > af), _FLUTTER_GAP_BEATS
    )
    certain = means(atria.share(Reading.FLUTTER), first, last) >= _SURE_FLUTTER
    return Rhythms.of("flutter", atria.spans(first, last), certain)


def shows_p_waves(activity: AtrialActivity, averages: Averages) -> bool:
    """Whether these leads show this patient's P waves at all, so that their absence means something."""
    are_common = np.count_nonzero(activity.p_score >= SURE_P) >= _LEAST_P_SHARE * len(activity.family)
    # What is taken for P waves among paced beats leads to no beat.
    return bool(are_common and np.isfinite(averages.point_ms[:, Fiducial.P_PEAK]).any())


def junctional(atria: Atria, rules: RhythmCriteria, has_p_waves: bool = True) -> Rhythms:
    """Where the reviewer marked a P wave, it alone decides. Among paced beats the atria are no guide."""
    lacks_p, code = ~(atria.pr_s >= _SHORTEST_CONDUCTION_S), atria.beats.code
    is_in = np.where(atria.is_marked, lacks_p, atria.family == RhythmFamily.JUNCTIONAL) & is_conducted(code)
    share = np.where(atria.is_marked, lacks_p, atria.share(Reading.JUNCTIONAL))
    first, last = atria.stretches(is_in, _JUNCTIONAL_GAP_BEATS)
    is_paced = atria.smoothed(has_label(code, Label.P), _PACED_REACH_S) > 0
    is_run = sums(is_in & ~is_paced, first, last) >= rules.run_beats
    first, last = first[is_run], last[is_run]
    is_telling = has_p_waves | (means(atria.is_marked, first, last) > 0.5)
    # The ectopic beats that it runs on through say nothing against it.
    is_sure = sums(share * is_in, first, last) >= _SURE * sums(is_in, first, last)
    return Rhythms.of("junctional", atria.spans(first, last), is_telling & is_sure)
