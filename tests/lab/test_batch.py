import csv
import shutil

from holterui.cli import run
from holterui.lab.folder import read_folder
from tests.samples import small_recording


def test_a_ph_file_and_a_diary_go_only_with_the_recording_of_their_name(built, tmp_path):
    for name in ("1", "10"):
        small_recording(tmp_path, name)
    samples = built.study("short").parent
    for name in ("1_ph.csv", "2-pH.csv"):
        shutil.copy(samples / "short_ph.csv", tmp_path / name)
    for name in ("10_diary.csv", "2_diary.csv", "diary.csv"):
        shutil.copy(samples / "short_diary.csv", tmp_path / name)
    found = [
        [path and path.name for path in (i.ecg, i.ph, i.diary)] for i in read_folder(tmp_path).recordings
    ]
    assert found == [
        ["1.hea", "1_ph.csv", None],
        ["10.hea", None, "10_diary.csv"],
        [None, "2-pH.csv", "2_diary.csv"],
    ]


def test_a_batch_carries_on_past_a_bad_file_and_then_skips_what_is_done(tmp_path, capsys):
    lab, out = tmp_path / "lab", tmp_path / "out"
    for name in ("a", "b", "c"):
        small_recording(lab, name)
    (lab / "b.dat").rename(tmp_path / "b.dat")

    def batch():
        status = run(["batch", str(lab), "-o", str(out), "--jobs", "2"])
        with (out / "summary.csv").open(newline="") as file:
            return status, list(csv.DictReader(file))

    status, rows = batch()
    assert (status, [row["result"] for row in rows]) == (2, ["analysed", "failed", "analysed"])
    assert "b.dat" in rows[1]["error"]
    assert "b.dat" in capsys.readouterr().err
    assert sorted(path.name for path in out.iterdir()) == ["a.holter", "c.holter", "summary.csv"]
    (tmp_path / "b.dat").rename(lab / "b.dat")
    first = (out / "a.holter").read_bytes()
    status, again = batch()
    assert (status, [row["result"] for row in again]) == (0, ["skipped", "analysed", "skipped"])
    assert (again[0]["beats"], (out / "a.holter").read_bytes()) == (rows[0]["beats"], first)
    assert 50 < int(again[0]["beats"]) < 110
