"""Critical findings on real records: none from artefact, and bursts as they are."""

import numpy as np
import pytest
import wfdb

import holterui
from holterui.model.spans import Spans
from holterui.validate.reference import read_reference
from holterui.validate.scoring import VENTRICULAR_RHYTHMS
from tests.shared_data import DATA, needs_shared

pytestmark = needs_shared


def ecg_of(header, folder):
    with holterui.analyze(header, out=folder / "study.holter") as study:
        return study.summary()["ecg"]


def spans_of(ecg, *kinds):
    return Spans.of((each["start_s"], each["end_s"]) for each in ecg["events"] if each["kind"] in kinds)


def test_sinus_rhythm_under_heavy_noise_is_unreadable_and_not_vt(tmp_path):
    sinus, em, ma = (
        wfdb.rdrecord(str(DATA / name), 130_000, 280_000, channels=[0]).p_signal
        for name in ("mitdb/115", "noise/em", "noise/ma")
    )
    wfdb.wrsamp("noisy", 360, ["mV"], ["II"], sinus + 3 * (em + ma), fmt=["16"], write_dir=str(tmp_path))
    ecg = ecg_of(tmp_path / "noisy.hea", tmp_path)
    assert not len(spans_of(ecg, "vt", "vf", "unclear"))
    assert ecg["analysed_s"] < len(sinus) / 360 / 4


def test_bursts_with_conducted_beats_between_them_are_all_listed_and_are_not_one_vf(tmp_path):
    bursts = read_reference(DATA / "vfdb/418.atr")[0].rhythm(*VENTRICULAR_RHYTHMS)
    ecg, long = ecg_of(DATA / "vfdb/418.hea", tmp_path), bursts.select(bursts.length_s >= 2)
    assert spans_of(ecg, "vt", "vf").overlaps(long.start_s, long.end_s).all()
    assert np.max(spans_of(ecg, "vf").length_s) < 1.5 * bursts.length_s.max()


@pytest.mark.parametrize(
    ("record", "is_true"), [("a123l", False), ("a750s", False), ("a385l", True), ("a776s", True)]
)
def test_a_bedside_asystole_alarm_is_repeated_only_if_it_was_true(tmp_path, record, is_true):
    ecg = ecg_of(DATA / f"alarms/{record}.hea", tmp_path)
    assert spans_of(ecg, "pause", "unclear").overlaps(104, 120) == is_true


def test_the_flat_line_before_the_hook_up_is_no_asystole(tmp_path):
    """The first beat of this hour is labelled at 46 s."""
    ecg = ecg_of(DATA / "ltafdb-hours/01.hea", tmp_path)
    assert not spans_of(ecg, "pause", "unclear").overlaps(0, 46)


@pytest.mark.parametrize(
    ("record", "is_certain"), [("svdb/864", False), ("mitdb-paced/102", False), ("mitdb/124", True)]
)
def test_junctional_rhythm_is_certain_only_where_the_leads_show_p_waves(tmp_path, record, is_certain):
    """No lead of 864 or 102 shows a P wave. The labels of 124 have two episodes, amid sinus rhythm."""
    spans = ecg_of(DATA / f"{record}.hea", tmp_path)["rhythms"]
    assert {span["certain"] for span in spans if span["kind"] == "junctional"} == {is_certain}
