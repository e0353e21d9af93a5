"""Elapsed seconds as clock times and as lengths that people read."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from holterui.model.arrays import Floats

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86400
_STAND_IN_DATE = date(2000, 1, 1)


@dataclass(frozen=True)
class Clock:
    """The wall clock at second 0, as far as it is known.

    It runs evenly from there, so a change to or from summer time shifts nothing. With no known
    time of day it starts at 00:00:00 and so shows elapsed time.
    """

    start_time: time | None = None
    start_date: date | None = None

    @classmethod
    def starting(cls, moment: datetime) -> Clock:
        return cls(moment.time(), moment.date())

    @classmethod
    def from_iso(cls, text: str | None) -> Clock:
        if text is None:
            return cls()
        return cls.starting(datetime.fromisoformat(text)) if "T" in text else cls(time.fromisoformat(text))

    @property
    def iso(self) -> str | None:
        """The start as `2026-03-01T09:00:00`, as `09:00:00` with no date, or None with no time."""
        if self.start_time is None:
            return None
        return self.moment(0).isoformat() if self.start_date else self.start_time.isoformat()

    @property
    def start_of_day_s(self) -> float:
        """Seconds from midnight to the start."""
        start = self.moment(0)
        return (start - datetime.combine(start.date(), time())).total_seconds()

    def moment(self, time_s: float) -> datetime:
        """The date is a stand-in where `start_date` is None."""
        start = datetime.combine(self.start_date or _STAND_IN_DATE, self.start_time or time())
        return start + timedelta(seconds=float(time_s))

    def hour_edges_s(self, duration_s: float) -> Floats:
        """The start, each full hour on the clock, and the end."""
        first_s = HOUR_S - self.start_of_day_s % HOUR_S
        return np.concatenate([[0.0], np.arange(first_s, duration_s, HOUR_S), [duration_s]])

    def day_number(self, time_s: float) -> int:
        """1 until the first midnight, then 2."""
        return int((self.start_of_day_s + time_s) // DAY_S) + 1

    def hm(self, time_s: float) -> str:
        return f"{self.moment(time_s):%H:%M}"

    def hms(self, time_s: float) -> str:
        return f"{self.moment(time_s):%H:%M:%S}"

    def stamp(self, time_s: float, duration_s: float, seconds: bool = True) -> str:
        """The clock time, with its day where the study is long enough to pass that time twice."""
        text = self.hms(time_s) if seconds else self.hm(time_s)
        return f"d{self.day_number(time_s)} {text}" if duration_s > DAY_S else text


def length_text(seconds: float) -> str:
    """A length of time to the precision that its size calls for: `2.4 s`, `5 min 10 s`, `3 h 05 min`."""
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), MINUTE_S)
    if not minutes:
        return f"{rest} s"
    if minutes < 60:
        return f"{minutes} min {rest:02} s" if rest else f"{minutes} min"
    hours, minutes = divmod(round(seconds / MINUTE_S), 60)
    return f"{hours} h {minutes:02} min"
