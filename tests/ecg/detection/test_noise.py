import numpy as np
import pytest

from holterui.ecg.detection.chunks import read_chunk
from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.noise import NoiseEvidence, minute_noise, usable_time
from holterui.ecg.detection.quality import FLAT_PCT, MAX_NOISE_PCT, second_noise_mv
from holterui.ecg.rhythm.fibrillation.vf import vf_spans
from holterui.model.ecg.labels import Label
from holterui.model.ecg.measurements import Detections
from holterui.model.ecg.recording import ArrayRecording
from holterui.model.spans import Spans
from tests.ecg.detection.strips import HZ, WIDE, Analysis, between, ecg, hiss, outside, sinus

EVERY_SECOND = np.arange(100) + 0.5


def measured(noise_pct, beat_s=EVERY_SECOND, certainty=1.0, vf=0.0):
    beats = np.ones(len(beat_s))
    vf_score = vf * np.ones(len(noise_pct))
    return Detections(
        beat_s * HZ, certainty * beats, np.empty(0), 0 * beats, noise_pct, vf_score, np.empty(0)
    )


def usable(detections, noise=(), usable=(), artefacts=(), v=(), **criteria):
    rules = NoiseCriteria(**{"threshold_pct": 100} | criteria)
    is_among = [np.isin((detections.position / HZ).round(3), np.round(each, 3)) for each in (artefacts, v)]
    code, vf = (
        np.select(is_among, [Label.ARTEFACT, Label.V], Label.N).astype(np.uint8),
        vf_spans(detections.second_vf_score),
    )
    evidence = NoiseEvidence.of(detections, code, HZ, 100)
    return usable_time(evidence, vf, ("I", "II"), rules, Spans.of(noise), Spans.of(usable))


@pytest.fixture
def noise():
    return np.full((100, 2), 10.0)


def test_analysis_stops_only_where_every_lead_is_over_its_threshold(noise):
    noise[10:30, 0] = noise[20:40, 1] = 120
    result = usable(measured(noise))
    assert [list(lead) for lead in result.left_out] == [[(10, 30)], [(20, 40)]]
    assert list(result.analysed) == [(0, 20), (30, 100)]
    assert list(usable(measured(noise), lead_threshold_pct={"II": 130}).analysed) == [(0, 100)]
    assert list(usable(measured(noise), leads_off=("I",)).analysed) == [(0, 20), (40, 100)]
    assert list(usable(measured(noise), leads_off=("I", "II")).analysed) == []


def test_a_moment_of_calm_inside_noise_is_not_analysed(noise):
    noise[10:20] = noise[22:30] = noise[35:40] = 120
    assert list(usable(measured(noise)).analysed) == [(0, 10), (30, 35), (40, 100)]


def test_the_users_marks_win_except_in_a_gap(noise):
    noise[10:20], noise[20:30], noise[30:40] = 300, FLAT_PCT, np.inf
    result = usable(measured(noise), noise=[(60.5, 70)], usable=[(5, 45)])
    assert list(result.analysed) == [(0, 30), (40, 60.5), (70, 100)]


def test_noise_that_could_hide_beats_makes_no_pause(noise):
    beat_s = outside(EVERY_SECOND, 50, 54)
    assert usable(measured(noise, beat_s)).analysed.total_s == 100
    noise[52] = 70
    result = usable(measured(noise, beat_s))
    assert list(result.unclear) == list(~result.analysed & Spans.of([(0, 100)])) == [(49.9, 54.1)]
    assert usable(measured(noise, beat_s), pause_threshold_pct=80).analysed.total_s == 100


def test_a_pause_that_ends_in_a_doubtful_beat_must_be_quieter(noise):
    beat_s = outside(EVERY_SECOND, 50, 54)
    certainty = np.where(beat_s == 54.5, 0.8, 1)
    assert not len(usable(measured(noise, beat_s, certainty)).unclear)
    noise[52] = 40
    assert not len(usable(measured(noise, beat_s)).unclear)
    assert list(usable(measured(noise, beat_s, certainty)).unclear) == [(49.9, 54.1)]


def test_a_long_pause_may_stir_at_its_ends_but_not_in_its_middle(noise):
    beat_s = outside(EVERY_SECOND, 50, 59)
    noise[50] = noise[58] = 70
    assert usable(measured(noise, beat_s)).analysed.total_s == 100
    noise[54] = 70
    assert list(usable(measured(noise, beat_s)).unclear) == [(49.9, 59.1)]


def test_a_flat_line_is_unclear_but_plain_noise_and_gaps_are_not(noise):
    noise[10:20], noise[40:50], noise[70:80] = 300, FLAT_PCT, np.inf
    beat_s = EVERY_SECOND[noise[:, 0] == 10]
    assert list(usable(measured(noise, beat_s)).unclear) == [pytest.approx((40, 50), abs=0.2)]


@pytest.mark.parametrize(
    ("silence_pct", "after_vf", "is_listed"),
    [
        ([300] + [FLAT_PCT] * 19, False, False),
        ([300] + [FLAT_PCT] * 19, True, True),
        ([300] + [5] * 19, False, True),
        ([90] * 20, False, False),
        ([60] * 20, False, True),
        ([5] * 5 + [300] * 15, False, True),
    ],
    ids=["leads torn off", "a shock", "a jolt, then a live lead", "noise", "less noise", "a convulsion"],
)
def test_a_silence_is_a_possible_asystole_unless_a_fault_explains_it(noise, silence_pct, after_vf, is_listed):
    noise[40:60] = np.array(silence_pct)[:, None]
    vf = after_vf & (EVERY_SECOND > 30) & (EVERY_SECOND < 40)
    result = usable(measured(noise, outside(EVERY_SECOND, 40, 60), vf=vf))
    assert (result.analysed.contains(50), result.unclear.contains(50)) == (False, is_listed)


@pytest.mark.parametrize(("first_pct", "is_listed"), [(150, True), (600, False)])
def test_a_short_silence_that_starts_with_a_tug_on_the_cable_is_a_fault(noise, first_pct, is_listed):
    noise[39:41] = first_pct
    assert usable(measured(noise, outside(EVERY_SECOND, 40, 48))).unclear.contains(44) == is_listed


def test_a_lead_that_was_never_on_does_not_make_the_noise_of_the_other_an_asystole(noise):
    noise[:, 1], noise[40:60, 0] = FLAT_PCT, 300
    assert not len(usable(measured(noise, outside(EVERY_SECOND, 40, 60))).unclear)


@pytest.mark.parametrize(
    ("noise_pct", "unsure_beats", "is_read"),
    [((60, 60), 10, False), ((60, 20), 10, True), ((60, 60), 3, True)],
)
def test_lasting_noise_with_many_doubtful_beats_is_not_analysed(noise, noise_pct, unsure_beats, is_read):
    noise[:] = noise_pct
    certainty = np.ones(100)
    certainty[np.linspace(5, 95, unsure_beats, dtype=int)] = 0.7
    assert usable(measured(noise, certainty=certainty)).analysed.contains(50) == is_read


@pytest.mark.parametrize(("rr_s", "is_read"), [([0.35] * 6, True), ([0.25, 0.45] * 3, False)])
def test_a_steady_run_of_v_beats_is_read_through_such_noise(noise, rr_s, is_read):
    run_s = 50 + np.r_[0, np.cumsum(rr_s)]
    beat_s = np.sort(np.r_[outside(EVERY_SECOND, 50, 52.2), run_s])
    detections = measured(6 * noise, beat_s, np.where(beat_s % 10 == 5.5, 0.7, 1))
    assert usable(detections, v=run_s).analysed.contains(run_s).tolist() == [is_read] * 7


def test_a_quiet_pause_is_read_in_the_midst_of_such_noise(noise):
    noise[:50], noise[56:], beat_s = 60, 60, outside(EVERY_SECOND, 50, 56)
    analysed = usable(measured(noise, beat_s, np.where(beat_s % 10 == 7.5, 0.7, 1))).analysed
    assert analysed.contains([45, 49.5, 53, 56.5, 60]).tolist() == [False, True, True, True, False]


def test_a_stretch_of_guessed_beats_is_not_analysed(noise):
    certainty = np.where((EVERY_SECOND > 40) & (EVERY_SECOND < 60) | (EVERY_SECOND == 80.5), 0.6, 1)
    analysed = usable(measured(noise, certainty=certainty)).analysed
    assert analysed.contains([30, 41, 59, 70, 80.5]).tolist() == [True, False, False, True, True]


def test_fibrillation_is_not_noise(noise):
    noise[10:90] = 300
    vf = noise[:, 0] == 300
    assert list(usable(measured(noise, EVERY_SECOND[~vf], vf=vf)).analysed) == [(0, 100)]


def test_fibrillation_with_no_beat_to_compare_it_with_is_unclear():
    result = usable(measured(np.full((100, 2), MAX_NOISE_PCT), np.empty(0), vf=1))
    assert (list(result.analysed), list(result.unclear)) == ([], [(0, 100)])


def test_each_minute_has_its_least_and_most_noise_without_the_time_off(noise):
    noise[5, 0], noise[6, 0], noise[7, 0], noise[60:, 1] = 2, 80, FLAT_PCT, np.inf
    least, most = minute_noise(measured(noise))
    np.testing.assert_equal(least, [[2, 10], [10, np.nan]])
    np.testing.assert_equal(most, [[80, 10], [10, np.nan]])


def test_noise_is_measured_as_a_share_of_the_qrs_size():
    mv = ecg(sinus(120), 120)
    mv[0, between(30, 40)] += hiss(10 * HZ, 0.2)
    mv[0, between(70, 80)] += np.sin(2 * np.pi * 0.2 * np.arange(10 * HZ) / HZ)
    noise = Analysis(mv).detections.second_noise_pct
    # The QRS is 1.42 mV. Of white noise, 8 to 52 Hz of 180 is measured, at 6 SD from peak to peak.
    assert np.median(noise[30:40, 0]) == pytest.approx(100 * 6 * 0.2 * np.sqrt(44 / 180) / 1.42, rel=0.2)
    # The sine moves 0.8 mV a second on average.
    assert noise[71:79, 0].mean() == pytest.approx(100 * 0.8 / 1.42, rel=0.25)
    assert noise[45:65, 0].max() < 15
    assert noise[2:-2, 1].max() < 15


def test_a_deflection_that_was_nearly_a_beat_counts_in_full_as_noise():
    chunk = read_chunk(ArrayRecording.of(ecg([5.5], 10, WIDE[:1]), HZ), 0, 10)
    noise_mv = second_noise_mv(chunk, np.empty(0), np.array([5.5 * 125]))
    # 64 ms from its peak, a bump with an SD of 30 ms has a tenth of its height.
    assert noise_mv[5] == pytest.approx([0.9 * 1.6, 0.9 * 1.1], rel=0.05)


@pytest.mark.parametrize(
    ("noise_pct", "certainty", "pause"), [(80, 0.5, False), (10, 0.9, False), (10, 0.5, True)]
)
def test_an_artefact_leaves_a_pause_only_if_it_is_quiet_and_was_hardly_a_beat(noise_pct, certainty, pause):
    noise = np.full((100, 2), 10.0)
    noise[49:52] = noise_pct
    detections = measured(noise, certainty=np.where(EVERY_SECOND == 50.5, certainty, 1))
    assert usable(detections).analysed.total_s == 100
    assert (usable(detections, artefacts=[50.5]).analysed.total_s == 100) == pause


def test_a_quiet_interval_between_two_doubtful_silences_is_no_pause():
    noise = np.full((100, 2), 10.0)
    noise[[47, 48, 52, 53]] = 80
    beat_s = np.setdiff1d(EVERY_SECOND, [47.5, 48.5, 50.5, 52.5, 53.5])
    assert not usable(measured(noise, beat_s)).analysed.contains(np.array([50.5])).any()
