"""The text header of a WFDB record."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from holterui.formats.common.details import FileDetails, read_details
from holterui.formats.common.limits import MAX_HEADER_BYTES, check_channel_count
from holterui.formats.common.text import read_text
from holterui.formats.common.times import parse_date, parse_time_of_day
from holterui.model.clock import Clock
from holterui.model.errors import InputError

DEFAULT_FRAME_HZ, DEFAULT_GAIN = 250.0, 200.0
ABSENT = "~"  # in place of the name of a signal file or a segment

_RECORD = re.compile(r"[^\s/]+(?:/(\d{1,9}))?\s+(\d{1,9})(?:\s+(.*))?")
_FORMAT = re.compile(r"(\d{1,3})(?:x(\d{1,5}))?(?::(\d{1,9}))?(?:\+(\d{1,12}))?")
_GAIN = re.compile(r"([^(/]*)(?:\(([-+]?\d{1,10})(?:\.0*)?\))?(?:/(.*))?")
_INTEGER = re.compile(r"[-+]?\d{1,18}")


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: int
    per_frame: int
    skew: int  # in the signal's own samples, not in frames
    offset: int
    gain: float  # 0 where the signal is not calibrated
    baseline: int
    unit: str  # empty where it is not stated
    first_value: int
    checksum: int | None
    name: str


@dataclass(frozen=True)
class Header:
    path: Path
    frame_hz: float
    frames: int  # 0 where it does not say
    clock: Clock
    signals: tuple[SignalLine, ...]
    segments: tuple[tuple[str, int], ...]  # name and frames
    details: FileDetails
    warnings: tuple[str, ...]


def is_header(text: str) -> bool:
    """Whether text starts as a header does: a record line, then a line that names a file or segment."""
    lines = _content(text)
    if len(lines) < 2 or not _RECORD.fullmatch(lines[0]):
        return False
    name, _, rest = " ".join(lines[1].split()).partition(" ")
    names_a_file = re.search(r"\.[A-Za-z]", name) or "/" in lines[0].split()[0]
    return bool(names_a_file and _FORMAT.match(rest))


def named_files(path: Path) -> set[str]:
    """The names, in lower case, of the signal files or segment headers that a header lists."""
    record, *lines = _content(read_text(path, most_bytes=MAX_HEADER_BYTES)) or [""]
    suffix = ".hea" if "/" in record.split(" ")[0] else ""
    return {line.split()[0].lower() + suffix for line in lines}


def read_header(path: Path, encoding: str | None = None) -> Header:
    text = read_text(path, encoding, MAX_HEADER_BYTES)
    lines = _content(text)
    record = _RECORD.fullmatch(lines[0]) if lines else None
    if not record:
        raise InputError(f"{path}: not a WFDB header: it does not start with a name and a number of signals")
    check_channel_count(path, int(record[2]))
    expected, kind = (int(record[1]), "segments") if record[1] else (int(record[2]), "signals")
    if not 0 < expected < len(lines):
        raise InputError(f"{path}: it announces {expected} {kind} but describes {len(lines) - 1}")
    rate, frames, *start = (record[3] or "").split() + [""] * 2
    warnings = (
        [] if rate else [f"The header gives no sampling rate: WFDB's {DEFAULT_FRAME_HZ:g} Hz is assumed."]
    )
    frame_hz = _number(path, "sampling rate", re.split(r"[/(]", rate)[0]) if rate else DEFAULT_FRAME_HZ
    if frame_hz < 1e-6:
        raise InputError(f"{path}: its sampling rate is {rate}")
    body = lines[1 : expected + 1]
    comments = [line.strip().lstrip("# \t") for line in text.split("\n") if line.lstrip().startswith("#")]
    return Header(
        path,
        frame_hz,
        _count(path, frames or "0"),
        _clock([field for field in start if field], warnings),
        () if record[1] else tuple(_signal(path, line) for line in body),
        tuple(_segment(path, line) for line in body) if record[1] else (),
        read_details(comments, "dmy"),
        tuple(warnings),
    )


def _content(text: str) -> list[str]:
    return [line for line in map(str.strip, text.split("\n")) if line and not line.startswith("#")]


def _number(path: Path, what: str, text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not (value == 0 or 1e-12 < abs(value) < 1e15):
        raise InputError(f"{path}: {text[:40]!r} is not a {what}")
    return value


def _count(path: Path, text: str) -> int:
    count = _number(path, "number of samples", text)
    if not count.is_integer():
        raise InputError(f"{path}: {text[:40]!r} is not a number of samples")
    return max(int(count), 0)


def _clock(fields: list[str], warnings: list[str]) -> Clock:
    if len(fields) > 1 and ":" in fields[1] and ":" not in fields[0]:  # as in PhysioNet's challenges
        fields = [fields[1], fields[0]]
    undated = len(fields) < 2 or not fields[1].strip("0/")
    if not fields or (fields[0] == "0:0:0" and undated):  # WFDB's own way of saying "unknown"
        return Clock()
    # WFDB drops the hours, not the seconds, from a short time.
    parts = ["0", "0", *fields[0].split(":")][-3:] if fields[0].count(":") < 2 else fields[0].split(":")
    try:
        start_time = parse_time_of_day(":".join(part.zfill(2) for part in parts))
    except InputError:
        warnings.append(f"The header's start time {fields[0][:40]!r} is not a time: the start is unknown.")
        return Clock()
    if re.fullmatch(r"([01]?\d|2[0-3]):\d\d", fields[0]):
        warnings.append(
            f"The header's start time {fields[0]!r} is read as {start_time}, as WFDB prescribes; if it is "
            "hours and minutes, give it with --start."
        )
    if undated:
        return Clock(start_time)
    try:
        start_date = parse_date(fields[1], "dmy")
    except InputError:
        warnings.append(f"The header's date {fields[1][:40]!r} is not a whole date: the date is unknown.")
        return Clock(start_time)
    if not re.fullmatch(r"\d\d?/\d\d?/\d{4}|\d\d?-[A-Za-z]{3}-\d{4}", fields[1]):
        warnings.append(f"The header's date {fields[1]!r} is not DD/MM/YYYY: it is read as {start_date}.")
    return Clock(start_time, start_date)


def _segment(path: Path, line: str) -> tuple[str, int]:
    name, frames, *_ = [*line.split(), "0"]
    return name, _count(path, frames)


def _signal(path: Path, line: str) -> SignalLine:
    file, form, gain_text, *rest = [*line.split(), "", ""]
    layout, gain = _FORMAT.fullmatch(form), _GAIN.fullmatch(gain_text)
    if not layout or not gain:
        raise InputError(f"{path}: {line[:80]!r} does not describe a signal")
    # Resolution, zero, first value, checksum and block size; the name may follow any of them.
    numbers: list[int] = []
    while rest and len(numbers) < 5 and _INTEGER.fullmatch(rest[0]):
        numbers.append(int(rest.pop(0)))
    zero = numbers[1] if len(numbers) > 1 else 0
    return SignalLine(
        file=file,
        format=int(layout[1]),
        per_frame=int(layout[2] or 1) or 1,
        skew=int(layout[3] or 0),
        offset=int(layout[4] or 0),
        gain=_number(path, "gain", gain[1] or "0"),
        baseline=int(gain[2] or zero),
        unit=gain[3] or "",
        first_value=numbers[2] if len(numbers) > 2 else zero,
        checksum=numbers[3] if len(numbers) > 3 else None,
        name=" ".join(rest).strip(),
    )
