"""Where callipers start, and what they read. All of it comes from samples, never from what is drawn."""

import math
from dataclasses import replace

import numpy as np

from holterui.ecg.waves.limits import CONDUCTION_S
from holterui.model.clock import length_text
from holterui.model.errors import InputError
from holterui.study.edits.strips import Interval, KeepStrip, Measurement
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.review import kept_strips
from holterui.study.stages.rhythm.p_waves import SAME_P_S
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.waves import is_p_conducted, limits

# A beat further than this from a moment is not the one that is meant.
BEAT_REACH_S = 1.0
LONGEST_IN_MS_S = 10
_SHORTEST_CYCLE_S = 0.1
# From the beat. Where a limit is not known, a leg starts here.
_USUAL_LEGS_S: dict[Interval, tuple[float, float]] = {
    "PR": (-0.2, -0.04),
    "QRS": (-0.04, 0.05),
    "QT": (-0.04, 0.36),
    "RR": (-0.8, 0),
    "PP": (-0.95, -0.15),
}
# The beat of a QT interval lies this near to its start.
_QRS_REACH_S = 0.2


def on_samples(results: Results, kind: Interval, start_s: float, end_s: float) -> Measurement:
    """With each leg on the nearest sample of the recording, and at least one sample between them."""
    hz = results[ecg_facts].sampling_hz
    last = round(results[ecg_facts].duration_s * hz) - 1
    start = min(max(round(start_s * hz), 0), last - 1)
    return Measurement(kind, start / hz, min(max(round(end_s * hz), start + 1), last) / hz)


def automatic_measurement(results: Results, kind: Interval, time_s: float) -> tuple[Measurement, bool]:
    """Of the beat at that moment, and whether both limits were found. If not, a leg is only a guess."""
    at = _beat_near(results, time_s, BEAT_REACH_S)
    beat_s = time_s if at is None else float(results[intervals].time_s[at])
    found_s = np.full(2, np.nan)
    if kind == "PP":
        found_s[:] = _p_wave_pair_s(results, time_s)
    elif at is not None:
        found_s[:] = _limits_s(results, kind, at)
    legs_s = np.where(np.isnan(found_s), beat_s + np.array(_USUAL_LEGS_S[kind]), found_s)
    return on_samples(results, kind, *legs_s.tolist()), not np.isnan(found_s).any()


def reading(results: Results, measured: Measurement) -> str:
    """With the rate of a cycle. QT is corrected by Fridericia's rule, for the interval before its beat."""
    length_s = measured.end_s - measured.start_s
    if measured.kind in ("RR", "PP", "span"):
        return f"{measured.kind} {cycle_text(length_s)}".removeprefix("span ")
    at = _beat_near(results, measured.start_s, _QRS_REACH_S) if measured.kind == "QT" else None
    if at is None or math.isnan(rr_s := float(results[intervals].rr_s[at])):
        return measured.text
    return f"{measured.text}, QTcF {1000 * length_s / math.cbrt(rr_s):.0f} ms at RR {1000 * rr_s:.0f} ms"


def cycle_text(length_s: float) -> str:
    if length_s >= LONGEST_IN_MS_S:
        return length_text(length_s)
    rate = f" ({60 / length_s:.0f}/min)" if length_s > _SHORTEST_CYCLE_S else ""
    return f"{1000 * length_s:.0f} ms{rate}"


def keeping(results: Results, measured: Measurement, strip_s: float) -> KeepStrip:
    """The edit that puts it on a kept strip of that length, or takes it off if it is there already.

    It replaces an earlier measurement of the same interval.
    """
    middle_s, length_s = (measured.start_s + measured.end_s) / 2, measured.end_s - measured.start_s
    if length_s >= strip_s:
        raise InputError(f"A strip shows {strip_s:g} s, so only a shorter measurement can be printed on it")

    def is_same(other: Measurement) -> bool:
        overlap_s = min(other.end_s, measured.end_s) - max(other.start_s, measured.start_s)
        return other.kind == measured.kind and overlap_s > max(length_s, other.end_s - other.start_s) / 2

    holding = [
        each for each in results[kept_strips] if abs(each.time_s - middle_s) < (strip_s - length_s) / 2
    ]
    strip = min(
        holding,
        key=lambda each: (not any(map(is_same, each.measurements)), abs(each.time_s - middle_s)),
        default=KeepStrip(middle_s, ""),
    )
    others = tuple(each for each in strip.measurements if not is_same(each))
    return replace(strip, measurements=others if measured in strip.measurements else (*others, measured))


def _beat_near(results: Results, time_s: float, reach_s: float) -> int | None:
    """A row of `intervals`."""
    beat_s = results[intervals].time_s
    first, after = np.searchsorted(beat_s, [time_s - reach_s, time_s + reach_s])
    return int(first + np.abs(beat_s[first:after] - time_s).argmin()) if after > first else None


def _limits_s(results: Results, kind: Interval, at: int) -> tuple[float, float]:
    rhythm, waves = results[intervals], results[limits]
    beat_s, onset_s = rhythm.time_s[at], waves.qrs.onset_s[at]
    if kind == "RR":
        return beat_s - rhythm.rr_s[at], beat_s
    if kind == "QRS":
        return onset_s, waves.qrs.end_s[at]
    if kind == "QT":
        next_s = rhythm.time_s[at + 1] if at + 1 < len(rhythm) else math.inf
        first, after = np.searchsorted(waves.t.peak_s, [beat_s, next_s])
        return onset_s, waves.t.end_s[first] if after > first else math.nan
    earliest_s = max(beat_s - CONDUCTION_S[1], rhythm.time_s[at - 1] if at else -math.inf)
    before = results[p_waves].between(earliest_s, beat_s - CONDUCTION_S[0])
    onsets_s = waves.p.onset_s[before][results[is_p_conducted][before]]
    return onsets_s[-1] if len(onsets_s) else math.nan, onset_s


def _p_wave_pair_s(results: Results, time_s: float) -> tuple[float, float]:
    """The last P wave by that moment and the one before it, or else the one after it."""
    found = results[p_waves]
    near_s = found.peak_s[found.between(time_s - LONGEST_IN_MS_S / 2, time_s + LONGEST_IN_MS_S / 2)]
    at = max(int(np.searchsorted(near_s, time_s + SAME_P_S)) - 1, 1)
    return (near_s[at - 1], near_s[at]) if at < len(near_s) else (math.nan, math.nan)
