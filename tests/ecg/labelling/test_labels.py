from dataclasses import replace

import numpy as np
import pytest

from holterui.ecg.labelling.blocks import BLOCK_BEATS
from holterui.ecg.labelling.classify import classify
from holterui.ecg.labelling.criteria import BeatCriteria
from holterui.ecg.labelling.prematurity import apply_criteria
from holterui.model.ecg.labels import Label
from holterui.model.ecg.measurements import BeatWindows
from tests.ecg.labelling.hearts import HZ, classified, drawn, measured, sinus, texts

EARLY_V = [("V", 0.52), ("N", 1.18)]
LATE_V = [("L", 0.76), ("N", 0.94)]
EARLY_S = [("S", 0.55), ("N", 0.98)]
ECTOPY = (sinus(14) + EARLY_V + sinus(11) + EARLY_S) * 8 + sinus(10)


def morphologies(beats):
    return [shape for shape, _ in beats]


@pytest.mark.parametrize(
    "mix",
    [
        [(1, 0), (0, 1)],
        [(1, 0)],
        [(0, -0.2), (6, 0)],
        [(0, 0), (1, 0), (0, 1)],
        [(np.cos(turn), np.sin(turn)) for turn in range(12)],
    ],
    ids=["two leads", "one lead", "swapped, inverted and rescaled", "one lead off", "twelve leads"],
)
def test_early_wide_beats_are_v_and_early_narrow_ones_s_on_any_leads(mix):
    assert texts(classified(ECTOPY, mix=mix).code) == morphologies(ECTOPY)


def test_a_lead_of_pure_noise_changes_no_label():
    detections, windows = measured(ECTOPY, mix=[(1, 0), (0, 1), (1, 1)])
    windows.uv[:, 2] = np.random.default_rng(1).normal(0, 200, windows.uv[:, 2].shape).cumsum(axis=1)
    detections.noise_pct[:, 2] = 300
    assert texts(classify(detections, windows, HZ).code) == morphologies(ECTOPY)


def test_a_mixed_morphology_that_comes_when_the_sinus_beat_is_due_is_a_fusion():
    beats = (sinus(9) + EARLY_V + sinus(7) + [("F", 0.83), ("N", 0.87)] + sinus(8) + LATE_V) * 12
    assert texts(classified(beats).code) == [shape.replace("L", "V") for shape in morphologies(beats)]


def test_the_commonest_shape_may_be_ventricular():
    beats = sinus(12) + [("V", 0.5), ("V", 0.45), ("N", 1.2)] * 80
    assert texts(classified(beats).code) == morphologies(beats)


def test_a_tachycardia_that_fills_a_block_is_judged_against_the_beats_outside_it():
    beats = sinus(BLOCK_BEATS - 100) + [("V", 0.38)] * (BLOCK_BEATS + 100)
    code = classified(beats).code
    assert np.mean(code[drawn(beats, "V")] == Label.V) > 0.99
    assert set(texts(code[drawn(beats, "N")])) == {"N"}


def test_every_beat_of_a_long_atrial_tachycardia_is_s():
    beats = sinus(200) + [("S", 0.42)] * 80 + [("N", 1.1)] + sinus(200)
    assert texts(classified(beats).code) == morphologies(beats)


def test_a_sinus_beat_that_is_a_tenth_early_is_not_s():
    beats = [*sinus(9), ("N", 0.77), ("N", 0.9)] * 20
    assert set(texts(classified(beats).code)) == {"N"}


def test_a_gradual_sinus_tachycardia_has_no_s_beats():
    beats = sinus(150) + [
        ("N", rr_s) for rr_s in np.interp(range(200), [0, 40, 140, 200], [0.85, 0.48, 0.48, 0.85])
    ]
    assert set(texts(classified(beats).code)) == {"N"}


def test_a_dominant_wide_beat_with_p_waves_is_bundle_branch_block():
    beats = [*sinus(30, shape="B"), ("W", 0.52), ("B", 1.18)] * 6
    assert texts(classified(beats).code) == [{"B": "Nb", "W": "V"}[shape] for shape in morphologies(beats)]


def test_a_change_of_posture_makes_no_ectopic_beats():
    detections, upright = measured(sinus(500))
    supine = measured(sinus(500), mix=[(0.5, 0.5), (0.7, 0.8)])[1]
    windows = BeatWindows(np.concatenate([upright.uv[:350], supine.uv[350:]]), upright.offset_mv)
    assert set(texts(classify(detections, windows, HZ).code)) == {"N"}


def test_a_doubtful_detection_that_splits_an_interval_is_an_artefact():
    beats = [*sinus(40), ("A", 0.45), ("N", 0.4)] * 4 + sinus(10)
    assert texts(classified(beats).code) == morphologies(beats)


def test_a_doubtful_detection_where_a_beat_is_due_stays_a_beat():
    beats = [*[("N", 0.85)] * 40, ("A", 0.85)] * 4 + sinus(10)
    assert Label.ARTEFACT not in classified(beats).code


def test_a_class_with_spikes_is_paced_even_where_a_spike_was_missed():
    beats = (sinus(30, 0.8) + [("W", 0.5)] + [("P", 1.0)] * 40) * 4
    detections, windows = measured(beats)
    detections.spike_score[::3] = 0
    assert texts(classify(detections, windows, HZ).code) == [
        shape.replace("W", "V") for shape in morphologies(beats)
    ]


def test_stray_spikes_make_no_paced_beats():
    detections, windows = measured(ECTOPY)
    detections.spike_score[::25] = 1
    assert Label.P not in classify(detections, windows, HZ).code


def test_prematurity_is_measured_against_the_sinus_interval_even_inside_a_run():
    beats = [("N", 1.0)] * 60 + [("S", 0.6)] * 20 + [("N", 1.25)] + [("N", 1.0)] * 60
    early_pct = classified(beats).prematurity_pct
    assert np.isnan(early_pct[0])
    np.testing.assert_allclose(early_pct[1:], [100 * (1 - rr_s) for _, rr_s in beats[1:]], atol=0.5)


@pytest.mark.parametrize(
    ("limit_pct", "expected"),
    [(20, "N N S S V Nb S"), (30, "N N N S V Nb Nb"), (10, "N S S S V S S")],
)
def test_the_limit_of_earliness_adds_and_drops_only_s_beats(limit_pct, expected):
    reading = replace(
        classified(sinus(7)),
        code=np.array([Label.parse(text) for text in ["N", "N", "S", "S", "V", "Nb", "S"]], np.uint8),
        prematurity_pct=np.array([np.nan, 15, 18, 40, 40, 12, 25]),
        fine_class=np.array([0, 0, 0, 0, 1, 2, 2]),
        class_width_ms=np.array([90, 150, 140.0]),
    )
    assert texts(apply_criteria(reading, BeatCriteria(s_early_pct=limit_pct))) == expected.split()
    assert texts(reading.code) == ["N", "N", "S", "S", "V", "Nb", "S"]


def test_a_run_of_several_morphologies_is_whole():
    beats = [*sinus(30), ("V", 0.5), ("W", 0.36), ("F", 0.36), ("V", 0.34), ("N", 1.2)] * 3
    code = classified(beats).code
    assert set(texts(code[~drawn(beats, "N")])) <= {"V", "F"}


def test_no_ectopic_label_is_shown_as_surer_than_they_were_in_new_patients():
    """However plain the beat, a few in a hundred such labels were wrong in cross-validation."""
    labelled = classified(ECTOPY)
    assert labelled.confidence[drawn(ECTOPY, "V")].min() > 0.8
    assert labelled.confidence[drawn(ECTOPY, "V")].max() < 0.995 < labelled.confidence[0]
