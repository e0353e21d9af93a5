"""Rhythm events from the labelled beats."""

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.ectopy import ectopic_events, events_between
from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.beats import Intervals, Timing
from holterui.model.ecg.events import EventList
from holterui.model.ecg.labels import Label, has_label, is_sinus
from holterui.model.spans import Spans, runs

# So that an interval of exactly a limit is on the side that its rule says, whatever its last bit.
SLACK_S = 1e-6
_BEFORE_DROPPED_BEAT = 3
_FEWEST_SUSTAINED_BEATS = 4
# Beats next to noise are easily lost, so a silence that noise cuts short must be this long to be listed.
_OPEN_SILENCE_S = 4.0


def timing_events(timing: Timing, rules: RhythmCriteria) -> dict[str, EventList]:
    """The kinds of event that do not depend on the beats' labels."""
    rr_s = timing.rr_s.astype(np.float32)  # twice as fast, and its error is well within `SLACK_S`
    # A pause counts as no longer than its limit, so that it cannot make its neighbours slow.
    smooth_s = _smoothed(np.minimum(rr_s, rules.pause_s))

    def sustained(is_beyond: np.ufunc, limit_s: float, shortest_s: float) -> EventList:
        return _sustained(timing, is_beyond(rr_s, limit_s), is_beyond(smooth_s, limit_s), shortest_s)

    slow = sustained(np.greater, 60 / rules.bradycardia_bpm + SLACK_S, rules.bradycardia_s)
    fast = sustained(np.less, 60 / rules.tachycardia_bpm - SLACK_S, rules.tachycardia_s)
    severe = sustained(np.greater, 60 / rules.severe_bradycardia_bpm + SLACK_S, rules.severe_bradycardia_s)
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


def open_silences(timing: Timing, recorded: Spans, rules: RhythmCriteria) -> Spans:
    """Long beatless stretches at the ends of the `recorded` spans: asystole, or a fault beginning."""
    time_s = timing.time_s
    following, last = np.searchsorted(time_s, recorded.start_s), np.searchsorted(time_s, recorded.end_s) - 1
    has_beats = following <= last
    first_s, last_s = recorded.end_s.copy(), recorded.start_s.copy()
    first_s[has_beats], last_s[has_beats] = time_s[following[has_beats]], time_s[last[has_beats]]
    start_s, end_s = np.r_[recorded.start_s, last_s], np.r_[first_s, recorded.end_s]
    is_long = end_s - start_s >= max(rules.pause_s, _OPEN_SILENCE_S)
    return Spans.between(start_s[is_long], end_s[is_long])


def _smoothed(rr_s: Floats) -> Floats:
    """The mean of each interval, the two before it and the one after: four, so that bigeminy averages out."""
    pairs_s, smooth_s = rr_s[1:] + rr_s[:-1], np.empty_like(rr_s)
    smooth_s[:2] = smooth_s[-1:] = np.nan
    np.add(pairs_s[2:], pairs_s[:-2], out=smooth_s[2:-1])
    smooth_s *= 1 / 4
    return smooth_s


def _sustained(timing: Timing, beyond: Bools, beyond_on_average: Bools, shortest_s: float) -> EventList:
    """Stretches beyond a rate limit. One that is so on average is not broken by a single interval."""
    first, after = runs(beyond | beyond_on_average)
    # Most are a beat or two, and are dropped before the costlier steps.
    may_last = np.flatnonzero(after - first >= _FEWEST_SUSTAINED_BEATS - 1)
    # Each is trimmed to its first and last interval that is itself beyond the limit.
    own_first, own_after = runs(beyond)
    start, stop = np.searchsorted(own_first, first[may_last]), np.searchsorted(own_first, after[may_last])
    found = events_between(timing, own_first[start[stop > start]] - 1, own_after[stop[stop > start] - 1] - 1)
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
