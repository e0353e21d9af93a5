"""Lines, bands and points in braille dots: two across and four down in each cell."""

import math
from collections.abc import Callable, Iterable
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import Spans
from holterui.tui.toolkit.ascii import BRAILLE_BASE, BRAILLE_BITS
from holterui.tui.toolkit.canvas import CELL, Canvas, Piece
from holterui.tui.toolkit.pixels.drawing import column_extremes
from holterui.tui.toolkit.theme import INK_CODES, SHADE_CODES, Ink, Shade

Range = tuple[float, float]

_FINE_STEPS = 2000
_GLYPHS = np.array([chr(BRAILLE_BASE + bits) for bits in range(256)], CELL)


class Plot:
    """A canvas with data coordinates. Dots add up within a cell, which takes the ink drawn last.

    Lines and bands beyond the y range are drawn along its edge; points beyond it are left out.
    """

    def __init__(self, canvas: Canvas, x_range: Range, y_range: Range) -> None:
        self.canvas, self.x_range, self.y_range = canvas, x_range, y_range
        self._across, self._down = 2 * canvas.width, 4 * canvas.height
        self._dots_per_x = self._across / ((x_range[1] - x_range[0]) or 1)
        self._dots_per_y = self._down / ((y_range[1] - y_range[0]) or 1)
        self._bits = np.zeros((canvas.height, canvas.width), np.uint8)

    @cached_property
    def dot_edges(self) -> Floats:
        """The x at the edges of the dot columns, for reducing long data to one value a column."""
        return np.linspace(*self.x_range, self._across + 1)

    @property
    def dot_centres(self) -> Floats:
        edges = self.dot_edges
        return (edges[:-1] + edges[1:]) / 2

    def on_top(self) -> "Plot":
        """The same plot, whose dots replace those in a cell instead of adding to them."""
        return Plot(self.canvas, self.x_range, self.y_range)

    def column(self, x: float) -> int:
        """The cell; the end of the range counts as inside."""
        if x == self.x_range[1]:
            return self.canvas.width - 1
        return math.floor((x - self.x_range[0]) * self._dots_per_x / 2)

    def on_click(self, choose: Callable[[float], None]) -> None:
        """`choose` gets the x of the middle of the clicked cell."""
        self.canvas.on_click(lambda column, _: choose(self.x_range[0] + (2 * column + 1) / self._dots_per_x))

    def row(self, y: float) -> int:
        return int(max(min((self.y_range[1] - y) * self._dots_per_y, self._down - 1), 0) // 4)

    def line(self, x: ArrayLike, y: ArrayLike, ink: Ink) -> None:
        """Through points of ascending x, broken at NaN. Each column shows its lowest and highest value."""
        dot_x, value = self._dot_x(x), np.asarray(y, float)
        if not len(dot_x) or not self._across:
            return
        self.band(*column_extremes(dot_x, value, self._across), ink)

    def line_within(self, x: ArrayLike, y: ArrayLike, ink: Ink) -> None:
        """A line that leaves the chart, rather than run along its edge like a saturated signal."""
        fine_x = np.linspace(*self.x_range, _FINE_STEPS, endpoint=False)
        fine_y = np.interp(fine_x, np.asarray(x, float), np.asarray(y, float))
        self.line(fine_x, np.where(fine_y == fine_y.clip(*self.y_range), fine_y, np.nan), ink)

    def band(self, low: Floats, high: Floats, ink: Ink) -> None:
        """One pair of values for each dot column; NaN leaves a column empty."""
        top, bottom = np.floor(self._dot_y([high, low]).clip(0, self._down - 1))
        rows = np.arange(float(self._down))[:, None]
        self.dots((rows >= top) & (rows <= bottom), ink)

    def points(self, x: ArrayLike, y: ArrayLike, ink: Ink) -> None:
        self.dots(self.density(x, y) > 0, ink)

    def density(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """How many of the points fall on each dot, as `dots` lays them out."""
        dot_x, dot_y = self._dot_x(x), self._dot_y(y)
        inside = (dot_x >= 0) & (dot_x < self._across) & (dot_y >= 0) & (dot_y < self._down)
        at = dot_y[inside].astype(np.intp) * self._across + dot_x[inside].astype(np.intp)
        counts = np.bincount(at, minlength=self._down * self._across)
        return counts.reshape(self._down, self._across).astype(float)

    def level(self, y: float, ink: Ink) -> None:
        """A dotted horizontal line."""
        if self.y_range[0] <= y <= self.y_range[1]:
            values = np.where(np.arange(self._across) % 2, np.nan, y)
            self.band(values, values, ink)

    def dots(self, lit: Bools, ink: Ink) -> None:
        """`lit` has a row for each row of dots, from the top."""
        halves = np.einsum(
            "yrx,rx->yx",
            lit.view(np.uint8).reshape(self.canvas.height, 4, self._across),
            _bits_across(self.canvas.width),
        )
        bits = halves[:, ::2] | halves[:, 1::2]
        self._bits |= bits
        touched = bits > 0
        self.canvas.chars[touched] = _GLYPHS[self._bits[touched]]
        self.canvas.inks[touched] = INK_CODES[ink]

    def covered(self, spans: Spans) -> Bools:
        """Which columns of cells the spans touch."""
        edges = self.dot_edges[::2]
        return spans.overlaps(edges[:-1], edges[1:])

    def shade(self, spans: Spans, shade: Shade) -> None:
        if spans:
            self.canvas.shades[:, self.covered(spans)] = SHADE_CODES[shade]

    def recolour(self, spans: Spans, ink: Ink) -> None:
        if spans:
            self.canvas.inks[:, self.covered(spans)] = INK_CODES[ink]

    def fill(self, spans: Spans, character: str, ink: Ink) -> None:
        """For a one-row track of when something was so."""
        if spans:
            self._fill_columns(self.covered(spans), character, ink)

    def fill_where_much(self, spans: Spans, character: str, ink: Ink) -> None:
        """Only cells of which the spans are a good part: every real recording has moments of noise."""
        edges = self.dot_edges[::2]
        self._fill_columns(spans.seconds_within(edges[:-1], edges[1:]) > np.diff(edges) / 5, character, ink)

    def ticks(self, x: ArrayLike, character: str, ink: Ink) -> None:
        """For a one-row track of moments."""
        dot_x = self._dot_x(x)
        inside = dot_x[(dot_x >= 0) & (dot_x <= self._across + 1e-9) & bool(self._across)]
        self._fill_columns(np.minimum(inside // 2, self.canvas.width - 1).astype(np.intp), character, ink)

    def cursor(self, x: float, ink: Ink = "cursor", character: str = "│") -> None:
        """A vertical line behind whatever is drawn."""
        if self.x_range[0] <= x <= self.x_range[1]:
            line = self.canvas.part(self.column(x), width=1)
            free = line.chars == " "
            line.chars[free], line.inks[free] = character, INK_CODES[ink]

    def highlight(self, x: float) -> None:
        """A cursor that hides nothing: its column is shaded."""
        if self.x_range[0] <= x <= self.x_range[1]:
            self.canvas.part(self.column(x), width=1).shade("selected")

    def leg(self, x: float, is_chosen: bool) -> None:
        """Of callipers. Its head shows where it is even behind a steep trace."""
        self.cursor(x)
        if self.x_range[0] <= x <= self.x_range[1]:
            self.canvas.text(self.column(x), 0, "▼" if is_chosen else "│", "cursor")

    def bracket(self, ends: Range, text: str) -> None:
        """Between the legs of callipers. In braille it would hide the trace."""

    def letter(self, column: int, row: int, pieces: Iterable[Piece]) -> None:
        """Text that is part of the drawing."""
        self.canvas.pieces(column, row, pieces)

    def _fill_columns(self, columns: Bools | Ints, character: str, ink: Ink) -> None:
        self.canvas.chars[:, columns], self.canvas.inks[:, columns] = character, INK_CODES[ink]

    def _dot_x(self, x: ArrayLike) -> Floats:
        return np.asarray((np.asarray(x, float) - self.x_range[0]) * self._dots_per_x)

    def _dot_y(self, y: ArrayLike) -> Floats:
        return np.asarray((self.y_range[1] - np.asarray(y, float)) * self._dots_per_y)


@cache
def _bits_across(width: int) -> Ints:
    """The bit of each dot in one row of cells."""
    return np.tile(np.array(BRAILLE_BITS, np.uint8), width)


def track(row: Canvas, x_range: Range) -> Plot:
    """A plot with no y axis, for `fill`, `ticks` and `cursor`."""
    return Plot(row, x_range, (0, 1))
