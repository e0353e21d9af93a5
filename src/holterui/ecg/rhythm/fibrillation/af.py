"""Atrial fibrillation: evidence for each second, and the episodes that follow from it."""

import numpy as np

from holterui.ecg.rhythm.atria import PAST_BEAT_S, readings_of
from holterui.ecg.rhythm.fibrillation.af_criteria import AfCriteria
from holterui.ecg.rhythm.fibrillation.af_network import LONGEST_STEP_S, REACH_S, af_log_odds
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import Intervals, per_beat
from holterui.model.ecg.labels import Label, has_label, is_conducted
from holterui.model.ecg.measurements import Classification
from holterui.model.ecg.waves import FAMILIES, Reading, RhythmFamily
from holterui.model.spans import Spans, ranges, runs

__all__ = ["AfCriteria", "af_episodes", "af_evidence", "evidence_windows"]

WINDOW_S = 60

# P waves are pooled over this time on either side of a beat.
_P_REACH_S = 4.0
# The likeness to the usual P wave that says nothing either way, and the log-odds for each 1 more.
_NEUTRAL_P_SCORE, _P_SLOPE = 0.4, -12.0
# Steady P waves nearly rule AF out; not finding any proves little.
_P_LIMITS = (-6.0, 1.0)
# Between these intervals the last T wave, which keeps step with the beats even in AF, uncovers the P wave.
_P_UNCOVERED_S = (0.4, 0.6)

# The share of the evidence that the atrial network gives: where it is surer of AF than the timing is, and
# where it is less sure, as it is of coarse waves that pass for P waves. Its odds are the more cautious.
_WEIGHT_FOR, _WEIGHT_AGAINST = 0.8, 0.45
_TACHYCARDIA_ODDS, _GOING_ON_LOG_ODDS = 0.7, -1.25
_READING_GAIN, _LEAST_ODDS = 1.5, 0.004

# A V beat hides the atria, and coarse AF may be read as an atrial rhythm, so those readings say nothing.
_AGAINST_AF = [
    Reading.SINUS,
    Reading.JUNCTIONAL,
    Reading.SVT,
    *FAMILIES[RhythmFamily.AV_BLOCK],
    Reading.NOISE,
]

# No second counts for more than this, for or against.
_MAX_LOG_ODDS = 6.0
# AF tends to go on, so an episode reaches out over seconds that fall this far short of the threshold.
_REACH_LOG_ODDS = 1.5
# Two stretches of AF are one episode unless this much evidence (log-odds × seconds) parts them.
_PARTING_EVIDENCE = 30.0
# A second with no evidence weighs this much towards that, so an episode outlasts 2 minutes of noise.
_UNKNOWN_LOG_ODDS = -0.25
# So a gap of this length parts them whatever is in it.
_PARTING_S = int(_PARTING_EVIDENCE / -_UNKNOWN_LOG_ODDS) + 1
# An episode needs this much evidence over the threshold, and less in proportion if it may be shorter.
_EPISODE_EVIDENCE, _EVIDENCE_OF_S = 45.0, 30


def evidence_windows(duration_s: float) -> tuple[Floats, Floats]:
    """The start and end of all that each window's evidence depends on."""
    start_s = np.arange(0.0, duration_s, WINDOW_S)
    return start_s - REACH_S, start_s + WINDOW_S + REACH_S


def af_evidence(
    intervals: Intervals, classification: Classification | None, windows: Ints, reading: Ints | None = None
) -> Floats:
    """Windows × `WINDOW_S`: the log-odds of AF in each second, NaN where no interval was measured."""
    start_s = windows * float(WINDOW_S)
    near = Spans.between(start_s - REACH_S, start_s + WINDOW_S + REACH_S).places_in(intervals.time_s)
    time_s, rr_s, code = intervals.time_s[near], intervals.rr_s[near], intervals.code[near]
    if not len(time_s):
        return np.full((len(windows), WINDOW_S), np.nan, np.float32)
    log_odds = af_log_odds(time_s, rr_s, code)
    if classification is not None:
        p_score = per_beat(classification.p_score, intervals.row[near], np.nan)
        log_odds += _p_wave_log_odds(time_s, rr_s, code, p_score)
    if reading is not None and len(reading):
        log_odds = _with_reading(
            log_odds, readings_of(reading, intervals.row[near]), _is_near_paced(time_s, code)
        )
    log_odds[~(rr_s <= LONGEST_STEP_S)] = np.nan
    second_s = start_s[:, None] + np.arange(WINDOW_S) + 0.5
    beat = np.searchsorted(time_s, second_s)
    covered = np.r_[time_s, np.inf][beat] - second_s <= LONGEST_STEP_S
    return np.where(covered, log_odds.take(beat, mode="clip"), np.float32(np.nan))


def af_episodes(evidence: Floats, intervals: Intervals, analysed: Spans, rules: AfCriteria) -> Spans:
    """The episodes in the evidence of all windows, each from one beat to another.

    One may run through a short stretch that was not analysed, but needs `min_episode_s` that were.
    """
    threshold = np.float32(np.log(rules.threshold_pct / (100 - rules.threshold_pct)))
    start, end = runs(evidence.ravel() > threshold - _REACH_LOG_ODDS)
    if not len(start) or not len(intervals):
        return Spans.of()
    # Each stretch, and as much of the gap after it as can matter.
    after = np.minimum(np.append(start[1:], evidence.size + 1), end + _PARTING_S)
    excess = (evidence.take(ranges(start, after), mode="clip") - threshold).astype(float)
    excess.clip(-_MAX_LOG_ODDS, _MAX_LOG_ODDS, out=excess)
    excess[np.isnan(excess)] = _UNKNOWN_LOG_ODDS
    edges = (np.column_stack([start, end]) + (np.cumsum(after - start) - after)[:, None]).ravel()
    sums = np.add.reduceat(excess, edges)
    first = np.flatnonzero(np.r_[True, sums[1:-1:2] < -_PARTING_EVIDENCE])
    last = np.r_[first[1:], len(start)] - 1
    support = np.add.reduceat(excess.clip(0, np.inf, out=excess), edges)[::2]
    sure = np.add.reduceat(support, first) >= _EPISODE_EVIDENCE * min(1, rules.min_episode_s / _EVIDENCE_OF_S)
    # An edge second's evidence is that of the interval around its middle.
    opening = np.searchsorted(intervals.time_s, start[first[sure]] + 0.5)
    closing = np.searchsorted(intervals.time_s, end[last[sure]] - 0.5)
    start_s, end_s = (intervals.time_s.take(beat, mode="clip") for beat in (opening - 1, closing))
    episodes = Spans.between(start_s + PAST_BEAT_S, end_s + PAST_BEAT_S)
    return episodes.select(analysed.seconds_within(episodes.start_s, episodes.end_s) >= rules.min_episode_s)


def _with_reading(log_odds: Floats, odds: Floats, is_paced: Bools) -> Floats:
    """The atrial network has its say where it read. Flutter counts as AF, and is parted from it later."""
    either = odds[:, FAMILIES[RhythmFamily.AF_OR_FLUTTER]].sum(axis=1)
    other = odds[:, _AGAINST_AF].sum(axis=1)
    by_waves = _READING_GAIN * np.log((either + _LEAST_ODDS) / (other + _LEAST_ODDS))
    weight = np.where(by_waves > log_odds, _WEIGHT_FOR, _WEIGHT_AGAINST) * (either + other)
    both = (1 - weight) * log_odds.clip(-_MAX_LOG_ODDS, _MAX_LOG_ODDS) + weight * by_waves
    # AF may end as a regular tachycardia. That starts no episode, but one lasts until the sinus node is back.
    both = np.where(either + odds[:, Reading.SVT] >= _TACHYCARDIA_ODDS, both.clip(_GOING_ON_LOG_ODDS), both)
    # A pacemaker that comes and goes makes any rhythm irregular, so there only the atria can show AF.
    return np.asarray(np.where(is_paced, np.minimum(both, by_waves - _REACH_LOG_ODDS), both))


def _is_near_paced(time_s: Floats, code: Ints) -> Bools:
    paced_s = time_s[has_label(code, Label.P)]
    return Spans.between(paced_s - _P_REACH_S, paced_s + _P_REACH_S).covers_sorted(time_s)


def _p_wave_log_odds(time_s: Floats, rr_s: Floats, code: Ints, p_score: Floats) -> Floats:
    """What the P waves before the conducted beats around each beat add. Whole numbers keep the sums exact."""
    conducted = is_conducted(code)
    vote = conducted * np.interp(rr_s, _P_UNCOVERED_S, (0, 1)) * (p_score - _NEUTRAL_P_SCORE)
    first, after = (np.searchsorted(time_s, time_s + reach_s) for reach_s in (-_P_REACH_S, _P_REACH_S))
    votes = np.r_[0, np.cumsum(np.rint(1000 * np.nan_to_num(vote)))]
    conducted_so_far = np.r_[0, np.cumsum(conducted)]
    mean = (
        (votes[after] - votes[first])
        / 1000
        / np.maximum(conducted_so_far[after] - conducted_so_far[first], 3)
    )
    return np.asarray(np.clip(_P_SLOPE * mean, *_P_LIMITS), np.float32)
