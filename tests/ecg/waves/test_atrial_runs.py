from dataclasses import dataclass

import numpy as np
import pytest

from holterui.ecg.waves.atrial_runs import with_atrial_runs
from holterui.model.ecg.labels import Label
from holterui.model.ecg.waves import CERTAIN, AtrialActivity, Reading


@dataclass
class Labelled:
    code: np.ndarray
    confidence: np.ndarray
    fine_class: np.ndarray
    class_width_ms: np.ndarray


@pytest.mark.parametrize(
    ("after_s", "reading", "label"),
    [
        (0.9, Reading.SINUS, Label.S),
        (0.9, Reading.WENCKEBACH, Label.N),
        (0.52, Reading.SINUS, Label.N),
    ],
    ids=["a burst", "between blocked P waves", "a rate that goes on"],
)
def test_a_run_that_the_network_calls_sinus_stays_a_run_if_it_starts_and_stops_at_once(
    after_s, reading, label
):
    rr_s = [0.8] * 6 + [0.5] * 3 + [after_s] * 6
    code = np.array([Label.N] * 6 + [Label.S] * 3 + [Label.N] * 6, np.uint8)
    odds = np.zeros((15, len(Reading)), np.uint8)
    odds[:, reading] = CERTAIN
    labelled = Labelled(code, np.ones(15), np.zeros(15, int), np.array([90.0]))
    activity = AtrialActivity(np.empty(0), np.empty(0), odds, np.zeros(15, np.uint8))
    assert with_atrial_runs(labelled, activity, np.cumsum(rr_s)).code[6:9].tolist() == [label] * 3


@pytest.mark.parametrize(("ventricular", "label"), [(0.8, Label.V), (0.5, Label.N)])
def test_a_doubtful_beat_completes_a_run_of_three_if_the_network_is_sure_of_its_middle(ventricular, label):
    code = np.array([Label.N] * 4 + [Label.V] * 2 + [Label.N] * 3, np.uint8)
    confidence, odds = np.ones(9), np.zeros((9, len(Reading)), np.uint8)
    confidence[3], odds[4, Reading.VT] = 0.45, ventricular * CERTAIN
    labelled = Labelled(code, confidence, np.zeros(9, int), np.array([90.0]))
    activity = AtrialActivity(np.empty(0), np.empty(0), odds, np.zeros(9, np.uint8))
    assert with_atrial_runs(labelled, activity, np.cumsum([0.9] * 4 + [0.3] * 2 + [0.9] * 3)).code[3] == label
