"""No file in a folder of recordings is passed over without a word."""

import csv
import shutil

import pytest

import holterui
from holterui.cli import run
from holterui.lab.folder import read_folder
from holterui.study.stages.timeline import patient
from holterui.tui.worklist import WorklistView
from tests.keyboard import Keyboard
from tests.samples import card, headed
from tests.study.ph_studies import diary_file, ph_file


@pytest.fixture
def lab(tmp_path):
    return card(tmp_path / "lab", "Ada Quill", start="09:00:00").parent


def diary(lab, name):
    return diary_file(lab, "09:00,,symptom,heartburn").rename(lab / name)


def worklist_of(folder):
    console = Keyboard()
    WorklistView(console.shell, folder).appear()
    return console


@pytest.mark.parametrize(
    ("diaries", "others", "used", "unused"),
    [
        (["rec001_DIARY.CSV"], [], "rec001_DIARY.CSV", {}),
        (
            ["REC001_diary.csv", "rec001.txt"],
            [],
            None,
            {"REC001_diary.csv": "rec001.txt could be", "rec001.txt": "REC001_diary.csv could be"},
        ),
        (["REC001 symptoms.csv"], [], None, {"REC001 symptoms.csv": "its name: REC001_diary.csv"}),
        (["REC001_diary.csv"], ["REC001_diary.jpg"], "REC001_diary.csv", {"REC001_diary.jpg": "not a"}),
        (
            [],
            ["REC001.docx", "REC001.atr", "REC001.qrs", "REC001.hui", "RECORDS"],
            None,
            {"REC001.docx": "not a"},
        ),
    ],
)
def test_each_file_beside_a_recording_is_used_or_has_a_reason(lab, diaries, others, used, unused):
    for name in diaries:
        diary(lab, name)
    for name in others:
        (lab / name).write_bytes(bytes(range(256)) + bytes(2) * name.endswith((".atr", ".qrs")))
    contents = read_folder(lab)
    (inputs,) = contents.recordings
    assert (inputs.diary and inputs.diary.name, contents.unused_files) == (used, {})
    assert inputs.unused_files.keys() == unused.keys()
    assert all(words in inputs.unused_files[name] for name, words in unused.items())


def test_letter_case_decides_where_it_alone_tells_two_recordings_apart(lab):
    shutil.copy(lab / "REC001.hea", lab / "rec001.hea")
    for name in ("rec001_diary.csv", "Rec001_diary.txt"):
        diary(lab, name)
    contents = read_folder(lab)
    assert [inputs.diary and inputs.diary.name for inputs in contents.recordings] == [
        None,
        "rec001_diary.csv",
    ]
    assert list(contents.unused_files) == ["Rec001_diary.txt"]


def test_reports_of_our_own_are_not_taken_for_inputs(lab):
    with holterui.analyze(lab / "REC001.hea") as study:
        for suffix in ("txt", "pdf", "html"):
            study.report(lab / f"REC001.{suffix}")
        contents = read_folder(lab)
    assert (contents.recordings[0].unused_files, contents.unused_files) == ({}, {})


def test_a_batch_names_what_it_did_not_use_and_so_does_the_study(lab, tmp_path, capsys):
    (lab / "REC001_diary.txt").write_text("Felt fine, mostly.\n")
    (lab / "REC001_ph.txt").write_text("Probe not tolerated.\n")
    (lab / "REC002.dat").write_bytes(bytes(range(256)))

    def batch():
        assert run(["batch", str(lab), "-o", str(tmp_path / "out")]) == 0
        with (tmp_path / "out/summary.csv").open(newline="") as file:
            (row,) = csv.DictReader(file)
        return row["result"], row["warnings"], capsys.readouterr().err

    result, *told = batch()
    with holterui.open_study(tmp_path / "out/REC001.holter") as study:
        told.append(" ".join(study.summary()["warnings"]))
    assert result == "analysed"
    assert all(f"REC001_{kind}.txt was not used: " in text for kind in ("ph", "diary") for text in told)
    assert "REC002.dat was not used: " in told[1]
    diary(lab, "REC001_diary.csv")
    result, *told = batch()
    assert result == "skipped"
    assert all("REC001_diary.csv was not used: the study was made without it" in text for text in told)


def test_the_worklist_names_an_unused_file_until_the_study_is_given_it(lab, capsys):
    diary(lab, "REC001 symptoms.csv")
    diary(lab, "diary.csv")
    assert run([str(lab)]) == 0
    listed, warned = capsys.readouterr()
    assert len(listed.splitlines()) == 1
    assert all(
        f"warning: The file {name} was not used: " in warned for name in ("REC001 symptoms.csv", "diary.csv")
    )
    console = worklist_of(lab)
    assert all(words in console.text for words in ("1 file", "REC001 symptoms.csv was not used", "not used"))
    assert "diary.csv is no recording" in console.press("down enter").message
    assert "symptoms.csv was not used" in console.press("up enter q").text
    console.press("enter 9 F").type(str(lab / "REC001 symptoms.csv")).press("q")
    assert "symptoms.csv" not in console.text


def test_a_late_diary_is_named_although_the_ph_recorder_gave_entries_of_its_own(lab):
    ph = ph_file(lab, [("6,", 0.5), ("6,heartburn", 1 / 6), ("6,", 0.5)], columns="pH,event")
    with holterui.analyze(lab / "REC001.hea", ph.rename(lab / "REC001_ph.csv")) as study:
        assert study.summary()["symptoms"]
    diary(lab, "REC001_diary.csv")
    assert "REC001_diary.csv was not used" in worklist_of(lab).text


def test_the_worklist_asks_before_it_joins_the_files_of_two_patients(lab):
    headed(ph_file(lab, [(6, 1)]), "name: Bob Reed").rename(lab / "REC001_ph.csv")
    console = worklist_of(lab).press("enter")
    assert all(words in console.text for words in ("REC001.hea: Ada Quill", "REC001_ph.csv: Bob Reed"))
    console.type("no")
    assert not list(lab.glob("*.holter"))
    assert console.press("enter").type("yes").review[patient].name == "Ada Quill"
    console.shell.close()
