"""A class's template on its card in the gallery, and its members laid over one another."""

import weakref
from collections.abc import Sequence
from functools import partial

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.measurements import WINDOW_MS
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.labelling.classes import spread, template_mv
from holterui.study.stages.signal.measurements import beat_windows
from holterui.study.stages.signal.recorder import ecg_facts, polarity
from holterui.tui.paper.lanes import beat_papers
from holterui.tui.review import Review
from holterui.tui.strips.leads import FEWEST_LEAD_ROWS, lead_range_mv
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.plot import Plot, Range
from holterui.tui.toolkit.widgets.remembered import draw_remembered

_CARD_MS = (-130.0, 230.0)
_ON_CARD = (_CARD_MS[0] <= WINDOW_MS) & (_CARD_MS[1] >= WINDOW_MS)
_WHOLE_MS = (float(WINDOW_MS[0]), float(WINDOW_MS[-1]))
_MOST_LEADS = 3
_CARD_MARGINS_MV = np.array([-0.1, 0.1])
_FEWEST_PAPER_COLUMNS = 11
_MARGIN, _LEAST_MARGIN_MV = 0.15, 0.05
_BUNDLE_DOTS = 3
_SMOOTH_MS = np.arange(*_WHOLE_MS, 0.5)


def draw_template(canvas: Canvas, review: Review, members: Ints, ink: Ink) -> None:
    """The first two leads side by side, on the strip's scale unless the beat is larger.

    Paper has room for the P and T waves too.
    """
    windows, rows = review[beat_windows], review[beats].row[spread(members)]
    leads = list(review.shown_leads[:2])
    signs, scales = review[polarity][leads, None], tuple(lead_range_mv(review, lead, False) for lead in leads)

    def draw(canvas: Canvas) -> None:
        mv = template_mv(windows, rows)
        if mv is None:
            canvas.centred(canvas.height // 2, "placed by hand", "muted")
            return
        waveforms = mv[leads] * signs
        if canvas.graphics:
            ranges_mv = np.column_stack([waveforms.min(axis=1), waveforms.max(axis=1)]) + _CARD_MARGINS_MV
            for paper, waveform in zip(beat_papers(canvas, _WHOLE_MS, ranges_mv), waveforms, strict=True):
                paper.line(WINDOW_MS, waveform, ink)
            return
        areas = canvas.columns(*[None] * len(leads), gap=0)
        for waveform, (low, high), area in zip(waveforms, scales, areas, strict=True):
            y_range = (min(low, float(waveform[_ON_CARD].min())), max(high, float(waveform[_ON_CARD].max())))
            Plot(area.part(width=area.width - 1), _CARD_MS, y_range).line(WINDOW_MS, waveform, ink)

    key = (weakref.ref(windows), hash(rows.tobytes()), tuple(leads), signs.tobytes(), scales, ink)
    draw_remembered(canvas, key, draw)


def draw_superimposed(
    canvas: Canvas, review: Review, members_mv: Floats, chosen_mv: Floats, ink: Ink, leads: Sequence[int]
) -> None:
    """Both are beats × leads × points. A stray member shows as a faint line outside the bundle."""
    room = canvas.width // _FEWEST_PAPER_COLUMNS if canvas.graphics else canvas.height // FEWEST_LEAD_ROWS
    leads = list(leads[: min(max(room, 1), _MOST_LEADS)])
    bundles, chosen = (
        (mv[:, leads] * review[polarity][leads, None]).swapaxes(0, 1) for mv in (members_mv, chosen_mv)
    )
    # A tenth of the members may reach beyond either end.
    tenth = len(members_mv) // 10
    lows, highs = np.sort(bundles.min(axis=2))[:, tenth], np.sort(bundles.max(axis=2))[:, -1 - tenth]
    margins = np.maximum(_MARGIN * (highs - lows), _LEAST_MARGIN_MV)
    ranges_mv = np.column_stack([lows - margins, highs + margins])
    plots = (_bundles_on_paper if canvas.graphics else _bundles_in_braille)(canvas, bundles, ranges_mv)
    for lead, plot, waveforms, size_mv in zip(leads, plots, chosen, highs - lows, strict=True):
        for waveform in waveforms:
            plot.line(WINDOW_MS, waveform, "cursor" if canvas.graphics else ink)
        plot.letter(0, 0, [(review[ecg_facts].leads[lead], "accent"), (f" {size_mv:.1f} mV", "muted")])


def _bundles_on_paper(canvas: Canvas, bundles: Floats, ranges_mv: Floats) -> Sequence[Plot]:
    def draw(canvas: Canvas) -> None:
        for paper, waveforms in zip(beat_papers(canvas, _WHOLE_MS, ranges_mv), bundles, strict=True):
            paper.bundle(WINDOW_MS, waveforms)

    papers = beat_papers(canvas, _WHOLE_MS, ranges_mv)
    draw_remembered(canvas, bundles.tobytes(), draw)
    return papers


def _bundles_in_braille(canvas: Canvas, bundles: Floats, ranges_mv: Floats) -> Sequence[Plot]:
    plots = []
    for area, waveforms, (low, high) in zip(
        canvas.rows(*[None] * len(bundles)), bundles, ranges_mv, strict=True
    ):
        draw_remembered(
            area, waveforms.tobytes(), partial(_draw_bundle, waveforms=waveforms, y_range=(low, high))
        )
        plots.append(Plot(area, _WHOLE_MS, (low, high)))
    return plots


def _draw_bundle(canvas: Canvas, waveforms: Floats, y_range: Range) -> None:
    plot = Plot(canvas, _WHOLE_MS, y_range)
    smooth = np.array([np.interp(_SMOOTH_MS, WINDOW_MS, waveform) for waveform in waveforms])
    passes = plot.density(np.tile(_SMOOTH_MS, len(waveforms)), smooth.ravel())
    plot.dots(passes > 0, "faded")
    plot.on_top().dots(passes * _BUNDLE_DOTS * canvas.height > passes.sum(axis=0), "text")
