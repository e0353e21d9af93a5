"""A sensor's readings as pH."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from holterui.model.arrays import Floats
from holterui.ph.criteria import PhCriteria

_ZERO_C_IN_K = 273.15
# An electrode's line turns about this pH as its temperature changes.
_ISOPOTENTIAL_PH = 7.0

Pair = tuple[float, float]


@dataclass(frozen=True)
class BufferReadings:
    """One sensor's readings in the two buffers, at the start and at the end of its trace."""

    buffers_ph: Pair
    before: Pair
    after: Pair
    slope_factor: float  # in the body, over that in the buffers
    offset: float  # what the body adds to a reading


def calibration_of(sensor: int, unit: Literal["pH", "mV"], rules: PhCriteria) -> BufferReadings | None:
    """None where the criteria hold no readings of that sensor, counted from 0.

    A recorder that gives pH has made its own corrections, and was right at the start unless told otherwise.
    """
    before, after = (_pair(each, sensor) for each in (rules.readings_before, rules.readings_after))
    latest = after or before
    if latest is None:
        return None
    if unit == "pH":
        return BufferReadings(rules.buffers_ph, before or rules.buffers_ph, latest, 1.0, 0.0)
    warmer = (rules.body_c + _ZERO_C_IN_K) / (rules.buffer_c + _ZERO_C_IN_K)
    return BufferReadings(rules.buffers_ph, before or latest, latest, warmer, rules.skin_offset_mv)


def calibrated(readings: Floats, elapsed_share: Floats, calibration: BufferReadings) -> Floats:
    """pH from the line through the two buffers, whose slope grows with absolute temperature (Nernst).

    `elapsed_share` runs from 0 at the first calibration to 1 at the second; drift between them is linear.
    """
    first, second = (
        before + (after - before) * elapsed_share
        for before, after in zip(calibration.before, calibration.after, strict=True)
    )
    first_ph, second_ph = calibration.buffers_ph
    slope = (first - second) / (first_ph - second_ph)
    at_pivot = first + slope * (_ISOPOTENTIAL_PH - first_ph) + calibration.offset
    with np.errstate(divide="ignore", invalid="ignore"):
        ph = _ISOPOTENTIAL_PH + (readings - at_pivot) / (slope * calibration.slope_factor)
    # So that a reading of exactly pH 4 does not come out just under it.
    return np.asarray(np.where(np.isfinite(ph), ph, np.nan).round(6))


def _pair(readings: tuple[float, ...], sensor: int) -> Pair | None:
    return (readings[2 * sensor], readings[2 * sensor + 1]) if 2 * sensor < len(readings) else None
