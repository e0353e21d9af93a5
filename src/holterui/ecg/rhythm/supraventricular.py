"""Atrial flutter and junctional rhythm."""

import numpy as np

from holterui.ecg.rhythm.atria import Atria, means, sums
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.model.arrays import Floats, Ints
from holterui.model.labels import is_conducted
from holterui.model.rhythms import Rhythms
from holterui.model.waves import Reading

_LIKELY, _SURE = 0.5, 0.75
# From the peak of a P wave to its beat, at a PR interval of about 120 ms.
_SHORTEST_CONDUCTION_S = 0.1
_FLUTTER_REACH_S = 8.0


def flutter(atria: Atria) -> Rhythms:
    """Where the atria flutter or fibrillate, and more likely the first."""
    either = atria.smoothed(atria.share(Reading.AF, Reading.FLUTTER), 1.0)
    af, regular = atria.smoothed(atria.odds[:, [Reading.AF, Reading.FLUTTER]], _FLUTTER_REACH_S).T
    first, last = atria.stretches((either >= _LIKELY) & (regular > af), gap_beats=4)
    return Rhythms.of("flutter", atria.spans(first, last), means(either, first, last) >= _SURE)


def junctional(atria: Atria, rules: RhythmCriteria) -> Rhythms:
    share = atria.share(Reading.JUNCTIONAL)
    share = np.where(atria.is_marked, ~(atria.pr_s >= _SHORTEST_CONDUCTION_S), share)
    first, last = _runs(atria, share, rules)
    return Rhythms.of("junctional", atria.spans(first, last), means(share, first, last) >= _SURE)


def _runs(atria: Atria, share: Floats, rules: RhythmCriteria) -> tuple[Ints, Ints]:
    is_in = (share >= _LIKELY) & is_conducted(atria.beats.code)
    first, last = atria.stretches(is_in, gap_beats=2)
    is_run = sums(is_in, first, last) >= rules.run_beats
    return first[is_run], last[is_run]
