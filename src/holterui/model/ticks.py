"""Round values for the axes of charts, on screen and on paper."""

import math

import numpy as np
from numpy.typing import ArrayLike

from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock

_TIME_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(MINUTE_S * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(HOUR_S * hours for hours in (1, 2, 3, 4, 6, 12, 24, 48, 96, 168)),
)


def value_ticks(low: float, high: float, most: int) -> list[float]:
    """At most `most` multiples of 1, 2 or 5 times a power of ten."""
    if not high > low:
        return [low]
    power = 10 ** math.floor(math.log10((high - low) / max(most, 1)))
    for step in (power * factor for factor in (1, 2, 5, 10, 20)):
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        if last - first < most:
            break
    return [round(step * multiple, 10) + 0.0 for multiple in range(first, last + 1)]


def time_ticks(clock: Clock, start_s: float, end_s: float, most: int) -> list[tuple[float, str]]:
    """At most about `most` round clock times, each with its text."""
    step_s = next((step for step in _TIME_STEPS_S if (end_s - start_s) / step <= most), _TIME_STEPS_S[-1])
    first_s = start_s + -(clock.start_of_day_s + start_s) % step_s

    def text(time_s: float) -> str:
        if end_s - start_s > DAY_S and (clock.start_of_day_s + time_s) % DAY_S == 0:
            return f"day {clock.day_number(time_s)}"
        return clock.hms(time_s) if step_s < MINUTE_S else clock.hm(time_s)

    return [(time_s, text(time_s)) for time_s in np.arange(first_s, end_s + 1e-6, step_s).round(6).tolist()]


def range_around(values: ArrayLike, low: float, high: float, step: float) -> tuple[float, float]:
    """From `low` to `high`, widened in whole steps to hold every finite value."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    lowest, highest = finite.min(initial=low), finite.max(initial=high)
    return math.floor(lowest / step + 1e-9) * step, math.ceil(highest / step - 1e-9) * step
