"""The leads of a strip, in braille or on paper."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from holterui.study.stages.signal.display import lead_ranges_mv
from holterui.study.strip.content import Page, Trace
from holterui.study.strip.scale import MM_PER_S, PULSE_MV, PULSE_X_MM, scale_text
from holterui.tui.paper.lanes import PixelLanes, pen_for
from holterui.tui.paper.plot import PaperPlot
from holterui.tui.review import Review
from holterui.tui.toolkit.canvas import Canvas, Piece
from holterui.tui.toolkit.widgets.plot import Plot, Range, track

FEWEST_LEAD_ROWS = 4
# At a zoom of 1.
READABLE_MS_PER_DOT = 16
_SCALE_COLUMNS = 2
_SCALES_MV = (5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_HEADROOM = 1.15
# What an enlarged baseline shows. It holds nearly any P wave.
_BASELINE_MV = (-0.25, 0.35)
# Soft edges take half as many bytes again, so a page with more line than this goes without them.
_LONGEST_SOFT_PX = 11_000
# More of a trace than the tips of its waves.
_MUCH_CUT_OFF = 0.02


def lead_range_mv(review: Review, lead: int, may_enlarge: bool = True) -> Range:
    """Where each lead has a chart of its own, and all are equally tall."""
    settings, ranges = review.strip, review[lead_ranges_mv]
    reach = ranges[lead] * _HEADROOM
    if settings.enlarges_baseline and may_enlarge:
        reach = np.array(_BASELINE_MV)
    elif settings.has_common_gain:
        tallest = np.ptp(ranges[list(review.shown_leads)], axis=1).max() * _HEADROOM
        reach = reach.mean() + np.array([-0.5, 0.5]) * tallest
    low, high = (reach / settings.gain).tolist()
    return low, high


def draw_trace(plot: Plot, trace: Trace) -> None:
    """Grey where the lead is left out, and red in VF."""
    plot.line(trace.time_s, trace.mv, "trace")
    plot.recolour(trace.vf, "critical")
    plot.recolour(trace.left_out, "faded")


class LeadArea(ABC):
    """It shows as many of the leads as fit."""

    leads: Sequence[int]
    # The column at which time begins.
    indent: int
    # Across it, at a zoom of 1.
    seconds: float

    @abstractmethod
    def draw(self, traces: Sequence[Trace], page: Page) -> Plot:
        """Returns a plot through all the leads."""

    @abstractmethod
    def scale_text(self, zoom: float) -> str: ...


class BrailleLeads(LeadArea):
    def __init__(self, canvas: Canvas, review: Review, leads: Sequence[int]) -> None:
        self._canvas, self._review = canvas, review
        self.leads, self.indent = leads[: max(canvas.height // FEWEST_LEAD_ROWS, 1)], _SCALE_COLUMNS
        self.seconds = 2 * (canvas.width - self.indent) * READABLE_MS_PER_DOT / 1000

    def draw(self, traces: Sequence[Trace], page: Page) -> Plot:
        rows = self._canvas.height // len(traces) if self._review.strip.has_common_gain else None
        for lead, trace, area in zip(
            self.leads, traces, self._canvas.rows(*[rows] * len(traces)), strict=True
        ):
            low, high = y_range = lead_range_mv(self._review, lead)
            draw_trace(Plot(area.part(x=self.indent), page, y_range), trace)
            size_mv = next((size for size in _SCALES_MV if size <= 0.8 * (high - low)), _SCALES_MV[-1])
            bottom = max(low, min(0.0, high - size_mv))
            Plot(area.part(width=1), (0, 1), y_range).band(
                np.full(2, bottom), np.full(2, bottom + size_mv), "muted"
            )
            area.pieces(1, 0, _title(trace, page, f" {size_mv:g} mV"))
        return track(self._canvas.part(x=self.indent), page)

    def scale_text(self, zoom: float) -> str:
        settings = self._review.strip
        notes = ["common gain" * settings.has_common_gain, f"gain ×{settings.gain:g}" * (settings.gain != 1)]
        return " · ".join(filter(None, notes))


class PaperLeads(LeadArea):
    def __init__(self, canvas: Canvas, review: Review, leads: Sequence[int], least_s: float) -> None:
        """The paper is as large as still shows `least_s` at a zoom of 1."""
        lanes = PixelLanes.fitting(canvas, review[lead_ranges_mv][list(leads)], least_s)
        if review.strip.enlarges_baseline:
            lanes = lanes.enlarged(canvas, _BASELINE_MV)
        self._canvas, self._lanes = canvas, replace(lanes, mm_per_mv=lanes.mm_per_mv * review.strip.gain)
        self.leads, self.indent = leads[: len(lanes.baselines_mm)], lanes.indent(canvas)
        self.seconds = lanes.length_mm(canvas) / MM_PER_S

    def draw(self, traces: Sequence[Trace], page: Page) -> Plot:
        canvas, lanes, page_s = self._canvas, self._lanes, page[1] - page[0]
        margin_s = page_s * self.indent / max(canvas.width - self.indent, 1)
        sheet = PaperPlot(canvas, (page[0] - margin_s, page[1]), lanes.y_range(canvas, 0))
        sheet.lay_paper((page_s / self.seconds / MM_PER_S, 1 / lanes.mm_per_mv), page[0])
        travel_mv = sum(float(np.nansum(np.abs(np.diff(trace.mv)))) for trace in traces)
        travel_px = travel_mv * lanes.mm_per_mv * lanes.px_per_mm + len(traces) * canvas.size_px[0]
        pen = pen_for(canvas, lanes.px_per_mm, is_busy=travel_px > _LONGEST_SOFT_PX)
        lane_mv = np.ptp(sheet.y_range) / len(traces)
        for lane, trace in enumerate(traces):
            y_range = lanes.y_range(canvas, lane)
            if lanes.is_divided:
                high = y_range[1] - lane * lane_mv
                trace = replace(trace, mv=trace.mv.clip(high - 0.98 * lane_mv, high - 0.02 * lane_mv))
            draw_trace(PaperPlot(canvas.part(x=self.indent), page, y_range, pen), trace)
            self._draw_pulse(sheet, lane, trace, page)
        if (text := self.scale_text(self.seconds / page_s)) != scale_text():
            sheet.note(text)
        return PaperPlot(canvas.part(x=self.indent), page, (0, 1))

    def scale_text(self, zoom: float) -> str:
        return scale_text(MM_PER_S * zoom, self._lanes.mm_per_mv)

    def _draw_pulse(self, sheet: PaperPlot, lane: int, trace: Trace, page: Page) -> None:
        """With the lead's name, and with its size if that is not 1 mV."""
        lanes, px_per_mm, start_px = self._lanes, self._lanes.px_per_mm, int(sheet.x_px(page[0]))
        y_px = (lanes.baselines_mm[lane] - PULSE_MV * lanes.pulse_mv * lanes.mm_per_mv) * px_per_mm + 0.5
        # Its edges lie on lines of the grid.
        sheet.stroke(start_px + (PULSE_X_MM - PULSE_X_MM[-1] - 1.5) * px_per_mm + 0.75, y_px, "trace")
        # Along the edge of the paper, it could be taken for a flat line.
        low, high = lanes.y_range(self._canvas, lane)
        is_cut_off = np.mean((trace.mv < low) | (trace.mv > high)) > _MUCH_CUT_OFF and not lanes.is_divided
        size = f" {lanes.pulse_mv:g} mV" * (lanes.pulse_mv != 1)
        name, remark = _title(trace, page, size + " · cut off at the edge" * bool(is_cut_off))
        line_px = sheet.size_px(trace.name)[1]
        if lanes.has_names_above(self._canvas):
            sheet.write(3, int(y_px.min()) - line_px - 2, [name, remark])
        else:
            sheet.write(2, int(y_px.max()) - line_px - 2, [name])
            sheet.write(start_px, int(y_px.min()), [remark])


def _title(trace: Trace, page: Page, scale: str) -> list[Piece]:
    # Grey alone would not say it on every terminal.
    is_left_out = bool(trace.left_out.overlaps(*page))
    return [(trace.name, "accent"), (scale + " · left out where grey" * is_left_out, "muted")]
