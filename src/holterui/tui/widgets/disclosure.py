"""Full disclosure: one lead, line under line."""

import math
import weakref
from functools import partial

from holterui.model.ecg.labels import Label, has_label
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import Spans
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.rhythm.rhythms import (
    rhythms,
)
from holterui.study.strip.content import read_traces
from holterui.tui.paper.plot import PaperPlot
from holterui.tui.review import Review
from holterui.tui.strips.leads import draw_trace, lead_range_mv
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.canvas import WIDE_COLUMNS, Canvas, fitting
from holterui.tui.toolkit.theme import Shade
from holterui.tui.toolkit.widgets.plot import Plot, Range
from holterui.tui.toolkit.widgets.remembered import draw_remembered
from holterui.tui.widgets.rhythm_track import kind_ink, most_severe_rhythm
from holterui.tui.widgets.strip import offer_beats

LINE_ROWS = 3
_BEAT_REACH_S = 0.12
# By whether they are on paper: the lines under a strip, and how many lines of disclosure they hold.
_SURROUNDINGS = {False: (3, 3), True: (1, 2)}


def first_line_s(review: Review) -> float:
    """The length of a line until the user zooms."""
    return 20 if review.shell.size[0] > WIDE_COLUMNS else 10


def draw_disclosure(
    canvas: Canvas, review: Review, start_s: float, line_s: float, marked: Spans, shade: Shade = "marked"
) -> None:
    """Each line has its clock time at the left. S, V and F beats are lettered."""
    indent = len(review.stamp(0)) + 1
    for line in range(canvas.height // LINE_ROWS):
        span = (start_s + line * line_s, start_s + (line + 1) * line_s)
        if span[0] >= review.duration_s:
            break
        area = canvas.part(y=line * LINE_ROWS, height=LINE_ROWS)
        area.text(0, 1, review.stamp(span[0]), "muted")
        _name_rhythm(area.part(y=2, width=indent), review[rhythms].between(*span))
        y_range = lead_range_mv(review, review.lead)
        plot, key = (
            _plot(area.part(x=indent), span, y_range),
            (weakref.ref(review.results), span, review.lead, y_range),
        )
        draw_remembered(plot.canvas, key, partial(_draw_line, review=review, span=span, y_range=y_range))
        plot.shade(marked, shade)
        offer_beats(plot, review)
        if review.cursor_s < span[1]:
            plot.highlight(review.cursor_s)


def surroundings_rows(canvas: Canvas) -> int:
    """How many of its rows a canvas can spare for the ECG around a strip."""
    lines, _ = _SURROUNDINGS[bool(canvas.graphics)]
    return (lines * LINE_ROWS + 1) * canvas.is_tall


def draw_surroundings(canvas: Canvas, review: Review, page: Range, middle_s: float, step_s: float) -> None:
    """The strip's `page` is shaded. The first line begins at a multiple of `step_s`."""
    if canvas.height:
        lines, steps = _SURROUNDINGS[bool(canvas.graphics)]
        first_s = max(math.floor(middle_s / step_s - (steps - 1) / 2), 0) * step_s
        area = canvas.titled("Around the strip")
        draw_disclosure(area, review, first_s, step_s * steps / lines, Spans.of([page]), "band")


def _name_rhythm(row: Canvas, line: Rhythms) -> None:
    if kind := most_severe_rhythm(line):
        assert kind.rhythm
        name = kind.rhythm.short + "?" * (not line.only(kind.rhythm.key).certain.any())
        signed = name if kind.rhythm.sign.isalnum() else f"{kind.rhythm.sign} {name}"
        row.text(
            0, 0, fitting([signed, name], row.width - 1), "critical" if kind.is_urgent else kind_ink(kind)
        )


def _plot(canvas: Canvas, span: Range, y_range: Range) -> Plot:
    return PaperPlot(canvas, span, y_range, "thin") if canvas.graphics else Plot(canvas, span, y_range)


def _draw_line(canvas: Canvas, review: Review, span: Range, y_range: Range) -> None:
    plot = _plot(canvas, span, y_range)
    if isinstance(plot, PaperPlot):
        plot.lay_paper()
    draw_trace(plot, *read_traces(review.results, span, [review.lead]))
    _letter_ectopics(plot, review)


def _letter_ectopics(plot: Plot, review: Review) -> None:
    found = review[beats]
    shown = found.between(*plot.x_range)
    for label in (Label.S, Label.F, Label.V):
        time_s = found.time_s[shown][has_label(found.code[shown], label)]
        if not len(time_s):
            continue
        plot.recolour(Spans.between(time_s - _BEAT_REACH_S / 2, time_s + _BEAT_REACH_S), LABEL_INKS[label])
        for at in time_s.tolist():
            plot.letter(plot.column(at) + 1, 0, [(label.sign, LABEL_INKS[label])])
