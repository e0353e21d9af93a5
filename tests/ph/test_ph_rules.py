"""Each rule at its edge, against sums done by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import fisher_exact

from holterui.model.clock import Clock
from holterui.model.diary import DiaryEntry
from holterui.model.spans import Spans
from holterui.ph.alignment import PhAlignment, align
from holterui.ph.association import associations, fisher_greater
from holterui.ph.calibration import calibrated, calibration_of
from holterui.ph.criteria import PhCriteria
from holterui.ph.days import days_of
from holterui.ph.episodes import describe_episodes, find_episodes
from holterui.ph.routine import routine_of
from holterui.ph.scores import judge_parameters, lyon_band, score
from holterui.ph.series import PhSeries, in_stomach, levels_of

RULES, HOUR, DAY = PhCriteria(), 3600, 86400


def series_of(pieces, step_s=1.0):
    """Pieces are (pH, seconds)."""
    ph = np.concatenate([np.full(round(seconds / step_s), float(level)) for level, seconds in pieces])
    return PhSeries("pH", np.arange(len(ph) + 1) * step_s, ph)


def analyse(*pieces, diary=(), step_s=1.0):
    series = series_of(pieces, step_s)
    levels, routine = levels_of(series, RULES), routine_of(diary, series.span, RULES.postprandial_s)
    analysed = levels.valid - routine.meals
    episodes = find_episodes(levels, analysed, RULES)
    scores = score(series.span, analysed, levels.acid, episodes, routine, RULES)
    return describe_episodes(episodes, series, routine), scores


def symptoms(*times_s, name="pain"):
    return tuple(DiaryEntry(at_s, None, "symptom", name) for at_s in times_s)


def test_ph_of_exactly_4_is_not_acid():
    reflux, scores = analyse((6, 40), (4.0, 20), (6, 20), (3.99, 20))
    assert list(reflux.spans) == [(80, 100)]
    assert scores.total_pct == 20


@pytest.mark.parametrize(
    ("recovery", "step_s", "expected"),
    [
        ((5.1, 17), 1, [(0, 37)]),
        ((5.1, 18), 1, [(0, 10), (28, 38)]),
        ((5.1, 17.9), 0.1, [(0, 37.9)]),
        ((5.1, 18), 0.1, [(0, 10), (28, 38)]),
        ((5.0, 60), 1, [(0, 80)]),
    ],
)
def test_an_episode_ends_with_18_s_over_ph_5(recovery, step_s, expected):
    reflux, _ = analyse((3, 10), recovery, (3, 10), (6, 30), step_s=step_s)
    assert np.array(list(reflux.spans)) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ([(4.6, 299)], [(0, 419)]),
        ([(4.0, 300)], [(0, 60), (360, 420)]),
        ([(4.6, 200), (3.9, 1), (4.6, 200)], [(0, 521)]),
        ([(4.6, 200), (6, 100)], [(0, 60), (360, 420)]),
        ([(4.6, 100), (6, 100)], [(0, 160), (260, 320)]),
    ],
)
def test_an_episode_also_ends_at_the_start_of_5_minutes_without_acid(between, expected):
    reflux, _ = analyse((3, 60), *between, (3, 60), (6, 30))
    assert list(reflux.spans) == expected


def test_exposure_is_time_under_ph_4_and_not_the_length_of_episodes():
    reflux, scores = analyse((3, 10), (4.5, 30), (1.5, 10), (6, 50))
    assert (list(reflux.spans), list(reflux.nadir), scores.total_pct) == ([(0, 50)], [1.5], 20)


def test_an_episode_that_is_open_at_the_end_ends_with_the_trace():
    reflux, scores = analyse((6, 60), (2, 50), (6, 10))
    assert (list(reflux.spans), scores.longest_min) == ([(60, 120)], 1)


@pytest.mark.parametrize("hole", [math.nan, 9.1, -0.1])
def test_a_gap_or_impossible_value_ends_an_episode_and_is_not_analysed(hole):
    reflux, scores = analyse((3, 10), (hole, 100), (2, 10), (9.0, 20))
    assert (list(reflux.spans), list(reflux.nadir)) == ([(0, 10), (110, 120)], [3, 2])
    assert (scores.analysed_s, scores.total_pct) == (40, 50)


def test_each_sample_lasts_until_the_next():
    series = PhSeries("pH", np.array([0.0, 1, 8, 30]), np.array([6.0, 3, 6]))
    assert list(levels_of(series, RULES).acid) == [(1, 8)]


def test_an_episode_across_a_change_of_posture_has_the_posture_of_its_start():
    reflux, scores = analyse((6, 90), (2, 40), (6, 70), diary=(DiaryEntry(100, 200, "supine"),))
    assert reflux.posture == ("upright",)
    assert (scores.total_pct, scores.upright_pct, scores.supine_pct) == (20, 10, 30)


def test_only_a_meal_with_an_end_is_left_out():
    pieces = ((6, 100), (3, 50), (6, 50))
    assert analyse(*pieces, diary=(DiaryEntry(90, 160, "meal"),))[1].total_pct == 0
    reflux, scores = analyse(*pieces, diary=(DiaryEntry(90, None, "meal"),))
    assert (scores.total_pct, reflux.postprandial) == (25, (True,))


@pytest.mark.parametrize(("after_s", "expected"), [(0, True), (3599, True), (3600, False)])
def test_post_prandial_is_the_hour_after_a_meal(after_s, expected):
    reflux, _ = analyse((6, 100 + after_s), (3, 36), (6, 4000), diary=(DiaryEntry(0, 100, "meal"),))
    assert reflux.postprandial == (expected,)


def test_post_prandial_exposure_is_of_that_hour():
    _, scores = analyse((6, 200), (3, 36), (6, 4000), (3, 99), diary=(DiaryEntry(0, 100, "meal"),))
    assert scores.postprandial_pct == 1


def test_a_long_episode_is_over_five_minutes():
    assert analyse((3, 300), (6, 30), (3, 301), (6, 30))[1].long_episodes == 1


@pytest.mark.parametrize("diary", [(), symptoms(5, name="event button"), (DiaryEntry(0, 5, "meal"),)])
def test_with_no_supine_entry_posture_and_score_are_unknown(diary):
    reflux, scores = analyse((6, 50), (3, 10), (6, 40), diary=diary)
    assert reflux.posture == (None,)
    assert (scores.upright_pct, scores.supine_pct, scores.demeester) == (None, None, None)
    assert [each.points is None for each in scores.parameters] == [False, True, True, False, False, False]


def test_after_lying_down_with_no_end_posture_is_unknown_until_the_patient_is_up():
    diary = (DiaryEntry(0, 50, "supine"), DiaryEntry(100, None, "supine"), DiaryEntry(200, None, "activity"))
    reflux, scores = analyse((6, 150), (3, 10), (6, 70), (3, 15), (6, 55), diary=diary)
    assert reflux.posture == (None, "upright")
    assert (scores.upright_pct, scores.supine_pct, scores.demeester) == (10, None, None)


def test_with_nothing_analysed_nothing_is_zero():
    _, scores = analyse((math.nan, 10))
    assert {scores.total_pct, scores.episodes, scores.long_episodes, scores.longest_min, scores.lyon} == {
        None
    }


def test_the_score_scales_both_counts_to_24_hours():
    # 12 h, half of it supine; 6 min of acid upright, and none supine.
    _, scores = analyse((3, 360), (6, 12 * HOUR - 360), diary=(DiaryEntry(6 * HOUR, 12 * HOUR, "supine"),))
    assert [each.points for each in scores.parameters] == pytest.approx(
        [0.5025, 0.7123, 0.37, -0.3323, 1.9831, 0.9057], abs=1e-4
    )
    assert (scores.demeester, scores.demeester_abnormal) == (pytest.approx(4.1412, abs=1e-3), False)


# Table 5.1 of Hickey 1990, in our order. Its text calls PB's supine 2.5% normal; by its own limit it is not.
@pytest.mark.parametrize(
    ("values", "flags"),
    [
        pytest.param((2.8, 3.0, 2.5, 28, 6, 40.2), "--+-++", id="PB"),
        pytest.param((15.4, 17.3, 11.8, 34, 18, 113.7), "+++-++", id="JF"),
        pytest.param((9.8, 11.7, 6.9, 18, 10, 70.3), "+++-++", id="BG"),
        pytest.param((14.6, 17.7, 9.9, 14, 12, 59.7), "+++-++", id="JN"),
        pytest.param((36.5, 31.0, 51.0, 54, 19, 203.5), "++++++", id="BS"),
        pytest.param((4.2, 6.3, 1.2, 50, 3, 9.2), "++++-+", id="at the limits"),
    ],
)
def test_parameters_are_flagged_against_their_normal_limits(values, flags):
    assert "".join("-+"[each.abnormal] for each in judge_parameters(values, DAY, RULES)) == flags


@pytest.mark.parametrize(("hours", "expected"), [(22, (40, 3)), (48, (20, 1.5))])
def test_against_the_limits_counts_are_scaled_down_but_never_up(hours, expected):
    judged = judge_parameters((1, 1, 1, 40, 3, 1), hours * HOUR, RULES)
    assert (judged[3].value, judged[4].value) == expected


def test_the_lyon_limits_are_themselves_inconclusive():
    bands = [lyon_band(pct, RULES) for pct in (3.99, 4, 6, 6.01)]
    assert bands == ["normal", "inconclusive", "inconclusive", "abnormal"]


def test_a_short_remainder_belongs_to_the_day_before():
    assert days_of((-60, 600)) == [(-60, 600)]
    assert days_of((0, 49 * HOUR)) == [(0, DAY), (DAY, 49 * HOUR)]
    assert days_of((0, 30 * HOUR)) == [(0, DAY), (DAY, 30 * HOUR)]


def associate(diary, episodes, analysed=((0, 1200),)):
    return associations(diary, Spans.of(episodes), Spans.of(analysed), (0, 1200), RULES)


def test_a_symptom_has_reflux_if_an_episode_overlaps_the_two_minutes_before_it():
    # Of ten periods, two hold reflux. The first symptom comes as an episode starts, the last 120 s after one.
    (found,) = associate(symptoms(130, 279, 740), [(130, 160), (610, 620)])
    assert found.table == ((1, 2), (1, 6))
    assert (found.si_pct, found.ssi_pct) == (pytest.approx(100 / 3), 50)
    # The chance that none of three periods holds reflux is (8·7·6)/(10·9·8).
    assert found.sap_pct == pytest.approx(100 * 336 / 720)
    assert (found.si_positive, found.ssi_positive, found.sap_positive) == (False, True, False)


def test_under_three_symptoms_there_are_numbers_but_no_verdict():
    (found,) = associate(symptoms(200, 700), [(130, 160), (610, 620)])
    assert (found.si_pct, found.sap_pct) == (100, pytest.approx(100 * 44 / 45))
    assert {found.si_positive, found.ssi_positive, found.sap_positive} == {None}


def test_symptom_names_match_in_any_case():
    found = associate(symptoms(200, name="Chest  Pain") + symptoms(700, name="chest pain"), [])
    assert [(each.name, each.count, each.si_pct, each.ssi_pct) for each in found] == [
        ("chest pain", 2, 0, None)
    ]


def test_a_symptom_with_no_ph_before_it_is_not_counted_as_without_reflux():
    (found,) = associate(symptoms(200, 590), [(130, 160)], analysed=[(0, 400), (600, 1200)])
    assert (found.count, found.judged, found.si_pct, found.table) == (2, 1, 100, ((1, 0), (0, 7)))


def test_more_symptoms_than_periods_leave_no_negative_cell():
    (found,) = associate(symptoms(140, 150, 160), [(130, 160)])
    assert found.table == ((3, 0), (0, 9))


@given(st.integers(0, 40), st.integers(0, 40), st.integers(0, 300), st.integers(0, 3000))
def test_the_fisher_test_agrees_with_scipy(a, b, c, d):
    expected = fisher_exact([[a, b], [c, d]], alternative="greater").pvalue
    assert fisher_greater(((a, b), (c, d))) == pytest.approx(expected, abs=1e-9)


def as_ph(readings, unit, share=0.0, **rules):
    calibration = calibration_of(0, unit, PhCriteria(**rules))
    return calibrated(np.array(readings, float), np.full(len(readings), share), calibration).tolist()


@pytest.mark.parametrize("sign", [1, -1])
def test_millivolts_become_ph_through_the_two_buffers(sign):
    rules = {"readings_before": (sign * 400.0, sign * 103.0), "buffer_c": 37.0, "skin_offset_mv": 0.0}
    assert as_ph([sign * 400, sign * 103, sign * 249.5], "mV", **rules) == [7.01, 1.07, 4.0]


def test_the_slope_is_corrected_to_body_temperature_and_the_skin_offset_removed():
    # 50 mV a unit at 25 °C is 52.012 at 37 °C; pH 7 reads 399.5 in a buffer and 384.5 in the body.
    found = as_ph([384.5, 384.5 - 3 * 52.012], "mV", readings_before=(400.0, 103.0))
    assert found == pytest.approx([7, 4], abs=1e-3)


@pytest.mark.parametrize(("share", "expected"), [(0, 4.4), (0.5, 4.2), (1, 4.0)])
def test_drift_is_corrected_evenly_over_the_study(share, expected):
    assert as_ph([4.4], "pH", share, readings_after=(7.41, 1.47)) == [expected]


@pytest.mark.parametrize(
    "rules",
    [
        {"readings_before": (400.0,)},
        {"readings_before": (400.0, 400.0)},
        {"readings_before": (400.0, 100.0), "readings_after": (100.0, 400.0)},
        {"recovery_ph": 3.0},
    ],
)
def test_impossible_criteria_are_refused(rules):
    with pytest.raises(ValueError, match=r"ph\.re"):
        PhCriteria(**rules)


def test_an_hour_at_a_gastric_ph_suggests_the_stomach_until_it_is_excluded():
    pieces = [(1.5, 3500), (6, 600), (1.5, 1800), (5, 30), (1.5, 1800)]
    levels = levels_of(series_of(pieces, 10), RULES)
    assert list(in_stomach(levels, Spans.of(), RULES)) == [(4100, 7730)]
    assert not len(in_stomach(levels, Spans.of([(4100, 7730)]), RULES))


@pytest.mark.parametrize(
    ("ecg", "ecg_h", "ph", "expected"),
    [
        ("2026-03-01T09:00", 24, "2026-03-01T08:30", PhAlignment(-1800, "dates")),
        ("2026-03-01T09:00", 24, "2026-03-03T09:00", PhAlignment(2 * DAY, "dates")),
        ("1985-01-01T09:00", 24, "2026-03-01T08:30", PhAlignment(2 * DAY - 1800, "far apart")),
        ("23:50", 24, "2026-03-01T00:10", PhAlignment(1200, "times of day")),
        ("03:00", 1, "09:00", PhAlignment(-18 * HOUR, "times of day")),
        ("09:00", 24, None, PhAlignment(0, "no clock")),
    ],
)
def test_two_recorders_align_by_their_clocks(ecg, ecg_h, ph, expected):
    assert align(Clock.from_iso(ecg), ecg_h * HOUR, Clock.from_iso(ph), DAY) == expected
