"""Widgets as rows of text."""

import numpy as np
import pyte
import pytest
from rich.color import ColorSystem

from holterui.tui.themes import load_theme
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.painter import Painter
from holterui.tui.toolkit.theme import INK_CODES, SHADE_CODES
from holterui.tui.toolkit.widgets.plot import Plot
from holterui.tui.toolkit.widgets.table import Column, Table
from holterui.tui.toolkit.widgets.text_field import TextField, complete_path, words_completer


def test_a_spike_of_one_sample_reaches_its_full_height_however_long_the_line():
    canvas, y = Canvas.blank(3, 2), np.zeros(6000)
    y[2500] = 8
    Plot(canvas, (0, 6000), (0, 8)).line(np.arange(6000), y, "trace")
    assert canvas.lines() == [" ⡇ ", "⣀⣇⣀"]


def test_a_line_is_joined_between_sparse_points_and_broken_at_a_gap():
    joined, broken = Canvas.blank(2, 1), Canvas.blank(4, 1)
    Plot(joined, (0, 4), (0, 4)).line([0, 4], [0.1, 3.9], "trace")
    Plot(broken, (0, 80), (0, 4)).line(
        np.arange(80), np.r_[np.zeros(19), np.full(42, np.nan), np.zeros(19)], "trace"
    )
    assert (joined.lines(), broken.lines()) == (["⡤⠞"], ["⣀  ⣀"])


def test_a_table_asks_only_for_the_rows_in_view():
    canvas, table, asked = Canvas.blank(12, 4), Table([Column("Row", right=True)]), []
    table.move(500_000, 10**6)
    table.draw(canvas, 10**6, lambda index: asked.append(index) or [str(index)])
    assert asked == [499_999, 500_000, 500_001]
    assert canvas.lines() == ["        Row ", "     499999│", "›    500000█", "     500001│"]


def test_text_is_cut_at_the_edge_of_its_part():
    canvas = Canvas.blank(8, 1)
    canvas.part(1, 0, 5).text(0, 0, "palpitations")
    assert canvas.lines() == [" palp…  "]


def test_typing_replaces_the_first_text_and_tab_takes_the_completion():
    field = TextField("old", words_completer(["chest pain", "heartburn"]))
    for key in ("H", "e", "tab", "home", "delete"):
        field.press(key)
    assert field.value == "eartburn"


def test_a_path_completes_as_far_as_the_files_agree(tmp_path):
    for name in ("demo_ph.csv", "demo_diary.csv"):
        (tmp_path / name).touch()
    assert [complete_path(typed, tmp_path) for typed in ("d", "demo_p", "x")] == [
        "demo_",
        "demo_ph.csv",
        None,
    ]


@pytest.mark.parametrize("ascii_only", [False, True])
def test_a_terminal_that_is_sent_only_the_changes_shows_every_canvas_in_its_colours(ascii_only):
    rng, theme, screen = np.random.default_rng(0), load_theme("dark"), pyte.Screen(12, 4)
    painter, stream = Painter(theme, ColorSystem.TRUECOLOR, ascii_only), pyte.Stream(screen)
    canvas, stand_ins = Canvas.blank(12, 4), str.maketrans("─…", "-.") if ascii_only else {}
    for _ in range(40):
        canvas = Canvas(canvas.chars.copy(), canvas.inks.copy(), canvas.shades.copy())
        part = canvas.part(rng.integers(12), rng.integers(4), 4, 1)
        part.text(0, 0, "a─ b", rng.choice(list(INK_CODES)))
        part.shade(rng.choice(list(SHADE_CODES)))
        stream.feed(painter.paint(canvas, theme))
        assert screen.display == [line.translate(stand_ins) for line in canvas.lines()]
        for (y, x), character in np.ndenumerate(canvas.chars):
            style, cell = theme.styles[canvas.shades[y, x]][canvas.inks[y, x]], screen.buffer[y][x]
            assert f"#{cell.bg}" == style.bgcolor.get_truecolor().hex
            if character != " ":
                assert (f"#{cell.fg}", cell.bold) == (style.color.get_truecolor().hex, bool(style.bold))
    assert painter.paint(canvas, theme) == ""
