"""The recipes, on small stand-ins in the layouts of the published databases."""

import json
import os
import tomllib

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from tests.shared_data import DATA, ROOT, needs_shared
from tools import lay_out_data
from tools.lay_out_data import RECORDS_PATH, fingerprints, first_part, lay_out, main

LISTED = tomllib.loads(RECORDS_PATH.read_text())


@pytest.fixture
def source(tmp_path):
    """Where a database is unpacked, some folders down."""
    (folder := tmp_path / "published/db/1.0.0/part").mkdir(parents=True)
    return folder


def made(tmp_path, folder, records):
    lay_out(tmp_path / "published", out := tmp_path / "data" / folder, {"source": "db", "records": records})
    return out


def publish(folder, name, hz, counts, leads, units=None, comments=None):
    count = len(leads)
    scale = {"fmt": ["16"] * count, "adc_gain": [200] * count, "baseline": [0] * count}
    units = units or ["mV"] * count
    wfdb.wrsamp(name, hz, units, leads, d_signal=counts, comments=comments, write_dir=str(folder), **scale)


def rows(folder):
    return (folder / "labels.csv").read_text().splitlines()[1:]


def test_an_alarm_keeps_the_ecg_from_two_minutes_before_it(tmp_path, source):
    seconds = np.repeat(np.arange(330), 250)
    counts, said = np.column_stack([seconds, -seconds, seconds]), ["Asystole", "True alarm"]
    publish(source, "a1l", 250, counts, ["II", "V", "PLETH"], ["mV", "mV", "NU"], said)
    out = made(tmp_path, "alarms", "a1l")
    record = wfdb.rdrecord(str(out / "a1l"))
    assert (record.sig_name, record.sig_len, rows(out)) == (["II", "V"], 37_500, ["a1l,Asystole,120,True"])
    assert record.p_signal[0] * 200 == pytest.approx([180, -180])


def test_a_resting_ecg_keeps_its_independent_leads_and_gets_its_diagnoses_in_words(tmp_path, source):
    savemat(source / "JS1.mat", {"val": np.tile(1000 * np.arange(12, dtype="i2")[:, None], 50)}, format="4")
    (source / "JS1.hea").write_text("JS1 12 500 50\n#Dx: 164889003,55827005\n")
    table = "Acronym Name,Full Name,Snomed_CT\nAFIB,Atrial Fibrillation,164889003\n"
    (source / "ConditionNames_SNOMED-CT.csv").write_text(table, encoding="utf-8-sig")
    out = made(tmp_path, "chapman", "JS1")
    assert wfdb.rdrecord(str(out / "JS1")).p_signal[0].tolist() == [0, 1, 6, 7, 8, 9, 10, 11]
    assert rows(out) == ["JS1,atrial fibrillation; 55827005"]


@pytest.mark.parametrize("folder", ["", "A00/"])
def test_a_short_strip_takes_its_label_from_the_training_set(tmp_path, source, folder):
    """The table in the published `training` folder names each record with its subfolder."""
    savemat(source / "A2.mat", {"val": np.array([[100, -500]], "i2")}, format="4")
    (source / "REFERENCE-v2.csv").write_text(f"{folder}A1,N\n{folder}A2,~\n")
    (source / "validation").mkdir()
    (source / "validation/REFERENCE-v2.csv").write_text("A1,N\n")
    out = made(tmp_path, "cinc2017", "A2")
    assert (wfdb.rdrecord(str(out / "A2")).p_signal.T.tolist(), rows(out)) == ([[0.1, -0.5]], ["A2,~"])


def test_a_zio_strip_is_found_by_its_samples(tmp_path, source):
    np.array([-8, 1, 2], "<i2").tofile(source / "wanted.ecg")
    np.array([-8, 1, 3], "<i2").tofile(source / "other.ecg")
    episodes = {"episodes": [{"rhythm_name": "VT", "onset": 201, "offset": 500}]}
    for ending in ("grp1", *(f"rev{n}" for n in range(6))):
        (source / f"wanted_{ending}.episodes.json").write_text(json.dumps(episodes))
    out = made(tmp_path, "zio", "z000:-8:65531")
    assert wfdb.rdrecord(str(out / "z000"), physical=False).d_signal.T.tolist() == [[-8, 1, 2]]
    assert rows(out)[::6] == ["z000,consensus,1.0,2.5,VT", "z000,reader5,1.0,2.5,VT"]


def test_labels_are_cut_and_reduced_with_their_signal(tmp_path, source):
    publish(source, "s1", 250, np.column_stack([np.arange(1003), np.zeros(1003, int)]), ["ML2", "V2"])
    for annotator in ("atr", "sta"):
        wfdb.wrann(
            "s1", annotator, np.array([50, 700]), ["N", "s"], aux_note=["", "(st0-1"], write_dir=source
        )
    out = made(tmp_path, "ltstdb-50hz", "s1")
    record, marks = wfdb.rdrecord(str(out / "s1")), wfdb.rdann(str(out / "s1"), "sta")
    assert (record.fs, record.p_signal.shape, record.p_signal[1, 0]) == (50, (200, 1), 7 / 200)
    assert (marks.sample.tolist(), marks.aux_note[1]) == ([10, 140], "(st0-1")
    first_part(lay_out_data.Source(source), ["s1"], tmp_path, samples=700, labelled=True)
    assert wfdb.rdheader(str(tmp_path / "s1")).sig_len == 700
    assert wfdb.rdann(str(tmp_path / "s1"), "atr").sample.tolist() == [50]


def test_a_missing_record_is_named_and_other_samples_are_noticed(tmp_path, capsys):
    (source := tmp_path / "nstdb").mkdir()
    command = [str(tmp_path), str(tmp_path / "data"), "noise"]
    publish(source, "em", 360, np.ones((9, 1), int), ["noise1"])
    assert (main(command), list((tmp_path / "data").iterdir())) == (1, [])
    assert "holds no ma.hea" in capsys.readouterr().out
    publish(source, "ma", 360, np.ones((9, 1), int), ["noise1"])
    assert main(command) == 0
    assert "signals differ" in capsys.readouterr().out


@pytest.mark.parametrize(("size", "cause"), [(None, "holds no ma.dat"), (10, "ma.dat: is not whole")])
def test_a_download_that_lacks_some_of_a_signal_is_refused(tmp_path, capsys, size, cause):
    (source := tmp_path / "nstdb").mkdir()
    for name in ("em", "ma"):
        publish(source, name, 360, np.ones((9, 1), int), ["noise1"])
    os.truncate(source / "ma.dat", size) if size else (source / "ma.dat").unlink()
    assert main([str(tmp_path), str(tmp_path / "data"), "noise"]) == 1
    assert (cause in capsys.readouterr().out, list((tmp_path / "data").iterdir())) == (True, [])


def test_a_record_is_taken_from_the_top_and_not_from_a_subfolder_of_superseded_files(tmp_path, source):
    (source / "old").mkdir()
    for folder, value in ((source, 1), (source / "old", 2)):
        publish(folder, "em", 360, np.full((9, 1), value), ["noise1"])
    assert wfdb.rdrecord(str(made(tmp_path, "noise", "em") / "em"), physical=False).d_signal.max() == 1


@needs_shared
@pytest.mark.parametrize("folder", LISTED)
def test_the_list_names_the_records_in_use(folder):
    names = [entry.partition(":")[0] for entry in LISTED[folder]["records"].split()]
    assert names == [path.stem for path in sorted((DATA / folder).glob("*.hea"))]


@needs_shared
def test_the_fingerprints_are_those_of_the_records_in_use():
    assert fingerprints(DATA / "mitdb").items() <= LISTED["mitdb"].items()


def test_the_data_page_gives_every_folder_with_its_source_and_number_of_records():
    page = (ROOT / "docs/data.md").read_text()
    starts = [
        f"| `{name}` | `{row['source']}` | {len(row['records'].split()):,} |" for name, row in LISTED.items()
    ]
    assert [start for start in starts if start not in page] == []
