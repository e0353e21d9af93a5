"""The `[input]` table: what a user can say about a file that does not say it, or says it wrongly."""

from dataclasses import dataclass
from typing import Literal

from holterui.formats.common.limits import MAX_SAMPLING_HZ, MIN_SAMPLING_HZ
from holterui.model.settings import setting

DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True)
class InputCriteria:
    """Whatever is not set comes from the file."""

    channels: tuple[str, ...] = setting((), "The ECG channels, by name or by number from 1")
    time_columns: tuple[str, ...] = setting(
        (), "An ECG table's time column, or date and time, by title or by number from 1; 0 for none"
    )
    sampling_hz: float | None = setting(None, "The ECG's sampling rate", MIN_SAMPLING_HZ, MAX_SAMPLING_HZ)
    units: Literal["V", "mV", "uV"] | None = setting(None, "The unit of the ECG's values")
    counts_per_mv: float | None = setting(None, "The gain of an ECG that is stored as raw counts", 1e-3, 1e9)
    date_order: DateOrder | None = setting(None, "The order of day, month and year in a date like 03/04/26")
    summer_time: bool = setting(
        True, "A jump of an hour in a table's clock at night is summer time, not a gap"
    )
    encoding: str | None = setting(None, "The encoding of text files, such as cp1250")
    ph_channels: tuple[str, ...] = setting((), "The pH channels or columns, by name or by number from 1")
    ph_time_columns: tuple[str, ...] = setting((), "The same as input.time_columns, for a pH table")
    ph_units: Literal["pH", "mV"] | None = setting(None, "The unit of the pH trace's values")
    ph_time_unit: Literal["ms", "s", "min", "h", "d"] | None = setting(
        None, "The unit of a pH table's elapsed times"
    )
    ph_interval_s: float | None = setting(
        None, "The time between rows of a pH table with no times", 0.001, 600
    )

    def __post_init__(self) -> None:
        if self.units and self.counts_per_mv:
            raise ValueError("set input.units or input.counts_per_mv, not both")


FROM_THE_FILE = InputCriteria()
