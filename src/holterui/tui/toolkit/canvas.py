"""The grid of character cells that everything is drawn on."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from holterui.model.arrays import Ints
from holterui.model.wording import plain_text
from holterui.tui.toolkit.pixels.surface import Box, Graphics, Image, Surface
from holterui.tui.toolkit.theme import INK_CODES, SHADE_CODES, Ink, Shade

# A piece of text and its ink.
Piece = tuple[str, Ink]

# A character and up to two combining marks.
CELL = "U3"
# In a cell that shows its pixels. No text has it, as it is a control code.
PICTURE = "\x01"
WIDE_COLUMNS, _TALL_ROWS = 110, 30
# The spaces within `1 min 37 s` or `0.2 mV`.
_WITHIN_QUANTITY = re.compile(
    r"(?<=\d) (?=(?:h|min|s|ms|mV|Hz)\b)|(?<=\d min) (?=\d\d s\b)|(?<=\d h) (?=\d\d min\b)"
)
_NO_BREAK_SPACE = "\u00a0"


def text_width(text: str) -> int:
    return len(text if text.isascii() else _cells(text))


@lru_cache(4096)
def _cells(text: str) -> NDArray[np.str_]:
    """A wide character is followed by an empty cell, and a combining one joins the cell before."""
    text = plain_text(text)
    if text.isascii():
        return np.array(list(text), CELL)
    cells: list[str] = []
    for character in text:
        width = cell_len(character)
        if width:
            cells += [character] + [""] * (width - 1)
        elif cells and cells[-1] and not "\ufe00" <= character <= "\ufe0f":  # these change a cell's width
            cells[-1] += character
    return np.array(cells, CELL)


def wrapped(text: str, width: int) -> list[str]:
    """A number stays on one line with its unit."""
    lines = textwrap.wrap(_WITHIN_QUANTITY.sub(_NO_BREAK_SPACE, plain_text(text)), max(width, 1))
    return [line.replace(_NO_BREAK_SPACE, " ") for line in lines] or [""]


def fitting(wordings: Sequence[str], width: int) -> str:
    """The first that fits, or else the last."""
    return next((each for each in wordings if text_width(each) <= width), wordings[-1])


@dataclass(frozen=True)
class ClickTarget:
    """A rectangle of the whole canvas. `choose` gets the column and row of a click, counted within it."""

    columns: range
    rows: range
    choose: Callable[[int, int], None]


class Canvas:
    """A rectangle of cells. Its parts share those cells, and whatever falls outside one is cut off.

    Text is never markup, and control codes in it become spaces.
    """

    def __init__(self, chars: NDArray[np.str_], inks: Ints, shades: Ints) -> None:
        self.chars, self.inks, self.shades = chars, inks, shades
        self.height: int = chars.shape[0]
        self.width: int = chars.shape[1]
        # Of the top left cell, in the whole canvas.
        self.left, self.top = 0, 0
        self.click_targets: list[ClickTarget] = []
        # Of the whole canvas, where the terminal has pixels.
        self.surface: Surface | None = None

    @classmethod
    def blank(cls, width: int, height: int, graphics: Graphics | None = None) -> Canvas:
        size = (height, width)
        canvas = cls(np.full(size, " ", CELL), np.zeros(size, np.uint8), np.zeros(size, np.uint8))
        canvas.surface = Surface(graphics, width, height) if graphics else None
        return canvas

    @property
    def graphics(self) -> Graphics | None:
        return self.surface.graphics if self.surface else None

    @property
    def size_px(self) -> tuple[int, int]:
        """The width and height, given `graphics`."""
        assert self.graphics
        return self.width * self.graphics.cell_width_px, self.height * self.graphics.cell_height_px

    @property
    def layers(self) -> Image:
        """Its pixels, given `graphics`. They show in the cells that hold `PICTURE`, and not under text."""
        assert self.surface
        return self.surface.layers(Box(self.left, self.top, self.width, self.height))

    @property
    def is_wide(self) -> bool:
        """Whether a screen's panes fit side by side."""
        return self.width > WIDE_COLUMNS

    @property
    def is_tall(self) -> bool:
        """Whether a screen has room for its lesser panes."""
        return self.height >= _TALL_ROWS

    def part(self, x: int = 0, y: int = 0, width: int | None = None, height: int | None = None) -> Canvas:
        """By default it reaches to the right and bottom edges."""
        right = self.width if width is None else max(x + width, 0)
        bottom = self.height if height is None else max(y + height, 0)
        area = (slice(max(y, 0), bottom), slice(max(x, 0), right))
        part = Canvas(self.chars[area], self.inks[area], self.shades[area])
        part.left, part.top = self.left + area[1].start, self.top + area[0].start
        part.click_targets, part.surface = self.click_targets, self.surface
        return part

    def row(self, y: int) -> Canvas:
        return self.part(y=y, height=1)

    def rows(self, *heights: int | None, gap: int = 0) -> list[Canvas]:
        """Parts from top to bottom. Those whose height is None share what is left."""
        return [self.part(y=y, height=size) for y, size in _shares(self.height, heights, gap)]

    def columns(self, *widths: int | None, gap: int = 2) -> list[Canvas]:
        return [self.part(x=x, width=size) for x, size in _shares(self.width, widths, gap)]

    def text(self, x: int, y: int, text: str, ink: Ink = "text") -> int:
        """Returns the column after it. Text that does not fit ends in an ellipsis."""
        cells = _cells(text)
        end = x + len(cells)
        if 0 <= y < self.height and 0 <= x < self.width:
            self.chars[y, x:end] = cells[: self.width - x]
            self.inks[y, x:end] = INK_CODES[ink]
            if end > self.width:
                self.chars[y, -1] = "…"
        return end

    def pieces(self, x: int, y: int, pieces: Iterable[Piece]) -> int:
        for text, ink in pieces:
            x = self.text(x, y, text, ink)
        return x

    def right(self, y: int, text: str, ink: Ink = "text") -> int:
        """Against the right edge. Returns its first column."""
        x = max(self.width - text_width(text), 0)
        self.text(x, y, text, ink)
        return x

    def centred(self, y: int, text: str, ink: Ink = "text") -> None:
        self.text(max((self.width - text_width(text)) // 2, 0), y, text, ink)

    def paragraph(self, y: int, text: str, ink: Ink = "text") -> int:
        """Wrapped to the width. Returns the row after it."""
        for line in wrapped(text, self.width):
            self.text(0, y, line, ink)
            y += 1
        return y

    def notice(self, *paragraphs: str) -> None:
        """In place of what cannot be shown: what is missing, then what to do about it."""
        blocks = [wrapped(text, min(self.width - 4, 76)) for text in paragraphs]
        y = max((self.height - sum(len(block) + 1 for block in blocks) + 1) // 2, 0)
        for number, block in enumerate(blocks):
            for line in (*block, ""):
                self.centred(y, line, "muted" if number else "text")
                y += 1

    def is_blank(self, x: int, y: int, width: int) -> bool:
        return set(self.part(x, y, width, 1).chars.flat) <= {" "}

    def fill(self, character: str, ink: Ink = "text") -> None:
        self.chars[:], self.inks[:] = character, INK_CODES[ink]

    def paste(self, drawing: Canvas) -> None:
        """Of the same size. The shades stay."""
        self.chars[:], self.inks[:] = drawing.chars, drawing.inks
        if drawing.surface:
            self.layers[:] = drawing.layers

    def shade(self, shade: Shade) -> None:
        self.shades[:] = SHADE_CODES[shade]

    def titled(self, title: str, note: str | Sequence[str] = "", focused: bool = False) -> Canvas:
        """Rule off the top row as a heading, and return the rest. A `focused` pane has the keys.

        Of several wordings of the note, it takes the first that fits.
        """
        self.row(0).fill("─", "rule")
        x = self.text(0, 0, f"▶ {title} " if focused else f"{title} ", "key" if focused else "heading")
        notes = [note] if isinstance(note, str) else note
        # Two numbers must not run together, as in `V class 4 60 overlaid`.
        parted = ["· " * (title[-1:] + each[:1]).isdigit() + each if each else "" for each in notes]
        if shown := fitting(parted, self.width - x):
            self.text(x, 0, f"{shown} " if x + text_width(shown) < self.width else shown, "muted")
        return self.part(y=1)

    def on_click(self, choose: Callable[[int, int], None]) -> None:
        """`choose` gets the column and row within this part. Outside a menu, it must never edit."""
        columns, rows = range(self.left, self.left + self.width), range(self.top, self.top + self.height)
        self.click_targets.append(ClickTarget(columns, rows, choose))

    def click(self, x: int, y: int) -> None:
        """At a cell of the whole canvas. The target that was drawn last takes it."""
        for target in reversed(self.click_targets):
            if x in target.columns and y in target.rows:
                target.choose(x - target.columns.start, y - target.rows.start)
                return

    def lines(self) -> list[str]:
        return ["".join(row) for row in self.chars.tolist()]


def _shares(room: int, sizes: tuple[int | None, ...], gap: int) -> list[tuple[int, int]]:
    spare = max(room - sum(size or 0 for size in sizes) - gap * (len(sizes) - 1), 0)
    sharers, at, parts = sizes.count(None), 0, []
    for size in sizes:
        if size is None:
            size = -(-spare // sharers)
            spare, sharers = spare - size, sharers - 1
        parts.append((at, size))
        at += size + gap
    return parts
