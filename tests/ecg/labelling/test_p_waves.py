import numpy as np
import pytest

from holterui.ecg.labelling.classify import classify
from tests.ecg.labelling.hearts import HZ, classified, drawn, measured, sinus

FIBRILLATION = [("f", rr_s) for rr_s in np.random.default_rng(2).uniform(0.55, 1.2, 300)]


def test_pq_runs_from_the_p_wave_to_the_qrs_complex():
    """As drawn, the P wave starts at −195 ms and the complex at −40."""
    pq_ms = classified(sinus(100)).pq_ms
    assert pq_ms == pytest.approx(np.full(100, 155), abs=15)


def test_a_p_wave_under_150_microvolts_gives_no_pq():
    assert np.isnan(classified(sinus(100, shape="n")).pq_ms).all()


@pytest.mark.parametrize("shape", ["N", "n"])
def test_the_score_tells_sinus_rhythm_from_fibrillation_even_with_small_p_waves(shape):
    beats = sinus(150, shape=shape) + FIBRILLATION
    score = classified(beats).p_score
    assert np.quantile(score[drawn(beats, shape)], 0.1) > np.quantile(score[drawn(beats, "f")], 0.9)


def test_fibrillation_alone_has_no_usual_p_wave():
    reading = classified(FIBRILLATION)
    assert np.median(reading.p_score) < 0.25
    assert np.isnan(reading.pq_ms).all()


def test_p_waves_are_not_judged_in_noise():
    detections, windows = measured(sinus(100))
    detections.noise_pct[40:60] = 500
    reading = classify(detections, windows, HZ)
    assert np.flatnonzero(np.isnan(reading.p_score)).tolist() == list(range(40, 60))
    assert np.isnan(reading.pq_ms[40:60]).all()
