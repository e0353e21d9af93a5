"""Charts of heart rate and of RR intervals against time."""

import numpy as np

from holterui.model.ecg.labels import Label, has_label
from holterui.model.ticks import range_around
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.underlying import af
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk, StudyShade
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.theme import INK_CODES
from holterui.tui.toolkit.widgets.axes import GUTTER, chart
from holterui.tui.toolkit.widgets.plot import Plot, Range, track

_RR_RANGE_S = (0.2, 2.0)
# More than this many would only light the same dots again.
_MOST_POINTS = 150_000
# Of a column's beats. Fewer on a dot would hide the difference between line and cloud.
_STRAY_SHARE = 1 / 70


def _mark_af(plot: Plot, review: Review) -> None:
    """By the dots' ink and a stripe along the top: hours of AF shaded to full height would drown the dots."""
    inks, in_af = plot.canvas.inks, plot.covered(review[af])
    inks[(inks == INK_CODES[StudyInk.RATE]) & in_af] = INK_CODES[StudyInk.AF]
    top = track(plot.canvas.row(0), plot.x_range)
    top.shade(review[af], StudyShade.AF)
    is_free = (top.canvas.chars == " ") & in_af
    top.canvas.chars[is_free], top.canvas.inks[is_free] = "~", INK_CODES[StudyInk.AF]


def draw_rate(canvas: Canvas, review: Review, span: Range) -> Plot:
    """The lowest to the highest averaged rate in each column of dots."""
    low, high = review[rate].range_within(track(canvas.part(x=GUTTER), span).dot_edges)
    plot = chart(canvas, span, range_around(np.r_[low, high], 60, 100, 20))
    plot.band(low, high, StudyInk.RATE)
    _mark_af(plot, review)
    plot.cursor(review.cursor_s)
    return plot


def draw_rr(canvas: Canvas, review: Review, span: Range, ectopics: bool) -> Plot:
    """A dot for each interval, in seconds. A regular rhythm is a thin line and AF a broad cloud."""
    rhythm = review[intervals]
    first, after = np.searchsorted(rhythm.time_s, span)
    shown = slice(first, after, (after - first) // _MOST_POINTS + 1)
    time_s, rr_s, code = rhythm.time_s[shown], rhythm.rr_s[shown], rhythm.code[shown]
    top_s = range_around(rr_s[rr_s < _RR_RANGE_S[1]], 0.4, 1.2, 0.2)[1]
    plot = chart(canvas, span, (_RR_RANGE_S[0], top_s))
    rr_s = np.minimum(rr_s, top_s - 0.001)
    # The intervals around a V beat say nothing of the atria, so they lie faint beneath the rest.
    is_v = has_label(rhythm.code[first:after], Label.V)
    near_v = (is_v | np.roll(is_v, 1))[:: shown.step]
    if ectopics:
        plot.points(time_s[near_v], rr_s[near_v], "faded")
    counts = plot.density(time_s[~near_v], rr_s[~near_v])
    plot.on_top().dots(counts > counts.sum(axis=0) * _STRAY_SHARE, StudyInk.RATE)
    _mark_af(plot, review)
    if ectopics:
        plot.points(time_s[has_label(code, Label.S)], rr_s[has_label(code, Label.S)], StudyInk.S)
    plot.cursor(review.cursor_s)
    return plot
