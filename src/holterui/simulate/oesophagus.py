"""The pH in the lower oesophagus."""

import numpy as np

from holterui.model.arrays import Floats
from holterui.simulate.chance import band_noise, stream
from holterui.simulate.recipe import Ph, Recipe
from holterui.simulate.timeline import PlannedReflux, Timeline, diary_spans

_RESTING_PH, _SUPINE_FALL, _HIGHEST_PH = 6.5, 0.45, 7.8
# Planned levels keep further from pH 4 and pH 5 than the sensor's noise can carry them.
_SENSOR_NOISE = 0.1
_ACID_UNDER, _CLEARING, _CLEARED = 3.85, (4.2, 4.8), 5.25
_SWALLOW_S, _SUPINE_SWALLOW_S = 35, 150


def ph_trace(recipe: Recipe, ph: Ph, timeline: Timeline) -> tuple[Floats, Floats]:
    """Seconds and pH. Acid arrives at once and is cleared in steps, one for each swallow."""
    time_s = np.arange(0, recipe.duration_s, ph.interval_s, dtype=float)
    rng = stream(recipe.seed, "ph")

    def slow_noise(low_hz: float, high_hz: float) -> Floats:
        return band_noise(rng, len(time_s), 1 / ph.interval_s, (low_hz, high_hz), 1)

    supine = diary_spans(timeline.diary, "supine")
    # Saliva, which is alkaline, nearly stops in sleep.
    dry = supine.seconds_within(time_s - 1200, time_s) / 1200
    level = (
        _RESTING_PH
        - _SUPINE_FALL * dry
        + 0.22 * slow_noise(0.0001, 0.004)
        + 0.1 * (1 - 0.7 * dry) * slow_noise(0.004, 0.05)
    )
    level += diary_spans(timeline.diary, "meal").contains(time_s) * (0.33 * slow_noise(0.002, 0.02) - 0.3)
    level = level.clip(_CLEARED, _HIGHEST_PH)
    for episode in timeline.reflux:
        near = slice(*np.searchsorted(time_s, [episode.start_s, episode.end_s + 20 * _SUPINE_SWALLOW_S]))
        swallow_s = _SUPINE_SWALLOW_S if supine.contains(episode.start_s) else _SWALLOW_S
        level[near] = np.minimum(level[near], _clearance(rng, episode, time_s[near], swallow_s))
    return time_s, level + rng.normal(0, _SENSOR_NOISE / 3, len(level)).clip(-_SENSOR_NOISE, _SENSOR_NOISE)


def _clearance(rng: np.random.Generator, episode: PlannedReflux, time_s: Floats, swallow_s: float) -> Floats:
    """The pH from an episode's start: steps under pH 4, one between 4 and 5, then steps back to rest."""
    length_s = episode.end_s - episode.start_s
    acid_s = length_s - min(0.2 * length_s, swallow_s)
    swallows = max(round(acid_s / swallow_s), 2)
    waits = rng.uniform(0.4, 1.6, swallows)
    acid_at_s = np.r_[0, acid_s * np.cumsum(waits)[:-1] / waits.sum()]
    acid = episode.nadir + (_ACID_UNDER - episode.nadir) * (np.arange(swallows) / (swallows - 0.7)) ** 1.3
    # A long episode is topped up by fresh reflux.
    topped_up = rng.random(swallows) < 0.2 * (swallows > 5)
    acid[topped_up] = episode.nadir + 0.25 * (acid[topped_up] - episode.nadir)
    cleared_at_s = length_s + np.r_[0, np.cumsum(rng.uniform(0.3, 1.2, 8) * swallow_s)]
    cleared = np.r_[_HIGHEST_PH - (_HIGHEST_PH - _CLEARED) * 0.82 ** np.arange(8), _HIGHEST_PH]
    step_at_s = np.r_[acid_at_s, acid_s, cleared_at_s]
    steps = np.r_[acid, rng.uniform(*_CLEARING), cleared]
    since_s = time_s - episode.start_s
    step = np.searchsorted(step_at_s, since_s, "right") - 1
    # Between swallows the pH creeps part of the way to the next step, without crossing a limit.
    ceilings = np.r_[np.full(swallows, _ACID_UNDER), _CLEARING[1], cleared + 1]
    room = (np.minimum(np.r_[steps[1:], steps[-1]], ceilings) - steps).clip(0)
    creep = room * rng.uniform(0.2, 0.8, len(steps))
    crept = 1 - np.exp((step_at_s[step] - since_s) / (0.6 * swallow_s))
    return np.asarray(steps[step] + creep[step] * crept)
