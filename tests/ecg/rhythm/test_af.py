from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from holterui.ecg.rhythm.fibrillation import af_network
from holterui.ecg.rhythm.fibrillation.af import af_episodes, af_evidence, evidence_windows
from holterui.ecg.rhythm.fibrillation.af_criteria import AfCriteria
from holterui.ecg.weights import load_weights
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.labels import Label
from holterui.model.spans import Spans
from holterui.study.criteria import Criteria
from holterui.study.graph import Redo
from holterui.validate.records import validate_record
from holterui.validate.scoring import gross
from tests.shared_data import DATA, needs_shared

EVERYTHING = Spans.of([(0, 1e6)])


def sinus(count, swing=0.02):
    return 0.9 * (1 + swing * np.sin(np.arange(count) * 2 * np.pi / 4.7))


def fibrillating(count):
    return 0.35 + np.random.default_rng(count).gamma(4, 0.08, count)


def beats_of(*parts, code=Label.N):
    rr_s = np.concatenate(parts)
    codes = np.resize(np.array(code, np.uint8), len(rr_s))
    return Intervals(np.cumsum(rr_s), codes, np.arange(len(rr_s)), rr_s)


def evidence_of(beats, p_score=None, duration_s=None):
    windows = np.arange(len(evidence_windows(duration_s or beats.time_s.max(initial=1))[0]))
    return af_evidence(beats, None if p_score is None else SimpleNamespace(p_score=p_score), windows)


def episodes_of(beats, p_score=None, analysed=EVERYTHING, **rules):
    return af_episodes(evidence_of(beats, p_score), beats, analysed, AfCriteria(**rules))


def test_an_episode_holds_the_irregular_beats_and_hardly_any_other():
    beats = beats_of(sinus(200), fibrillating(300), sinus(200))
    found = episodes_of(beats)
    inside = np.flatnonzero(found.contains(beats.time_s))
    assert len(found) == 1
    assert (inside[0], inside[-1]) == pytest.approx((200, 499), abs=3)


def test_the_shortest_episode_is_a_criterion():
    beats = beats_of(sinus(200), fibrillating(33), sinus(200))
    assert (len(episodes_of(beats)), len(episodes_of(beats, min_episode_s=10))) == (0, 1)


def test_a_higher_threshold_finds_less():
    beats = beats_of(sinus(200), fibrillating(100), sinus(200))
    assert episodes_of(beats, threshold_pct=99).total_s < episodes_of(beats, threshold_pct=5).total_s


def early_beats(share, early, after):
    rng = np.random.default_rng(2)
    cycles = [[0.9 * early, 0.9 * after] if rng.random() < share else [0.9] for _ in range(400)]
    rr_s = np.concatenate(cycles)
    return rr_s + rng.normal(0, 0.015, len(rr_s))


@pytest.mark.parametrize(
    "beats",
    [
        pytest.param(beats_of(sinus(500, swing=0.15)), id="sinus arrhythmia"),
        pytest.param(beats_of(early_beats(1, 0.65, 1.15)), id="atrial bigeminy"),
        pytest.param(beats_of(early_beats(0.4, 0.65, 1.15)), id="frequent S beats"),
        pytest.param(beats_of(early_beats(1, 0.6, 1.4), code=[Label.V, Label.N]), id="ventricular bigeminy"),
        pytest.param(beats_of(early_beats(0.2, 1, 2)), id="dropped beats"),
        pytest.param(beats_of(sinus(500, swing=0), code=Label.P), id="pacing"),
    ],
)
def test_patterned_irregularity_is_not_af(beats):
    assert not len(episodes_of(beats))


def test_s_labels_make_no_difference():
    plain, marked = (
        beats_of(fibrillating(200), code=code) for code in (Label.N, [Label.S, Label.N, Label.NB])
    )
    np.testing.assert_array_equal(evidence_of(plain), evidence_of(marked))


def test_p_waves_overrule_timing_but_their_absence_makes_no_af():
    chaotic = beats_of(fibrillating(300) + 0.2)
    assert not len(episodes_of(chaotic, np.full(300, 0.95)))
    assert len(episodes_of(chaotic, np.full(300, np.nan))) == 1
    assert not len(episodes_of(beats_of(sinus(300)), np.zeros(300)))


@pytest.mark.parametrize(("noise_s", "count"), [(40, 1), (110, 1), (130, 2), (400, 2)])
def test_an_episode_outlasts_short_noise_only(noise_s, count):
    beats = beats_of(fibrillating(200), [noise_s], fibrillating(201))
    beats.rr_s[200] = np.nan
    assert len(episodes_of(beats, analysed=EVERYTHING - Spans.of([beats.time_s[199:201]]))) == count


@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_few_beats_hold_no_af(count):
    assert not len(episodes_of(beats_of(fibrillating(count))))


@given(st.integers(0, 899), st.sampled_from([0.8, 2.95, 3.05, 7.0]), st.booleans())
def test_redoing_the_touched_windows_equals_a_fresh_run_to_the_bit(beat, slow_s, remove):
    old = beats_of(fibrillating(400), np.full(100, slow_s), [500], fibrillating(399))
    p_score = np.random.default_rng(0).random(900).astype(np.float32)
    if remove:
        time_s = np.delete(old.time_s, beat)
        new = Intervals(time_s, old.code[1:], np.delete(old.row, beat), np.delete(old.rr_s, beat))
    else:
        new = replace(old, code=np.where(old.row == beat, Label.V, old.code).astype(np.uint8))
    redo = Redo(evidence_of(old, p_score, 2000), new.changed_spans(old))
    redone = redo.rows(
        *evidence_windows(2000), lambda windows: af_evidence(new, SimpleNamespace(p_score=p_score), windows)
    )
    np.testing.assert_array_equal(redone, evidence_of(new, p_score, 2000))


def test_the_networks_sums_fit_float32_exactly():
    weights = load_weights(af_network.WEIGHTS_PATH)
    most = af_network.MAX_ACTIVATION * af_network.ACTIVATION_UNITS
    for name, values in weights.items():
        units = values * af_network.WEIGHT_UNITS
        assert (units == np.rint(units)).all()
        if "bias" not in name:
            largest = np.abs(units).sum(axis=(0, 1) if units.ndim == 3 else 0).max()
            assert largest * most < 2**24 * 0.99


@needs_shared
def test_days_of_paroxysmal_af_are_measured_from_their_beats():
    paths = [DATA / "ltafdb" / f"{name}.atr" for name in ("00", "102", "115", "42", "55")]
    duration = gross(validate_record(path, Criteria(), 300).scores for path in paths)["af_duration"]
    assert duration.se_pct > 94
    assert duration.pp_pct > 97


@needs_shared
def test_a_day_of_healthy_sinus_rhythm_holds_no_af():
    assert validate_record(DATA / "nsrdb" / "16272.atr", Criteria(), 300).scores["af_duration"].false == 0
