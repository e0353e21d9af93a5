"""Lines, bands and points in braille dots: two across and four down in each cell."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import Spans
from holterui.tui.ascii import BRAILLE_BASE, BRAILLE_BITS
from holterui.tui.canvas import INK_CODES, SHADE_CODES, Canvas
from holterui.tui.theme import Ink, Shade

Range = tuple[float, float]

_GLYPHS = np.array([chr(BRAILLE_BASE + bits) for bits in range(256)], "U3")


class Plot:
    """A canvas with data coordinates. Dots add up within a cell, which takes the ink drawn last.

    Lines and bands beyond the y range are drawn along its edge; points beyond it are left out.
    """

    def __init__(self, canvas: Canvas, x_range: Range, y_range: Range) -> None:
        self.canvas, self.x_range, self.y_range = canvas, x_range, y_range
        self._across, self._down = 2 * canvas.width, 4 * canvas.height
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
        return self.canvas.width - 1 if x == self.x_range[1] else int(self._dot_x(x) // 2)

    def row(self, y: float) -> int:
        return int(np.clip(self._dot_y(y), 0, max(self._down - 1, 0)) // 4)

    def line(self, x: ArrayLike, y: ArrayLike, ink: Ink) -> None:
        """Through points of ascending x, broken at NaN. Each column shows its lowest and highest value."""
        dot_x, value = self._dot_x(x), np.asarray(y, float)
        if not len(dot_x) or not self._across:
            return
        edges = np.arange(self._across + 1)
        at_edges = np.interp(edges, dot_x, value, np.nan, np.nan)
        at = np.searchsorted(dot_x, edges)
        padded, has_points = np.append(value[: at[-1]], np.nan), np.diff(at) > 0
        low, high = (
            pick.reduce(
                [np.where(has_points, pick.reduceat(padded, at[:-1]), np.nan), at_edges[:-1], at_edges[1:]]
            )
            for pick in (np.fmin, np.fmax)
        )
        self.band(low, high, ink)

    def band(self, low: Floats, high: Floats, ink: Ink) -> None:
        """One pair of values for each dot column; NaN leaves a column empty."""
        top, bottom = (np.floor(np.clip(self._dot_y(y), 0, self._down - 1)) for y in (high, low))
        rows = np.arange(self._down)[:, None]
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
        bits = np.zeros_like(self._bits)
        for row, pair in enumerate(BRAILLE_BITS):
            for column, bit in enumerate(pair):
                bits += lit[row::4, column::2] * np.uint8(bit)
        self._bits |= bits
        touched = bits > 0
        self.canvas.chars[touched] = _GLYPHS[self._bits[touched]]
        self.canvas.inks[touched] = INK_CODES[ink]

    def covered(self, spans: Spans) -> Bools:
        """Which columns of cells the spans touch."""
        edges = self.dot_edges[::2]
        return spans.overlaps(edges[:-1], edges[1:])

    def shade(self, spans: Spans, shade: Shade) -> None:
        self.canvas.shades[:, self.covered(spans)] = SHADE_CODES[shade]

    def recolour(self, spans: Spans, ink: Ink) -> None:
        self.canvas.inks[:, self.covered(spans)] = INK_CODES[ink]

    def fill(self, spans: Spans, character: str, ink: Ink) -> None:
        """For a one-row track of when something was so."""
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

    def _fill_columns(self, columns: Bools | Ints, character: str, ink: Ink) -> None:
        self.canvas.chars[:, columns], self.canvas.inks[:, columns] = character, INK_CODES[ink]

    def _dot_x(self, x: ArrayLike) -> Floats:
        first, last = self.x_range
        return np.asarray((np.asarray(x, float) - first) * (self._across / ((last - first) or 1)))

    def _dot_y(self, y: ArrayLike) -> Floats:
        low, high = self.y_range
        return np.asarray((high - np.asarray(y, float)) * (self._down / ((high - low) or 1)))


def track(row: Canvas, x_range: Range) -> Plot:
    """A plot with no y axis, for `fill`, `ticks` and `cursor`."""
    return Plot(row, x_range, (0, 1))
