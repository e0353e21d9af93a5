"""Writing WFDB files: a format-16 signal piece by piece, its header, and annotations."""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.clock import Clock

_NO_SAMPLE, _FULL_SCALE = -32768, 32767
_ANNOTATION_CODES = {
    "N": 1, "V": 5, "F": 6, "A": 8, "S": 9, "/": 12, "Q": 13, "~": 14, "|": 16, '"': 22, "B": 25, "+": 28,
    "j": 11, "[": 32, "]": 33,
}  # fmt: skip
# An annotation is a word of a 6-bit code and a 10-bit step in time; these codes extend it.
_SKIP, _SUBTYPE, _NOTE, _STEP_BITS = 59, 61, 63, 10


@dataclass(frozen=True)
class WrittenSignal:
    """What the header has to say about a signal file."""

    length: int
    counts_per_mv: float
    first_counts: tuple[int, ...]
    checksums: tuple[int, ...]


def write_signal(path: Path, pieces: Iterable[Floats], leads: int, counts_per_mv: float) -> WrittenSignal:
    """Each piece is millivolts, leads × samples, with NaN in gaps. Values beyond 16 bits saturate."""
    length, first, sums = 0, np.zeros(leads, np.int16), np.zeros(leads, np.int16)
    with path.open("wb") as file:
        for mv in pieces:
            frames = np.empty((mv.shape[1], leads), "<i2")
            for lead, lead_mv in enumerate(mv):
                counts = np.rint(lead_mv * counts_per_mv).clip(-_FULL_SCALE, _FULL_SCALE)
                counts[np.isnan(counts)] = _NO_SAMPLE
                frames[:, lead] = counts
            sums += np.array([column.sum(dtype=np.int16) for column in frames.T])
            if not length and len(frames):
                first = frames[0]
            length += len(frames)
            file.write(frames.data)
    return WrittenSignal(length, counts_per_mv, tuple(first.tolist()), tuple(sums.tolist()))


def header_text(
    name: str,
    leads: Sequence[str],
    sampling_hz: float,
    signal: WrittenSignal,
    clock: Clock,
    comments: Iterable[str] = (),
) -> str:
    """The header of the record whose signal is in `name`.dat."""
    record = f"{name} {len(leads)} {sampling_hz:.12g} {signal.length}"
    if clock.start_time is not None:
        record += f" {clock.start_time.isoformat()}"
        if clock.start_date is not None:
            record += f" {clock.start_date:%d/%m/%Y}"
    lines = [record]
    for lead, first, checksum in zip(leads, signal.first_counts, signal.checksums, strict=True):
        lines.append(f"{name}.dat 16 {signal.counts_per_mv:.12g}(0)/mV 16 0 {first} {checksum} 0 {lead}")
    lines += [f"# {comment}" for comment in comments]
    return "".join(" ".join(line.split()) + "\n" for line in lines)


class Annotation(NamedTuple):
    sample: int
    symbol: str
    note: str = ""  # such as `(AFIB`
    subtype: int = 0


def annotation_bytes(marks: Iterable[Annotation]) -> bytes:
    """An annotation file of marks that are in order of time."""
    encoded, previous = bytearray(), 0
    for sample, symbol, note, subtype in marks:
        step, previous = sample - previous, sample
        while step >> _STEP_BITS:
            skipped = min(step, 2**31 - 1)
            encoded += struct.pack("<HhH", _SKIP << _STEP_BITS, skipped >> 16, skipped & 0xFFFF)
            step -= skipped
        encoded += struct.pack("<H", _ANNOTATION_CODES[symbol] << _STEP_BITS | step)
        if subtype:
            encoded += struct.pack("<H", _SUBTYPE << _STEP_BITS | subtype & 0xFF)
        if note:
            text = note.encode("ascii")
            encoded += struct.pack("<H", _NOTE << _STEP_BITS | len(text)) + text + bytes(len(text) % 2)
    return bytes(encoded + bytes(2))
