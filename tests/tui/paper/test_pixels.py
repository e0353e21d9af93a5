"""The general machinery: asking the terminal, drawing, and keeping its pictures up to date."""

import numpy as np
import pytest
from rich.color import ColorSystem

from holterui.tui.themes import load_theme
from holterui.tui.toolkit.canvas import PICTURE, Canvas
from holterui.tui.toolkit.key_stream import ESCAPE, NOT_AN_ESCAPE, KeyStream, TerminalAnswer
from holterui.tui.toolkit.painter import Painter
from holterui.tui.toolkit.pixels import asking
from holterui.tui.toolkit.pixels.asking import Enquiry
from holterui.tui.toolkit.pixels.drawing import draw_line, pass_counts
from holterui.tui.toolkit.pixels.surface import Graphics, full_tone
from tests.emulator import Emulator

KITTY, SIXEL, PLAIN = "\x1b_Gi=1;OK\x1b\\", "\x1b[?62;4;22c", "\x1b[?62;22c"
CELL, AREA, RECEIPT = "\x1b[6;18;9t", "\x1b[4;384;640t", "\x1b[0n"
TMUX = {"TERM": "tmux-256color"}


@pytest.mark.parametrize(
    ("wish", "environment", "window_px", "answers", "expected"),
    [
        ("auto", {"TERM": "xterm-kitty"}, (800, 480), [], None),
        ("auto", {}, (800, 480), [PLAIN, CELL], None),
        ("auto", {}, (800, 480), ["\x1b[?4;6c", "\x1b_Gi=1;ENOTSUPPORTED\x1b\\"], None),
        ("auto", {}, (880, 528), [SIXEL], ("sixel", 11, 22)),
        ("auto", {}, (880, 528), [SIXEL, CELL, AREA], ("sixel", 9, 18)),
        ("auto", {}, (0, 0), [SIXEL, AREA], ("sixel", 8, 16)),
        ("auto", {}, (0, 0), [SIXEL, "\x1b[6;0;0t"], None),
        ("auto", {}, (0, 0), [KITTY, SIXEL, CELL], ("kitty", 9, 18)),
        ("sixel", {}, (0, 0), [], ("sixel", 10, 20)),
        ("kitty", {}, (0, 0), [SIXEL, CELL], ("kitty", 9, 18)),
        ("off", {}, (800, 480), [KITTY, SIXEL, CELL], None),
        ("auto", TMUX, (800, 480), [SIXEL], None),
        ("kitty", {"STY": "1.pts-0"}, (800, 480), [PLAIN], None),
        ("sixel", {"TMUX": "socket"}, (800, 480), [PLAIN], None),
        ("sixel", TMUX, (800, 480), [SIXEL], ("sixel", 10, 20)),
    ],
)
def test_the_protocol_and_the_cell_follow_from_the_answers(wish, environment, window_px, answers, expected):
    enquiry = Enquiry(wish, environment)
    enquiry.opening((80, 24), window_px)
    for answer in answers:
        enquiry.take_answer(answer)
    assert enquiry.graphics == (expected and Graphics(*expected))


def test_a_multiplexer_is_not_sent_what_it_would_take_for_a_title():
    assert "\x1b_G" in Enquiry("auto", {}).opening((80, 24), (0, 0))
    assert "\x1b_" not in Enquiry("auto", TMUX).opening((80, 24), (0, 0))
    assert Enquiry("off", {}).opening((80, 24), (0, 0)) == ""


def test_a_link_is_behind_until_its_receipt_comes_or_is_given_up(monkeypatch):
    now_s = 0
    monkeypatch.setattr(asking.time, "monotonic", lambda: now_s)
    enquiry = Enquiry("auto", {})
    enquiry.opening((80, 24), (0, 0))
    assert (enquiry.sent(1000), enquiry.sent(50_000), enquiry.is_behind) == ("", "", False)
    enquiry.take_answer(RECEIPT)
    assert (enquiry.sent(50_000), enquiry.is_behind) == ("\x1b[5n", True)
    enquiry.take_answer(RECEIPT)
    assert (enquiry.sent(1000), enquiry.is_behind) == ("", False)
    enquiry.sent(50_000)
    now_s = 11
    assert not enquiry.is_behind


@pytest.mark.parametrize("answer", [KITTY, SIXEL, CELL, RECEIPT])
@pytest.mark.parametrize("gap_s", [0.01, 0.5])
def test_an_answer_types_no_key_wherever_the_link_splits_it(answer, gap_s):
    splits = [[answer[:at], answer[at:]] for at in range(1, len(answer))]
    for pieces in [*splits, list(answer)]:
        stream, items, now_s = KeyStream(), [], 100
        for piece in ["l", *pieces, "v"]:
            items += [*stream.feed(piece.encode(), now_s), *stream.feed(b"", now_s + gap_s)]
            now_s += gap_s
        assert items in (
            ["l", TerminalAnswer(answer), "v"],
            ["l", ESCAPE, NOT_AN_ESCAPE, TerminalAnswer(answer), "v"],
        )


def test_answers_do_not_break_up_a_split_arrow():
    stream, pieces = KeyStream(), ["\x1b", RECEIPT, "[", RECEIPT, "D"]
    items = [item for at, piece in enumerate(pieces) for item in stream.feed(piece.encode(), 100 + at / 2)]
    assert items == [ESCAPE, TerminalAnswer(RECEIPT), NOT_AN_ESCAPE, TerminalAnswer(RECEIPT), "\x1b[D"]


def test_an_underscore_after_escape_is_still_a_key():
    stream = KeyStream()
    pieces = [(b"\x1b", 100), (b"", 100.2), (b"_", 100.5), (b"", 102)]
    assert [item for data, now_s in pieces for item in stream.feed(data, now_s)] == [ESCAPE, "_"]


@pytest.mark.parametrize("soft", [False, True])
def test_a_spike_of_one_sample_reaches_its_height_and_a_gap_stays_blank(soft):
    image, y = np.zeros((40, 50), np.uint8), np.full(5000, 30.5)
    y[1050], y[3000:4000] = 5.5, np.nan
    draw_line(image, np.arange(5000) / 100, y, 1.5, full_tone(1), soft)
    rows, columns = np.nonzero(image)
    assert rows.min() in (4, 5)
    assert set(columns[rows < 25]) <= {9, 10, 11}
    assert image[30, :29].all()
    assert not image[:, 31:39].any()


def test_lines_are_counted_where_they_pass():
    lines = np.array([[0.5, 0.5], [0.5, 2.9], [-5, -5]])
    assert pass_counts(np.array([0.0, 2.0]), lines, 3, 2).tolist() == [[2, 1], [1, 1], [0, 1]]


@pytest.mark.parametrize("cell_px", [(4, 9), (36, 20)])
@pytest.mark.parametrize("protocol", ["sixel", "kitty"])
def test_a_terminal_that_is_sent_only_the_changes_shows_every_picture_and_no_other(protocol, cell_px):
    rng, theme, size = np.random.default_rng(0), load_theme("light"), (40, 8)
    terminal, painter = Emulator(size, protocol, cell_px), Painter(theme, ColorSystem.TRUECOLOR, False)
    colours = np.array([(0, 0, 0, 0), *((*colour, 255) for colour in theme.palette)])
    canvas = Canvas.blank(*size, Graphics(protocol, *cell_px))
    for step in range(40):
        old, canvas = canvas, Canvas.blank(*size, canvas.graphics)
        canvas.paste(old)
        part = canvas.part(*rng.integers((-8, -2, 9, 3), (38, 7, 40, 8)))
        if step % 4 == 3:
            part.fill("a")
        elif step % 4 == 0:
            part.fill(PICTURE)
            part.layers[0], part.layers[1] = full_tone(rng.integers(4)), 0
        else:
            ink = part.layers[1]
            ink[rng.random(ink.shape) < 0.002] = full_tone(rng.integers(4, len(theme.palette)))
        terminal.feed(painter.paint(canvas, theme).encode())
        backdrop, ink = canvas.layers
        is_shown = (canvas.chars == PICTURE).repeat(cell_px[1], axis=0).repeat(cell_px[0], axis=1)
        expected = colours[np.where(ink, ink, backdrop) * is_shown // full_tone(0)]
        shown = terminal.pictures()
        assert np.array_equal(shown[..., 3] > 0, is_shown)
        # Sixel gives colours in percent.
        assert np.abs(shown - expected).max() <= 2
        assert terminal.screen.display == [line.replace(PICTURE, " ") for line in canvas.lines()]
    assert painter.paint(canvas, theme) == ""
    terminal.feed(painter.clear().encode())
    assert not terminal.pictures().any()
