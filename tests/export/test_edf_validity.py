"""EDF+ exports that a strict reader takes, and that analyse as their recordings did."""

from datetime import date, datetime

import numpy as np
import pytest

import holterui
from holterui.export import export
from holterui.formats.ecg import open_recording
from holterui.model.patient import Patient
from holterui.study.creation import Inputs, create_study
from holterui.study.edits.diary import SetPatient, SetStart
from holterui.study.session import Session
from tests.samples import card, small_recording
from tests.study.ph_studies import ph_file

LONG_LEADS = ("ECG modified lead channel A", "ECG modified lead channel B", "ECG Отведение", "ECG Отведения")


@pytest.fixture
def strict_reader():
    return pytest.importorskip("pyedflib").EdfReader


@pytest.mark.parametrize("year", [1970, 1984, 1985, 2084, 2085, 2150])
def test_a_start_in_any_year_is_valid_and_read_back(tmp_path, strict_reader, year):
    with Session(create_study(Inputs(card(tmp_path, "Ada")))) as session:
        session.apply(SetStart(f"{year}-03-04T09:30:00"))
        (path,) = export(session, "edf", tmp_path)
    with strict_reader(str(path)) as edf:
        day = date(year, 3, 4) if 1985 <= year <= 2084 else date(1985, 1, 1)
        assert edf.getStartdatetime() == datetime(day.year, day.month, day.day, 9, 30)
    assert open_recording(path).info.clock.iso == f"{year}-03-04T09:30:00"


def test_any_patient_and_any_lead_names_are_valid_and_stay_apart(tmp_path, strict_reader):
    with Session(create_study(Inputs(card(tmp_path, "Ada", leads=LONG_LEADS)))) as session:
        for who, is_cut in (
            (Patient("Łukasz  Иванов 李", "A 1", "1950-01-02", "M"), False),
            (Patient("Ada Quill", "7" * 78, "1950-01-02", "F"), True),
            (Patient("Quill " * 20, "4471"), True),
        ):
            session.apply(SetPatient(who))
            with strict_reader(str(export(session, "edf", tmp_path)[0])) as edf:
                assert edf.getPatientCode()[:60] == who.id[:60]
                assert (f"patient: {who.identity}" in edf.readAnnotations()[2]) == is_cut
                assert is_cut or edf.getPatientName() == "Lukasz Ivanov Li"
                assert len(set(edf.getSignalLabels())) == len(LONG_LEADS)
                assert [edf.getTransducer(lead) for lead in (0, 1)] == list(LONG_LEADS[:2])


def test_dropouts_are_gaps_when_the_export_is_analysed(tmp_path):
    header = small_recording(tmp_path)
    info = open_recording(header).info
    hz, counts = (
        int(info.sampling_hz),
        np.fromfile(header.with_suffix(".dat"), "<i2").reshape(info.length, -1),
    )
    counts[10 * hz : 13 * hz] = counts[30 * hz : 38 * hz] = counts[50 * hz : 52 * hz, 0] = -32768
    counts.tofile(header.with_suffix(".dat"))
    ph = ph_file(tmp_path, [(6, 0.5), ("", 0.2), (3, 0.3)], start=None, step_s=1)
    with holterui.analyze(header, ph) as study:
        first, (path,) = study.summary(), study.export("edf", tmp_path / "out")
    own, exported = (open_recording(each).read(0, info.length) for each in (header, path))
    assert np.isnan(own).all(axis=0).sum() == 11 * hz
    np.testing.assert_allclose(exported, own, atol=1e-6)
    with holterui.analyze(path) as study:
        again = study.summary()
    assert again["ecg"]["event_counts"] == first["ecg"]["event_counts"]
    assert (again["ph"]["analysed_s"], again["synthetic"]) == (48, True)
