"""Heart-rate variability."""

from collections.abc import Iterator

import numpy as np

from holterui.ecg.hrv.distribution import BIN_MS, BINS
from holterui.ecg.hrv.measures import spectrum_middles_s
from holterui.ecg.hrv.spectra import FREQUENCY_HZ
from holterui.model.clock import HOUR_S, Clock
from holterui.model.ticks import range_around
from holterui.model.wording import capitalised
from holterui.report.charts import TITLE_MM, TimeStack, number_ticks, side_by_side
from holterui.report.document import Block, Figure, Paragraph
from holterui.report.palette import Colour
from holterui.report.sections.common import figures, note, table
from holterui.report.sections.ecg.trends import whole_study
from holterui.report.sketch import Sketch
from holterui.study.findings.hrv import HRV_UNITS, hrv_cells, main_periods, unmeasured_text, usable_text
from holterui.study.graph import Results
from holterui.study.stages.hrv import distributions, hrv, hrv_rules, hrv_segments, hrv_spectra

_SHADES: tuple[Colour, ...] = ("rate_tint", "rate_mid", "rate")
_MAP_LEVELS_MS2_HZ = (1_000, 5_000, 25_000)
_MAP_COLUMNS = 340
_BOX_MM = 34


def hrv_blocks(results: Results) -> Iterator[Block]:
    whole = results[hrv]
    if whole.sdnn_ms is None:
        yield Paragraph(f"{capitalised(unmeasured_text(results))}.")
        return
    periods = main_periods(results)
    titles = (f"{name}, {unit}".removesuffix(", ") for name, unit in HRV_UNITS.items())
    yield table(["", *figures(*titles)], ((name, *hrv_cells(period).values()) for name, period in periods))
    night_start, night_end = (Clock().hm(hour * HOUR_S) for hour in results[hrv_rules].night_hours)
    night = f" Night is from {night_start} to {night_end}." * (len(periods) > 1)
    yield note(f"From {usable_text(whole)}: those in sinus rhythm, without pauses.{night}")
    yield _distributions(results)
    segments = results[hrv_segments]
    if np.isfinite(segments.sdnn_ms).sum() > 1:
        stack = whole_study(results)
        chart = stack.chart("SDNN, ms", "of each 5 min", 17, range_around(segments.sdnn_ms, 0, 50, 50))
        chart.line(segments.middle_s, segments.sdnn_ms, "rate")
        if whole.spectra_count:
            _draw_map(stack, results)
        yield stack.figure("Variability over the study")


def _distributions(results: Results) -> Figure:
    sketch, (every, normal) = Sketch(), results[distributions]
    down_mm, edges_s = (TITLE_MM, TITLE_MM + _BOX_MM), np.arange(BINS + 1) * BIN_MS / 1000
    span_s, ticks = (0, edges_s[-1]), number_ticks((0, 2), 5)
    histogram = side_by_side(sketch, 0, 4, down_mm, span_s, (0, 1.05 * every.histogram.max()))
    histogram.title(f"Count in each {BIN_MS:g} ms")
    histogram.axes(ticks)
    histogram.bars(edges_s, every.histogram, "rate_mid")
    histogram.bars(edges_s, normal.histogram, "rate")
    histogram.label_x(ticks, "interval, s")
    for place, (name, each) in enumerate((("RR", every), ("NN", normal)), 1):
        plot = side_by_side(sketch, place, 4, down_mm, span_s, span_s)
        plot.title(f"Poincaré plot, {name}")
        plot.axes(ticks, ticks)
        plot.lattice(each.densities().T, [(1, "rate_mid"), (2, "rate"), (3, "trace")])
        plot.label_x(ticks, "interval before, s")
    if (spectrum := results[hrv].spectrum) is not None:
        power = np.log10(np.maximum(spectrum[1:], 1))
        low, high = range_around(power, 2, 4, 1)
        plot = side_by_side(sketch, 3, 4, down_mm, (0, FREQUENCY_HZ[-1]), (low, high))
        plot.title("Mean spectrum, ms²/Hz")
        plot.axes([], [(step, f"{10**step:,}") for step in range(int(low), int(high) + 1)])
        plot.uprights(results[hrv_rules].band_edges_hz, "faint")
        plot.line(FREQUENCY_HZ[1:], power, "rate")
        plot.label_x(number_ticks(plot.x_range, 6), "Hz")
    remark = "in the histogram, NN is dark and other intervals are light"
    return Figure("The intervals", remark, sketch.done(down_mm[1] + 7.5))


def _draw_map(stack: TimeStack, results: Results) -> None:
    spectra = results[hrv_spectra]
    known = ~np.isnan(spectra[:, 0])
    columns = min(_MAP_COLUMNS, len(spectra))
    at = np.interp(spectrum_middles_s(spectra)[known], stack.span, (0, columns)).astype(np.intp)
    sums = np.column_stack([np.bincount(at, power, columns) for power in spectra[known].T])
    levels = ", ".join(f"{level:,}" for level in _MAP_LEVELS_MS2_HZ)
    remark = f"darker from {levels} ms²/Hz; blank where there is no spectrum"
    chart = stack.chart("Spectrum map, Hz", remark, 24, (0, FREQUENCY_HZ[-1]))
    means = sums / np.maximum(np.bincount(at, minlength=columns), 1)[:, None]
    chart.lattice(means, zip(_MAP_LEVELS_MS2_HZ, _SHADES, strict=True))
