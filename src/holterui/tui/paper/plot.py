"""A plot that draws on paper where a braille one would set dots."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import numpy as np
from anyascii import anyascii
from numpy.typing import ArrayLike

from holterui import report
from holterui.model.arrays import Floats, Ints
from holterui.model.spans import Spans
from holterui.model.wording import plain_text
from holterui.study.strip.scale import MM_PER_MV, MM_PER_S, SQUARE_MM
from holterui.tui.roles import StudyInk
from holterui.tui.themes import PAPER_COLOURS
from holterui.tui.toolkit.canvas import PICTURE, Canvas, Piece
from holterui.tui.toolkit.pixels.drawing import NOWHERE, draw_line, lettering, pass_counts, stamp
from holterui.tui.toolkit.pixels.surface import CLEAR, TONES, Image, full_tone
from holterui.tui.toolkit.theme import Ink, Shade
from holterui.tui.toolkit.widgets.plot import Plot, Range

# A soft one is used only where the terminal's pictures are compressed. A thin one is hard too.
Pen = Literal["soft", "hard", "thin"]

# A small square, for plots in ms and mV.
MS_AND_MV_PER_MM = (1000 / MM_PER_S, 1 / MM_PER_MV)

_FONT = Path(report.__file__).with_name("fonts") / "DejaVuSansCondensed-Bold.ttf"
# It has the Latin, Greek and Cyrillic letters.
_BEYOND_FONT = "\u0500"
_TONES = {role: full_tone(number) for number, role in enumerate(PAPER_COLOURS)}
_GROUND, _FINE, _BOLD, _MARKED = (_TONES[role] for role in ("ground", "fine_grid", "bold_grid", "marked"))
# Any other ink that paper lacks is the trace's.
_STAND_INS: dict[Ink, str] = {"rule": "faded", StudyInk.ARTEFACT: "faded", "key": "cursor", "warning": "st"}
# As shares of a cell's height, so that they follow the font and the screen's density.
_PEN, _THIN_PEN, _INSET, _LETTERS = 0.075, 0.055, 0.15, 0.65
# A finer grid would be a tint.
_LEAST_MM_PX = 3
# A grid as wide as this costs little even as sixel.
_SPARSE_MM_PX = 12
_DASH_PX = 6
# The shares of a bundle's lines through a pixel from which it takes each colour.
_BUNDLE_SHARES = ((0.0, "faded"), (0.08, "muted"), (0.25, "trace"))


class PaperPlot(Plot):
    """It draws over what is there. `lay_paper` begins afresh."""

    def __init__(self, canvas: Canvas, x_range: Range, y_range: Range, pen: Pen = "soft") -> None:
        super().__init__(canvas, x_range, y_range)
        assert canvas.graphics
        self._backdrop, self._image = canvas.layers
        self._cell_px = canvas.graphics.cell_width_px, canvas.graphics.cell_height_px
        self._is_compressed, self._pen = canvas.graphics.is_compressed, pen
        self._has_soft_letters = self._is_compressed and pen != "thin"
        self._last_line = NOWHERE

    def x_px(self, x: ArrayLike) -> Floats:
        """Half a pixel on, so that a value on a line of the grid is in the middle of that line."""
        return self._dot_x(x) * self._cell_px[0] / 2 + 0.5

    def y_px(self, y: ArrayLike) -> Floats:
        return self._dot_y(y) * self._cell_px[1] / 4 + 0.5

    def lay_paper(self, per_mm: Range | None = None, x_origin: float = 0) -> None:
        """With a grid, given how much x and y a millimetre is. Bold lines pass through the origin."""
        self.canvas.fill(PICTURE)
        self._backdrop[:], self._image[:] = _GROUND, CLEAR
        if per_mm is None or not self._image.size:
            return
        height, width = self._image.shape
        fine_x, bold_x = _grid_lines(self.x_px([x_origin, x_origin + per_mm[0]]), width)
        fine_y, bold_y = _grid_lines(self.y_px([0, -per_mm[1]]), height)
        if self._is_compressed or len(fine_x) * _SPARSE_MM_PX < width:
            self._backdrop[fine_y] = self._backdrop[:, fine_x] = _FINE
        else:  # lines would double the bytes, so the millimetres are dots, as on many recorders' paper
            self._backdrop[np.ix_(fine_y, fine_x)] = _BOLD
        self._backdrop[bold_y] = self._backdrop[:, bold_x] = _BOLD

    def on_top(self) -> "PaperPlot":
        return self

    def line(self, x: ArrayLike, y: ArrayLike, ink: Ink) -> None:
        """What is cut off runs a little inside the edge, where a dark screen cannot hide it."""
        inset_px = round(_INSET * self._cell_px[1]) + 0.5
        self.stroke(self.x_px(x), self.y_px(y).clip(inset_px, self._image.shape[0] - inset_px), ink)

    def line_within(self, x: ArrayLike, y: ArrayLike, ink: Ink) -> None:
        self.stroke(self.x_px(x), self.y_px(y), ink)

    def stroke(self, x_px: Floats, y_px: Floats, ink: Ink) -> None:
        width_px = max(self._cell_px[1] * (_THIN_PEN if self._pen == "thin" else _PEN), 1)
        is_soft = self._is_compressed and self._pen == "soft"
        self._last_line = draw_line(self._image, x_px, y_px, width_px, _tone(ink), is_soft)

    def bundle(self, x: ArrayLike, lines: Floats) -> None:
        counts = pass_counts(self.x_px(x), self.y_px(lines), *self._image.shape)
        for share, role in _BUNDLE_SHARES:
            self._image[counts > share * len(lines)] = _TONES[role]

    def level(self, y: float, ink: Ink) -> None:
        if 0 <= (row := int(self.y_px(y) // 1)) < self._image.shape[0]:
            _rule(self._backdrop[row], ink, dashed=True)

    def recolour(self, spans: Spans, ink: Ink) -> None:
        """The last line."""
        for first, after in self._columns(spans):
            row, column = (
                each[slice(*self._last_line[1].searchsorted([first, after]))] for each in self._last_line
            )
            self._image[row, column] = _tone(ink) - (-self._image[row, column].astype(int)) % TONES

    def shade(self, spans: Spans, shade: Shade) -> None:
        for first, after in self._columns(spans):
            self._backdrop[:, first:after] = _MARKED

    def cursor(self, x: float, ink: Ink = "cursor", character: str = "│") -> None:
        """Any character but the solid one makes it dashed."""
        if 0 <= (column := int(self.x_px(x) // 1)) < self._image.shape[1]:
            _rule(self._backdrop[:, column], ink, dashed=character != "│")

    def highlight(self, x: float) -> None:
        if self.x_range[0] <= x <= self.x_range[1]:
            column = int(self.x_px(x))
            self._backdrop[:, max(column - self._cell_px[0], 0) : column + self._cell_px[0]] = _MARKED
            self._backdrop[:, max(column - 1, 0) : column + 1] = _tone("cursor")

    def leg(self, x: float, is_chosen: bool) -> None:
        self.cursor(x)
        if 0 <= (column := int(self.x_px(x) // 1)) < self._image.shape[1] and is_chosen:
            for row in range(min(size := self._cell_px[1] // 3, self._image.shape[0])):
                self._backdrop[row, max(column - size + row + 1, 0) : column + size - row] = _tone("cursor")

    def letter(self, column: int, row: int, pieces: Iterable[Piece]) -> None:
        self.write(column * self._cell_px[0] + 2, row * self._cell_px[1], pieces)

    def write(self, left_px: int, top_px: int, pieces: Iterable[Piece]) -> None:
        for text, ink in pieces:
            cover = self._lettering(text)
            stamp(self._image, left_px, top_px, cover, _tone(ink), self._has_soft_letters)
            left_px += cover.shape[1]

    def note(self, text: str) -> None:
        """In the bottom right corner."""
        (height, width), (text_px, line_px) = self._image.shape, self.size_px(text)
        self.write(width - text_px - 1, height - line_px, [(text, "muted")])

    def size_px(self, text: str) -> tuple[int, int]:
        height, width = self._lettering(text).shape
        return width, height

    def bracket(self, ends: Range, text: str) -> None:
        """Along the bottom, with its text beside it."""
        (height, width), (text_px, line_px) = self._image.shape, self.size_px(f" {text} ")
        if ends[0] < self.x_range[1] and ends[1] > self.x_range[0] and height > line_px:
            start, end = (int(at) for at in self.x_px(ends).clip(0, width - 1))
            left, top = end + 1 if end + text_px < width else max(start - text_px, 0), height - line_px
            self._backdrop[top:, left : left + text_px] = _GROUND
            self._backdrop[top + line_px // 2, start : end + 1] = _tone("cursor")
            self.write(left, top, [(f" {text}", "cursor")])

    def _lettering(self, text: str) -> Floats:
        text = "".join(each if each < _BEYOND_FONT else anyascii(each) for each in plain_text(text))
        return lettering(text, _FONT, round(_LETTERS * self._cell_px[1]), self._has_soft_letters)

    def _columns(self, spans: Spans) -> list[tuple[int, int]]:
        if not spans.overlaps(*self.x_range):
            return []
        first, after = spans.end_s.searchsorted(self.x_range[0]), spans.start_s.searchsorted(self.x_range[1])
        edges = self.x_px([spans.start_s[first:after], spans.end_s[first:after]]).clip(
            0, self._image.shape[1]
        )
        return [(int(left), math.ceil(right)) for left, right in edges.T.tolist()]


def on_paper(plot: Plot, per_mm: Range | None = MS_AND_MV_PER_MM) -> Plot:
    """The same plot on fresh paper, where the terminal has pixels."""
    if plot.canvas.graphics is None:
        return plot
    paper = PaperPlot(plot.canvas, plot.x_range, plot.y_range)
    paper.lay_paper(per_mm)
    return paper


def _tone(ink: Ink) -> int:
    return _TONES.get(_STAND_INS.get(ink, ink), _TONES["trace"])


def _rule(line: Image, ink: Ink, dashed: bool) -> None:
    line[(np.arange(len(line)) // _DASH_PX % 2 == 0) | (not dashed)] = _tone(ink)


def _grid_lines(first_two_px: Floats, size_px: int) -> tuple[Ints, Ints]:
    """The fine and the bold ones, given where a bold one and the next fine one lie."""
    origin, step = first_two_px[0], first_two_px[1] - first_two_px[0]
    numbers = np.arange(np.ceil(-origin / step), np.ceil((size_px - origin) / step))
    at = (origin + numbers * step).astype(np.intp).clip(0, size_px - 1)
    return at[: len(at) * (round(step, 3) >= _LEAST_MM_PX)], at[numbers % SQUARE_MM == 0]
