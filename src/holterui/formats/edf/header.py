"""The header of an EDF, EDF+ or BDF file."""

import math
import re
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

from holterui.formats.common.channels import printable
from holterui.formats.common.details import birth_date, field_text
from holterui.formats.common.limits import check_channel_count
from holterui.formats.common.packing import INT16, INT24, Packing
from holterui.formats.common.times import date_readings, parse_time_of_day
from holterui.formats.disk.files import read_head, size_of
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_PART_BYTES = 256  # of the fixed part, and for each signal
_BDF_MARK = b"\xffBIOSEMI"
_FILE_FIELDS = {
    "version": 8,
    "patient": 80,
    "recording": 80,
    "date": 8,
    "time": 8,
    "header size": 8,
    "variant": 44,
    "record count": 8,
    "record length": 8,
    "channel count": 4,
}
_SIGNAL_FIELDS = {
    "label": 16,
    "sensor": 80,
    "unit": 8,
    "low": 8,
    "high": 8,
    "lowest count": 8,
    "highest count": 8,
    "filters": 80,
    "samples in a record": 8,
    "reserved": 32,
}
_FIRST_YEAR = 1985  # of EDF's two-digit years; its first day stands for an unknown date
# What our own files say in a signal's field for filters, and before a start of other years.
GAP_NOTE, OTHER_DATE = "The lowest value marks a gap", "recorded="


@dataclass(frozen=True)
class EdfSignal:
    label: str
    sensor: str
    unit: str
    per_record: int
    column: int  # of its first sample in a record
    counts_per_unit: float  # 0 where its range is empty
    zero: float
    lowest_count: float

    @property
    def is_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class EdfHeader:
    packing: Packing
    size: int
    records: int  # as stated; 0 or less for unknown
    record_s: float
    interrupted: bool  # EDF+D
    signals: tuple[EdfSignal, ...]
    clock: Clock
    patient: Patient
    synthetic: bool
    warnings: tuple[str, ...]

    @property
    def record_samples(self) -> int:
        return self.signals[-1].column + self.signals[-1].per_record


def is_edf(head: bytes) -> bool:
    padded_zero = head[:8].strip(b" \0") == b"0" and head[:1] == b"0" and len(head) >= 8
    return head.startswith(_BDF_MARK) or (padded_zero and b"\n" not in head[:_PART_BYTES])


def read_edf_header(path: Path) -> EdfHeader:
    (main,) = _fields(path, 0, _FILE_FIELDS, 1)
    count = _whole(path, main, "channel count")
    check_channel_count(path, count)
    signals: list[EdfSignal] = []
    for fields in _fields(path, _PART_BYTES, _SIGNAL_FIELDS, count):
        signals.append(_signal(path, fields, signals[-1].column + signals[-1].per_record if signals else 0))
    warnings = []
    packing = INT24 if read_head(path, 8) == _BDF_MARK else INT16
    size = _header_size(path, main, packing.bytes_for(sum(signal.per_record for signal in signals)), count)
    if _number(main["header size"]) != size:
        warnings.append(
            f"The header gives its own size as {main['header size']!r}; it is taken as {size} bytes."
        )
    record_s = _record_s(path, main["record length"], max(signal.per_record for signal in signals))
    if record_s != _number(main["record length"]):
        warnings.append(f"The record length {main['record length']} s is taken as {record_s:.9g} s.")
    return EdfHeader(
        packing=packing,
        size=size,
        records=_whole(path, main, "record count") if main["record count"] else -1,
        record_s=record_s,
        interrupted=main["variant"][:5].upper() in ("EDF+D", "BDF+D"),
        signals=tuple(signals),
        clock=_clock(main, warnings),
        patient=_patient(main["patient"]),
        synthetic="synthetic" in main["recording"].lower(),
        warnings=tuple(warnings),
    )


def _fields(path: Path, at: int, widths: dict[str, int], count: int) -> list[dict[str, str]]:
    """Each field is stored for all `count` items before the next field starts."""
    data = read_head(path, at + _PART_BYTES * count)
    if len(data) < at + _PART_BYTES * count:
        raise InputError(f"{path}: it is cut off within its EDF header")
    items: list[dict[str, str]] = [{} for _ in range(count)]
    for name, width in widths.items():
        for item in items:
            item[name] = field_text(data[at : at + width])
            at += width
    return items


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if value == 0 or 1e-12 < abs(value) < 1e12 else math.nan


def _whole(path: Path, fields: dict[str, str], name: str) -> int:
    if not (value := _number(fields[name])).is_integer():
        raise InputError(f"{path}: the {name} in its EDF header is {fields[name]!r}, not a whole number")
    return int(value)


def _header_size(path: Path, main: dict[str, str], record_bytes: int, channels: int) -> int:
    """The standard's size, unless the file is exactly as long as a larger stated header and its records."""
    standard, stated = _PART_BYTES * (channels + 1), _number(main["header size"])
    padded = stated > standard and stated + _number(main["record count"]) * record_bytes == size_of(path)
    return int(stated) if padded else standard


def _record_s(path: Path, text: str, per_record: int) -> float:
    """Eight characters cannot hold a length like 1/3 s: restore it where a whole rate rounds to it."""
    record_s = _number(text)
    if record_s == 0:
        raise InputError(f"{path}: its records have no length, so it holds annotations but no signal")
    if not record_s > 0:
        raise InputError(f"{path}: the record length in its EDF header is {text!r}, not a time")
    decimals, hz = len(re.split("[.,]", text + ".")[1]), round(per_record / record_s)
    rounded = decimals >= 5 and hz and abs(per_record / hz - record_s) < 10.0**-decimals
    return per_record / hz if rounded else record_s


def _signal(path: Path, fields: dict[str, str], column: int) -> EdfSignal:
    per_record = _whole(path, fields, "samples in a record")
    if per_record < 0:
        raise InputError(f"{path}: channel {fields['label']!r} claims {per_record} samples in a record")
    low, high, lowest, highest = (
        _number(fields[k]) for k in ("low", "high", "lowest count", "highest count")
    )
    gain = (highest - lowest) / (high - low) if abs(high - low) > 0 and abs(highest - lowest) > 0 else 0.0
    zero = lowest - low * gain
    if not (1e-12 < abs(gain) < 1e15 and abs(zero) < 1e12):
        gain = 0.0
    label, sensor, unit = fields["label"], fields["sensor"], fields["unit"]
    return EdfSignal(
        label, sensor, unit, per_record, column, gain, zero, lowest + (fields["filters"] == GAP_NOTE)
    )


def _clock(main: dict[str, str], warnings: list[str]) -> Clock:
    start_date = _start_date(main, warnings)
    try:
        start_time = parse_time_of_day(":".join(part.zfill(2) for part in re.findall(r"\d+", main["time"])))
    except InputError:
        warnings.append(f"The header's start time {main['time']!r} is not a time: the start is unknown.")
        return Clock()
    # Anonymisers and writers that know no start put midnight.
    return Clock() if start_date is None and start_time == time() else Clock(start_time, start_date)


def _start_date(main: dict[str, str], warnings: list[str]) -> date | None:
    word, in_full, *_ = [*main["recording"].split(), "", ""]
    if word.lower() == "startdate" and (found := date_readings(in_full).get("dmy")):
        return found
    if found := date_readings(main["recording"].partition(OTHER_DATE)[2]).get("dmy"):
        return found
    found = date_readings(main["date"]).get("dmy")
    if not found:
        warnings.append(f"The header's date {main['date']!r} is not a date: the date is unknown.")
    elif found.year < _FIRST_YEAR:
        found = found.replace(year=found.year + 100)
    return None if found == date(_FIRST_YEAR, 1, 1) or (word, in_full) == ("Startdate", "X") else found


def _patient(text: str) -> Patient:
    """EDF+ has code, sex, birth date and name, with X for unknown; plain EDF has free text."""
    code, sex, born, name, *_ = [*text.split(), "", "", "", ""]
    if sex not in ("F", "M", "X") or not (born == "X" or date_readings(born)):
        text = text.strip("X ") and text
        return Patient(id=text) if re.search(r"\d", text) else Patient(name=text)
    return Patient(
        name=printable(name.replace("_", " ")) if name.strip("X,_") else "",
        id="" if code == "X" else code,
        born=birth_date(born, "dmy"),
        sex="" if sex == "X" else sex,
    )
