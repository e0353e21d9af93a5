"""Writing EDF+ record by record. edfio would need the whole recording in memory."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from pathlib import Path

import numpy as np
from anyascii import anyascii

from holterui.formats.edf.header import GAP_NOTE, OTHER_DATE
from holterui.model.arrays import Floats, Ints
from holterui.model.clock import Clock
from holterui.model.patient import Patient
from holterui.model.runtime.progress import Progress
from holterui.model.wording import plain_text

_EQUIPMENT = "holterui"
_GAP = -32768  # as in WFDB; zeros would read as asystole
_PATIENT_WIDTH, _LABEL_WIDTH = 80, 16
_NOTES_LABEL = "EDF Annotations"
_CUT = "~"
_FULL_SCALE = 32000  # a round number, so that a physical limit fits its eight characters exactly
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_HEADER_YEARS = range(1985, 2085)
_CROWDED_BYTES = 100  # of annotations in one record
_SAMPLES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class SignalToWrite:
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
    signals: Sequence[SignalToWrite]
    record_s: float
    records: int


@dataclass(frozen=True)
class EdfSubject:
    patient: Patient
    clock: Clock
    recording_id: str
    synthetic: bool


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
    subject: EdfSubject,
    progress: Progress,
) -> None:
    """`read(first, after)` gives each signal's values for that range of records, with NaN in gaps."""
    if _CUT in _patient_field(subject.patient):
        notes = [EdfNote(0, 0, f"patient: {subject.patient.identity}"), *notes]
    texts = _annotation_records(layout, notes, subject.clock.moment(0).microsecond / 1e6)
    note_words = (max(map(len, texts)) + 1) // 2
    at_once = max(_SAMPLES_AT_ONCE // sum(signal.per_record for signal in layout.signals), 1)
    with path.open("wb") as file:
        file.write(_header(layout, note_words, subject))
        for first in range(0, layout.records, at_once):
            after = min(first + at_once, layout.records)
            parts = [
                _counts(values, signal.step)
                for signal, values in zip(layout.signals, read(first, after), strict=True)
            ]
            parts.append(
                np.frombuffer(b"".join(t.ljust(2 * note_words, b"\0") for t in texts[first:after]), "<i2")
            )
            file.write(np.hstack([part.reshape(after - first, -1) for part in parts]).tobytes())
            progress(after / layout.records)


def _counts(values: Floats, step: float) -> Ints:
    counts = np.rint(values / step).clip(-_FULL_SCALE, _FULL_SCALE)
    return np.where(np.isnan(counts), _GAP, counts).astype("<i2")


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


def _header(layout: EdfLayout, note_words: int, subject: EdfSubject) -> bytes:
    start, day = subject.clock.moment(0), subject.clock.start_date
    signals = [*layout.signals, SignalToWrite(_NOTES_LABEL, "", 1 / 32768, note_words)]
    limits = [(_GAP, _FULL_SCALE)] * len(layout.signals) + [(-32768, 32767)]
    labels = _labels([signal.label for signal in layout.signals])
    fields = [
        ("0", 8),
        (_patient_field(subject.patient), _PATIENT_WIDTH),
        (_recording_field(subject), 80),
        (f"{day:%d.%m.%y}" if day and day.year in _HEADER_YEARS else "01.01.85", 8),
        (f"{start:%H.%M.%S}", 8),
        (str(256 * (len(signals) + 1)), 8),
        ("EDF+C", 44),
        (str(layout.records), 8),
        (f"{layout.record_s:.7g}", 8),
        (str(len(signals)), 4),
        *((label, _LABEL_WIDTH) for label in (*labels, _NOTES_LABEL)),
        # The sensor's field has room for a name that its label cannot hold.
        *(
            (each.label * (each.label != label), 80)
            for each, label in zip(layout.signals, labels, strict=True)
        ),
        ("", 80),
        *((signal.unit, 8) for signal in signals),
        *(
            (f"{pair[end] * each.step:.6g}", 8)
            for end in (0, 1)
            for each, pair in zip(signals, limits, strict=True)
        ),
        *((str(pair[end]), 8) for end in (0, 1) for pair in limits),
        *[(GAP_NOTE, 80)] * len(layout.signals),
        ("", 80),
        *((str(signal.per_record), 8) for signal in signals),
        ("", 32 * len(signals)),
    ]
    return "".join(_ascii(text)[:width].ljust(width) for text, width in fields).encode("ascii")


def _patient_field(patient: Patient) -> str:
    """All four parts must be there. For room the name is cut, and then the ID."""
    born = date.fromisoformat(patient.born) if len(patient.born) == len("1970-12-31") else None
    code, name = ("_".join(_ascii(part).split()) or "X" for part in (patient.id, patient.name))
    middle = f" {patient.sex or 'X'} {_date(born)} "
    room = _PATIENT_WIDTH - len(middle)
    code = _shortened(code, room - 1)
    return code + middle + _shortened(name, room - len(code))


def _recording_field(subject: EdfSubject) -> str:
    """Readers refuse a start that the header's two-digit year cannot mean, so such a one goes at the end."""
    day = subject.clock.start_date
    is_usual = day is None or day.year in _HEADER_YEARS
    more = ["synthetic"] * subject.synthetic + [f"{OTHER_DATE}{_date(day)}"] * (not is_usual)
    return " ".join(
        ["Startdate", _date(day if is_usual else None), subject.recording_id, "X", _EQUIPMENT, *more]
    )


def _labels(names: Sequence[str]) -> list[str]:
    """Each differs from the others, even where only the ends of their names did."""
    labels = [_NOTES_LABEL]
    for name in map(_ascii, names):
        endings = ("", *(f"#{number}" for number in range(2, len(names) + 3)))
        cut = (name[: _LABEL_WIDTH - len(ending)].strip() + ending for ending in endings)
        labels.append(next(label for label in cut if label.lower() not in map(str.lower, labels)))
    return labels[1:]


def _shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + _CUT


def _date(day: date | None) -> str:
    return f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year:04}" if day else "X"


def _ascii(text: str) -> str:
    """The header allows nothing else: accents go, and another script is put in Latin letters."""
    return plain_text(anyascii(plain_text(text)))
