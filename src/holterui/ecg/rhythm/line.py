"""The rhythm line: one rhythm for every moment of the ECG."""

from dataclasses import replace

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.episodes import BEAT_MARGIN_S, as_rhythms
from holterui.model.arrays import Floats
from holterui.model.beats import Intervals
from holterui.model.events import Events
from holterui.model.kinds import EPISODE_KINDS, RUNS
from holterui.model.labels import Label, has_label
from holterui.model.rhythms import Rhythms
from holterui.model.spans import Spans

# A couplet does not change the rhythm.
_MOST_BEATS_BETWEEN_PACED = 2
# Their edges are measured, so they take over no time beside them.
_EXACT = ("sinus", "asystole", "unreadable", "vf")


def rhythm_line(
    whole: Spans,
    analysed: Spans,
    intervals: Intervals,
    found: Events,
    underlying: Rhythms,
    named: Rhythms,
    rules: RhythmCriteria,
) -> Rhythms:
    """Of the layers, the later wins."""
    automatic = Rhythms.stacked(
        Rhythms.of("sinus", whole),
        Rhythms.of("paced", _paced(intervals, rules.run_beats)),
        underlying,
        *(as_rhythms(key, found[EPISODE_KINDS[key].key]) for key in reversed(RUNS)),
        as_rhythms("asystole", found["pause"].select(found["pause"].critical), -BEAT_MARGIN_S),
        Rhythms.of("unreadable", whole - analysed),
        as_rhythms("asystole", found["unclear"], 0),
        as_rhythms("vf", found["vf"], 0),
    ).within(whole - named.spans)
    return Rhythms.stacked(_without_beatless_sinus(automatic, intervals.time_s), named.within(whole))


def _paced(intervals: Intervals, fewest_beats: int) -> Spans:
    at = np.flatnonzero(has_label(intervals.code, Label.P))
    if not len(at):
        return Spans.of()
    first = np.flatnonzero(np.r_[True, np.diff(at) > _MOST_BEATS_BETWEEN_PACED + 1])
    last = np.r_[first[1:], len(at)] - 1
    spans = Spans(intervals.time_s[at[first]] - BEAT_MARGIN_S, intervals.time_s[at[last]] + BEAT_MARGIN_S)
    return spans.select(last - first + 1 >= fewest_beats)


def _without_beatless_sinus(line: Rhythms, beat_s: Floats) -> Rhythms:
    """What lies between two other rhythms and holds no beat is not sinus: it joins one of them."""
    beats = np.searchsorted(beat_s, line.end_s) - np.searchsorted(beat_s, line.start_s)
    is_empty, can_grow = line.is_of("sinus") & (beats == 0), ~line.is_of(*_EXACT)
    touches = line.start_s[1:] == line.end_s[:-1]
    owner = np.arange(len(line))
    joins_last, joins_next = np.zeros((2, len(line)), bool)
    joins_last[1:] = is_empty[1:] & can_grow[:-1] & touches
    joins_next[:-1] = is_empty[:-1] & can_grow[1:] & touches
    owner = np.where(joins_last, owner - 1, owner + joins_next)
    return replace(line.select(owner), start_s=line.start_s, end_s=line.end_s)
