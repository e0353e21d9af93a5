"""Writing EDF+ record by record. edfio would need the whole recording in memory."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from pathlib import Path

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.clock import Clock
from holterui.model.patient import Patient
from holterui.model.progress import Progress
from holterui.model.wording import plain_text

# Stands in the header's field for the equipment, by which a file of ours is known.
_EQUIPMENT = "holterui"

_FULL_SCALE = 32000  # a round number, so that a physical limit fits its eight characters exactly
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_HEADER_YEARS = range(1985, 2085)
_CROWDED_BYTES = 100  # of annotations in one record
_SAMPLES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class EdfSignal:
    label: str
    unit: str
    step: float  # of one count, in `unit`
    per_record: int


@dataclass(frozen=True)
class EdfNote:
    start_s: float
    length_s: float
    text: str


@dataclass(frozen=True)
class EdfLayout:
    signals: Sequence[EdfSignal]
    record_s: float
    records: int


def is_ours(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(168)[88:].split()[-1:] == [_EQUIPMENT.encode()]
    except OSError:
        return False


def finest_step(peak: float, steps: Iterable[float]) -> float:
    """The first of the ascending `steps` with which `peak` does not saturate, or else the last."""
    *finer, coarsest = steps
    return next((step for step in finer if peak <= step * _FULL_SCALE), coarsest)


def record_for(sampling_hz: float) -> tuple[float, int]:
    """A record's length, which must fit eight characters, and its samples, as true to the rate as can be."""
    rate = Fraction(sampling_hz).limit_denominator(10)
    if abs(rate - sampling_hz) < 1e-9:
        return rate.denominator, rate.numerator
    counts = range(int(sampling_hz) + 1, int(5 * sampling_hz))
    count = min(counts, key=lambda n: abs(n / round(n / sampling_hz, 6) - sampling_hz))
    return round(count / sampling_hz, 6), count


def write_edf_plus(
    path: Path,
    layout: EdfLayout,
    read: Callable[[int, int], Sequence[Floats]],
    notes: Iterable[EdfNote],
    subject: tuple[Patient, Clock],
    progress: Progress,
) -> None:
    """`read(first, after)` gives each signal's values, free of NaN, for that range of records."""
    texts = _annotation_records(layout, notes, subject[1].moment(0).microsecond / 1e6)
    note_words = (max(map(len, texts)) + 1) // 2
    at_once = max(_SAMPLES_AT_ONCE // sum(signal.per_record for signal in layout.signals), 1)
    with path.open("wb") as file:
        file.write(_header(layout, note_words, *subject))
        for first in range(0, layout.records, at_once):
            after = min(first + at_once, layout.records)
            parts = [
                np.rint(values / signal.step).clip(-_FULL_SCALE, _FULL_SCALE).astype("<i2")
                for signal, values in zip(layout.signals, read(first, after), strict=True)
            ]
            parts.append(
                np.frombuffer(b"".join(t.ljust(2 * note_words, b"\0") for t in texts[first:after]), "<i2")
            )
            file.write(np.hstack([part.reshape(after - first, -1) for part in parts]).tobytes())
            progress(after / layout.records)


def _annotation_records(layout: EdfLayout, notes: Iterable[EdfNote], late_s: float) -> list[bytes]:
    """Times count from the header's whole second, which the start is `late_s` after."""

    def seconds(value: float, sign: str = "+") -> str:
        return f"{value:{sign}.6f}".rstrip("0").rstrip(".")

    texts = [f"{seconds(late_s + n * layout.record_s)}\x14\x14\0".encode() for n in range(layout.records)]
    record = 0
    for note in sorted(notes, key=lambda note: note.start_s):
        length = f"\x15{seconds(note.length_s, '')}" if note.length_s else ""
        record = min(max(record, int(note.start_s / layout.record_s)), layout.records - 1)
        # Every record is as long as the fullest, so a crowded one hands its notes on to the next.
        while len(texts[record]) > _CROWDED_BYTES and record + 1 < layout.records:
            record += 1
        texts[record] += f"{seconds(late_s + note.start_s)}{length}\x14{plain_text(note.text)}\x14\0".encode()
    return texts


def _header(layout: EdfLayout, note_words: int, patient: Patient, clock: Clock) -> bytes:
    start, day = clock.moment(0), clock.start_date
    born = date.fromisoformat(patient.born) if len(patient.born) == len("1970-12-31") else None
    who = [patient.id, patient.sex, _date(born), patient.name]
    signals = [*layout.signals, EdfSignal("EDF Annotations", "", 1 / _FULL_SCALE, note_words)]
    limits = [(-_FULL_SCALE, _FULL_SCALE)] * len(layout.signals) + [(-32768, 32767)]
    fields = [
        ("0", 8),
        (" ".join(_ascii(part).replace(" ", "_") or "X" for part in who), 80),
        (f"Startdate {_date(day)} X X {_EQUIPMENT}", 80),
        (f"{day:%d.%m.%y}" if day and day.year in _HEADER_YEARS else "01.01.85", 8),
        (f"{start:%H.%M.%S}", 8),
        (str(256 * (len(signals) + 1)), 8),
        ("EDF+C", 44),
        (str(layout.records), 8),
        (f"{layout.record_s:.7g}", 8),
        (str(len(signals)), 4),
        *((signal.label, 16) for signal in signals),
        ("", 80 * len(signals)),
        *((signal.unit, 8) for signal in signals),
        *((f"{sign * _FULL_SCALE * signal.step:.6g}", 8) for sign in (-1, 1) for signal in signals),
        *((str(pair[end]), 8) for end in (0, 1) for pair in limits),
        ("", 80 * len(signals)),
        *((str(signal.per_record), 8) for signal in signals),
        ("", 32 * len(signals)),
    ]
    return "".join(_ascii(text)[:width].ljust(width) for text, width in fields).encode("ascii")


def _date(day: date | None) -> str:
    return f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year:04}" if day else "X"


def _ascii(text: str) -> str:
    """The header allows nothing else: a letter loses its accent, and one of another script becomes `?`."""
    letters = unicodedata.normalize("NFKD", plain_text(text))
    return "".join(c for c in letters if not unicodedata.combining(c)).encode("ascii", "replace").decode()
