"""Nothing of one patient gets into another's study."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import holterui
from holterui import InputError
from holterui.cli import run
from holterui.export import EXPORTS, export
from holterui.formats.disk.cache import cached_copy
from holterui.model.patient import Patient
from holterui.report.output import write_report
from holterui.report.signing import prepare_signing
from holterui.study.creation import Inputs, create_study
from holterui.study.edits.report import SetConclusion
from holterui.study.session import Session
from holterui.study.stages.signal.recorder import shown_signal
from holterui.study.stages.timeline import patient
from holterui.study.storage.sources import Source
from holterui.study.summary import summarise
from tests.keyboard import Keyboard
from tests.samples import card, headed
from tests.study.ph_studies import diary_file, ph_file

ADA, BOB = ("name: Ada Quill", "id: 4471"), ("name: Bob Reed", "id: 9902")


@pytest.fixture
def ada(tmp_path):
    with Session(
        create_study(Inputs(card(tmp_path / "ada", "Ada Quill", "id: 4471", start="09:00:00")))
    ) as opened:
        yield opened


@pytest.fixture
def bob(tmp_path):
    return card(tmp_path / "bob", "Bob Reed", "id: 9902", start="09:00:00")


def link_instead(source, target):
    """No file is written, so none gets a new time."""
    for name in ("REC001.hea", "REC001.dat"):
        target.with_name(name).unlink()
        target.with_name(name).symlink_to(source.with_name(name))


@pytest.mark.parametrize("replace_file", [shutil.copy, shutil.copy2, os.replace, link_instead])
def test_nothing_is_drawn_signed_reported_or_exported_from_a_recording_that_was_replaced(
    ada, bob, tmp_path, replace_file
):
    console, signing = Keyboard.on_study(ada), prepare_signing(ada, "Dr Lee", "")
    replace_file(bob.with_suffix(".dat"), ada.path.with_suffix(".dat"))
    assert "has changed since the study was made" in " ".join(console.press("2").text.split())
    for act in (
        lambda: ada.results[shown_signal].read(0, 100),
        lambda: ada.sign(signing.entry, signing.stored),
        lambda: write_report(ada, tmp_path / "out" / "report.txt"),
        *(lambda form=form: export(ada, form, tmp_path / "out") for form in EXPORTS),
    ):
        with pytest.raises(InputError, match=r"REC001\.(dat|hea): has changed"):
            act()
    assert not ada.journal.signed
    assert not (tmp_path / "out").exists()


def test_the_original_put_back_is_read_again(ada, bob, tmp_path):
    samples = ada.path.with_suffix(".dat")
    own, kept = ada.results[shown_signal].read(0, 6000), shutil.copy(samples, tmp_path)
    shutil.copy(bob.with_suffix(".dat"), samples)
    with pytest.raises(InputError, match="has changed"):
        ada.results[shown_signal].read(0, 6000)
    shutil.copy(kept, samples)
    assert (ada.results[shown_signal].read(0, 6000) == own).all()


@pytest.mark.parametrize("work", ["analysis", "edf"])
def test_a_recording_that_is_replaced_half_way_leaves_no_file(ada, bob, tmp_path, work):
    def copy_the_next_card(share):
        shutil.copy(bob.with_suffix(".dat"), ada.path.parent)

    with pytest.raises(InputError, match="has changed"):  # noqa: PT012
        if work == "analysis":
            create_study(Inputs(ada.path.with_suffix(".hea")), tmp_path / "out/a.holter", copy_the_next_card)
        else:
            export(ada, work, tmp_path / "out", progress=copy_the_next_card)
    assert not list(tmp_path.glob("out/*"))


def test_the_coarse_times_of_a_recorders_card_are_not_trusted(bob, monkeypatch):
    class OnCard:
        st_size, st_mode = 12_000, 0o100644
        st_ctime_ns = st_mtime_ns = 1_600_000_000 * 10**9

    samples, stat = bob.with_suffix(".dat"), Path.stat
    monkeypatch.setattr(Path, "stat", lambda path, **how: OnCard if path == samples else stat(path, **how))
    source, copy = Source.of((samples,)), cached_copy(samples, None, lambda file: None)
    samples.write_bytes(bytes(12_000))
    with pytest.raises(InputError, match="has changed"):
        source.verified_in(bob.parent)
    assert cached_copy(samples, None, lambda file: None) != copy


@pytest.mark.parametrize("replace_file", [shutil.copy, os.replace])
def test_a_study_that_is_copied_over_an_open_one_is_left_as_it_is(ada, bob, replace_file):
    other = create_study(Inputs(bob))
    content = other.read_bytes()
    summarise(ada.results)
    replace_file(other, ada.path)
    with pytest.raises(InputError, match="replaced"):
        ada.apply(SetConclusion("Of Ada"))
    ada.remember("place", {"screen": "ecg", "cursor_s": 1})
    ada.remember_windows()
    assert ada.path.read_bytes() == content


def test_nothing_is_read_from_a_study_that_is_copied_over_an_open_one(ada, bob, tmp_path):
    with Session(ada.path, write=False) as reader:
        summarise(ada.results)
        shutil.copy(create_study(Inputs(bob)), ada.path)
        for act in (lambda: summarise(reader.results), lambda: export(ada, "json", tmp_path)):
            with pytest.raises(InputError, match="was replaced by another study"):
                act()


def test_an_edit_does_not_land_in_a_backup_that_was_restored_meanwhile(ada, tmp_path):
    backup = shutil.copy(ada.path, tmp_path)
    ada.apply(SetConclusion("First"))
    shutil.copy(backup, ada.path)
    with pytest.raises(InputError, match="replaced by an earlier or later copy"):
        ada.undo()


def test_a_new_study_does_not_take_up_the_unfinished_write_of_an_earlier_one(bob):
    bob.with_suffix(".holter-journal").write_bytes(b"pages of another patient")
    with pytest.raises(InputError, match=r"REC001\.holter-journal: belongs to an earlier study"):
        holterui.analyze(bob)
    bob.with_suffix(".holter-journal").write_bytes(bytes(512))
    holterui.analyze(bob).close()


def files(folder, ecg, ph, diary):
    """Each is the lines above it, or None for no such file."""
    return {
        "ecg": ecg and card(folder, ecg[0].removeprefix("name: "), *ecg[1:], start="09:00:00"),
        "ph": None if ph is None else headed(ph_file(folder, [(6, 1)]), *ph),
        "diary": diary and headed(diary_file(folder, "09:00,,symptom,pain"), *diary),
    }


@pytest.mark.parametrize(
    "heads", [(ADA, BOB, None), (ADA, None, BOB), (ADA, (), BOB), (None, ADA, BOB), (("name: ",), ADA, BOB)]
)
def test_a_file_of_another_patient_is_refused_and_an_override_is_kept(tmp_path, capsys, heads):
    given = files(tmp_path, *heads)
    arguments = [str(given["ecg"])] * bool(given["ecg"]) + ["-o", str(tmp_path / "a.holter")]
    arguments += [f"--{option}={given[option]}" for option in ("ph", "diary") if given[option]]
    both = ("Ada Quill, ID 4471", "Bob Reed, ID 9902")
    assert run(["analyze", *arguments]) == 2
    refusal = capsys.readouterr().err
    assert all(words in refusal for words in (*both, "--same-patient"))
    assert not (tmp_path / "a.holter").exists()
    assert run(["analyze", *arguments, "--same-patient"]) == 0
    with Session(tmp_path / "a.holter") as session:
        assert session.results[patient] == Patient("Ada Quill", "4471")
        assert any(all(who in text for who in both) for text in summarise(session.results)["warnings"])


def test_each_file_adds_what_it_knows_of_the_patient(tmp_path):
    given = files(tmp_path, ("name: Ada Quill",), ("name: QUILL, Ada", "id: 4471"), ("born: 1950-01-02",))
    with holterui.analyze(**given) as study:
        assert not any("patient" in warning for warning in study.summary()["warnings"])
    with Session(study.path) as session:
        assert session.results[patient] == Patient("Ada Quill", "4471", "1950-01-02")


def test_another_sex_under_the_same_id_is_only_warned_of(tmp_path):
    with holterui.analyze(**files(tmp_path, (*ADA, "sex: F"), (*ADA, "sex: M"), None)) as study:
        assert any(warning.startswith("Check the patient's sex") for warning in study.summary()["warnings"])


@pytest.mark.parametrize(("kind", "keys"), [("ph", "8 F"), ("diary", "9 F")])
def test_the_console_asks_before_it_adds_a_file_of_another_patient(ada, tmp_path, kind, keys):
    console, path = Keyboard.on_study(ada), str(files(tmp_path, None, BOB, BOB)[kind])
    console.press(keys).type(path)
    assert all(who in console.text for who in ("this study: Ada Quill, ID 4471", "csv: Bob Reed, ID 9902"))
    assert "was not used" in console.type("").message
    assert not ada.journal.entries
    console.press(keys).type(path, "yes")
    assert ada.results[patient].name == "Ada Quill"
    assert any("Bob Reed" in warning for warning in summarise(ada.results)["warnings"])
    signing = console.press("0 G").text
    assert "Patient: Ada Quill, ID 4471" in signing
    assert "A file names another patient: Bob Reed, ID 9902" in signing


def test_a_file_that_is_added_in_the_console_fills_in_the_patient_until_it_is_undone(ada, tmp_path):
    before = ada.results[patient]
    console = Keyboard.on_study(ada)
    console.press("9 F").type(str(files(tmp_path, None, None, ("name: A. Quill", "sex: F"))["diary"]))
    assert ada.results[patient] == replace(before, sex="F")
    console.press("u")
    assert ada.results[patient] == before
