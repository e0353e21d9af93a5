"""The days of a long study, and the last study beside this one."""

import re

import numpy as np
import pytest

import holterui
from holterui.cli import run
from holterui.model.ecg.labels import Label
from holterui.model.patient import Patient
from holterui.report.document import Table
from holterui.report.sections import section_places
from holterui.report.sections.over_time import days
from holterui.study.creation import Inputs, create_study
from holterui.study.criteria import Criteria
from holterui.study.editing import ecg_editing
from holterui.study.editing.ph_editing import exclude_ph
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.diary import SetPatient
from holterui.study.edits.report import SetConclusion
from holterui.study.reporting import figures
from holterui.study.reporting.conclusion import write_conclusion
from holterui.study.reporting.figures import main_figures
from holterui.study.reporting.previous import previous_study
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from tests.keyboard import Keyboard
from tests.report.reading import pdf_pages, words, written
from tests.report.test_content import blocks_of
from tests.report.test_signing import sign
from tests.study.ph_studies import ph_file, ph_study

ADA = Patient("Ada Quill", "4471")


def study_of(folder, name, date, acid_min, who=ADA):
    """An hour of pH, which its criteria take for enough."""
    (folder / name).mkdir()
    trace = ph_file(folder / name, [(6.5, 50 - acid_min), (2.0, acid_min), (6.5, 10)], f"{date}T09:00")
    path = create_study(
        Inputs(ph=trace, criteria=Criteria().changed({"ph.least_analysed_h": 1})), folder / f"{name}.holter"
    )
    with Session(path) as session:
        session.apply(SetPatient(who))
    return path


def text_of(session):
    return words(written(session, ".txt").read_text())


@pytest.fixture
def latest(tmp_path):
    study_of(tmp_path, "first", "2024-01-01", 3)
    study_of(tmp_path, "second", "2025-01-01", 12, Patient("A. Quill", "MRN 004471"))
    study_of(tmp_path, "later", "2027-01-01", 9)
    study_of(tmp_path, "other", "2025-06-01", 15, Patient("Bob Reed", "4472"))
    study_of(tmp_path, "reused", "2025-07-01", 18, Patient("Bob Reed", "4471"))
    (tmp_path / "torn.holter").write_bytes(b"no study")
    with Session(study_of(tmp_path, "now", "2026-01-01", 6)) as session:
        yield session


def test_the_latest_earlier_study_of_the_same_patient_is_found_and_set_beside_this_one(latest):
    first, second = pdf_pages(written(latest, ".pdf"))[:2]
    assert "second.holter (2025-01-01)" in first
    assert "Last study, 2025-01-01 This study, 2026-01-01" in second
    assert "Acid exposure 20.0%, abnormal 10.0%, abnormal" in second
    assert "The last study is not signed" in second
    assert re.search(r"20.0%, abnormal +10.0%", Keyboard.on_study(latest).press("0 down").text)


def test_none_is_found_without_an_id(latest):
    latest.apply(SetPatient(Patient("Ada Quill")))
    assert previous_study(latest) is None


def test_a_named_study_takes_its_place_with_its_signed_conclusion(latest, tmp_path):
    with Session(tmp_path / "first.holter") as first:
        first.apply(SetConclusion("Little acid."))
        sign(first)
    with holterui.open_study(tmp_path / "later.holter") as study:
        study.report(tmp_path / "out.txt", previous=str(tmp_path / "first.holter"))
    text = words((tmp_path / "out.txt").read_text())
    assert "Acid exposure 5.0%, inconclusive 15.0%, abnormal" in text
    assert ("Its conclusion was: Little acid." in text, "last study is not signed" in text) == (True, False)


def test_a_signed_draft_is_quoted_as_one_and_a_stale_conclusion_as_stale(latest, tmp_path):
    with Session(tmp_path / "second.holter") as second:
        sign(second)
        assert "Its conclusion (draft) was: Abnormal oesophageal acid exposure (20.0%" in text_of(latest)
        second.amend("To conclude")
        second.apply(write_conclusion(second.results, "Much acid."))
        second.apply(exclude_ph(second.results, 1800, 3000))
        sign(second)
    assert "Its conclusion (stale) was: Much acid." in text_of(latest)


def test_figures_that_another_release_signed_are_said_to_be_worked_out_again(latest, tmp_path, monkeypatch):
    with Session(tmp_path / "second.holter") as second:
        sign(second)
    assert "worked out again" not in text_of(latest)
    monkeypatch.setattr(figures, "VERSION", "99.0.0")
    assert ("worked out again" in text_of(latest), "Its conclusion" in text_of(latest)) == (True, False)


def test_every_critical_finding_is_compared_and_what_was_not_found_is_not_unknown(session):
    assert main_figures(session.results)["Ventricular flutter or VF"] == "0"
    session.apply(ecg_editing.set_criteria(session.results, {"rhythm.severe_bradycardia_bpm": 50}))
    assert main_figures(session.results)["Critical findings"] == "NSVT; Severe bradycardia; AF"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("reused", "another patient"),
        ("now", "itself"),
        ("gone", "no such"),
        ("torn", "torn"),
        ("loop", "loop.holter: "),
    ],
)
def test_a_named_study_that_cannot_be_compared_is_refused(latest, tmp_path, capsys, name, cause):
    (tmp_path / "loop.holter").symlink_to("loop.holter")
    out, named = tmp_path / "out.txt", tmp_path / f"{name}.holter"
    assert run(["report", str(latest.path), "-o", str(out), "--previous", str(named)]) == 2
    assert (cause in capsys.readouterr().err, out.exists()) == (True, False)


def test_a_later_study_is_not_called_the_last(latest, tmp_path):
    text = words(written(latest, ".txt", previous=tmp_path / "later.holter").read_text())
    assert "Other study, 2027-01-01" in text
    assert "not known to be the earlier one" in text


def test_signing_keeps_the_comparison_and_one_added_later_says_so(latest, tmp_path):
    console = Keyboard.on_study(latest).press("0 F").type("other.holter")
    assert "another patient" in console.text
    console.press("ctrl+u").type("first.holter").press("G").type("Dr Reed")
    (tmp_path / "first.holter").unlink()
    signed = words(written(latest, ".txt").read_text())
    added = words(written(latest, ".txt", previous=tmp_path / "second.holter").read_text())
    assert ("Last study, 2024-01-01" in signed, "does not cover" in signed) == (True, False)
    assert "2025-01-01" in added.partition("the signature does not cover it")[2]


def test_a_possible_finding_is_never_compared_as_nought(session):
    found = session.results[beats]
    session.apply(ecg_editing.set_criteria(session.results, {"rhythm.pause_s": 3}))
    assert main_figures(session.results)["Pauses"] == "0 (limit 3 s)"
    session.apply(DeleteBeats(found.sample[found.time_s > 2390]))
    assert main_figures(session.results)["Pauses"] == "1 possible (limit 3 s)"


def test_each_day_of_ph_has_its_own_acid(tmp_path):
    with ph_study(ph_file(tmp_path, [(6.5, 1368), (2.0, 72), (6.5, 1296), (2.0, 144)])) as session:
        (chart,) = days.day_blocks(session.results)
    assert [each.text for each in chart.drawing.lettering if each.text.endswith("%")][:2] == ["5.0%", "10.0%"]


def test_each_day_of_ecg_has_its_own_figures(session, monkeypatch):
    """With days of 20 minutes: the recipe's 4 minutes of AF, and its pause, are in the second."""
    assert "days" not in section_places(session.results)
    monkeypatch.setattr(days, "day_edges_s", lambda _: np.array([0, 1200, 2400.0]))
    (listing,) = blocks_of(session, "days", Table)
    first, second = (
        {c.title: cell for c, cell in zip(listing.columns, row.cells, strict=True)} for row in listing.rows
    )
    assert [(day["Pauses"], day["AF burden"][:2]) for day in (first, second)] == [("0", "0"), ("1", "20")]
    found = session.results[beats]
    labels = np.array(found.code)[found.time_s < 1200]
    assert first["PVC burden"] == f"{100 * np.mean(labels[labels != Label.ARTEFACT] == Label.V):.1f}%"


def test_a_day_of_flutter_is_not_shown_as_plainly_free_of_af(session, monkeypatch):
    monkeypatch.setattr(days, "day_edges_s", lambda _: np.array([0, 1200, 2400.0]))
    session.apply(ecg_editing.name_rhythm(session.results, 100, 200, "flutter"))
    (listing,) = blocks_of(session, "days", Table)
    column = [each.title for each in listing.columns].index("AF burden")
    assert [row.cells[column][:2] for row in listing.rows] == ["0?", "20"]
