"""From the technician to the physician and back, as stories of key presses."""

from datetime import date

import pytest

from holterui.cli import run
from holterui.lab.worklist import WorkItem, by_urgency
from holterui.lab.worklist_entry import WorklistEntry
from holterui.model.patient import Patient
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.diary import SetPatient
from holterui.study.reporting.conclusion import present_conclusion
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.report import wants_full
from holterui.study.stages.rhythm.all_events import events
from holterui.tui.worklist import WorklistView
from tests.keyboard import Keyboard
from tests.report.reading import pdf_pages
from tests.samples import small_recording
from tests.tui.test_report_screen import choose


def to_conclusion(console):
    """Accepts every step before it, and returns their titles."""
    titles = []
    while (step := console.shell.view.screen.step).shows != "conclusion":
        titles.append(step.title)
        console.press("a")
    return titles


def test_a_study_goes_to_the_physician_and_back_and_is_signed_with_both_names(study_path, capsys):
    small_recording(study_path.parent, "a_first")
    console = Keyboard()
    WorklistView(console.shell, study_path.parent).appear()
    console.press("enter").review.apply(SetPatient(Patient("Ada Quill", referrer="Dr Ek")))
    console.press("0 R").type("Tess Tech", "See the pause").press("q z")
    assert "Ada Quill Dr Ek 2026-03-02 40 min ready 0 d NSVT, AF" in " ".join(console.text.split())
    assert ("a_first" in console.text, "by Tess Tech: See the pause" in console.text) == (False, True)
    assert run([str(study_path.parent), "--state", "ready"]) == 0
    assert capsys.readouterr().out.split("\t")[5:] == ["ready", "NSVT, AF", "Dr Ek", "0 d\n"]

    assert console.press("enter").review.screen == "signoff"
    assert "a note that says" in console.press("R").type("Dr Reed", "").text
    console.type("Is it AF?").press("q")
    assert "No study is ready" in console.text
    assert console.press("z z enter").message == "Sent back by Dr Reed: Is it AF?"
    console.press("0 R").type("Tess Tech", "").press("q z z z enter")

    to_conclusion(console)
    console.press("a a G")
    assert console.shell.dialogs[-1].inputs[0].value == ""
    console.type("Dr Reed").press("W enter")
    page = pdf_pages(study_path.with_name("short-signed.pdf"))[0]
    assert all(text in page for text in ("Prepared by Tess Tech", "Signed by Dr Reed", "Referrer Dr Ek"))
    assert not any(text in page for text in ("Draft", "no verdict", "Is it AF"))
    console.shell.close()


@pytest.mark.parametrize("size", [(80, 24), (160, 45)])
def test_the_physician_sees_the_possible_findings_first_and_then_only_the_reports_strips(session, size):
    found = session.results[beats]
    session.apply(DeleteBeats(found.sample[found.time_s > 2390]))
    console = Keyboard.on_study(session, size).press("0 z a")
    assert "Asystole or fault?" in console.text
    console.press("r")
    assert not len(console.review[events]["unclear"])
    titles = to_conclusion(console)
    assert titles[:2] == ["NSVT", "AF, its onset"]
    assert "AF, its end" not in titles
    assert console.review[events]["vt"].accepted.all()


def test_a_step_that_is_passed_over_stays_without_a_verdict(console):
    console.press("0 z a down")
    to_conclusion(console)
    assert "• Not checked: VT (1)" in console.press("G").text


def test_a_stale_conclusion_is_not_accepted_until_it_is_saved_again(console):
    console.press("0 c tab z a r end a")
    assert "findings have changed" in console.message
    assert present_conclusion(console.press("c tab").review.results).state == "written"
    assert "NSVT" not in present_conclusion(console.press("d").review.results).text


def test_one_key_chooses_the_strip_of_page_one_and_one_the_full_report(console):
    assert "[1] NSVT" in console.press("0").text
    assert "[1] Usual rhythm" in choose(console, "Usual rhythm").press("K").text
    assert "[+] Hourly table" in console.text
    assert "[✓] Hourly table" in console.press("*").text
    assert console.review[wants_full]


def test_the_unsigned_come_first_by_gravity_and_then_by_the_days_waited():
    entries = {
        "signed": WorklistEntry("signed", start="2026-01-01T09:00:00", gravity=9),
        "fresh": WorklistEntry("new", start="2026-01-08T09:00:00", duration_s=86400),
        "old": WorklistEntry("ready", start="2025-01-01T09:00:00", handed_on="2026-01-05"),
        "af": WorklistEntry("new", gravity=4),
        "vf": WorklistEntry("new", gravity=9),
    }
    items = by_urgency(
        (WorkItem(name, study=name, entry=d) for name, d in entries.items()), date(2026, 1, 10)
    )
    assert [(item.name, item.entry.days_waited(date(2026, 1, 10))) for item in items] == [
        ("vf", None),
        ("af", None),
        ("old", 5),
        ("fresh", 1),
        ("signed", None),
    ]
