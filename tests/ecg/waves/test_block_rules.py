"""The textbook rules of AV block and junctional rhythm, on P waves that the reviewer placed."""

import numpy as np
import pytest

from holterui.ecg.rhythm.atria import Atria
from holterui.ecg.rhythm.av_block import av_blocks
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.supraventricular import junctional
from holterui.ecg.waves.decoding import likeliest_families
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.labels import Label
from holterui.model.ecg.waves import PWaves, Reading, RhythmFamily

P_S = np.arange(1, 31) * 0.8


def atria(p_s, beat_s, ventricular=(), odds=None):
    """With `odds`, the network read the beats and the reviewer marked nothing."""
    p_s, beat_s, count = np.sort(p_s), np.sort(beat_s), len(beat_s)
    code = np.where(np.isin(beat_s, ventricular), Label.V, Label.N).astype(np.uint8)
    beats = Intervals(beat_s, code, np.arange(count), np.diff(beat_s, prepend=np.nan))
    is_marked = np.full(count, odds is None)
    odds = np.zeros((count, len(Reading))) if odds is None else odds
    waves = PWaves(p_s, np.ones(len(p_s)), np.ones(len(p_s), bool))
    return Atria(beats, odds, likeliest_families(odds, beat_s), waves, is_marked)


def blocks(*given, **more):
    found = av_blocks(atria(*given, **more), RhythmCriteria())
    return list(zip(found.kind_keys(), found.text, found.certain, strict=True))


@pytest.mark.parametrize(
    ("dropped", "text"), [([10], "Mobitz II"), ([10, 12, 14, 16], "2:1"), ([10, 11], "high grade")]
)
def test_a_p_wave_on_time_that_is_not_conducted_with_a_steady_pr_is_second_degree_block(dropped, text):
    assert blocks(P_S, np.delete(P_S, dropped) + 0.16) == [("av_block_2", text, True)]


def test_a_pr_that_grows_until_the_drop_is_wenckebach():
    pr_s = np.resize([0.16, 0.24, 0.28, np.nan], len(P_S))
    assert blocks(P_S, (P_S + pr_s)[~np.isnan(pr_s)]) == [("wenckebach", "", True)]


def test_p_waves_that_bear_no_relation_to_a_slow_regular_rhythm_are_complete_block():
    assert blocks(P_S, np.arange(1, 13) * 1.87) == [("av_block_3", "", True)]


def test_a_sinus_pause_is_no_block():
    assert blocks(np.delete(P_S, 10), np.delete(P_S, 10) + 0.16) == []


def test_an_early_p_wave_that_is_not_conducted_is_no_block():
    sinus_s = np.delete(P_S, 10)
    assert blocks([*sinus_s, P_S[9] + 0.5], sinus_s + 0.16) == []


def test_a_p_wave_that_meets_a_premature_ventricular_beat_is_no_block():
    early_s = P_S[10] - 0.12
    assert blocks(P_S, [*np.delete(P_S, 10) + 0.16, early_s], [early_s]) == []


@pytest.mark.parametrize(("share", "expected"), [(0.1, []), (0.65, [False]), (0.95, [True])])
def test_block_is_certain_only_where_the_network_agrees_with_the_rule(share, expected):
    odds = np.zeros((len(P_S) - 1, len(Reading)))
    odds[9:12, Reading.AV_BLOCK_2] = share
    odds[:, Reading.SINUS] = 1 - odds.sum(axis=1)
    assert [certain for *_, certain in blocks(P_S, np.delete(P_S, 10) + 0.16, odds=odds)] == expected


@pytest.mark.parametrize(("beats", "spans"), [(2, 0), (3, 1)])
def test_three_beats_without_a_p_wave_are_a_junctional_rhythm(beats, spans):
    found = junctional(atria(np.delete(P_S, range(10, 10 + beats)), P_S + 0.16), RhythmCriteria())
    assert len(found) == spans


def test_doubt_between_two_rhythms_is_not_read_as_sinus_and_one_odd_beat_changes_nothing():
    odds = np.zeros((30, len(Reading)))
    odds[:, [Reading.SINUS, Reading.SVT, Reading.FLUTTER]] = 0.05, 0.5, 0.45
    odds[7, [Reading.SVT, Reading.FLUTTER]] = 0.25, 0.7
    assert set(likeliest_families(odds, P_S)) == {RhythmFamily.ECTOPIC_ATRIAL}
