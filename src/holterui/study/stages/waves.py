"""The waves as they are shown, and the intervals between them. None of this reads the signal.

A study whose pass looked for no waves (see `has_waves`) has no P wave but the reviewer's, no
limits and an empty trend.
"""

import numpy as np

from holterui.ecg.rhythm.rates import HeartRate
from holterui.ecg.waves.criteria import IntervalCriteria
from holterui.ecg.waves.intervals import IntervalMedians, IntervalTrend, interval_trend, measured_points_ms
from holterui.ecg.waves.limits import WaveLimits, next_beats, wave_limits
from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.beats import Intervals, per_beat
from holterui.model.ecg.labels import is_conducted
from holterui.model.ecg.measurements import Classification
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.waves import NONE, Averages, PWaves
from holterui.model.spans import ranges
from holterui.study.graph import stage, use
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.rhythms import rhythms
from holterui.study.stages.rhythm.underlying import p_waves, underlying
from holterui.study.stages.roots import criterion
from holterui.study.stages.signal.measurements import averages, classification

interval_rules = criterion("intervals", lambda every: every.intervals)
_qtc_rr_s = criterion("intervals.qtc_rr_s", lambda every: every.intervals.qtc_rr_s)
_WITH_PR = ("sinus", "av_block_2")
# Flutter waves and fast rates hide the end of the T wave.
_WITH_QT = (*_WITH_PR, "atrial", "junctional", "af", "wenckebach", "av_block_3")
# An averaged beat counts if this share of its time is in such rhythms, and of its beats still conducted.
_MOST = 0.7


@stage
def is_p_conducted(
    found: PWaves = use(p_waves), beats: Intervals = use(intervals), beneath: Rhythms = use(underlying)
) -> Bools:
    """For each of `p_waves`."""
    return are_conducted(found.peak_s, beats, beneath)


def are_conducted(p_s: Floats, beats: Intervals, beneath: Rhythms) -> Bools:
    beat = next_beats(p_s, beats)
    escapes = beneath.only("av_block_3", "junctional").spans.covers_sorted(beats.time_s)
    return ~np.append(escapes, True)[beat]


@stage
def point_ms(made: Averages = use(averages), rules: IntervalCriteria = use(interval_rules)) -> Floats:
    """`averages` × `Fiducial`, on the scale of `AVERAGE_MS`, as the criteria move them; NaN if unmeasured."""
    return measured_points_ms(made, rules)


@stage
def limits(
    found: PWaves = use(p_waves),
    conducted: Bools = use(is_p_conducted),
    beats: Intervals = use(intervals),
    classes: Classification = use(classification),
    made: Averages = use(averages),
    points: Floats = use(point_ms),
) -> WaveLimits:
    """Of every wave: `.p` has a row for each of `p_waves`, and `.qrs` one for each of `intervals`."""
    return wave_limits(found, conducted, beats, classes.fine_class, made, points)


@stage
def _still_conducted(made: Averages = use(averages), beats: Intervals = use(intervals)) -> Bools:
    """An averaged beat lapses once its beats are relabelled as ventricular or paced, or left out as noise."""
    first, after = np.searchsorted(beats.time_s, [made.start_s, made.end_s])
    beat, count = ranges(first, after), after - first
    average = per_beat(made.of_beat, beats.row[beat], NONE)
    is_own = average == np.arange(len(count)).repeat(count)
    conducted = np.bincount(average[is_own], is_conducted(beats.code[beat[is_own]]), len(count))
    return np.asarray(conducted >= np.maximum(_MOST * np.bincount(average[is_own], minlength=len(count)), 1))


@stage
def trend(
    made: Averages = use(averages),
    points: Floats = use(point_ms),
    counts: Bools = use(_still_conducted),
    line: Rhythms = use(rhythms),
    heart: HeartRate = use(rate),
    before_s: float = use(_qtc_rr_s),
) -> IntervalTrend:
    """A row for each of `averages`."""

    def mostly(kinds: tuple[str, ...]) -> Bools:
        within_s = line.only(*kinds).spans.seconds_within(made.start_s, made.end_s)
        return within_s >= _MOST * (made.end_s - made.start_s)

    rr_ms = 60_000 / heart.mean_between(made.end_s - before_s, made.end_s)
    return interval_trend(made, points, rr_ms, counts, mostly(_WITH_PR), mostly(_WITH_QT))


@stage
def interval_medians(values: IntervalTrend = use(trend)) -> IntervalMedians:
    return IntervalMedians.of(values)
