"""The one Textual widget: it shows a canvas, and sends only the rows that changed."""

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from holterui.tui.ascii import as_ascii
from holterui.tui.canvas import Canvas
from holterui.tui.theme import Theme


class Surface(Widget):
    DEFAULT_CSS = "Surface { width: 100%; height: 100%; }"
    ALLOW_SELECT = False

    def __init__(self, ascii_only: bool) -> None:
        super().__init__()
        self._ascii_only = ascii_only
        self._theme: Theme | None = None
        self.canvas = Canvas.blank(0, 0)

    def show(self, canvas: Canvas, theme: Theme) -> None:
        old, self.canvas = self.canvas, canvas
        if theme is not self._theme or canvas.chars.shape != old.chars.shape:
            self._theme = theme
            self.refresh()
            return
        differs = (canvas.chars != old.chars) | (canvas.inks != old.inks) | (canvas.shades != old.shades)
        if rows := np.flatnonzero(differs.any(axis=1)).tolist():
            self.refresh(*(Region(0, y, canvas.width, 1) for y in rows))

    def render_lines(self, crop: Region) -> list[Strip]:
        # Past Textual's cache of borders, padding and filters, none of which applies here.
        return [self.render_line(y).crop_extend(crop.x, crop.right, None) for y in crop.line_range]

    def render_line(self, y: int) -> Strip:
        canvas = self.canvas
        if self._theme is None or y >= canvas.height or not canvas.width:
            return Strip.blank(self.size.width)
        cells, shades = canvas.chars[y].tolist(), canvas.shades[y]
        if self._ascii_only:
            cells = [cell if cell == " " else as_ascii(cell) for cell in cells]
        elif cell_len("".join(cells)) != canvas.width:
            cells = _mended(cells)
        # Changes of style are most of the bytes sent, so a plain blank takes the ink before it.
        shows_ink = (canvas.chars[y] != " ") | (shades != 0)
        inks = canvas.inks[y][np.maximum.accumulate(np.where(shows_ink, np.arange(canvas.width), 0))]
        starts = np.flatnonzero(np.r_[True, (inks[1:] != inks[:-1]) | (shades[1:] != shades[:-1])]).tolist()
        styles = self._theme.styles
        return Strip(
            [
                Segment("".join(cells[start:stop]), styles[shades[start]][inks[start]])
                for start, stop in zip(starts, [*starts[1:], canvas.width], strict=True)
            ],
            canvas.width,
        )


def _mended(cells: list[str]) -> list[str]:
    """Blank what is left of a wide character that was cut or drawn over."""
    wide = [cell_len(cell) == 2 and after == "" for cell, after in zip(cells, [*cells[1:], " "], strict=True)]
    return [
        cell if whole or cell_len(cell) == 1 or (not cell and follows_whole) else " "
        for cell, whole, follows_whole in zip(cells, wide, [False, *wide], strict=False)
    ]
