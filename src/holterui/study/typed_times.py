"""A clock time, as typed, as a moment of the study."""

import re

from holterui.formats.times import seconds_of_day
from holterui.model.clock import DAY_S, MINUTE_S, Clock
from holterui.model.errors import InputError

_DAY = re.compile(r"\s*d(?:ay)?\s*(\d{1,2})[\s,]+(.*)", re.IGNORECASE | re.DOTALL)


def times_in_study(text: str, clock: Clock, duration_s: float) -> list[float]:
    """The one or more moments that the text can mean, earliest first; `d2 13:56` names the day."""
    day = _DAY.fullmatch(text)
    first_s = seconds_of_day(day[2] if day else text) - clock.start_of_day_s
    days = [int(day[1]) - 1] if day else range(-1, clock.day_number(duration_s))
    # The minute in which the study starts is typed without its seconds.
    found = [max(at, 0.0) for at in (first_s + DAY_S * n for n in days) if -MINUTE_S < at <= duration_s]
    if not found:
        span = f"{clock.stamp(0, duration_s)} to {clock.stamp(duration_s, duration_s)}"
        raise InputError(f"{text.strip()} is outside the study, which runs from {span}")
    return found


def time_in_study(text: str, clock: Clock, duration_s: float, near_s: float) -> float:
    """Of the moments that the text can mean, the nearest to `near_s`."""
    if clock.start_time is None and duration_s <= 3600 and re.fullmatch(r"\s*[0-5]?\d:\d\d\s*", text):
        text = f"0:{text.strip():0>5}"  # elapsed minutes and seconds
    return min(times_in_study(text, clock, duration_s), key=lambda time_s: abs(time_s - near_s))
