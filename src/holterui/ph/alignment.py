"""Where a pH trace from its own recorder lies on the ECG's time axis."""

import math
from dataclasses import dataclass
from typing import Literal

from holterui.model.clock import DAY_S, Clock

# Recordings further apart than this are not laid out with the empty time between them.
_WIDEST_GAP_S = 7 * DAY_S

Basis = Literal["one recorder", "dates", "times of day", "no clock", "far apart"]


@dataclass(frozen=True)
class PhAlignment:
    start_s: float  # of the pH trace, from the start of the ECG
    basis: Basis


def time_of_day_shift_s(old: Clock, new: Clock) -> float:
    """How much later `new` starts, going the shorter way round the clock."""
    return (new.start_of_day_s - old.start_of_day_s + DAY_S / 2) % DAY_S - DAY_S / 2


def align(ecg: Clock, ecg_s: float, ph: Clock, ph_s: float) -> PhAlignment:
    """By the two clocks, given the two lengths.

    With no date, the day is the nearest on which they overlap. With no time, they start together.
    """
    if ecg.start_time is None or ph.start_time is None:
        return PhAlignment(0.0, "no clock")
    shift_s = time_of_day_shift_s(ecg, ph)
    if ecg.start_date and ph.start_date:
        start_s = (ph.moment(0) - ecg.moment(0)).total_seconds()
        if -ph_s - _WIDEST_GAP_S <= start_s <= ecg_s + _WIDEST_GAP_S:
            return PhAlignment(start_s, "dates")
        # After the ECG, at its own time of day: laid over it, it would show coincidences that never were.
        return PhAlignment(shift_s + DAY_S * math.ceil((ecg_s - shift_s) / DAY_S), "far apart")
    choices_s = (shift_s, shift_s - math.copysign(DAY_S, shift_s))
    return PhAlignment(next((at_s for at_s in choices_s if -ph_s < at_s < ecg_s), shift_s), "times of day")
