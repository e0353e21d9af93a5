"""The state of the simulated patient, second by second: sleep, effort, breathing and the sinus rate."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.clock import DAY_S, HOUR_S
from holterui.simulate.chance import band_noise, sine_sum, stream
from holterui.simulate.recipe import Ecg, Recipe
from holterui.simulate.timeline import Timeline, diary_spans

# Beats and waves look a little beyond the recording's end.
_SPARE_S = 30
_ST_RATE_RISE_BPM = 9
_BRISK_WALK_RISE_BPM = 35
_SLOWEST_AT_S = 4 * HOUR_S


@dataclass(frozen=True, eq=False)
class Body:
    """Each array has a value for every second."""

    asleep: Floats  # 0 to 1
    effort: Floats  # 0 at rest, about 1 in a brisk walk
    breaths: Floats  # taken so far, with a fraction
    rr_s: Floats  # the sinus interval, without its respiratory swing
    respiratory_swing_s: Floats


def at_times(per_second: Floats, time_s: Floats) -> Floats:
    """Linear interpolation in one of the body's arrays."""
    second = time_s.astype(int).clip(0, len(per_second) - 2)
    return np.asarray(per_second[second] + (time_s - second) * (per_second[second + 1] - per_second[second]))


def simulated_body(recipe: Recipe, ecg: Ecg, timeline: Timeline) -> Body:
    """The sinus interval is the resting one, shortened by effort, times 1/f and 0.1 Hz noise."""
    seconds = int(recipe.duration_s) + _SPARE_S
    rng = stream(recipe.seed, "body")

    def slow_noise(low_hz: float, high_hz: float, slope: float = 0) -> Floats:
        return band_noise(rng, seconds, 1, (low_hz, high_hz), slope)

    asleep, rise_bpm = _asleep(timeline, seconds), _planned_rise_bpm(recipe, timeline, seconds)
    # What no diary records: moving about by day, and brief arousals at night.
    daily_activity = 8 * np.maximum(slow_noise(0.0002, 0.006, 1) - 0.3, 0)
    arousals = 24 * np.maximum(slow_noise(0.002, 0.02) - 2.1, 0)
    rise_bpm += ecg.variability * ((1 - asleep) * daily_activity + asleep * arousals)
    effort = rise_bpm / _BRISK_WALK_RISE_BPM

    rate_bpm = ecg.awake_bpm + asleep * (ecg.asleep_bpm - ecg.awake_bpm) + rise_bpm
    # The rate also drifts over hours, and is lowest in the small hours.
    time_s = np.arange(seconds, dtype=float)
    day_turns = (recipe.clock.start_of_day_s + time_s - _SLOWEST_AT_S) / DAY_S
    hourly = sine_sum(1 / rng.uniform(1.2 * HOUR_S, 6 * HOUR_S, (6, 1)), rng.random((6, 1)), time_s)
    rate_bpm += ecg.variability * ((2.5 - 1.3 * asleep) * hourly - 2 * np.cos(2 * np.pi * day_turns))

    # Vagal tone, and with it all variability, fades with effort.
    tone = ecg.variability / (1 + effort**2)
    _hold_sinus_episodes(recipe, ecg, rate_bpm, tone)

    drift = 0.042 * slow_noise(0.0004, 0.04, 1) + 0.025 * slow_noise(0.06, 0.125, 1)
    rr_s = 60 / rate_bpm * np.exp(tone * drift)
    breathing_hz = (0.27 - 0.04 * asleep + 0.08 * effort) * (1 + 0.09 * slow_noise(0.003, 0.1, 1))
    swing_s = tone * rr_s * (0.02 + 0.015 * asleep) * np.exp(0.3 * slow_noise(0.003, 0.08, 1))
    return Body(asleep, effort, np.cumsum(breathing_hz, dtype=float), rr_s, swing_s)


def _asleep(timeline: Timeline, seconds: int) -> Floats:
    asleep = np.zeros(seconds, np.float32)
    for start_s, end_s in diary_spans(timeline.diary, "supine"):
        _add_response(asleep, start_s, end_s, 1, rise_s=min(600, (end_s - start_s) / 6), fall_s=60)
    return asleep.clip(0, 1)


def _planned_rise_bpm(recipe: Recipe, timeline: Timeline, seconds: int) -> Floats:
    rise_bpm = np.zeros(seconds, np.float32)
    for line in recipe.diary:
        for start_s in recipe.times_s(line):
            end_s = start_s + (line.minutes or 2) * 60
            _add_response(rise_bpm, start_s, end_s, line.rate_rise_bpm, rise_s=45, fall_s=90)
    for shift in timeline.st:
        _add_response(rise_bpm, shift.start_s - 90, shift.end_s - 30, _ST_RATE_RISE_BPM, rise_s=45, fall_s=60)
    return rise_bpm


def _hold_sinus_episodes(recipe: Recipe, ecg: Ecg, rate_bpm: Floats, tone: Floats) -> None:
    """Each overrides the rate and damps its variation, in place."""
    for episode in ecg.rhythm:
        if episode.kind == "sinus" and episode.rate_bpm:
            for start_s in recipe.times_s(episode):
                held = slice(int(start_s), int(start_s + episode.seconds) + 60)
                share = np.zeros(len(rate_bpm[held]), np.float32)
                _add_response(share, 0, episode.seconds, 1, rise_s=4, fall_s=8)
                rate_bpm[held] += share * (episode.rate_bpm - rate_bpm[held])
                tone[held] *= 1 - 0.6 * share


def _add_response(
    per_second: Floats, start_s: float, end_s: float, size: float, rise_s: float, fall_s: float
) -> None:
    """Add a first-order response to something that lasts from `start_s` to `end_s`."""
    second = np.arange(max(int(start_s) + 1, 0), min(int(end_s + 8 * fall_s), len(per_second)))
    risen = 1 - np.exp((start_s - np.minimum(second, end_s)) / rise_s)
    per_second[second] += size * risen * np.exp(np.minimum(end_s - second, 0) / fall_s)
