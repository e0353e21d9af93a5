"""The measures of heart-rate variability, for any part of a study."""

import math
from dataclasses import dataclass

import numpy as np

from holterui.ecg.hrv import sums as column
from holterui.ecg.hrv.criteria import HrvCriteria
from holterui.ecg.hrv.spectra import WINDOW_S, band_powers_ms2
from holterui.ecg.hrv.sums import SEGMENT_S, mean_ms, sd_ms
from holterui.model.arrays import Floats
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock
from holterui.model.spans import Spans


@dataclass(frozen=True, eq=False)
class Segments:
    """The 5-minute segments from the start. Values are NaN where a segment has too few NN intervals."""

    middle_s: Floats
    mean_ms: Floats
    sdnn_ms: Floats

    @classmethod
    def of(cls, sums: Floats, rules: HrvCriteria) -> "Segments":
        is_filled = sums[:, column.TOTAL] / 1000 >= rules.segment_nn_pct / 100 * SEGMENT_S
        is_filled &= sums[:, column.COUNT] > 1
        mean, sdnn = np.where(is_filled, [mean_ms(sums), sd_ms(sums)], np.nan)
        return cls((np.arange(len(sums)) + 0.5) * SEGMENT_S, mean, sdnn)


@dataclass(frozen=True, eq=False)
class Hrv:
    """The measures of some spans of time. Each is None where there is too little to base it on."""

    spans: Spans
    nn_count: int
    usable_s: float  # the sum of the NN intervals
    mean_nn_ms: float | None
    sdnn_ms: float | None
    sdann_ms: float | None
    asdnn_ms: float | None
    nn50: int | None
    pnn50_pct: float | None  # of the NN intervals
    rmssd_ms: float | None
    spectra_count: int
    spectrum: Floats | None  # their mean, in ms² per Hz at `FREQUENCY_HZ`
    vlf_ms2: float | None
    lf_ms2: float | None
    hf_ms2: float | None

    @property
    def usable_pct(self) -> float | None:
        return min(100 * self.usable_s / self.spans.total_s, 100.0) if len(self.spans) else None

    @property
    def lf_hf(self) -> float | None:
        return self.lf_ms2 / self.hf_ms2 if self.lf_ms2 is not None and self.hf_ms2 else None


def measure_hrv(spans: Spans, sums: Floats, segments: Segments, spectra: Floats, rules: HrvCriteria) -> Hrv:
    """`sums` has the rows that make up `spans`. A segment or a spectrum counts where its middle lies."""
    total = sums.sum(axis=0)
    count, differences = int(total[column.COUNT]), int(total[column.DIFFERENCES])
    has_spread, has_steps = count >= rules.least_intervals, differences >= rules.least_intervals
    own = spans.covers_sorted(segments.middle_s) & ~np.isnan(segments.mean_ms) & has_spread
    minutes = np.flatnonzero(spans.covers_sorted(spectrum_middles_s(spectra)) & has_spread)
    minutes = minutes[~np.isnan(spectra[minutes, 0])]
    spectrum = spectra[minutes].mean(axis=0, dtype=float) if len(minutes) else None
    vlf_ms2, lf_ms2, hf_ms2 = (None, None, None) if spectrum is None else band_powers_ms2(spectrum, rules)
    return Hrv(
        spans=spans,
        nn_count=count,
        usable_s=float(total[column.TOTAL]) / 1000,
        mean_nn_ms=float(mean_ms(total)) if has_spread else None,
        sdnn_ms=float(sd_ms(total)) if has_spread else None,
        sdann_ms=float(segments.mean_ms[own].std(ddof=1)) if own.sum() > 1 else None,
        asdnn_ms=float(segments.sdnn_ms[own].mean()) if own.any() else None,
        nn50=int(total[column.NN50]) if has_steps else None,
        pnn50_pct=100 * float(total[column.NN50]) / count if has_steps else None,
        rmssd_ms=math.sqrt(total[column.DIFFERENCE_SQUARES] / differences) if has_steps else None,
        spectra_count=len(minutes),
        spectrum=spectrum,
        vlf_ms2=vlf_ms2,
        lf_ms2=lf_ms2,
        hf_ms2=hf_ms2,
    )


def spectrum_middles_s(spectra: Floats) -> Floats:
    return np.arange(len(spectra)) * float(MINUTE_S) + WINDOW_S / 2


def day_and_night(clock: Clock, duration_s: float, rules: HrvCriteria) -> tuple[Spans, Spans]:
    """Both are empty where the time of day is unknown."""
    if clock.start_time is None:
        return Spans.of(), Spans.of()
    night_start_h, night_end_h = rules.night_hours
    start_s = (
        np.arange(-1, clock.day_number(duration_s)) * DAY_S + night_start_h * HOUR_S - clock.start_of_day_s
    )
    night = Spans.between(start_s, start_s + (night_end_h - night_start_h) % 24 * HOUR_S)
    whole = Spans.of([(0, duration_s)])
    return whole - night, whole & night
