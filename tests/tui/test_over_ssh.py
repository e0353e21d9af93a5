"""The real program in a pseudo-terminal, under what an SSH link does to it."""

import re
import signal

import pytest

import holterui
from holterui.study.session import Session
from tests.samples import small_recording
from tests.terminal import Terminal

FAULTY_SCREEN = """
from holterui.cli import main
from holterui.study.stages.timeline import patient
from holterui.tui.screens.events import EventsScreen

def draw(self, canvas):
    name = self.review[patient].name
    raise ValueError(name)

EventsScreen.draw = draw
main()
"""

STOPPED_WHILE_MOUNTING = """
import signal
from holterui.cli import main
from holterui.tui.toolkit.textual_internals import SelfPaintingApp

SelfPaintingApp.on_mount = lambda self: signal.raise_signal(signal.SIGTERM)
main()
"""


def paced_beats(study_path):
    with holterui.open_study(study_path) as study:
        assert not study.read_only
        return study.summary()["ecg"]["beats"]["P"]


def test_a_recording_is_analysed_edited_and_found_again(tmp_path):
    header = small_recording(tmp_path)
    with Terminal("open", header) as terminal:
        terminal.wait_for("Findings").send("2^llp").wait_for("1 beat N → P")
        assert terminal.send("q").wait_for_exit() == 0
        assert terminal.is_restored
    with Terminal("open", header) as terminal:
        terminal.wait_for("paced · RR")


@pytest.mark.parametrize("ending", ["hang-up", "end of input", "SIGTERM"])
def test_a_lost_connection_frees_the_study_and_keeps_the_edit_and_the_place(study_path, ending):
    with Terminal("open", study_path, controlling=ending != "end of input") as terminal:
        terminal.wait_for("Findings").send("2g13:00:30\rp").wait_for("1 beat N → P")
        if ending == "SIGTERM":
            terminal.process.send_signal(signal.SIGTERM)
        else:
            terminal.hang_up()
        assert terminal.wait_for_exit() == 0
        assert ending != "SIGTERM" or terminal.is_restored
    assert [path.name for path in study_path.parent.iterdir()] == [study_path.name]
    assert paced_beats(study_path) == 1
    with Session(study_path) as session:
        assert session.recall("place") == {"screen": "ecg", "cursor_s": 30}


def test_being_stopped_while_the_console_starts_is_as_tidy(study_path):
    with Terminal("open", study_path, program=("-c", STOPPED_WHILE_MOUNTING)) as terminal:
        assert terminal.wait_for_exit() == 0
        assert terminal.is_restored
        assert b"Traceback" not in terminal.output
    assert paced_beats(study_path) == 0


def test_the_first_screen_is_never_wiped_and_keys_typed_on_it_at_once_all_count(study_path):
    with Terminal("open", study_path) as terminal:
        terminal.wait_for("Findings").send("2g1310\r").wait_for("13:10:00 \n")
        assert terminal.output.count(b"\x1b[?1049h") == 1
        assert b"2g1310" not in terminal.output  # no echo


def test_split_arrows_and_latin_1_bytes_neither_edit_nor_lose_what_was_typed(study_path):
    with Terminal("open", study_path) as terminal:
        terminal.wait_for("Findings").send(b"2Kcaf\xe9s").wait_for("cafés")
        for piece in (b"\x1b", b"[", b"D"):
            terminal.send(piece).settle(0.3)
        terminal.send("v").wait_for("cafévs")
        terminal.send("\x1b").wait_for("disclosure").send("q").wait_for_exit()
    with Session(study_path) as session:
        assert session.journal.entries == ()


def test_a_page_is_small_a_held_key_is_drawn_once_and_idling_sends_nothing(study_path):
    with Terminal("open", study_path, size=(160, 45)) as terminal:
        terminal.wait_for("Findings").send("2^").wait_for("a page").settle()
        assert terminal.read(1.2) == b""
        before = len(terminal.output)
        terminal.send(".").wait_for("13:00:09").settle()
        assert len(terminal.output) - before < 20_000
        before = len(terminal.output)
        terminal.send("." * 100 + "$").wait_for("13:39:59").settle()
        assert len(terminal.output) - before < 10 * 20_000
        assert b"\x1b[?1000h" not in terminal.output  # mouse reporting
        assert not re.search(rb"\x1b\[>\d+u", terminal.output)  # a mode that outlives a dropped link


def test_a_plain_terminal_gets_sixteen_colours_and_ascii_and_may_be_resized(study_path):
    with Terminal(
        "open", study_path, "--ascii", size=(80, 24), TERM="xterm", COLORTERM="", COLUMNS="80"
    ) as terminal:
        terminal.wait_for("Findings").send("3").wait_for(" in all")
        terminal.resize(160, 45)
        terminal.wait_for("Members").settle()
        assert terminal.screen.display[-1].rstrip().endswith("q quit")
        assert terminal.output.isascii()
        assert not re.search(rb"\x1b\[[\d;]*[34]8;[25];", terminal.output)


def test_an_unexpected_error_restores_the_terminal_and_prints_no_patient_data(study_path):
    with Terminal("open", study_path, program=("-c", FAULTY_SCREEN), HOLTERUI_DEBUG="") as terminal:
        terminal.wait_for("Short Sample").send("2p4")
        assert terminal.wait_for_exit() == 1
        assert terminal.is_restored
        printed = terminal.output.rpartition(b"\x1b[?1049l")[2]
    assert b"unexpected ValueError" in printed
    assert b"Short Sample" not in printed
    assert paced_beats(study_path) == 1
