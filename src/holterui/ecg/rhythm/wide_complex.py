"""Wide-complex tachycardia: where the labeller and the atrial network disagree about VT."""

import numpy as np

from holterui.ecg.rhythm.atria import Atria, means
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.beats import Beats, per_beat
from holterui.model.events import EventList
from holterui.model.labels import is_conducted
from holterui.model.rhythms import Rhythms
from holterui.model.spans import INSTANT_S, Spans
from holterui.model.waves import CERTAIN, FAMILIES, Family, Reading

_OTHER_CAUSES = [*FAMILIES[Family.ECTOPIC_ATRIAL], *FAMILIES[Family.AF_OR_FLUTTER], Reading.NOISE]
# A run is in doubt where the network gives those this share, and a ventricular rhythm under the second.
_LEAST_OTHER, _MOST_VENTRICULAR = 0.5, 0.25
_FEWEST_UNEXPLAINED, _MOST_SINUS = 10, 0.15


def unexplained_tachycardias(atria: Atria, rules: RhythmCriteria) -> Rhythms:
    """Fast stretches that the network reads as ventricular, though their beats are labelled conducted.

    A tachycardia that fills a recording is the labeller's usual beat, and must not pass for sinus rhythm.
    """
    first, last = atria.stretches(atria.family == Family.VENTRICULAR)
    length_s = atria.beats.time_s[last] - atria.beats.time_s[first]
    is_fast = (last - first + 1 >= _FEWEST_UNEXPLAINED) & (
        60 * (last - first) >= rules.tachycardia_bpm * length_s
    )
    is_unexplained = means(is_conducted(atria.beats.code), first, last) > 0.5
    is_kept = is_fast & is_unexplained & (means(atria.share(Reading.SINUS), first, last) < _MOST_SINUS)
    return Rhythms.of("vt", atria.spans(first[is_kept], last[is_kept]), certain=False)


def run_odds(reading: Ints) -> tuple[Floats, Floats]:
    """For each detection, the odds of another cause of wide beats, and those of a ventricular rhythm."""
    other, ventricular = (
        reading[:, kinds].sum(axis=1) / CERTAIN for kinds in (_OTHER_CAUSES, FAMILIES[Family.VENTRICULAR])
    )
    return other, ventricular


def is_surely_vt(runs: EventList, beats: Beats, odds: tuple[Floats, Floats]) -> Bools:
    """The reviewer settles a run by labelling most of its beats."""
    rows = np.flatnonzero(Spans(runs.start_s, runs.end_s + INSTANT_S).covers_sorted(beats.time_s))
    time_s, row = beats.time_s[rows], beats.row[rows]
    first, last = np.searchsorted(time_s, runs.start_s), np.searchsorted(time_s, runs.end_s, "right") - 1
    other, ventricular = (means(per_beat(column, row, 0), first, last) for column in odds)
    is_chosen = means(beats.edited[rows], first, last) > 0.5
    return np.asarray(is_chosen | (other < _LEAST_OTHER) | (ventricular > _MOST_VENTRICULAR))
