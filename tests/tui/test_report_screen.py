"""The Report screen, as stories of key presses."""

import pytest

from holterui.study.edits.beats import Relabel
from holterui.study.edits.strips import KeepStrip
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.report import conclusion, section_choices, strip_choices
from holterui.study.stages.review import kept_strips, review_queue
from holterui.study.stages.rhythm.all_events import events
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.widgets.text_area import TextArea
from tests.keyboard import Keyboard
from tests.report.reading import pdf_pages
from tests.study.ph_studies import ph_file, ph_study


@pytest.fixture
def report(console):
    return console.press("0")


@pytest.fixture
def small(tmp_path):
    with ph_study(ph_file(tmp_path, [(6.5, 45), (2.0, 6), (6.5, 9)])) as session:
        yield Keyboard.on_study(session).press("0")


def choose(console, title):
    console.press("home")
    for _ in range(60):
        if any(line.lstrip().startswith("›") and title in line[:54] for line in console.text.splitlines()):
            return console
        console.press("down")
    raise AssertionError(f"{title} is not in the contents")


def test_space_leaves_a_section_out_and_undo_brings_it_back(report):
    choose(report, "Trends").press("space")
    assert report.review[section_choices] == {"trends": False}
    assert "[ ] Trends" in report.text
    assert "[✓] Trends" in report.press("u").text
    assert report.press("home space").message == "Page one is always in the report"


def test_a_strip_shows_its_ecg_and_can_be_dropped(report):
    report.review.apply(KeepStrip(100.0, "My own"))
    choose(report, "Symptom 2: chest pain").press("space")
    assert report.review[strip_choices] == {("symptom", 840.0): False}
    assert (report.press("enter").review.screen, report.review.cursor_s) == ("ecg", 840.0)
    choose(report.press("escape"), "My own").press("space")
    assert report.review[kept_strips] == ()


@pytest.mark.parametrize("size", [(160, 45), (80, 24)])
def test_every_row_of_the_contents_has_a_preview(session, size):
    report = Keyboard.on_study(session, size).press("0")
    seen = set()
    for _ in range(42):
        seen.add("".join(line[-45:] for line in report.text.splitlines()[5:-2]))
        report.press("down")
    assert len(seen) >= 25
    assert "Edits in force" in report.text
    assert "Conclusion" in report.press("home tab end").text


def test_a_table_that_is_too_wide_scrolls_sideways(session):
    report = choose(Keyboard.on_study(session, (80, 24)).press("0"), "Hourly table").press("tab")
    assert ("13:00  " in report.text, "Pauses" in report.text) == (True, False)
    assert "Pauses" in report.press("right").text


def test_the_conclusion_takes_lines_and_survives_a_slip_of_escape(small):
    small.press("c ctrl+x").type("Acid reflux, quite a lot.")
    small.shell.paste("Second\r\nthird\x1b")
    small.press("escape")
    assert small.review[conclusion] == ""
    small.press("c tab")
    assert small.review[conclusion] == "Acid reflux, quite a lot.\nSecond\nthird"
    assert "Acid reflux, quite a lot." in small.text
    assert small.press("c space x tab").review[conclusion].endswith("third x")


def test_too_long_a_conclusion_is_refused_and_kept_for_shortening(small):
    small.press("c ctrl+x").shell.paste("word " * 600)
    assert "shorten it" in small.press("tab").text
    assert small.shell.dialogs[-1].area.value == "word " * 600


def test_the_cursor_moves_through_wrapped_rows():
    area, canvas = TextArea("one two three four\nfive"), Canvas.blank(12, 4)
    area.draw(canvas, True)
    assert [line.rstrip() for line in canvas.lines()] == ["one two", "three four", "five", ""]
    for key in ("up", "X", "up", "end", "Y", "down", "home", "Z"):
        area.press(key)
    assert area.value == "one twoY ZthreXe four\nfive"


def test_signing_first_says_what_is_unreviewed(report):
    text = " ".join(report.press("G").text.replace("│", " ").split())
    assert all(each in text for each in ("items in the review queue", "• Not checked: VT (1)"))
    assert "AF (1), ST (1)" in text
    assert "• The conclusion is still the draft" in text
    assert "needs the reviewer's name" in report.press("enter").text
    assert not report.review.session.journal.signed


def test_sign_write_amend_and_have_the_signed_one_again(small, tmp_path):
    session = small.review.session
    small.press("c").type("First.").press("tab G").type("Dr Ada Quill")
    assert session.journal.signed
    assert "is signed" in small.press("c").message
    signed = small.press("W enter") and (tmp_path / "probe-signed.pdf").read_bytes()
    assert "probe-signed.pdf exists, and would be replaced" in small.press("W").text
    small.press("escape G").type("Wrong word").press("c").type("Second.").press("tab u")
    assert "UNREVIEWED" in small.text
    rows = [line for line in small.press("tab tab").text.splitlines() if " tester " in line]
    told = ["undo: conclusion", "written (undone)", "opened: Wrong word", "signed by Dr Ada Quill", "written"]
    assert all(text in row for text, row in zip(told, rows, strict=True))
    small.press("down down down W").type("again.pdf")
    again = (tmp_path / "again.pdf").read_bytes()
    first, superseded = (pdf_pages(each)[0] for each in (signed, again))
    assert first[first.index("Patient") :] in superseded
    assert "SUPERSEDED" in superseded
    small.command("signed report 1").type("palette.pdf")
    assert (tmp_path / "palette.pdf").read_bytes() == again
    assert small.press("home W").type("now.txt").message.endswith("marked as unreviewed")
    assert "Wrong word" in (tmp_path / "now.txt").read_text()


def test_a_second_opener_can_write_the_report_but_not_sign_it(small, tmp_path):
    with Session(small.review.session.path) as second:
        console = Keyboard.on_study(second).press("0")
        assert "read-only" in console.press("G").message
        assert "must end in .pdf" in console.press("W").type("report.doc").shell.dialogs[-1].error
        console.press("ctrl+u").type("report.html")
    assert (tmp_path / "report.html").exists()


def test_events_beyond_the_queue_are_said_to_be_unchecked(console):
    for first in range(100, 1100, 100):
        console.review.apply(Relabel(console.review[beats].sample[first : first + 1], "A"))
    console.review.set_criteria({"rhythm.pause_s": 1.2, "rhythm.asystole_s": 1.2})
    while console.review[review_queue]:
        console.press("a")
    count = len(console.review[events]["pause"])
    assert f"No verdict yet: Pause ({count - 3} of {count})" in console.text
    assert "is done" not in console.text
    assert f"not checked: Pause ({count - 3} of {count})" in console.press("0").text


def test_a_correction_after_the_conclusion_is_pointed_out(report):
    notice = "the conclusion is stale"
    report.press("c").type("One run of VT.")
    assert notice not in report.press("tab 4 a 0").text
    assert notice in report.press("2 p 0").text


def test_the_patient_is_named_here_and_the_reviewer_is_typed_once(small):
    small.press("@").type("Ann Other", *[""] * 8)
    assert "no patient name" not in small.text
    small.press("G").type("Dr Reed").press("G").type("A slip")
    reopened = Keyboard.on_study(small.review.session)
    assert "Dr Reed" in reopened.press("0 G").text.partition("Reviewer")[2].splitlines()[0]
    assert small.shell.config.reviewer == "Dr Reed"
