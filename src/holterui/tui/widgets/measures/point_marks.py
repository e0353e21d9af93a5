"""The letters of the measuring points, under an averaged beat."""

from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.plot import Plot


def draw_point_mark(row: Plot, at_ms: float, letter: str, is_chosen: bool, ink: Ink = "key") -> None:
    """At the end of the row it moves inwards, so that it is not cut."""
    mark = f"‹{letter}›" if is_chosen else letter
    row.canvas.text(min(row.column(at_ms) - is_chosen, row.canvas.width - len(mark)), 0, mark, ink)
