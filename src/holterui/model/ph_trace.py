"""An oesophageal pH recording."""

from dataclasses import dataclass, field
from typing import Literal

from holterui.model.arrays import Floats
from holterui.model.clock import Clock
from holterui.model.diary import Diary
from holterui.model.patient import Patient


@dataclass(frozen=True)
class ClockChange:
    """The wall clock goes forward or back, as for summer time."""

    time_s: float
    by_s: float


@dataclass(frozen=True, eq=False)
class PhTrace:
    """Samples at any spacing. Each lasts until the next; the reader marks every gap with a NaN sample."""

    time_s: Floats  # ascending, from 0 at the first sample
    values: Floats  # sensors × samples
    end_s: float  # when the last sample ends
    sensors: tuple[str, ...]
    unit: Literal["pH", "mV"]
    clock: Clock
    warnings: tuple[str, ...] = ()
    synthetic: bool = False
    patient: Patient = field(default_factory=Patient)
    diary: Diary = ()  # from the recorder's buttons
    clock_changes: tuple[ClockChange, ...] = ()
