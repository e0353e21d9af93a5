"""Second- and third-degree AV block.

There are two sources of evidence. One is the network's reading. The other is the textbook rule, applied to
the P waves and beats as the reviewer left them. Block is certain only where both speak for it, and where the
reviewer marked a P wave the rule alone decides.
"""

import numpy as np

from holterui.ecg.rhythm.atria import Atria, means, sums
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.waves import NONE, Reading, RhythmFamily

_DEGREES = {
    "wenckebach": Reading.WENCKEBACH,
    "av_block_2": Reading.AV_BLOCK_2,
    "av_block_3": Reading.AV_BLOCK_3,
}
_WENCKEBACH, _SECOND, _THIRD = range(3)
# A P wave that comes this soon after a PVC, or this soon before one, could not have been conducted.
_REFRACTORY_S, _PRE_EMPTED_S = 0.6, 0.35
# Two P waves this near each other are not both from the sinus node.
_SHORTEST_PP_S = 0.33
# A blocked P wave counts by the odds that it is one, times the network's odds of block.
_LIKELY, _LIKELY_ALONE = 0.4, 0.55
_STEADY_BEATS, _STEADY_REACH_S, _RULED_OUT = 6, 20.0, 0.03
# An episode is certain with so many blocked P waves at these odds, or one at the last.
_SURE_DROPS, _SURE, _SURE_ALONE = 2, 0.7, 0.85
# With no P wave seen to be blocked, the network alone must be sure of so many beats.
_BEATS_WITHOUT_P = 4
# An episode goes on over so many conducted beats, and its degree is judged over this time on either side.
_GAP_BEATS, _DEGREE_REACH_S = 2, 6.0
# How much the rule's verdict on the degree adds to the network's odds.
_RULE_WEIGHT = 0.5
_REGULAR_ESCAPE = 0.08
# Block is high grade where over this share of the drops are of several P waves in a row.
_HIGH_GRADE_SHARE = 0.1
# It is 2:1 where over this share of the intervals hold a blocked P wave. In 3:2 block, half do.
_TWO_TO_ONE_SHARE = 0.6


def av_blocks(atria: Atria, rules: RhythmCriteria) -> Rhythms:
    beats = atria.beats
    blocked, seen = _blocked_p_waves(atria, rules)
    by_rule = _degree_by_rule(atria, blocked, rules)
    odds = np.where(atria.is_marked[:, None], by_rule, atria.odds[:, list(_DEGREES.values())])
    share = odds.sum(axis=1)
    drops = share * seen
    # Block neither starts nor ends without a step in the rate, so steady beats are judged together.
    steady_share, steady_beats = atria.steady_mean(share, _STEADY_REACH_S)
    is_read = (atria.family == RhythmFamily.AV_BLOCK) | (drops >= _LIKELY_ALONE)
    is_in = np.where(
        steady_beats >= _STEADY_BEATS, (steady_share >= _LIKELY) & (share >= _RULED_OUT), is_read
    )
    is_in = np.where(atria.is_marked, blocked > 0, is_in) & ~np.isnan(beats.rr_s)
    first, last = atria.stretches(is_in & ~has_label(beats.code, Label.P), _GAP_BEATS)
    is_seen = (sums(drops >= _LIKELY, first, last) > 0) | (
        sums(share >= _SURE, first, last) >= _BEATS_WITHOUT_P
    )
    first, last = first[is_seen], last[is_seen]
    certain = (sums(drops >= _SURE, first, last) >= _SURE_DROPS) | (
        sums(drops >= _SURE_ALONE, first, last) > 0
    )
    episodes = atria.spans(first, last)
    inside = episodes.covers_sorted(beats.time_s) & ~np.isnan(beats.rr_s)
    votes = (odds + _RULE_WEIGHT * by_rule * seen[:, None]) * inside[:, None]
    degree = atria.smoothed(votes, _DEGREE_REACH_S).argmax(axis=1)
    layers = []
    for number, kind in enumerate(_DEGREES):
        start, stop = atria.stretches(inside & (degree == number))
        spans = atria.spans(start, stop)
        is_sure = certain[np.searchsorted(last, start)]
        text = _second_degree_kinds(blocked, start, stop) if number == _SECOND else ""
        layers.append(Rhythms.of(kind, spans, is_sure, text))
    return Rhythms.stacked(*layers)


def _blocked_p_waves(atria: Atria, rules: RhythmCriteria) -> tuple[Ints, Floats]:
    """How many P waves before each beat came on time and were not conducted, and the surest one's score."""
    beats, p_s = atria.beats, atria.p_waves.peak_s
    beat = np.searchsorted(beats.time_s, p_s)
    # Where a neighbour hides in a QRS complex, the other side tells what is on time.
    pp_s = np.diff(p_s, prepend=np.nan, append=np.nan)
    since_s, until_s, earlier_s = pp_s[:-1], pp_s[1:], np.roll(pp_s, 1)[:-1]
    usual_s = np.fmin(np.fmin(until_s, np.where(earlier_s > _SHORTEST_PP_S, earlier_s, np.nan)), 2 * since_s)
    is_early = (since_s < (1 - rules.early_p_pct / 100) * usual_s) | (since_s < _SHORTEST_PP_S)
    time_s, is_v = np.r_[-np.inf, beats.time_s, np.inf], np.r_[False, has_label(beats.code, Label.V), False]
    # An escape beat is late, and is no excuse.
    is_pvc = is_v & np.r_[False, beats.rr_s < 1, False]
    excused = (is_pvc[beat] & (p_s - time_s[beat] < _REFRACTORY_S)) | (
        is_pvc[beat + 1] & (time_s[beat + 1] - p_s < _PRE_EMPTED_S)
    )
    is_blocked = (atria.led_beat == NONE) & ~is_early & ~excused
    score = np.zeros(len(beats) + 1)
    np.maximum.at(score, beat[is_blocked], atria.p_waves.score[is_blocked])
    return np.bincount(beat[is_blocked], minlength=len(score))[:-1], score[:-1]


def _degree_by_rule(atria: Atria, blocked: Ints, rules: RhythmCriteria) -> Floats:
    """Beats × degrees: 1 for the degree of each beat that follows a blocked P wave."""
    pr_s, rr_s, step_s = atria.pr_s, atria.beats.rr_s, rules.pr_step_ms / 1000
    shortening_s = np.roll(pr_s, 1) - pr_s
    is_steady = np.abs(shortening_s) < step_s
    is_regular = np.abs(np.log(rr_s / np.roll(rr_s, 1))) < _REGULAR_ESCAPE
    is_escape = (
        (is_regular | np.roll(is_regular, -1)) & ~is_steady & (np.roll(blocked, 1) + np.roll(blocked, -1) > 0)
    )
    degree = np.select([is_escape, (shortening_s >= step_s) & (blocked == 1)], [_THIRD, _WENCKEBACH], _SECOND)
    is_dropped: Bools = blocked > 0
    return np.asarray((degree[:, None] == np.arange(len(_DEGREES))) & is_dropped[:, None], np.float32)


def _second_degree_kinds(blocked: Ints, first: Ints, last: Ints) -> np.ndarray:
    is_high_grade = sums(blocked >= 2, first, last) > _HIGH_GRADE_SHARE * sums(blocked > 0, first, last)
    is_two_to_one = (last > first) & (means(blocked > 0, first, last) > _TWO_TO_ONE_SHARE)
    unseen = sums(blocked, first, last) == 0
    return np.select([unseen, is_high_grade, is_two_to_one], ["", "high grade", "2:1"], "Mobitz II").astype(
        object
    )
