"""ECG on paper: strips on the standard grid, and reduced lines of one lead."""

from collections.abc import Sequence

import numpy as np

from holterui.model.arrays import Bools, Floats
from holterui.model.labels import LABEL_TEXTS
from holterui.model.spans import Spans
from holterui.report.charts import Chart, Range
from holterui.report.choice import STRIP_S
from holterui.report.document import WIDTH_MM
from holterui.report.palette import LABEL_COLOURS, Colour
from holterui.report.sketch import Sketch
from holterui.report.thinning import extremes, simplified
from holterui.study.graph import Results
from holterui.study.stages.beats import af, beats, intervals
from holterui.study.stages.display import lead_ranges_mv, read_strip
from holterui.study.stages.events import pacing
from holterui.study.stages.noise import usable, vf
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.timeline import clock, stamp

MM_PER_S, MM_PER_MV = 25, 10
_SQUARE_MM = 5
_LEFT_MM = WIDTH_MM - STRIP_S * MM_PER_S
_LABELS_MM = 4.0
_PULSE_ROOM_MM = 15
_BETWEEN_LEADS_MM = 2
# From the baseline. Three leads that swing this far both ways still fit on a page.
_MOST_MV = 3.5
_TRACE_MM = 0.2
_TOLERANCE_MM = 0.02
_CONTEXT_S = 60.0
_CONTEXT_MM = 7.0


def ecg_grid(sketch: Sketch, across_mm: Range, down_mm: Range) -> None:
    (left, right), (top, bottom) = across_mm, down_mm
    grids: tuple[tuple[int, Colour, float], ...] = ((1, "fine_grid", 0.08), (_SQUARE_MM, "bold_grid", 0.16))
    for step_mm, colour, width_mm in grids:
        x, y = np.arange(left, right + 0.01, step_mm), np.arange(top, bottom + 0.01, step_mm)
        sketch.rules(x, top, x, bottom, colour, width_mm)
        sketch.rules(left, y, right, y, colour, width_mm)


def baselines_mm(mv: Floats, least_mm: int) -> Floats:
    """From the top of a grid, each lead's baseline and then the bottom, all on bold lines.

    `mv` is leads × points. The leads lie as close as they can without crossing, with `least_mm` above each.
    """
    height_mm = np.clip(np.nan_to_num(mv), -_MOST_MV, _MOST_MV) * MM_PER_MV
    needed_mm = np.diff(height_mm, axis=0, prepend=0, append=0).max(axis=1, initial=0)
    needed_mm[1:-1] += _BETWEEN_LEADS_MM
    needed_mm = np.maximum(needed_mm, [*[least_mm] * len(mv), _SQUARE_MM])
    return np.asarray(np.cumsum(np.ceil(needed_mm / _SQUARE_MM) * _SQUARE_MM))


def draw_trace(
    sketch: Sketch, x_mm: Floats, baseline_mm: float, mv: Floats, colour: Colour = "trace"
) -> None:
    y_mm = baseline_mm - MM_PER_MV * np.clip(mv, -_MOST_MV, _MOST_MV)
    sketch.line(*simplified(x_mm, y_mm, _TOLERANCE_MM), colour, _TRACE_MM)


def cut_off_text(mv: Floats) -> str:
    """What must be said where `draw_trace` could not draw it all."""
    return f"cut off beyond ±{_MOST_MV:g} mV" * bool((np.abs(mv) > _MOST_MV).any())


def draw_strip(sketch: Sketch, results: Results, start_s: float, leads: Sequence[int]) -> float:
    """`STRIP_S` from `start_s` at true scale, on a grid as tall as the leads need. Returns the bottom."""
    page = (start_s, start_s + STRIP_S)
    time_s, mv = read_strip(results, *page)
    inside = (time_s >= page[0]) & (time_s <= page[1])
    time_s, mv = time_s[inside], mv[:, inside]
    *zeros_mm, bottom_mm = (_LABELS_MM + baselines_mm(mv[list(leads)], _PULSE_ROOM_MM)).tolist()
    ecg_grid(sketch, (0, WIDTH_MM), (_LABELS_MM, bottom_mm))
    labels = Chart(sketch, (_LEFT_MM, WIDTH_MM), (0, _LABELS_MM), page, (0, 1))
    remarks = []
    for lead, zero_mm in zip(leads, zeros_mm, strict=True):
        name, is_left_out = results[ecg_facts].leads[lead], results[usable].left_out[lead].contains(time_s)
        _draw_lead(sketch, name, labels.x(time_s), zero_mm, mv[lead], is_left_out)
        remarks += [f"{name} {text}." for text in _remarks(mv[lead], is_left_out) if text]
    _draw_labels(labels, results)
    _draw_clock(Chart(sketch, (_LEFT_MM, WIDTH_MM), (bottom_mm, bottom_mm + 0.8), page, (0, 1)), results)
    sketch.text(_LEFT_MM, bottom_mm + 5.8, " ".join(remarks), "warning")
    return float(bottom_mm + 3.6 + 3 * bool(remarks))


def draw_context(sketch: Sketch, results: Results, top_mm: float, shown: Spans, lead: int) -> float:
    """The minute around a strip, reduced, with the strip shaded. Returns the bottom."""
    duration_s, middle_s = results[ecg_facts].duration_s, (shown.start_s[0] + shown.end_s[-1]) / 2
    if duration_s < 2 * STRIP_S:
        return top_mm
    start_s = max(min(middle_s - _CONTEXT_S / 2, duration_s - _CONTEXT_S), 0)
    page = (start_s, start_s + _CONTEXT_S)
    time_s, mv = read_strip(results, *page)
    low, high = results[lead_ranges_mv][lead]
    y_range = (np.fmin.reduce(mv[lead], initial=low), np.fmax.reduce(mv[lead], initial=high))
    line = Chart(sketch, (_LEFT_MM, WIDTH_MM), (top_mm, top_mm + _CONTEXT_MM), page, y_range)
    line.shade(shown, "rate_tint")
    sketch.line(*simplified(*_reduced(line, time_s, mv[lead]), 0.06), "muted", 0.12)
    for number, text in enumerate((results[ecg_facts].leads[lead][:7], "1 min,", "reduced")):
        sketch.text(0, top_mm + 2 + 2.2 * number, text, size_pt=5.5)
    return line.bottom


def _reduced(line: Chart, time_s: Floats, mv: Floats) -> tuple[Floats, Floats]:
    time_s, mv = extremes(time_s, mv, 1500)
    return line.x(time_s), line.y(mv)


def _draw_lead(
    sketch: Sketch, name: str, x_mm: Floats, zero_mm: float, mv: Floats, is_left_out: Bools
) -> None:
    pulse_mm = zero_mm - MM_PER_MV * np.array([0, 0, 1, 1, 0, 0])
    sketch.line([0.5, 2.5, 2.5, 7.5, 7.5, 9], pulse_mm, "trace", _TRACE_MM)
    sketch.text(0.8, zero_mm - MM_PER_MV - 1.2, name, "accent", size_pt=7.5, bold=True)
    parts: dict[Colour, Bools] = {"faint": is_left_out, "trace": ~is_left_out}
    for colour, part in parts.items():
        # Each part takes in the first sample of the other, so that they join.
        draw_trace(sketch, x_mm, zero_mm, np.where(part | np.r_[False, part[:-1]], mv, np.nan), colour)


def _remarks(mv: Floats, is_left_out: Bools) -> list[str]:
    return [
        cut_off_text(mv),
        "has no signal where blank" * bool(np.isnan(mv).any()),
        "is not analysed where grey" * bool((is_left_out & ~np.isnan(mv)).any()),
    ]


def _draw_labels(row: Chart, results: Results) -> None:
    """Each beat's label, and between the labels each interval in ms."""
    sketch, found, rhythm = row.sketch, results[beats], results[intervals]
    bands: tuple[tuple[str, Spans, Colour], ...] = (
        ("AF", results[af], "af_tint"),
        ("VF", results[vf], "critical_tint"),
    )
    for _, spans, colour in bands:
        row.shade(spans, colour)
    names = [name for name, spans, _ in bands if spans.overlaps(*row.x_range)]
    sketch.text(0, 2.9, " ".join(names) or "RR, ms", "af" if names else "faint", size_pt=6, bold=bool(names))
    shown = found.between(*row.x_range)
    labels_mm = row.x(found.time_s[shown])
    for x_mm, code in zip(labels_mm.tolist(), found.code[shown].tolist(), strict=True):
        sketch.text(x_mm, 3.0, LABEL_TEXTS[code], LABEL_COLOURS[code], "middle", 7.5, True)
    first, after = np.searchsorted(rhythm.time_s, row.x_range)
    for end_s, rr_s in zip(rhythm.time_s[first : after + 1], rhythm.rr_s[first : after + 1], strict=True):
        left_mm, right_mm = row.x([end_s - rr_s, end_s])
        is_clear = not (np.abs(labels_mm - (left_mm + right_mm) / 2) < 3).any()
        if right_mm - left_mm > 6 and is_clear:
            sketch.text((left_mm + right_mm) / 2, 2.9, f"{1000 * rr_s:.0f}", anchor="middle", size_pt=5.5)
    if paced := results[pacing]:
        first, after = np.searchsorted(paced.spike_s, row.x_range)
        sketch.pointers(row.x(paced.spike_s[first:after]), row.bottom + 1.8, "P")


def _draw_clock(row: Chart, results: Results) -> None:
    start_s, end_s = row.x_range
    ticks_s = np.arange(start_s + -(results[clock].start_of_day_s + start_s) % 1, end_s, 1)
    row.sketch.rules(row.x(ticks_s), row.top, row.x(ticks_s), row.bottom, "muted")
    for time_s in ticks_s[row.x(ticks_s) < WIDTH_MM - 36]:
        row.sketch.text(
            float(row.x(time_s)), row.bottom + 2.1, stamp(results, round(time_s, 3)), "muted", "middle", 6
        )
    scale = f"{MM_PER_S} mm/s, {MM_PER_MV} mm/mV"
    row.sketch.text(WIDTH_MM, row.bottom + 2.1, scale, "text", "end", 6)
