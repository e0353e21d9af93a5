"""What drawing the ECG needs, on screen and on paper."""

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.labels import Label
from holterui.model.ecg.measurements import Classification
from holterui.model.ecg.recording import Recording
from holterui.model.ecg.waves import AVERAGE_MS, Fiducial
from holterui.study.facts import EcgFacts
from holterui.study.graph import Results, stage, use
from holterui.study.stages.labelling.beats import beats, intervals
from holterui.study.stages.rhythm.underlying import p_waves, underlying
from holterui.study.stages.signal.measurements import averages, classification
from holterui.study.stages.signal.noise import vf
from holterui.study.stages.signal.recorder import ecg_facts, polarity, shown_signal
from holterui.study.stages.waves import are_conducted, interval_medians, point_ms, trend

_COMMON_CLASS_SHARE = 0.004
_SMALLEST_RANGE_MV = (-0.25, 0.45)
_RANGE_WITHOUT_BEATS_MV = (-1.0, 1.0)
_RANGE_STEP_MV = 0.1
_USUAL_QRS_ONSET_MS = -60
# Longer than any PR interval.
_P_REACH_S = 1.0
# The baseline runs through the median of about this many samples of each block.
_BASELINE_BLOCK_S, _BASELINE_POINTS = 2.0, 100


@stage
def lead_ranges_mv(
    found: Classification = use(classification), ecg: EcgFacts = use(ecg_facts), sign: Floats = use(polarity)
) -> Floats:
    """For each lead, the lowest and highest that its common beats reach from the baseline."""
    sizes = np.bincount(found.fine_class, minlength=len(found.class_uv))
    if not sizes.any():
        return np.tile(_RANGE_WITHOUT_BEATS_MV, (len(ecg.leads), 1))
    mv = found.class_uv[sizes >= min(_COMMON_CLASS_SHARE * sizes.sum(), sizes.max())] * sign[:, None] / 1000
    low, high = _SMALLEST_RANGE_MV
    reach = np.column_stack([mv.min(axis=(0, 2), initial=low), mv.max(axis=(0, 2), initial=high)])
    return np.asarray((reach / _RANGE_STEP_MV).round() * _RANGE_STEP_MV, float)


def read_strip(results: Results, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """Times, and millivolts as leads × samples, with only the slow drift of the baseline taken off."""
    recording: Recording = results[shown_signal]
    hz = recording.info.sampling_hz
    # Whole blocks, fixed in the recording, so that a beat looks the same wherever it is on the page.
    block = round(_BASELINE_BLOCK_S * hz)
    first, after = int(start_s * hz) - 1, int(end_s * hz) + 2
    outer_first, outer_after = (first // block - 1) * block, (after // block + 2) * block
    mv = recording.read(outer_first, outer_after)
    medians = _upper_medians(mv.reshape(len(mv), -1, block)[:, :, :: max(block // _BASELINE_POINTS, 1)])
    centres, samples = np.arange(outer_first + block // 2, outer_after, block), np.arange(first, after)
    mv = mv[:, first - outer_first : after - outer_first]
    for lead, median in zip(mv, medians, strict=True):
        if (known := ~np.isnan(median)).any():
            lead -= np.interp(samples, centres[known], median[known])
    return samples / hz, mv


def is_vf_wave(results: Results, at: Ints | int) -> Bools:
    """Of beats. The waves of VF are stored as artefacts, which a reader would take to mean noise."""
    found = results[beats]
    return np.asarray((found.code[at] == Label.ARTEFACT) & results[vf].contains(found.time_s[at]))


def _upper_medians(blocks: Floats) -> Floats:
    """Of the known values along the last axis; NaN where there is none."""
    middle = np.count_nonzero(~np.isnan(blocks), axis=-1, keepdims=True) // 2
    return np.take_along_axis(np.sort(blocks), middle, axis=-1)[..., 0]


def p_marks(results: Results, start_s: float, end_s: float) -> list[tuple[float, bool]]:
    """The peak of each P wave in a span, and whether it is conducted."""
    # Of the waves near the span alone, as a strip is drawn after every edit.
    peak_s = results[p_waves].peak_s[results[p_waves].between(start_s, end_s + _P_REACH_S)]
    near = slice(*np.searchsorted(results[intervals].time_s, [start_s, end_s + 2 * _P_REACH_S]))
    rhythm = Intervals(*(column[near] for column in vars(results[intervals]).values()))
    marks = zip(peak_s.tolist(), are_conducted(peak_s, rhythm, results[underlying]).tolist(), strict=True)
    return [mark for mark in marks if mark[0] < end_s]


def averaged_leads_mv(results: Results, row: int) -> dict[int, Floats]:
    """The averaged beat behind a row of the interval trend, by lead. The level before its QRS is 0."""
    made, sign = results[averages], results[polarity]
    onset_ms = np.nan_to_num(results[point_ms][row, Fiducial.QRS_ONSET], nan=_USUAL_QRS_ONSET_MS)
    mv = made.uv[row] / 1000
    mv -= mv[:, [max(int(np.searchsorted(AVERAGE_MS, onset_ms)) - 1, 0)]]
    return {lead: sign[lead] * each for lead, each in zip(made.lead.tolist(), mv, strict=True)}


def averaged_span_ms(results: Results, row: int) -> tuple[float, float]:
    """The part of an averaged beat that is worth drawing: its own waves, and little of the next beat."""
    points_ms = results[point_ms][row]
    first_ms = np.fmin(points_ms[Fiducial.P_ONSET] - 60, -260)
    last_ms = np.fmax(points_ms[Fiducial.T_END] + 100, min(results[averages].rr_ms[row] - 250, 560))
    return max(float(first_ms // 50 * 50), AVERAGE_MS[0]), min(float(-(-last_ms // 50) * 50), AVERAGE_MS[-1])


def measured_row(results: Results, time_s: float, direction: int = 0) -> int | None:
    """The nearest row of the interval trend that has any value; with a direction, the nearest that way."""
    values = results[trend]
    rows = np.flatnonzero(~np.isnan(np.fmin.reduce([values.pr_ms, values.qrs_ms, values.qt_ms])))
    if direction:
        rows = rows[direction * (values.time_s[rows] - time_s) > 0]
    return int(rows[np.abs(values.time_s[rows] - time_s).argmin()]) if len(rows) else None


def typical_row(results: Results) -> int | None:
    """The row of the interval trend that lies nearest to all the medians."""
    known = {key: ms for key, ms in vars(results[interval_medians]).items() if ms is not None}
    off_ms = [
        np.nan_to_num(np.abs(getattr(results[trend], key) - ms), nan=np.inf) for key, ms in known.items()
    ]
    return int(np.minimum(off_ms, 1e6).sum(axis=0).argmin()) if known else None
