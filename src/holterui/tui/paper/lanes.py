"""Leads laid out on paper, at one gain and with a whole number of pixels to the millimetre."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from holterui.model.arrays import Floats
from holterui.study.strip.scale import MM_PER_MV, MM_PER_S, SQUARE_MM
from holterui.tui.paper.plot import MS_AND_MV_PER_MM, PaperPlot, Pen
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.widgets.plot import Range

# Before the trace, for the calibration pulse.
_PULSE_MM = 10
_PULSES_MV = (1, 0.5, 0.2, 0.1, 0.05)
_NAME_COLUMNS = 3
# Pixels to the millimetre, as shares of a cell's width: the most, and the least for up to three leads.
_LARGEST, _SMALLEST = 0.8, (0.3, 0.3, 0.4)
_SMALLEST_FOR_MORE = 0.5
_MARGIN_MM = 1
_LEAST_MM_PER_MV = MM_PER_MV / 8
_ENLARGED_MM_PER_MV = (40, 30, 20)


@dataclass(frozen=True)
class PixelLanes:
    px_per_mm: int
    mm_per_mv: float
    baselines_mm: tuple[float, ...]  # from the top, for as many leads as fit
    is_divided: bool = False  # each trace is cut off at the edges of an equal lane

    @classmethod
    def fitting(cls, canvas: Canvas, ranges_mv: Floats, least_s: float) -> "PixelLanes":
        """As large as shows `least_s` at the standard speed. `ranges_mv` has each lead's lowest and highest.

        The gain is the standard one, unless even one lead is too tall for it.
        """
        assert canvas.graphics
        ranges = tuple((low, high) for low, high in ranges_mv.tolist())
        return cls._fitting(*canvas.size_px, canvas.graphics.cell_width_px, ranges, least_s)

    @classmethod
    @lru_cache(64)  # each key asks several times how long the page is
    def _fitting(
        cls, width_px: int, height_px: int, cell_px: int, ranges: tuple[Range, ...], least_s: float
    ) -> "PixelLanes":
        ranges_mv = np.array(ranges)
        smallest = [_whole(share * cell_px) for share in (*_SMALLEST, _SMALLEST_FOR_MORE)]
        needed_mm = _room_mm(ranges_mv, MM_PER_MV).sum(axis=1).cumsum()
        fitting = [at for at, mm in enumerate(needed_mm) if mm * smallest[min(at, 3)] <= height_px]
        count = max(fitting, default=0) + 1
        px_per_mm = min(
            _LARGEST * cell_px, width_px / (_PULSE_MM + MM_PER_S * least_s), height_px / needed_mm[count - 1]
        )
        px_per_mm = max(int(px_per_mm), smallest[0])
        height_mm, mm_per_mv = height_px / px_per_mm, float(MM_PER_MV)
        while _room_mm(ranges_mv[:count], mm_per_mv).sum() > height_mm and mm_per_mv > _LEAST_MM_PER_MV:
            mm_per_mv /= 2
        return cls(px_per_mm, mm_per_mv, _baselines_mm(_room_mm(ranges_mv[:count], mm_per_mv), height_mm))

    def enlarged(self, canvas: Canvas, range_mv: Range) -> "PixelLanes":
        """So that each lane shows little more than that range."""
        (low, high), count = range_mv, len(self.baselines_mm)
        lane_mm = canvas.size_px[1] / self.px_per_mm / count
        fitting = [gain for gain in _ENLARGED_MM_PER_MV if gain * (high - low) <= lane_mm]
        baselines_mm = tuple(round(lane_mm * (lane + high / (high - low))) for lane in range(count))
        return PixelLanes(self.px_per_mm, max(fitting, default=_ENLARGED_MM_PER_MV[-1]), baselines_mm, True)

    def has_names_above(self, canvas: Canvas) -> bool:
        """Whether each lead's name has room above its pulse. If not, they all stand before their pulses."""
        assert canvas.graphics
        above_mm = self._least_above_mm - self.pulse_mv * self.mm_per_mv
        return above_mm * self.px_per_mm >= canvas.graphics.cell_height_px

    def indent(self, canvas: Canvas) -> int:
        """In cells, up to where the trace begins."""
        assert canvas.graphics
        pulse = math.ceil(_PULSE_MM * self.px_per_mm / canvas.graphics.cell_width_px)
        return pulse + _NAME_COLUMNS * (not self.has_names_above(canvas))

    @property
    def pulse_mv(self) -> float:
        """Less than 1 only where that has no room."""
        room_mv = self._least_above_mm / self.mm_per_mv
        return next((mv for mv in _PULSES_MV if mv <= room_mv), _PULSES_MV[-1])

    def length_mm(self, canvas: Canvas) -> float:
        return canvas.part(x=self.indent(canvas)).size_px[0] / self.px_per_mm

    def y_range(self, canvas: Canvas, lane: int) -> Range:
        """The millivolts that the canvas's whole height spans, for the lead in that lane."""
        high = self.baselines_mm[lane] / self.mm_per_mv
        return high - canvas.size_px[1] / self.px_per_mm / self.mm_per_mv, high

    @property
    def _least_above_mm(self) -> float:
        return min(lower - upper for upper, lower in pairwise((0, *self.baselines_mm)))


def beat_papers(canvas: Canvas, span_ms: Range, ranges_mv: Floats) -> list[PaperPlot]:
    """One piece of paper with a place for each lead's beat, side by side. A reduced gain is written on it."""
    assert canvas.graphics
    areas = canvas.columns(*[None] * len(ranges_mv), gap=0)
    (width_px, height_px), cell_px = areas[-1].size_px, canvas.graphics.cell_width_px
    ms_per_mm, tallest_mv = MS_AND_MV_PER_MM[0], float(np.ptp(ranges_mv, axis=1).max())
    across = max(int(width_px * ms_per_mm / (span_ms[1] - span_ms[0])), 1)
    down = max(int(height_px / tallest_mv / MM_PER_MV), _whole(_SMALLEST[0] * cell_px))
    px_per_mm, mm_per_mv = min(across, down), float(MM_PER_MV)
    while tallest_mv * mm_per_mv * px_per_mm > height_px and mm_per_mv > _LEAST_MM_PER_MV:
        mm_per_mv /= 2
    height_mm = height_px / px_per_mm
    sheet = PaperPlot(canvas, (0, canvas.size_px[0] / px_per_mm), (-height_mm, 0))
    sheet.lay_paper((1, 1))
    if mm_per_mv != MM_PER_MV:
        sheet.note(f"{mm_per_mv:g} mm/mV")
    papers = []
    for area, middle_mv in zip(areas, ranges_mv.mean(axis=1).tolist(), strict=True):
        half_ms = area.size_px[0] / px_per_mm * ms_per_mm / 2
        middle_ms, high = sum(span_ms) / 2, round(middle_mv * mm_per_mv + height_mm / 2) / mm_per_mv
        x_range, y_range = (middle_ms - half_ms, middle_ms + half_ms), (high - height_mm / mm_per_mv, high)
        papers.append(PaperPlot(area, x_range, y_range, pen_for(canvas, px_per_mm)))
    return papers


def pen_for(canvas: Canvas, px_per_mm: int, is_busy: bool = False) -> Pen:
    """Without soft edges, the usual pen would blot small paper."""
    assert canvas.graphics
    if canvas.graphics.is_compressed and not is_busy:
        return "soft"
    return "hard" if px_per_mm > _SMALLEST_FOR_MORE * canvas.graphics.cell_width_px else "thin"


def _whole(px: float) -> int:
    return max(round(px), 2)


def _room_mm(ranges_mv: Floats, mm_per_mv: float) -> Floats:
    """Above and below each baseline. The pulses need a millivolt each."""
    room_mv = np.column_stack([ranges_mv[:, 1], -ranges_mv[:, 0]])
    room_mv[:, 0] = np.maximum(room_mv[:, 0], 1 - np.append(0, room_mv[:-1, 1]))
    return np.asarray(room_mv * mm_per_mv + _MARGIN_MM)


def _baselines_mm(room_mm: Floats, height_mm: float) -> tuple[float, ...]:
    """What is to spare is shared out. They lie on bold lines where there is room for that."""
    spare_mm = (height_mm - room_mm.sum()) / room_mm.size
    ideal_mm = (room_mm + spare_mm).cumsum()[::2]
    step_mm = SQUARE_MM if spare_mm + _MARGIN_MM >= SQUARE_MM / 2 else 1
    return tuple((round(ideal_mm[0]) + step_mm * np.rint((ideal_mm - ideal_mm[0]) / step_mm)).tolist())
