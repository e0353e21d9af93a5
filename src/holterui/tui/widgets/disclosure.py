"""Full disclosure: one lead, line under line."""

import numpy as np

from holterui.model.labels import LABEL_TEXTS, Label, has_label
from holterui.model.spans import Spans
from holterui.study.stages.beats import af, beats
from holterui.study.stages.display import read_strip
from holterui.tui.canvas import Canvas
from holterui.tui.review import Review
from holterui.tui.theme import LABEL_INKS, Shade
from holterui.tui.widgets.plot import Plot
from holterui.tui.widgets.strip import draw_lead, lead_range_mv

LINE_ROWS = 3
_BEAT_REACH_S = 0.12


def draw_disclosure(
    canvas: Canvas, review: Review, start_s: float, line_s: float, marked: Spans, shade: Shade = "marked"
) -> None:
    """Each line has its clock time at the left. S, V and F beats are lettered."""
    lead, lines = review.lead, canvas.height // LINE_ROWS
    time_s, mv = read_strip(review.results, start_s, start_s + lines * line_s)
    indent = len(review.stamp(0)) + 1
    for line in range(lines):
        span = (start_s + line * line_s, start_s + (line + 1) * line_s)
        if span[0] >= review.duration_s:
            break
        area = canvas.part(y=line * LINE_ROWS, height=LINE_ROWS)
        area.text(0, 1, review.stamp(span[0]), "muted")
        if review[af].overlaps(*span):
            area.text(0, 2, "~ AF", "af")
        plot = Plot(area.part(x=indent), span, lead_range_mv(review, lead))
        within = slice(*np.searchsorted(time_s, span))
        draw_lead(plot, review, lead, time_s[within], mv[lead, within])
        _letter_ectopics(plot, review)
        plot.shade(marked, shade)
        if span[0] <= review.cursor_s < span[1]:
            plot.canvas.part(plot.column(review.cursor_s), width=1).shade("selected")


def _letter_ectopics(plot: Plot, review: Review) -> None:
    found = review[beats]
    shown = found.between(*plot.x_range)
    for label in (Label.S, Label.F, Label.V):
        time_s = found.time_s[shown][has_label(found.code[shown], label)]
        if not len(time_s):
            continue
        plot.recolour(Spans.between(time_s - _BEAT_REACH_S / 2, time_s + _BEAT_REACH_S), LABEL_INKS[label])
        for at in time_s.tolist():
            plot.canvas.text(plot.column(at) + 1, 0, LABEL_TEXTS[label], LABEL_INKS[label])
