"""Events made of ectopic beats: singles, couplets, runs, bigeminy, trigeminy and R-on-T."""

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.model.arrays import Bools, Ints
from holterui.model.beats import Intervals
from holterui.model.events import EventList
from holterui.model.labels import Label, has_label
from holterui.model.spans import runs


def ectopic_events(intervals: Intervals, rules: RhythmCriteria) -> dict[str, EventList]:
    """Every V or S beat is in exactly one single, couplet, run or tachycardia; patterns come on top."""
    breaks = np.flatnonzero(np.isnan(intervals.rr_s))
    events = {}
    for prefix, label, fast_kind, fast_bpm in (
        ("v", Label.V, "vt", rules.vt_bpm),
        ("s", Label.S, "svt", rules.svt_bpm),
    ):
        first, last = _groups(intervals, label)
        groups = events_between(intervals, first, last)
        is_single, is_run = groups.beats == 1, groups.beats >= rules.run_beats
        # Rounded, so that a run at exactly the limit does not hang on the last bit of a subtraction.
        is_fast = groups.rate_bpm.round(6) >= fast_bpm
        events[f"{prefix}_single"] = groups.select(is_single)
        events[f"{prefix}_couplet"] = groups.select(~is_single & ~is_run)
        events[f"{prefix}_run"] = groups.select(is_run & ~is_fast)
        events[fast_kind] = groups.select(is_run & is_fast)
        singles = first.compress(is_single)
        # Beats from each single to the next; 0 where unanalysed time lies between.
        cycle = np.diff(singles)
        broken = np.searchsorted(singles, breaks) - 1
        cycle[broken[(broken >= 0) & (broken < len(cycle))]] = 0
        for name, period in (("bigeminy", 2), ("trigeminy", 3)):
            events[f"{prefix}_{name}"] = _pattern(intervals, singles, cycle == period, rules)
        if label is Label.V:
            events["r_on_t"] = _r_on_t(intervals, first, rules)
    return events


def events_between(intervals: Intervals, first: Ints, last: Ints) -> EventList:
    """Events from beat `first` to beat `last`. The rate of a single beat is that of its coupling."""
    start_s, end_s = intervals.time_s[first], intervals.time_s[last]
    rr_s = np.where(last > first, (end_s - start_s) / np.maximum(last - first, 1), intervals.rr_s[first])
    return EventList(start_s, end_s, last - first + 1, 60 / rr_s)


def _groups(intervals: Intervals, label: Label) -> tuple[Ints, Ints]:
    """The first and last beat of each unbroken sequence of one label."""
    at = np.flatnonzero(has_label(intervals.code, label))
    starts = (np.diff(at, prepend=-2) > 1) | np.isnan(intervals.rr_s[at])
    return at.compress(starts), at.compress(np.roll(starts, -1))


def _pattern(intervals: Intervals, singles: Ints, in_pattern: Bools, rules: RhythmCriteria) -> EventList:
    first, last = runs(in_pattern)
    long_enough = last - first + 1 >= rules.pattern_cycles
    return events_between(intervals, singles[first[long_enough]], singles[last[long_enough]])


def _r_on_t(intervals: Intervals, first: Ints, rules: RhythmCriteria) -> EventList:
    """A V beat that comes before the T wave can have ended, going by Bazett's rule for the beat before."""
    first = first[first > 0]
    # After a compensatory pause QT does not lengthen as the rule says.
    before_s = np.minimum(intervals.rr_s[first - 1], 1.0)
    early = first[intervals.rr_s[first] <= rules.r_on_t_ms / 1000 * np.sqrt(before_s)]
    return events_between(intervals, early, early)
