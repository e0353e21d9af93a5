"""The ECG strip: labels, intervals, leads with their scale, and the clock."""

from collections.abc import Sequence

import numpy as np

from holterui.model.spans import Spans
from holterui.study.stages.signal.noise import usable
from holterui.study.strip.content import P_SIGNS, StripContent, describe_strip
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.strips.callipers import Callipers
from holterui.tui.strips.leads import (
    FEWEST_LEAD_ROWS,
    READABLE_MS_PER_DOT,
    BrailleLeads,
    LeadArea,
    PaperLeads,
)
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.axes import time_axis
from holterui.tui.toolkit.widgets.plot import Plot, Range, track
from holterui.tui.widgets.rhythm_track import draw_rhythm_caption, draw_rhythm_names

_NARROW_MS_PER_DOT = 24
_COARSEST_MS_PER_DOT = 48
# Paper shows at least as much as a strip of the report.
_LEAST_PAPER_S = 7.0
# Around a span that is shown whole.
_SURROUNDINGS_S = 2.5
# A click further than this from a beat puts the cursor between beats.
_CLICK_REACH_S = 0.1
# From this height the intervals have a row of their own.
_INTERVAL_ROWS = 8
# From this height the rhythm has a row of its own, unless that would cost a lead.
_NAMED_ROWS = 11


class Strip:
    """Laid out on a canvas, with as many leads as fit, by default of the chosen ones."""

    def __init__(
        self, canvas: Canvas, review: Review, leads: Sequence[int] = (), least_s: float = _LEAST_PAPER_S
    ) -> None:
        self._canvas, self._review = canvas, review
        leads, rows = leads or review.shown_leads, canvas.height - 3
        has_spare_row = canvas.height >= _NAMED_ROWS and (
            bool(canvas.graphics) or rows % FEWEST_LEAD_ROWS > 0 or rows > len(leads) * FEWEST_LEAD_ROWS
        )
        self._names, self._labels, self._rr, self._body, self._axis = canvas.rows(
            int(has_spare_row), 1, int(canvas.height >= _INTERVAL_ROWS), None, 1
        )
        self.area: LeadArea = (
            PaperLeads(self._body, review, leads, least_s)
            if canvas.graphics and self._body.height
            else BrailleLeads(self._body, review, leads)
        )

    def draw(
        self,
        start_s: float,
        page_s: float,
        cursor_s: float,
        marked: Spans,
        callipers: Callipers | None = None,
    ) -> None:
        """`marked` is shaded along the labels. Callipers take the place of the cursor's line."""
        review, page, indent = self._review, (start_s, start_s + page_s), self.area.indent
        content = describe_strip(review.results, page, self.area.leads)
        through = self.area.draw(content.traces, page)
        labels = track(self._labels.part(x=indent), page)
        _draw_labels(labels, content, marked)
        _draw_intervals(track(self._rr.part(x=indent), page) if self._rr.height else labels, content)
        if self._names.height:
            draw_rhythm_names(track(self._names.part(x=indent), page), review)
        else:
            draw_rhythm_caption(self._body.row(0), review, cursor_s, page)
        _draw_kept(through, track(self._axis.part(x=indent), page), content)
        if callipers is None:
            through.cursor(cursor_s, character="┊")
        else:
            _draw_callipers(through, callipers, review)
        time_axis(self._axis, review.clock, page, indent)
        offer_beats(track(self._canvas.part(x=indent), page), review)


def analysed_leads_first(review: Review, time_s: float) -> Sequence[int]:
    """So that a label is judged on the lead that gave it, unless the user has put the leads in order."""
    if review.strip.is_users_order:
        return review.shown_leads
    return sorted(review.shown_leads, key=lambda lead: bool(review[usable].left_out[lead].contains(time_s)))


def draw_context(
    canvas: Canvas, review: Review, start_s: float, end_s: float | None = None, leads: Sequence[int] = ()
) -> Range:
    """The ECG behind a selected item: around a moment, or over a span or as much of its start as fits.

    Returns the time that it shows.
    """
    length_s = 0 if end_s is None else end_s - start_s
    strip, page_s = (_paper_for if canvas.graphics else _braille_for)(canvas, review, leads, length_s)
    first_s = start_s - max((page_s - length_s) / 2, page_s / 4 if length_s + 1 > page_s else 0)
    marked = Spans.of([(start_s - 0.08, start_s + length_s + 0.08)])
    first_s = max(first_s, min(start_s, 0))
    strip.draw(first_s, page_s, start_s, marked)
    return first_s, first_s + page_s


def offer_beats(plot: Plot, review: Review) -> None:
    """Lets a click on the plot choose a beat."""
    cell_s = (plot.x_range[1] - plot.x_range[0]) / max(plot.canvas.width, 1)
    plot.on_click(lambda time_s: review.choose_beat(time_s, max(_CLICK_REACH_S, cell_s)))


def _braille_for(
    canvas: Canvas, review: Review, leads: Sequence[int], length_s: float
) -> tuple[Strip, float]:
    """With the seconds across it."""
    strip = Strip(canvas, review, leads)
    s_per_ms = strip.area.seconds / READABLE_MS_PER_DOT
    finest_s = s_per_ms * (READABLE_MS_PER_DOT if canvas.is_wide else _NARROW_MS_PER_DOT)
    page_s = min(max(finest_s, length_s + _SURROUNDINGS_S), s_per_ms * _COARSEST_MS_PER_DOT)
    return strip, max(finest_s, page_s * 0.6) if length_s + 1 > page_s else page_s


def _paper_for(canvas: Canvas, review: Review, leads: Sequence[int], length_s: float) -> tuple[Strip, float]:
    """The paper keeps its proportions, and is made smaller only if the whole span then fits."""
    strip = Strip(canvas, review, leads, max(length_s + _SURROUNDINGS_S, _LEAST_PAPER_S))
    if length_s + 1 > strip.area.seconds:
        strip = Strip(canvas, review, leads)
    return strip, strip.area.seconds


def _draw_callipers(through: Plot, callipers: Callipers, review: Review) -> None:
    for time_s in callipers.marched_s(through.x_range).tolist():
        through.cursor(time_s, "cursor", "╎")
    for time_s, is_chosen in callipers.legs:
        through.leg(time_s, is_chosen)
    measured = callipers.bracket(review.results)
    through.bracket((measured.start_s, measured.end_s), measured.text)


def _draw_kept(through: Plot, row: Plot, content: StripContent) -> None:
    """The measurements that are kept, with their readings in place of the clock."""
    texts, x = [f"✓ {each.text}  " for each in content.measurements], 0
    for at, each in enumerate(content.measurements):
        last_x = row.canvas.width - sum(map(len, texts[at:]))
        x = row.canvas.text(max(min(row.column(each.start_s), last_x), x), 0, texts[at], "accent")
        for time_s in (each.start_s, each.end_s):
            through.cursor(time_s, "accent", "┊")


def _draw_labels(row: Plot, content: StripContent, marked: Spans) -> None:
    def put(time_s: float, sign: str, ink: Ink) -> None:
        x = row.column(time_s)
        row.canvas.text(x, 0, sign[: row.canvas.width - x], ink)

    row.fill(content.af, "~", StudyInk.AF)
    row.fill(content.not_analysed, "░", StudyInk.NOISE)
    row.fill(content.vf, "!", "critical")
    row.ticks(content.spike_s, "↓", StudyInk.P)
    for peak_s, is_conducted in content.p_waves:
        put(peak_s, P_SIGNS[is_conducted], "muted" if is_conducted else "warning")
    for start_s, _ in content.vf:
        put(start_s, "VF", "critical")
    for time_s, label in content.labels:
        put(time_s, label.sign, LABEL_INKS[label])
    row.shade(marked, "selected")


def _draw_intervals(row: Plot, content: StripContent) -> None:
    """Where they share the row of the labels, they keep clear of them."""
    is_free = np.isin(row.canvas.chars[:1].ravel(), (" ", "~"))
    for each in content.rr:
        left, right = max(row.column(each.start_s), -1), min(row.column(each.end_s), row.canvas.width)
        x = (left + right - len(each.text) + 1) // 2
        if right - left > len(each.text) and is_free[max(x - 1, 0) : x + len(each.text) + 1].all():
            row.canvas.text(x, 0, each.text, "muted")
