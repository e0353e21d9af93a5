"""From a canvas to the terminal's escape sequences. Themes and `--ascii` are applied here."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from rich.cells import cell_len
from rich.color import ColorSystem
from rich.style import Style

from holterui.model.arrays import Ints
from holterui.tui.ascii import row_as_ascii
from holterui.tui.canvas import Canvas
from holterui.tui.theme import Theme

# Cells of one style that lie side by side.
Run = tuple[str, Style]

_PLAIN = "\x1b[0m"


def colour_system(environment: Mapping[str, str]) -> ColorSystem:
    if environment.get("COLORTERM", "").lower() in ("truecolor", "24bit"):
        return ColorSystem.TRUECOLOR
    has_256 = environment.get("TERM", "").lower().endswith(("-256color", "-kitty"))
    return ColorSystem.EIGHT_BIT if has_256 else ColorSystem.STANDARD


class Painter:
    """It holds what the terminal shows, so that only the rows that change are sent."""

    def __init__(self, theme: Theme, colours: ColorSystem, ascii_only: bool) -> None:
        self.canvas = Canvas.blank(0, 0)
        self._theme, self._colours, self._ascii_only = theme, colours, ascii_only

    def paint(self, canvas: Canvas, theme: Theme) -> str:
        """What to send so that the terminal shows `canvas`; empty where it does already."""
        rows = self._changed_rows(canvas) if theme is self._theme else np.arange(canvas.height)
        self.canvas, self._theme = canvas, theme
        sent, last = [], None
        for y, runs in zip(rows.tolist(), self.runs(rows), strict=True):
            sent.append(f"\x1b[{y + 1};1H")
            for text, style in runs:
                sent += [_change_of_style(last, style, self._colours), text]
                last = style
        return "".join(sent) + _PLAIN if sent else ""

    def runs(self, rows: Ints) -> list[list[Run]]:
        chars, inks, shades = self.canvas.chars[rows], self.canvas.inks[rows], self.canvas.shades[rows]
        # Changes of style are most of the bytes sent, so a plain blank takes the ink before it.
        shows_ink = (chars != " ") | (shades != 0)
        inked_at = np.maximum.accumulate(shows_ink * np.arange(self.canvas.width), axis=1)
        inks = np.take_along_axis(inks, inked_at, axis=1)
        starts_run = np.ones(chars.shape, bool)
        starts_run[:, 1:] = (inks[:, 1:] != inks[:, :-1]) | (shades[:, 1:] != shades[:, :-1])
        cells, styles = [self._shown(row) for row in chars.tolist()], self._theme.styles
        y, x = np.nonzero(starts_run)
        starts = x.tolist()
        found: list[list[Run]] = [[] for _ in cells]
        for row, start, stop, shade, ink in zip(
            y.tolist(), starts, [*starts[1:], 0], shades[y, x].tolist(), inks[y, x].tolist(), strict=False
        ):
            found[row].append(("".join(cells[row][start : stop or None]), styles[shade][ink]))
        return found

    def _changed_rows(self, canvas: Canvas) -> Ints:
        old = self.canvas
        if canvas.chars.shape != old.chars.shape:
            return np.arange(canvas.height)
        differs = (canvas.chars != old.chars) | (canvas.inks != old.inks) | (canvas.shades != old.shades)
        return np.flatnonzero(differs.any(axis=1))

    def _shown(self, cells: list[str]) -> list[str]:
        if self._ascii_only:
            return row_as_ascii(cells)
        return cells if cell_len("".join(cells)) == len(cells) else _mended(cells)


@lru_cache(4096)
def _change_of_style(old: Style | None, new: Style, colours: ColorSystem) -> str:
    if old == new:
        return ""
    if old and new.color and old + Style(color=new.color) == new:
        return _escape_for(Style(color=new.color), colours)
    return _PLAIN + _escape_for(new, colours)


def _escape_for(style: Style, colours: ColorSystem) -> str:
    return style.render("\0", color_system=colours).partition("\0")[0]


def _mended(cells: list[str]) -> list[str]:
    """Blank what is left of a wide character that was cut or drawn over."""
    wide = [cell_len(cell) == 2 and after == "" for cell, after in zip(cells, [*cells[1:], " "], strict=True)]
    return [
        cell if whole or cell_len(cell) == 1 or (not cell and follows_whole) else " "
        for cell, whole, follows_whole in zip(cells, wide, [False, *wide], strict=False)
    ]
