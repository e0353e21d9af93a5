"""Events made of ectopic beats: single PVCs and PACs, couplets, runs, bigeminy, trigeminy and R-on-T."""

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.model.arrays import Bools, Ints
from holterui.model.ecg.beats import Intervals, Timing
from holterui.model.ecg.events import EventList
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import runs

_CYCLE_BEATS = {"bigeminy": 2, "trigeminy": 3}
# After a compensatory pause, QT does not lengthen as Bazett's rule says.
_LONGEST_BAZETT_RR_S = 1.0


def ectopic_events(intervals: Intervals, rules: RhythmCriteria) -> dict[str, EventList]:
    """Every V or S beat is in exactly one single, couplet, run or tachycardia; patterns come on top."""
    timing, is_break = intervals.timing, np.isnan(intervals.rr_s)
    breaks, events = np.flatnonzero(is_break), {}
    for prefix, label, fast_kind, fast_bpm in (
        ("v", Label.V, "vt", rules.vt_bpm),
        ("s", Label.S, "svt", rules.svt_bpm),
    ):
        is_member = has_label(intervals.code, label)
        if label is Label.V:
            is_fusion = has_label(intervals.code, Label.F)
            is_member[_fusions_inside_runs(is_member, is_fusion, is_break, rules.run_beats)] = True
        first, last = _groups(is_member, is_break)
        is_single = first == last
        singles = first.compress(is_single)
        groups = events_between(timing, first.compress(~is_single), last.compress(~is_single))
        is_run = groups.beats >= rules.run_beats
        # Rounded, so that a run at exactly the limit does not hang on the last bit of a subtraction.
        is_fast = groups.rate_bpm.round(6) >= fast_bpm
        events[f"{prefix}_single"] = _single_beats(timing, singles)
        events[f"{prefix}_couplet"] = groups.select(~is_run)
        events[f"{prefix}_run"] = groups.select(is_run & ~is_fast)
        events[fast_kind] = groups.select(is_run & is_fast)
        cycle_beats = _cycle_beats(singles, breaks)
        for name, beats in _CYCLE_BEATS.items():
            events[f"{prefix}_{name}"] = _pattern(timing, singles, cycle_beats == beats, rules)
        if label is Label.V:
            events["r_on_t"] = _r_on_t(timing, first, rules)
    return events


def events_between(timing: Timing, first: Ints, last: Ints) -> EventList:
    """Events from beat `first` to beat `last`. The rate of a single beat is that of its coupling."""
    start_s, end_s = timing.time_s[first], timing.time_s[last]
    rr_s = np.where(last > first, (end_s - start_s) / np.maximum(last - first, 1), timing.rr_s[first])
    return EventList.of(start_s, end_s, last - first + 1, 60 / rr_s)


def _single_beats(timing: Timing, at: Ints) -> EventList:
    time_s = timing.time_s[at]
    return EventList.of(time_s, time_s, np.ones(len(at), np.int64), 60 / timing.rr_s[at])


def _groups(is_member: Bools, is_break: Bools) -> tuple[Ints, Ints]:
    """The first and last beat of each unbroken sequence of members."""
    is_edge = np.ones(len(is_member) + 1, bool)
    is_edge[1:-1] = ~(is_member[1:] & is_member[:-1]) | is_break[1:]
    return np.flatnonzero(is_member & is_edge[:-1]), np.flatnonzero(is_member & is_edge[1:])


def _fusions_inside_runs(is_v: Bools, is_fusion: Bools, is_break: Bools, run_beats: int) -> Ints:
    """They count as V: they are a sign of VT, and must not hide one."""
    fusions = np.flatnonzero(is_fusion)
    if not len(fusions):
        return fusions
    first, last = _groups(is_v | is_fusion, is_break)
    group, v_so_far = np.searchsorted(last, fusions), np.cumsum(is_v, dtype=np.int32)
    first, last = first[group], last[group]
    v_before, v_after = v_so_far[fusions] - v_so_far[first] + is_v[first], v_so_far[last] - v_so_far[fusions]
    return fusions.compress((v_before > 0) & (v_after > 0) & (v_before + v_after >= run_beats))


def _cycle_beats(singles: Ints, breaks: Ints) -> Ints:
    """From each single to the next; 0 where unanalysed time lies between."""
    beats = np.diff(singles)
    broken = np.searchsorted(singles, breaks) - 1
    beats[broken[(broken >= 0) & (broken < len(beats))]] = 0
    return beats


def _pattern(timing: Timing, singles: Ints, in_pattern: Bools, rules: RhythmCriteria) -> EventList:
    first, last = runs(in_pattern)
    long_enough = last - first + 1 >= rules.pattern_cycles
    return events_between(timing, singles[first[long_enough]], singles[last[long_enough]])


def _r_on_t(timing: Timing, first: Ints, rules: RhythmCriteria) -> EventList:
    """A V beat that comes before the T wave can have ended, going by Bazett's rule for the beat before."""
    # Only so short an interval can be, whatever the one before.
    first = first.compress(timing.rr_s[first] <= rules.r_on_t_ms / 1000 * _LONGEST_BAZETT_RR_S**0.5)
    before_s = np.minimum(timing.rr_s[first - 1], _LONGEST_BAZETT_RR_S)
    return _single_beats(timing, first[timing.rr_s[first] <= rules.r_on_t_ms / 1000 * np.sqrt(before_s)])
