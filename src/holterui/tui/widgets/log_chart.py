"""A chart whose y is a power of ten."""

import math

from holterui.tui.canvas import Canvas
from holterui.tui.widgets.axes import GUTTER
from holterui.tui.widgets.plot import Plot, Range


def log_chart(canvas: Canvas, x_range: Range, decades: Range) -> Plot:
    """As `chart`, for values that are given as their log10."""
    plot = Plot(canvas.part(x=GUTTER), x_range, decades)
    canvas.part(GUTTER - 1, width=1).fill("│", "rule")
    for power in range(math.ceil(decades[0]), math.floor(decades[1]) + 1):
        text = f"{10 ** (power % 3)}{('', 'k', 'M', 'G')[power // 3]}"
        canvas.pieces(0, plot.row(power), [(text.rjust(GUTTER - 1), "muted"), ("┤", "rule")])
    return plot
