"""The shapes of beats: a class's card in the gallery, and its members laid over one another."""

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.measurements import WINDOW_MS
from holterui.study.stages.recorder import ecg_facts, polarity
from holterui.tui.canvas import Canvas
from holterui.tui.review import Review
from holterui.tui.theme import Ink
from holterui.tui.widgets.plot import Plot
from holterui.tui.widgets.strip import lead_range_mv

_CARD_MS = (-130.0, 230.0)
_FEWEST_LEAD_ROWS = 4
_BUNDLE_DOTS = 3
_SMOOTH_MS = np.arange(WINDOW_MS[0], WINDOW_MS[-1], 0.5)


def draw_shape(canvas: Canvas, review: Review, mv: Floats, ink: Ink) -> None:
    """The first two leads side by side, on the strip's scale unless the beat is larger."""
    leads = review.shown_leads[:2]
    for lead, area in zip(leads, canvas.columns(*[None] * len(leads), gap=0), strict=True):
        shape = mv[lead] * review[polarity][lead]
        low, high = lead_range_mv(review, lead)
        shown = shape[(_CARD_MS[0] <= WINDOW_MS) & (_CARD_MS[1] >= WINDOW_MS)]
        y_range = (min(low, float(shown.min())), max(high, float(shown.max())))
        Plot(area.part(width=area.width - 1), _CARD_MS, y_range).line(WINDOW_MS, shape, ink)


def draw_superimposed(
    canvas: Canvas, review: Review, members_mv: Floats, chosen_mv: Floats, ink: Ink
) -> None:
    """Both are beats × leads × points. A stray member shows as a faint line outside the bundle."""
    leads = review.shown_leads[: max(canvas.height // _FEWEST_LEAD_ROWS, 1)][:3]
    for lead, area in zip(leads, canvas.rows(*[None] * len(leads)), strict=True):
        shapes, chosen = (mv[:, lead] * review[polarity][lead] for mv in (members_mv, chosen_mv))
        low, high = np.percentile(shapes.min(axis=1), 10), np.percentile(shapes.max(axis=1), 90)
        margin = max(0.15 * (high - low), 0.05)
        plot = Plot(area, (WINDOW_MS[0], WINDOW_MS[-1]), (low - margin, high + margin))
        smooth = np.array([np.interp(_SMOOTH_MS, WINDOW_MS, shape) for shape in shapes])
        passes = plot.density(np.tile(_SMOOTH_MS, len(shapes)), smooth.ravel())
        plot.dots(passes > 0, "faded")
        plot.on_top().dots(passes > passes.sum(axis=0) / (_BUNDLE_DOTS * area.height), "text")
        for shape in chosen:
            plot.on_top().line(WINDOW_MS, shape, ink)
        area.pieces(0, 0, [(review[ecg_facts].leads[lead], "accent"), (f" {high - low:.1f} mV", "muted")])
