"""Exports, read back by independent libraries."""

import csv
import json
import re
import shutil
from collections import Counter
from datetime import datetime

import edfio
import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

import holterui
from holterui.export import EXPORTS, export
from holterui.formats.ecg import open_recording
from holterui.model.diary import DiaryEntry
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from holterui.study.creation import Inputs, create_study
from holterui.study.edits.beats import Relabel
from holterui.study.edits.diary import ChangeDiary, SetPatient
from holterui.study.edits.rhythm import MarkNoise
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.signal.measurements import classification
from holterui.study.stages.signal.recorder import recorded
from holterui.study.storage.packing import pack, unpack
from holterui.study.summary import summarise
from tests.samples import card, small_recording
from tests.shared_data import DATA, needs_format_samples
from tests.study.ph_studies import attach, ph_file

# Scripts rely on these. Many are the names of fields, which a refactoring could change unawares.
PROMISED_COLUMNS = """
findings: title text time_s critical
diary_entries: start_s end_s kind text
symptoms: time_s name reflux st_episode arrhythmia finding
criteria: key value
edits: at user act edit
beats: sample time_s label class_id rr_ms pq_ms confidence edited
classes: class_id label beats
events: kind start_s end_s beats rate_bpm
af_episodes: start_s end_s
hourly: start_s end_s analysed_s beats min_bpm mean_bpm max_bpm v_beats v_couplets v_runs s_beats
    s_couplets s_runs pauses af_s
left_out: lead start_s end_s
hrv: period start_s usable_s nn_count mean_nn_ms sdnn_ms sdann_ms asdnn_ms nn50 pnn50_pct rmssd_ms
    vlf_ms2 lf_ms2 hf_ms2
st_trend: start_s lead level_mv slope_mv_s heart_rate
st_episodes: lead start_s end_s extreme_mv shape ischaemic postural
st_beats: time_s lead rr_ms isoelectric_ms j_ms level_ms baseline_mv r_mv j_mv level_mv slope_mv_s
    area_uv_s index
reflux_episodes: start_s end_s nadir posture postprandial
ph_scores: period start_s end_s analysed_s total_pct upright_pct supine_pct postprandial_pct episodes
    long_episodes longest_min demeester lyon
ph_parameters: key value limit abnormal points
ph_symptoms: name count judged si_pct ssi_pct sap_pct
ph_samples: sensor time_s ph
reflux_responses: start_s painful postprandial lead st_change_mv rate_change_bpm
study: key value
"""


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_wfdb_reads_back_the_labels_the_rhythms_and_the_noise(session, tmp_path):
    session.apply(MarkNoise(10, 20, on=True))
    assert export(session, "wfdb", tmp_path) == [tmp_path / "short.hui"]
    marks, ecg = wfdb.rdann(str(tmp_path / "short"), "hui"), summarise(session.results)["ecg"]
    assert marks.fs == ecg["sampling_hz"]
    is_beat = ~np.isin(marks.symbol, list("+~[]"))
    symbols = {"N": "N", "Nb": "B", "S": "S", "V": "V", "F": "F", "P": "/", "?": "Q", "A": "|"}
    assert marks.sample[is_beat].tolist() == session.results[beats].sample.tolist()
    assert Counter(np.array(marks.symbol)[is_beat]) == Counter(
        {s: ecg["beats"][k] for k, s in symbols.items()}
    )
    hz, episode = ecg["sampling_hz"], ecg["af"]["episodes"][0]
    rhythms = [(at / hz, note) for at, note in zip(marks.sample, marks.aux_note, strict=True) if note]
    # As the recipe has them: VT at 13:08:30, SVT at 13:09:30, and AF.
    assert [note for _, note in rhythms] == ["(N", "(VT", "(N", "(SVTA", "(N", "(AFIB", "(N"]
    assert [at for at, _ in rhythms[:5]] == pytest.approx([0, 510, 512, 570, 573], abs=1)
    assert [at for at, _ in rhythms[5:]] == pytest.approx([episode["start_s"], episode["end_s"]], abs=1 / hz)
    noise = [
        (at / hz, kind)
        for at, s, kind in zip(marks.sample, marks.symbol, marks.subtype, strict=True)
        if s == "~"
    ]
    assert noise[:2] == [(10, -1), (20, 0)]


def test_edfio_reads_back_the_signals_the_patient_and_the_annotations(session, built, tmp_path):
    edf = edfio.read_edf(export(session, "edf", tmp_path)[0])
    original = wfdb.rdrecord(str(built.study("short").with_suffix("")))
    assert edf.labels == (*original.sig_name, "pH")
    assert (edf.startdatetime, edf.patient.code) == (datetime(2026, 3, 2, 13), "DEMO-0002")
    for signal, mv in zip(edf.signals, original.p_signal.T, strict=False):
        assert (signal.sampling_frequency, signal.physical_dimension) == (original.fs, "mV")
        np.testing.assert_allclose(signal.data, np.nan_to_num(mv, nan=signal.physical_min), atol=1e-6)
    first_ph = built.study("short").with_name("short_ph.csv").read_text().splitlines()[2].split(",")[1]
    assert edf.signals[-1].data[0] == pytest.approx(float(first_ph))
    texts, summary = Counter(note.text for note in edf.annotations), summarise(session.results)
    assert (texts["V"], texts["AF"]) == (summary["ecg"]["beats"]["V"], 1)
    assert texts["reflux"] == len(summary["ph"]["episodes"])


@needs_format_samples
def test_an_edf_keeps_a_sampling_rate_that_is_no_whole_number(tmp_path):
    with holterui.analyze(DATA / "formats/wfdb/mixedsignals.hea", out=tmp_path / "a.holter") as study:
        edf = edfio.read_edf(study.export("edf", tmp_path)[0])
    assert edf.signals[0].sampling_frequency == pytest.approx(62.4725 * 4, rel=1e-8)


def test_an_edf_replaces_an_earlier_export_but_never_a_recording(session, tmp_path):
    (path,) = export(session, "edf", tmp_path)
    export(session, "edf", tmp_path)
    path.write_bytes(b"0       someone's recording")
    with pytest.raises(holterui.InputError, match="never overwritten"):
        export(session, "edf", tmp_path)


def test_the_json_and_the_promised_columns_hold_the_summarys_numbers(session, tmp_path):
    summary = summarise(session.results)
    assert json.loads(export(session, "json", tmp_path)[0].read_text()) == summary
    tables = {path.stem: rows_of(path) for path in export(session, "csv", tmp_path)}
    for name, columns in re.findall(r"(\w+): (.*(?:\n .*)*)", PROMISED_COLUMNS):
        assert set(columns.split()) <= set((tmp_path / f"{name}.csv").read_text().split()[0].split(","))
    assert Counter(row["label"] for row in tables["beats"])["V"] == summary["ecg"]["beats"]["V"]
    assert sum(int(row["beats"]) for row in tables["hourly"]) == summary["ecg"]["beats"]["total"]
    assert Counter(row["kind"] for row in tables["events"]) == Counter(summary["ecg"]["event_counts"])
    assert float(tables["hrv"][0]["sdnn_ms"]) == pytest.approx(summary["ecg"]["hrv"]["sdnn_ms"], abs=1e-3)
    assert [len(tables[name]) for name in ("reflux_episodes", "st_episodes", "symptoms")] == [
        len(part)
        for part in (summary["ph"]["episodes"], summary["ecg"]["st"]["episodes"], summary["symptoms"])
    ]


def test_a_beat_that_is_relabelled_v_loses_its_pq_interval(session, tmp_path):
    # The sample's P waves are too small to be measured.
    vars(session.results[classification])["pq_ms"] = np.full(len(session.results[beats]), 160.0)
    session.apply(Relabel(session.results[beats].sample[::2], "V"))
    export(session, "csv", tmp_path)
    with_pq = {row["label"] for row in rows_of(tmp_path / "beats.csv") if row["pq_ms"]}
    assert "N" in with_pq
    assert "V" not in with_pq


def test_the_st_trend_has_a_row_for_each_lead_and_30_s_and_is_empty_where_unknown(session, tmp_path):
    session.apply(MarkNoise(30, 90, on=True))
    export(session, "csv", tmp_path)
    rows = rows_of(tmp_path / "st_trend.csv")
    assert list(rows[0]) == ["start_s", "lead", "level_mv", "slope_mv_s", "heart_rate"]
    assert [(row["start_s"], row["lead"]) for row in rows] == [
        (str(start_s), lead) for start_s in range(0, 2400, 30) for lead in ("II", "V1", "V5")
    ]
    assert [bool(row["level_mv"]) for row in rows[:12:3]] == [True, False, False, True]


def test_users_text_stays_text_in_csv_and_edf(session, tmp_path):
    session.apply(SetPatient(Patient("=1+1 Łukasz 李")))
    session.apply(ChangeDiary(added=(DiaryEntry(5, None, "note", '@SUM(1)\x1b[2J\x14 "Ж",\n'),)))
    export(session, "csv", tmp_path)
    assert {"key": "patient.name", "value": "'=1+1 Łukasz 李"} in rows_of(tmp_path / "study.csv")
    assert '\'@SUM(1) [2J  "Ж", ' in [row["text"] for row in rows_of(tmp_path / "diary_entries.csv")]
    notes = edfio.read_edf(export(session, "edf", tmp_path)[0]).annotations
    assert 'note: @SUM(1) [2J  "Ж", ' in [note.text for note in notes]


def test_an_archive_returns_every_sample_and_every_edit_without_its_recording(built, tmp_path):
    lab = shutil.copytree(built.study("short").parent, tmp_path / "lab")
    expected = open_recording(lab / "short.hea").read(-5, 10**6)
    with holterui.analyze(lab / "short.hea", ph=lab / "short_ph.csv", out=lab / "a.holter") as study:
        study.relabel(study.beats.sample[:3], "V")
        summary, (archive,) = study.summary(), study.export("archive", tmp_path)
    assert archive.stat().st_size < 0.6 * sum(
        (lab / name).stat().st_size for name in ("short.dat", "a.holter")
    )
    shutil.rmtree(lab)
    with Session(archive) as session:
        np.testing.assert_array_equal(session.results[recorded].read(-5, 10**6), expected)
        assert summarise(session.results) == summary
        assert session.undo()


@given(st.binary(max_size=64))
def test_packing_loses_nothing(data):
    assert unpack(pack(data), len(data)) == data


def test_a_failure_half_way_leaves_no_file(session, tmp_path):
    def fail(share):
        if share > 0.5:
            raise OSError(28, "No space left on device")

    with pytest.raises(holterui.InputError, match="the disk is full"):
        export(session, "csv", tmp_path / "out", progress=fail)
    assert list((tmp_path / "out").iterdir()) == []


@pytest.mark.parametrize("form", ["csv", "json", "edf", "archive", "hl7"])
def test_a_study_with_no_ecg_exports_too(built, tmp_path, form):
    with Session(built.study("ph_only"), write=False) as session:
        assert all(path.stat().st_size for path in export(session, form, tmp_path))
        with pytest.raises(holterui.InputError, match="no ECG"):
            export(session, "wfdb", tmp_path)


def test_tables_replace_all_of_an_earlier_export_but_no_other_file(tmp_path):
    with Session(create_study(Inputs(small_recording(tmp_path)))) as session:
        attach(session, ph_file(tmp_path, [(6, 1)]))
        export(session, "csv", tmp_path / "out")
        session.undo()
        assert sorted(export(session, "csv", tmp_path / "out")) == sorted((tmp_path / "out").iterdir())
        (tmp_path / "symptoms.csv").write_text("start,end,kind,text\n")
        with pytest.raises(holterui.InputError, match=r"symptoms\.csv: is not from an export"):
            export(session, "csv", tmp_path)


@pytest.mark.parametrize("form", EXPORTS)
def test_an_export_never_replaces_that_of_another_recording_of_the_same_name(tmp_path, form):
    first, second = (holterui.analyze(card(tmp_path / name, name)) for name in ("Ada", "Bob"))
    with first, second:
        written = {path: path.read_bytes() for path in first.export(form, tmp_path / "out")}
        with pytest.raises(holterui.InputError, match="never overwritten"):
            second.export(form, tmp_path / "out")
        assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == written
        if form != "archive":
            first.set_af(0, 40)
            with holterui.open_study(first.export("archive", tmp_path)[0]) as archive:
                assert any(
                    path.read_bytes() != written[path] for path in archive.export(form, tmp_path / "out")
                )


@pytest.mark.parametrize("form", ["json", "csv"])
def test_a_folder_that_cannot_be_looked_into_is_named(session, tmp_path, form):
    with pytest.raises(InputError, match=r"xxx.*: cannot be written"):
        export(session, form, tmp_path / ("x" * 300))
