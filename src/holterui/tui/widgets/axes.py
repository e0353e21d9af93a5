"""Axes around a plot. Charts that are stacked share the width of their gutter, and so their x axis."""

from collections.abc import Iterable

from holterui.model.clock import Clock
from holterui.model.ticks import time_ticks, value_ticks
from holterui.tui.canvas import Canvas
from holterui.tui.widgets.plot import Plot, Range, track

GUTTER = 6
_TIME_LABEL_CELLS = 11
_VALUE_LABEL_CELLS = 8


def chart(canvas: Canvas, x_range: Range, y_range: Range) -> Plot:
    """Draw a y axis in the gutter and return the plot beside it."""
    plot = Plot(canvas.part(x=GUTTER), x_range, y_range)
    canvas.part(GUTTER - 1, width=1).fill("│", "rule")
    for value in value_ticks(*y_range, max(canvas.height // 2 + 1, 2)):
        y = plot.row(value)
        canvas.part(width=GUTTER - 1).right(y, f"{value:g}".rjust(GUTTER - 1), "muted")
        canvas.text(GUTTER - 1, y, "┤", "rule")
    return plot


def labelled_track(row: Canvas, label: str, x_range: Range) -> Plot:
    """A one-row track that lines up with a chart, named in the gutter."""
    row.part(width=GUTTER - 1).right(0, label, "muted")
    return track(row.part(x=GUTTER), x_range)


def time_axis(row: Canvas, clock: Clock, x_range: Range, indent: int = GUTTER) -> None:
    row = row.part(x=indent)
    _label(row, x_range, time_ticks(clock, *x_range, max(row.width // _TIME_LABEL_CELLS, 2)))


def value_axis(row: Canvas, x_range: Range, unit: str = "") -> None:
    """Under a chart, with the unit in the gutter."""
    row.part(width=GUTTER - 1).right(0, unit, "muted")
    row = row.part(x=GUTTER)
    values = value_ticks(*x_range, max(row.width // _VALUE_LABEL_CELLS, 2))
    _label(row, x_range, [(value, f"{value:g}") for value in values])


def _label(row: Canvas, x_range: Range, ticks: Iterable[tuple[float, str]]) -> None:
    axis = track(row, x_range)
    for value, text in ticks:
        x = axis.column(value)
        if x + len(text) < row.width and row.is_blank(x, 0, 1):
            row.text(x, 0, f"└{text}", "muted")
