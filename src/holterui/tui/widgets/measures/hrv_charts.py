"""The SDNN trend, the spectrum map and the mean spectrum."""

from itertools import pairwise

import numpy as np

from holterui.ecg.hrv.measures import Hrv, spectrum_middles_s
from holterui.ecg.hrv.spectra import FREQUENCY_HZ
from holterui.ecg.hrv.sums import SEGMENT_S
from holterui.model.arrays import Floats, Ints
from holterui.model.clock import MINUTE_S
from holterui.model.spans import Spans
from holterui.model.ticks import range_around
from holterui.model.wording import counted, number_text
from holterui.study.stages.hrv import hrv_hourly, hrv_rules, hrv_segments, hrv_spectra
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.theme import INK_CODES, Ink
from holterui.tui.toolkit.widgets.axes import chart, labelled_track, log_chart, value_axis
from holterui.tui.toolkit.widgets.plot import Plot, Range
from holterui.tui.widgets.measures.interval_charts import ink_legend

_MAP_LEVELS_MS2_HZ = (200, 1_000, 5_000, 25_000)
_MAP_GLYPHS = np.array(list("·░▒▓█"))
_MAP_INKS: tuple[Ink, ...] = ("rule", "faded", "accent", "good", "warning")
_MAP_LEGEND = " ".join(f"{g} {level:,}" for g, level in zip(_MAP_GLYPHS[1:], _MAP_LEVELS_MS2_HZ, strict=True))
_BANDS = ("VLF", "LF", "HF")


def draw_sdnn_trend(canvas: Canvas, review: Review, span: Range) -> Plot:
    segments = review[hrv_segments]
    area = canvas.titled("SDNN, ms", "line: each 5 min  ■ each hour")
    ink_legend(canvas, [("■", "accent")])
    hours = [(hour.spans, hour.sdnn_ms) for hour in review[hrv_hourly] if hour.sdnn_ms is not None]
    plot = chart(area, span, range_around([*segments.sdnn_ms, *(sdnn for _, sdnn in hours)], 0, 50, 25))
    # As steps, so that a segment between two gaps still shows.
    edges_s = (segments.middle_s[:, None] + [-SEGMENT_S / 2, SEGMENT_S / 2 - 1]).ravel()
    plot.line(edges_s, segments.sdnn_ms.repeat(2), StudyInk.RATE)
    for spans, sdnn_ms in hours:
        plot.canvas.text(
            plot.column((spans.start_s[0] + spans.end_s[0]) / 2), plot.row(sdnn_ms), "■", "accent"
        )
    plot.cursor(review.cursor_s)
    return plot


def draw_spectrum_map(canvas: Canvas, review: Review, span: Range) -> Plot:
    """Each cell is the mean of the spectra and the frequencies that fall in it."""
    spectra, top_hz = review[hrv_spectra], review[hrv_rules].band_edges_hz[2]
    area = canvas.titled("Spectrum map, Hz", f"from {_MAP_LEGEND} ms²/Hz; blank: skipped")
    plot = chart(area, span, (0, top_hz))
    ink_legend(canvas, zip(_MAP_GLYPHS.tolist(), _MAP_INKS, strict=True))
    known = ~np.isnan(spectra[:, :1])
    if known.any() and plot.canvas.chars.size:
        edges_s = plot.dot_edges[::2]
        reach_s = max(MINUTE_S - (edges_s[1] - edges_s[0]), 0) / 2
        minutes = np.searchsorted(
            spectrum_middles_s(spectra), [edges_s[:-1] - reach_s, edges_s[1:] + reach_s]
        )
        counts = _sums(known, *minutes)
        by_column = _sums(np.where(known, spectra, 0), *minutes) / np.maximum(counts, 1)
        rows = np.searchsorted(FREQUENCY_HZ, np.linspace(top_hz, 0, plot.canvas.height + 1))
        first, after = rows[1:], np.maximum(rows[:-1], rows[1:] + 1)
        level = np.digitize(_sums(by_column.T, first, after) / (after - first)[:, None], _MAP_LEVELS_MS2_HZ)
        plot.canvas.chars[:] = np.where(counts.T > 0, _MAP_GLYPHS[level], " ")
        plot.canvas.inks[:] = np.array([INK_CODES[ink] for ink in _MAP_INKS])[level]
    plot.canvas.part(plot.column(review.cursor_s), width=1).fill("│", "cursor")
    return plot


def _sums(rows: Floats, first: Ints, after: Ints) -> Floats:
    running = np.vstack([np.zeros(rows.shape[1]), rows.cumsum(axis=0, dtype=float)])
    return np.asarray(running[after] - running[first])


def draw_period(row: Canvas, span: Range, period: Spans, marked: Spans) -> None:
    """A track of the time that the chosen period covers."""
    track = labelled_track(row, "when", span)
    track.fill(period, "━", "accent")
    track.shade(marked, "marked")


def draw_mean_spectrum(canvas: Canvas, review: Review, name: str, period: Hrv) -> None:
    """On a log scale, as VLF would otherwise flatten the rest."""
    canvas = canvas.titled(
        "Mean spectrum, ms²/Hz", f"{name}, {counted(period.spectra_count, 'spectrum', 'spectra')}"
    )
    if period.spectrum is None:
        canvas.notice("No spectrum: each needs 256 s of sinus rhythm.")
        return
    powers, area, axis = canvas.rows(1, None, 1)
    edges_hz = (0.0, *review[hrv_rules].band_edges_hz)
    x_range = (0.0, min(1.1 * edges_hz[-1], float(FREQUENCY_HZ[-1])))
    decades = np.log10(np.maximum(period.spectrum, 1))
    top = range_around(decades, 0, 3, 1)[1]
    plot = log_chart(area, x_range, (max(top - 4, 0), top))
    plot.shade(Spans.of([(edges_hz[1], edges_hz[2])]), "band")
    height = np.interp(plot.dot_centres, FREQUENCY_HZ, decades)
    plot.band(np.full(len(height), -np.inf), height, StudyInk.RATE)
    plot.recolour(Spans.of([(edges_hz[3] + 0.01, 1)]), "faded")
    for band, (low_hz, high_hz) in zip(_BANDS, pairwise(edges_hz), strict=True):
        plot.cursor(high_hz, "muted", "┊")
        plot.canvas.text(plot.column(low_hz) + bool(low_hz), 0, band, "heading")
    sizes = zip(_BANDS, (period.vlf_ms2, period.lf_ms2, period.hf_ms2), strict=True)
    text = "  ".join(f"{band} {number_text(power)}" for band, power in sizes)
    powers.text(1, 0, f"{text} ms²  LF/HF {number_text(period.lf_hf, 2)}")
    value_axis(axis, x_range, "Hz")
