"""The one Textual widget. Textual draws it at the start, after a resize and for a screenshot."""

import numpy as np
from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from holterui.tui.painter import Painter


class Surface(Widget):
    DEFAULT_CSS = "Surface { width: 100%; height: 100%; }"
    ALLOW_SELECT = False

    def __init__(self, painter: Painter) -> None:
        super().__init__()
        self._painter = painter

    def render_lines(self, crop: Region) -> list[Strip]:
        # Past Textual's cache of borders, padding and filters, none of which applies here.
        rows = self._painter.runs(np.arange(crop.y, min(crop.bottom, self._painter.canvas.height)))
        rows += [[]] * (crop.height - len(rows))
        return [Strip([Segment(*run) for run in row]).crop_extend(crop.x, crop.right, None) for row in rows]
