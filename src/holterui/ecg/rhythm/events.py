"""Rhythm events from the labelled beats."""

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.ectopy import ectopic_events, events_between
from holterui.ecg.rhythm.intervals import moving_mean
from holterui.model.arrays import Bools
from holterui.model.beats import Intervals, Timing
from holterui.model.events import EventList
from holterui.model.labels import Label, has_label, is_sinus
from holterui.model.spans import Spans, runs

# So that an interval of exactly a limit is on the side that its rule says, whatever its last bit.
SLACK_S = 1e-6
_SMOOTHED_INTERVALS = 4  # even, so that bigeminy averages out
_BEFORE_DROPPED_BEAT = 3
_FEWEST_SUSTAINED_BEATS = 4
# Beats next to noise are easily lost, so a silence that noise cuts short must be this long to be listed.
_OPEN_SILENCE_S = 4.0


def timing_events(timing: Timing, rules: RhythmCriteria) -> dict[str, EventList]:
    """The kinds of event that do not depend on the beats' labels."""
    rr_s = timing.rr_s
    # A pause counts as no longer than its limit, so that it cannot make its neighbours slow.
    smooth_s = np.roll(moving_mean(np.minimum(rr_s, rules.pause_s), _SMOOTHED_INTERVALS), -1)
    slow_s, fast_s = 60 / rules.bradycardia_bpm + SLACK_S, 60 / rules.tachycardia_bpm - SLACK_S
    slow = _sustained(timing, rr_s > slow_s, smooth_s > slow_s, rules.bradycardia_s)
    fast = _sustained(timing, rr_s < fast_s, smooth_s < fast_s, rules.tachycardia_s)
    severe_s = 60 / rules.severe_bradycardia_bpm + SLACK_S
    severe = _sustained(timing, rr_s > severe_s, smooth_s > severe_s, rules.severe_bradycardia_s)
    pauses = np.flatnonzero(rr_s >= rules.pause_s - SLACK_S)
    return {
        "pause": events_between(timing, pauses - 1, pauses),
        "bradycardia": slow.select(slow.rate_bpm < rules.bradycardia_bpm),
        "severe_bradycardia": severe.select(severe.rate_bpm < rules.severe_bradycardia_bpm),
        "tachycardia": fast.select(fast.rate_bpm > rules.tachycardia_bpm),
    }


def label_events(intervals: Intervals, af: Spans, rules: RhythmCriteria) -> dict[str, EventList]:
    """The kinds of event that depend on the beats' labels."""
    paced_first, paced_after = runs(has_label(intervals.code, Label.P))
    return ectopic_events(intervals, rules) | {
        "dropped_beat": _dropped_beats(intervals, af, rules),
        "paced": events_between(intervals.timing, paced_first, paced_after - 1),
    }


def open_silences(timing: Timing, heard: Spans, rules: RhythmCriteria) -> Spans:
    """Long beatless stretches at the ends of the `heard` spans: asystole, or a fault beginning."""
    time_s = np.r_[-np.inf, timing.time_s, np.inf]
    first_s = np.minimum(time_s[np.searchsorted(time_s, heard.start_s)], heard.end_s)
    last_s = np.maximum(time_s[np.searchsorted(time_s, heard.end_s) - 1], heard.start_s)
    start_s, end_s = np.r_[heard.start_s, last_s], np.r_[first_s, heard.end_s]
    is_long = end_s - start_s >= max(rules.pause_s, _OPEN_SILENCE_S)
    return Spans.between(start_s[is_long], end_s[is_long])


def _sustained(timing: Timing, beyond: Bools, beyond_on_average: Bools, shortest_s: float) -> EventList:
    """Stretches beyond a rate limit. One that is so on average is not broken by a single interval."""
    first, after = runs(beyond | (beyond_on_average & ~np.isnan(timing.rr_s)))
    # Most are a beat or two, and are dropped before the costlier steps.
    may_last = np.flatnonzero(after - first >= _FEWEST_SUSTAINED_BEATS - 1)
    # Each is trimmed to its first and last interval that is itself beyond the limit.
    at = np.flatnonzero(beyond)
    start, stop = np.searchsorted(at, first[may_last]), np.searchsorted(at, after[may_last])
    found = events_between(timing, at[start[stop > start]] - 1, at[stop[stop > start] - 1])
    return found.select((found.length_s >= shortest_s - SLACK_S) & (found.beats >= _FEWEST_SUSTAINED_BEATS))


def _dropped_beats(intervals: Intervals, af: Spans, rules: RhythmCriteria) -> EventList:
    """A sudden long interval in a sinus rhythm, too short to be a pause."""
    rr_s, share = intervals.rr_s, rules.dropped_beat_pct / 100
    sinus = is_sinus(intervals.code)
    at = np.flatnonzero((rr_s[1:] >= share * rr_s[:-1]) & sinus[1:] & sinus[:-1]) + 1
    at = at[(at > _BEFORE_DROPPED_BEAT) & (rr_s[at] < rules.pause_s - SLACK_S)]
    sudden = rr_s[at] >= share * rr_s[at[:, None] - np.arange(1, _BEFORE_DROPPED_BEAT + 1)].mean(axis=1)
    at = at[sudden & ~af.overlaps(intervals.time_s[at - 1], intervals.time_s[at])]
    return events_between(intervals.timing, at - 1, at)
