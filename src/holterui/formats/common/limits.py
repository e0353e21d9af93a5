"""The largest and smallest recordings that are read. They are checked before any signal is."""

from pathlib import Path

from holterui.model.clock import DAY_S
from holterui.model.errors import InputError, OptionError

MAX_DAYS = 31
MAX_DURATION_S = MAX_DAYS * DAY_S
MAX_LEADS = 16
MAX_PH_SENSORS = 2
MAX_CHANNELS = 512
MAX_PRESSES_A_DAY = 500
MAX_GAPS = 100_000
MIN_SAMPLING_HZ, MAX_SAMPLING_HZ = 50, 10_000
COARSE_SAMPLING_HZ = 100
MAX_HEADER_BYTES = 4 << 20
MAX_DIARY_BYTES = 1 << 20
MAX_DICOM_BYTES = 256 << 20
MAX_XML_BYTES, MAX_XML_ELEMENTS = 64 << 20, 500_000
MAX_WORKBOOK_BYTES = 64 << 20
MAX_WORKBOOK_MEMORY_BYTES, MAX_WORKBOOK_S = 1 << 30, 60  # for unpacking one
MAX_LINE_CHARACTERS = 1 << 20
MAX_TEXT_BYTES = 256 << 20  # of text that is read whole; an ECG table is not


def check_duration(path: Path, duration_s: float, verb: str = "lasts") -> None:
    if not duration_s <= MAX_DURATION_S:
        raise InputError(f"{path}: it {verb} {duration_s / DAY_S:.5g} days; the limit is {MAX_DAYS} days")


def check_rate(path: Path, hz: float, tolerance: float = 1.0) -> None:
    if not MIN_SAMPLING_HZ / tolerance <= hz <= MAX_SAMPLING_HZ * tolerance:
        limits = f"the limits are {MIN_SAMPLING_HZ} to {MAX_SAMPLING_HZ} Hz"
        raise rate_error(
            f"{path}: its ECG is sampled at {hz:.6g} Hz; {limits}", ". If the file is wrong, give the rate"
        )


def rate_error(cause: str, advice: str = "; give the sampling rate") -> OptionError:
    return OptionError(cause, f"{advice} with --set input.sampling_hz=HZ", {"sampling_hz": 250.0})


def check_channel_count(path: Path, count: int) -> None:
    if not 0 < count <= MAX_CHANNELS:
        raise InputError(f"{path}: its header claims {count} channels; 1 to {MAX_CHANNELS} can be read")
