"""Making a drawing, in millimetres from its top left corner."""

import numpy as np
from numpy.typing import ArrayLike

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import runs
from holterui.report.document import Anchor, Drawing, Lettering, Lines
from holterui.report.palette import Colour

SMALL_PT = 6.5
HAIR_MM = 0.12
LINE_MM = 0.22


class Sketch:
    """What is drawn later lies on top. Coordinates broadcast, so one call draws many."""

    def __init__(self, steps_per_mm: int = 50) -> None:
        self._steps_per_mm = steps_per_mm
        self._lines: list[Lines] = []
        self._lettering: list[Lettering] = []

    def line(self, x: ArrayLike, y: ArrayLike, colour: Colour, width_mm: float = LINE_MM) -> None:
        """Broken at NaN. A point that stands alone becomes a dot."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        known = ~np.isnan(y)
        first, after = runs(known)
        repeats = known.astype(int)
        repeats[first[after - first == 1]] = 2
        counts = np.maximum(after - first, 2)
        self._add(np.repeat(x, repeats), np.repeat(y, repeats), counts, colour, width_mm)

    def rules(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        colour: Colour,
        width_mm: float = HAIR_MM,
        dashed: bool = False,
    ) -> None:
        self.shapes((x0, x1), (y0, y1), colour, width_mm, dashed)

    def boxes(self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, colour: Colour) -> None:
        self.shapes((x0, x1, x1, x0), (y0, y0, y1, y1), colour)

    def frame(self, x0: float, y0: float, x1: float, y1: float, colour: Colour) -> None:
        self.shapes((x0, x1, x1, x0, x0), (y0, y0, y1, y1, y0), colour, LINE_MM)

    def pointers(self, x: ArrayLike, y: float, colour: Colour) -> None:
        """Small triangles whose tips point down at `y`."""
        x = np.asarray(x, float)
        self.shapes((x, x - 0.8, x + 0.8), (y, y - 1.6, y - 1.6), colour)

    def shapes(
        self,
        x: tuple[ArrayLike, ...],
        y: tuple[ArrayLike, ...],
        colour: Colour,
        width_mm: float = 0,
        dashed: bool = False,
    ) -> None:
        """Like shapes by their corners; filled where they have no width."""
        every_x, every_y = np.empty((2, np.broadcast(*x, *y).size, len(x)))
        for corner, place in enumerate(zip(x, y, strict=True)):
            every_x[:, corner], every_y[:, corner] = place
        self._add(every_x.ravel(), every_y.ravel(), np.full(len(every_x), len(x)), colour, width_mm, dashed)

    def band(self, x: Floats, y0: Floats, y1: Floats, colour: Colour) -> None:
        """Fill between two lines, with a break wherever either is NaN."""
        first, after = runs(~np.isnan(y0 + y1))
        if len(first):
            pieces = [slice(*piece) for piece in zip(first, after, strict=True)]
            around_x = np.concatenate([np.r_[x[piece], x[piece][::-1]] for piece in pieces])
            around_y = np.concatenate([np.r_[y0[piece], y1[piece][::-1]] for piece in pieces])
            self._add(around_x, around_y, 2 * (after - first), colour, 0)

    def cells(self, lit: Bools, x_edges: Floats, y_edges: Floats, colour: Colour) -> None:
        """Fill the cells of a lattice; `lit` has a row for each step of x."""
        first, after = runs(np.pad(lit, ((0, 0), (0, 1))).ravel())
        column, row = np.divmod(first, lit.shape[1] + 1)
        self.boxes(x_edges[column], y_edges[row], x_edges[column + 1], y_edges[row + after - first], colour)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: Colour = "muted",
        anchor: Anchor = "start",
        size_pt: float = SMALL_PT,
        bold: bool = False,
    ) -> None:
        if text:
            place = round(float(x), 2), round(float(y), 2)
            self._lettering.append(Lettering(*place, text, size_pt, colour, anchor, bold))

    def done(self, height_mm: float) -> Drawing:
        lines, lettering = tuple(self._lines), tuple(self._lettering)
        return Drawing(round(float(height_mm), 2), self._steps_per_mm, lines, lettering)

    def _add(
        self, x: Floats, y: Floats, counts: Ints, colour: Colour, width_mm: float, dashed: bool = False
    ) -> None:
        if len(counts):
            steps = np.rint(np.array([x, y]) * self._steps_per_mm).astype(np.int32)
            steps[:, 1:] -= steps[:, :-1].copy()
            self._lines.append(Lines(colour, width_mm, dashed, counts, steps[0], steps[1]))
