"""What a row, a heading or a hint says: whole, true, and right for the chosen item."""

import re
from dataclasses import replace

import numpy as np
import pytest

import holterui
from holterui.model.ecg.events import EventList
from holterui.model.ecg.naming import span_names
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import Spans
from holterui.study.editing.ecg_editing import name_rhythm
from holterui.study.edits.beats import DeleteBeats
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.review import review_queue
from holterui.tui.themes import load_theme
from holterui.tui.toolkit.canvas import Canvas, wrapped
from holterui.tui.toolkit.theme import INK_CODES, SHADE_CODES
from holterui.tui.toolkit.widgets.plot import track
from holterui.tui.widgets.event_words import event_sizes
from holterui.tui.widgets.measures.point_marks import draw_point_mark
from holterui.tui.widgets.rhythm_track import draw_rhythm_caption
from tests.keyboard import Keyboard
from tests.samples import card
from tests.shared_data import DATA, needs_shared

SMALL, LARGE = (80, 24), (160, 45)


def hints(console):
    return console.text.splitlines()[-1]


def name(session, start_s, end_s, kind, text=""):
    session.apply(name_rhythm(session.results, start_s, end_s, kind, text))


def end_in_silence(session):
    found = session.results[beats]
    session.apply(DeleteBeats(found.sample[found.time_s > 2390]))


def test_a_run_is_told_ever_more_briefly_and_keeps_its_beats_and_rate():
    run = EventList.of(np.array([0.0]), np.array([13.0]), np.array([40]), np.array([184.0]))
    assert event_sizes("vt", replace(run, text=np.array(["non-sustained, multiform"], object)), 0) == [
        "40 beats in 13 s at 184/min, non-sustained, multiform",
        "40 beats in 13 s at 184/min, multiform",
        "40 beats at 184/min, multiform",
        "40 beats at 184/min",
    ]


def test_a_possible_rhythm_says_so_in_each_of_its_names():
    assert span_names(Rhythms.of("av_block_2", Spans.of([(0, 9)]), False, "high grade"), 0) == [
        "possible 2nd-degree AV block (high grade)",
        "possible 2nd-degree AV block",
        "2nd-degree block?",
        "Block 2?",
    ]


@pytest.mark.parametrize(
    ("width", "caption"), [(78, "2nd-degree AV block (Mobitz II)"), (50, "2nd-degree AV block")]
)
def test_a_strip_names_in_whole_words_the_rhythm_that_begins_at_the_cursor(console, width, caption):
    name(console.review.session, 60, 70, "junctional")
    name(console.review.session, 70, 110, "av_block_2", "Mobitz II")
    row = Canvas.blank(width, 1)
    draw_rhythm_caption(row, console.press("2").review, 70, (68, 72))
    assert row.lines()[0].strip() == caption


def test_the_name_of_a_rhythm_that_has_ended_points_back_to_it(console):
    name(console.review.session, 60, 70, "junctional")
    row = Canvas.blank(78, 1)
    draw_rhythm_caption(row, console.press("2").review, 71, (69, 73))
    assert row.lines()[0].strip() == "← junctional rhythm"


def test_disclosure_marks_a_rhythm_that_is_only_possible(session):
    end_in_silence(session)
    assert "Asystole?" in Keyboard.on_study(session).press("2 end z").text


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("it was 1 min 37 s", ["it was", "1 min 37 s"]),
        ("up to about 0.24 mV", ["up to about", "0.24 mV"]),
        ("there were 4 symptoms", ["there were 4", "symptoms"]),
    ],
)
def test_a_line_is_not_broken_within_a_quantity(text, lines):
    assert wrapped(text, 16) == lines


def test_a_heading_takes_the_note_that_fits_and_keeps_two_numbers_apart():
    canvas = Canvas.blank(24, 2)
    canvas.titled("VT", ["1 of 20, the worst first", "1 of 20"]).titled("V class 4", "60 overlaid")
    assert canvas.lines() == ["VT 1 of 20 ─────────────", "V class 4 · 60 overlaid "]


def test_a_measuring_point_at_the_end_of_its_chart_keeps_its_letter():
    row = Canvas.blank(6, 1)
    draw_point_mark(track(row, (0, 600)), 590, "T", is_chosen=True)
    assert row.lines() == ["   ‹T›"]


def test_grey_text_is_plain_on_a_selection():
    styles = load_theme("dark").styles
    selected, plain = styles[SHADE_CODES["selected"]], styles[SHADE_CODES["none"]]
    assert selected[INK_CODES["muted"]] == selected[INK_CODES["text"]]
    assert plain[INK_CODES["muted"]] != plain[INK_CODES["text"]]


def test_what_was_not_seen_does_not_read_as_seen(session):
    name(session, 1300, 1700, "sinus")
    assert re.search(r" AF +none was seen", Keyboard.on_study(session).text)


def test_a_small_overview_counts_the_critical_findings_that_are_out_of_view(session):
    assert "shows them all" not in Keyboard.on_study(session, SMALL).text
    kinds = ("vf", "av_block_3", "av_block_2", "flutter", "asystole", "vt")
    for start_s, kind in zip(range(600, 1200, 100), kinds, strict=True):
        name(session, start_s, start_s + 40, kind)
    # Those six, and the sample's AF.
    assert "7 critical · tab shows them all" in Keyboard.on_study(session, SMALL).text


@pytest.mark.parametrize("keys", ["1", "4" + " down" * 20, "0 z a"])
def test_the_hints_say_which_key_takes_a_silence_for_asystole(session, keys):
    end_in_silence(session)
    line = hints(Keyboard.on_study(session, SMALL).press(keys))
    assert "a is asystole  r is a fault" in line
    assert "label" not in line


def test_the_queue_offers_only_the_keys_that_its_item_takes(console):
    offered = {}
    for item in console.review[review_queue]:
        offered[item.kind or item.subject] = re.findall("reject|label|example", hints(console))
        console.press("a")
    assert [offered[each] for each in ("class", "vt", "af", "st")] == [
        ["label", "example"],
        ["reject", "label"],
        ["reject"],
        ["reject"],
    ]
    assert hints(console).startswith(" 0 report  4 events")
    assert console.press("a").message == "The review queue is done"


def test_among_the_members_of_a_class_the_hints_show_how_to_find_and_mark_the_odd_ones(session):
    assert "o order  * mark to here  tab classes" in hints(Keyboard.on_study(session, SMALL).press("3 tab"))


def test_a_study_without_a_start_time_does_not_ask_for_a_clock_time(console, tmp_path):
    assert "A clock time" in console.press("g").text
    holterui.analyze(card(tmp_path, "undated"), out=tmp_path / "undated.holter").close()
    with Session(tmp_path / "undated.holter") as session:
        assert "The time since the recording began" in Keyboard.on_study(session).press("g").text


def test_a_small_rhythm_screen_lists_whole_names_with_their_lengths(session):
    name(session, 70, 188, "wenckebach")
    assert re.search(r"13:01:10 Wenckebach block +1m58s", Keyboard.on_study(session, SMALL).press("5").text)


def test_a_small_report_screen_gives_the_preview_its_whole_width(session):
    text = Keyboard.on_study(session, SMALL).press("0").text
    assert re.search(r"\[1\] NSVT +13:08:30", text)
    assert re.search(r"^ Summary ─{70} $", text, re.MULTILINE)


def test_a_large_sign_off_screen_has_the_ecg_around_its_strip(console):
    assert re.search(
        r"Around the strip.*13:08:00.*13:08:20.*13:08:40", console.press("0 z a").text, re.DOTALL
    )


@needs_shared
def test_no_row_or_heading_is_cut_in_a_record_of_flutter_and_multiform_vt(tmp_path):
    holterui.analyze(DATA / "mitdb" / "207.hea", out=tmp_path / "207.holter").close()
    with Session(tmp_path / "207.holter") as session:
        for size in (SMALL, LARGE):
            console, cut = Keyboard.on_study(session, size), set()
            for screen, rows in (("1", len(console.review[review_queue])), ("4", 12), ("0", 16), ("z", 14)):
                console.press(screen)
                for _ in range(rows):
                    cut.update(line for line in console.text.splitlines() if "…" in line)
                    console.shell.press("down")
            assert cut == set()
