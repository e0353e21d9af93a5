"""The shapes of beats: a class's card in the gallery, and its members laid over one another."""

import weakref
from collections.abc import Sequence
from functools import partial

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.measurements import WINDOW_MS
from holterui.study.stages.beats import beats
from holterui.study.stages.classes import typical_shape_mv
from holterui.study.stages.measurements import beat_windows
from holterui.study.stages.recorder import ecg_facts, polarity
from holterui.tui.canvas import Canvas
from holterui.tui.review import Review
from holterui.tui.theme import Ink
from holterui.tui.widgets.plot import Plot, Range
from holterui.tui.widgets.remembered import draw_remembered
from holterui.tui.widgets.strip import FEWEST_LEAD_ROWS, lead_range_mv

_CARD_MS = (-130.0, 230.0)
_ON_CARD = (_CARD_MS[0] <= WINDOW_MS) & (_CARD_MS[1] >= WINDOW_MS)
_WHOLE_MS = (float(WINDOW_MS[0]), float(WINDOW_MS[-1]))
_MOST_LEADS = 3
_MARGIN, _LEAST_MARGIN_MV = 0.15, 0.05
_BUNDLE_DOTS = 3
_SMOOTH_MS = np.arange(*_WHOLE_MS, 0.5)


def draw_typical_shape(canvas: Canvas, review: Review, members: Ints, ink: Ink) -> None:
    """The first two leads side by side, on the strip's scale unless the beat is larger."""
    windows, rows = review[beat_windows], review[beats].row[members]
    scales = [(lead, review[polarity][lead], lead_range_mv(review, lead)) for lead in review.shown_leads[:2]]

    def draw(canvas: Canvas) -> None:
        mv = typical_shape_mv(windows, rows)
        if mv is None:
            canvas.centred(canvas.height // 2, "placed by hand", "muted")
            return
        areas = canvas.columns(*[None] * len(scales), gap=0)
        for (lead, sign, (low, high)), area in zip(scales, areas, strict=True):
            shape = mv[lead] * sign
            y_range = (min(low, float(shape[_ON_CARD].min())), max(high, float(shape[_ON_CARD].max())))
            Plot(area.part(width=area.width - 1), _CARD_MS, y_range).line(WINDOW_MS, shape, ink)

    draw_remembered(canvas, (weakref.ref(windows), hash(rows.tobytes()), tuple(scales), ink), draw)


def draw_superimposed(
    canvas: Canvas, review: Review, members_mv: Floats, chosen_mv: Floats, ink: Ink, leads: Sequence[int]
) -> None:
    """Both are beats × leads × points. A stray member shows as a faint line outside the bundle."""
    leads = leads[: max(canvas.height // FEWEST_LEAD_ROWS, 1)][:_MOST_LEADS]
    for lead, area in zip(leads, canvas.rows(*[None] * len(leads)), strict=True):
        shapes, chosen = (mv[:, lead] * review[polarity][lead] for mv in (members_mv, chosen_mv))
        # A tenth of the members may reach beyond either end.
        low, high = (
            np.sort(shapes.min(axis=1))[len(shapes) // 10],
            np.sort(shapes.max(axis=1))[-1 - len(shapes) // 10],
        )
        margin = max(_MARGIN * (high - low), _LEAST_MARGIN_MV)
        y_range = (low - margin, high + margin)
        draw_remembered(area, shapes.tobytes(), partial(_draw_bundle, shapes=shapes, y_range=y_range))
        for shape in chosen:
            Plot(area, _WHOLE_MS, y_range).line(WINDOW_MS, shape, ink)
        area.pieces(0, 0, [(review[ecg_facts].leads[lead], "accent"), (f" {high - low:.1f} mV", "muted")])


def _draw_bundle(canvas: Canvas, shapes: Floats, y_range: Range) -> None:
    plot = Plot(canvas, _WHOLE_MS, y_range)
    smooth = np.array([np.interp(_SMOOTH_MS, WINDOW_MS, shape) for shape in shapes])
    passes = plot.density(np.tile(_SMOOTH_MS, len(shapes)), smooth.ravel())
    plot.dots(passes > 0, "faded")
    plot.on_top().dots(passes * _BUNDLE_DOTS * canvas.height > passes.sum(axis=0), "text")
