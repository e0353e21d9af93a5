"""The histogram and the Poincaré plot of intervals, with a chosen part of each."""

import math
from collections.abc import Iterable

import numpy as np

from holterui.ecg.hrv.distribution import BIN_MS, BINS, Distribution
from holterui.model.spans import Spans
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.theme import INK_CODES, Ink
from holterui.tui.toolkit.widgets.axes import chart, log_chart, value_axis
from holterui.tui.toolkit.widgets.plot import Range

_DENSE: tuple[tuple[int, str, Ink], ...] = ((2, "▒", "good"), (3, "█", "warning"))


def bins_ms(bins: range) -> Range:
    return bins.start * BIN_MS, min(bins.stop, BINS) * BIN_MS


def ink_legend(pane: Canvas, inks: Iterable[tuple[str, Ink]]) -> None:
    """Give the signs in a pane's heading the inks that they have in its chart."""
    heading = pane.row(0)
    for sign, ink in inks:
        heading.inks[heading.chars == sign] = INK_CODES[ink]


def draw_histogram(canvas: Canvas, shown: Distribution, x_range: Range, chosen: range | None) -> None:
    """Counts are on a log scale, so that a single stray interval shows beside the peak."""
    area, axis = canvas.rows(None, 1)
    plot = log_chart(area, x_range, (-0.4, math.log10(max(shown.histogram.max(), 10))))
    first = np.minimum(plot.dot_edges // BIN_MS, BINS).astype(int)
    counts = np.maximum.reduceat(np.r_[shown.histogram, 0], first)[:-1]
    height = np.log10(np.where(counts > 0, counts, np.nan))
    plot.band(height - np.inf, height, StudyInk.RATE)
    if chosen is not None:
        plot.shade(Spans.of([bins_ms(chosen)]), "selected")
        plot.cursor(sum(bins_ms(chosen)) / 2)
    value_axis(axis, x_range, "ms")


def draw_poincare(
    canvas: Canvas, shown: Distribution, ranges: tuple[Range, Range], chosen: tuple[range, range] | None
) -> None:
    """Each interval across, against the one before it."""
    legend, area, axis = canvas.rows(1, None, 1)
    legend.text(0, 0, "↑ previous  → this   · few ▒ more █ most", "muted")
    ink_legend(legend, [("·", "accent"), *((glyph, ink) for _, glyph, ink in _DENSE)])
    plot = chart(area, *ranges)
    densities = shown.densities()
    bins = np.nonzero(densities)
    (x_ms, y_ms), level = (np.array(bins) + 0.5) * BIN_MS, densities[bins]
    plot.points(x_ms, y_ms, "accent")
    cells = plot.canvas
    for least, glyph, ink in _DENSE:
        dots = plot.density(x_ms[level >= least], y_ms[level >= least])
        lit = dots.reshape(cells.height, 4, cells.width, 2).any(axis=(1, 3))
        cells.chars[lit], cells.inks[lit] = glyph, INK_CODES[ink]
    if chosen is not None:
        (left_ms, right_ms), (low_ms, high_ms) = map(bins_ms, chosen)
        x, y = plot.column(left_ms), plot.row(high_ms - 0.01)
        width, height = plot.column(right_ms - 0.01) - x + 1, plot.row(low_ms + 0.01) - y + 1
        cells.part(x, y, width, height).shade("selected")
        for at, bracket in ((x - 1, "["), (x + width, "]")):
            side = cells.part(at, y, 1, height)
            free = side.chars == " "
            side.chars[free], side.inks[free] = bracket, INK_CODES["cursor"]
    value_axis(axis, ranges[0], "ms")
