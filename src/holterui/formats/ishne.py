"""An ISHNE 1.0 Holter file as `Signals`."""

import binascii
import struct
from collections.abc import Sequence
from datetime import date, time
from pathlib import Path

from holterui.formats.common.details import field_text
from holterui.formats.common.limits import MAX_HEADER_BYTES, check_duration, rate_error
from holterui.formats.common.packing import INT16
from holterui.formats.common.signals import Channel, Signals, scale_counts
from holterui.formats.common.times import FIRST_YEAR, LAST_YEAR
from holterui.formats.disk.files import read_head, size_of
from holterui.model.arrays import Floats
from holterui.model.clock import Clock, length_text
from holterui.model.errors import InputError
from holterui.model.patient import Patient

ISHNE_MARK, ISHNE_ANNOTATIONS_MARK = b"ISHNE1.0", b"ANN  1.0"

_FIXED_BYTES, _CRC_FROM, _MAX_LEADS, _LEAD_FAULT = 522, 10, 12, -32768
# Where each field starts, and its layout.
_FIELDS = {
    "crc": (8, "H"),
    "notes_size": (10, "i"),
    "count": (14, "i"),
    "offset": (22, "i"),
    "names": (28, "40s40s20s"),
    "sex": (128, "h"),
    "born": (132, "3h"),
    "date": (138, "3h"),
    "time": (150, "3h"),
    "leads": (156, "h"),
    "codes": (158, "12h"),
    "nv_per_count": (206, "12h"),
    "hz": (272, "h"),
}
_LEAD_NAMES = dict(
    enumerate(["X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", *(f"V{n}" for n in range(1, 7))], 2)
) | {17: "ES", 18: "AS", 19: "AI"}


def open_ishne(path: Path, sampling_hz: float | None = None) -> Signals:
    """`sampling_hz` stands in where the header has no rate."""
    head = read_head(path, _FIXED_BYTES)
    if len(head) < _FIXED_BYTES:
        raise InputError(f"{path}: it is cut off within its ISHNE header")
    fields = {name: struct.unpack_from(f"<{layout}", head, at) for name, (at, layout) in _FIELDS.items()}
    (leads,), (offset,), (count,), (hz,) = (fields[name] for name in ("leads", "offset", "count", "hz"))
    if not 0 < leads <= _MAX_LEADS:
        raise InputError(f"{path}: its header claims {leads} leads; ISHNE holds 1 to {_MAX_LEADS}")
    if not _FIXED_BYTES <= offset <= min(size_of(path), MAX_HEADER_BYTES):
        raise InputError(f"{path}: its header puts the ECG at byte {offset}, where it cannot be")
    if not (hz := hz if hz > 0 else sampling_hz):
        raise rate_error(f"{path}: its header has no sampling rate", "; give it")
    check_duration(path, count / leads / hz, "claims to last")
    length, rest = divmod(size_of(path) - offset, INT16.bytes_for(leads))
    warnings = _length_warnings(count, leads, length, hz)
    if rest:
        warnings.append("The file is cut off in the middle of a sample.")
    if binascii.crc_hqx(read_head(path, offset)[_CRC_FROM:], 0xFFFF) != fields["crc"][0]:
        warnings.append("The header's CRC is wrong: check the patient's details and the start time.")
    channels = tuple(
        Channel(
            _LEAD_NAMES.get(code, f"ECG{lead + 1}"),
            "mV" * (nv > 0),
            hz,
            length,
            1e6 / nv if nv > 0 else 1,
            "ECG",
        )
        for lead, code, nv in zip(range(leads), fields["codes"], fields["nv_per_count"], strict=False)
    )

    def fill(chosen: Sequence[int], start: int, out: Floats) -> None:
        frames = INT16.read(path, offset, start * leads, out.shape[1] * leads).reshape(-1, leads)
        for lead, row in zip(chosen, out, strict=True):
            scale_counts(frames[:, lead], 0, channels[lead].counts_per_unit, _LEAD_FAULT, row)

    first_name, last_name, code = (field_text(text.partition(b"\0")[0]) for text in fields["names"])
    born = _date(*fields["born"])
    patient = Patient(
        name=f"{first_name} {last_name}".strip(),
        id=code,
        born=born.isoformat() if born else "",
        sex={1: "M", 2: "F"}.get(fields["sex"][0], ""),
    )
    return Signals(
        (path,), channels, fill, _clock(fields["time"], _date(*fields["date"])), patient, tuple(warnings)
    )


def _length_warnings(count: int, leads: int, length: int, hz: float) -> list[str]:
    """The count is for one lead in some files and for all in others, so the file's size decides."""
    if count == length:
        return []
    held = length_text(length / hz)
    if count == length * leads:
        return [f"The header counts the samples of all leads together: the file holds {held}."]
    return [f"The header counts {count} samples but the file holds {length} a lead ({held}), which are read."]


def _date(day: int, month: int, year: int) -> date | None:
    try:
        return date(year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None


def _clock(hms: tuple[int, ...], start_date: date | None) -> Clock:
    try:
        return Clock(time(hms[0], hms[1], hms[2]), start_date) if start_date or any(hms) else Clock()
    except ValueError:
        return Clock()
