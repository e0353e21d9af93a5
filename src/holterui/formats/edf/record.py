"""An EDF, EDF+ or BDF file as `Signals`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from holterui.formats.common.channels import unique_names
from holterui.formats.common.limits import MAX_GAPS, check_duration
from holterui.formats.common.signals import BLOCK_VALUES, Channel, Signals, Stretches, scale_counts
from holterui.formats.common.times import later
from holterui.formats.disk.files import read_exactly, size_of
from holterui.formats.edf.header import EdfHeader, EdfSignal, read_edf_header
from holterui.model.arrays import Floats, Ints
from holterui.model.clock import length_text
from holterui.model.errors import InputError

_ONSET = rb"([+-]\d{1,12}(?:\.\d*)?)"
_ANNOTATION = re.compile(rb"(?<![^\0])" + _ONSET + rb"(?:\x15[\d.]*)?\x14+([^\0\x14][^\0]*)")
_ONSET_SAMPLES = 40  # of two or three characters each
_ONSET_ERROR_S = 0.002  # onsets are often rounded to a millisecond


class _NoOnsetError(Exception):
    """A record does not say when it starts."""


@dataclass(frozen=True)
class _Records:
    path: Path
    header: EdfHeader
    count: int

    def _samples(self, first: int, count: int) -> Ints:
        return self.header.packing.read(self.path, self.header.size, first, count)

    def _bytes(self, first_sample: int, count: int) -> bytes:
        size_for = self.header.packing.bytes_for
        return read_exactly(self.path, self.header.size + size_for(first_sample), size_for(count))

    def _counts(self, signals: Sequence[EdfSignal], start: int, stop: int) -> Iterator[list[Ints]]:
        """Successive parts of a window of signals that share a rate."""
        width, per_record = self.header.record_samples, signals[0].per_record
        while start < stop:
            record, skip = divmod(start, per_record)
            records = min(-(-stop // per_record) - record, max(2 * BLOCK_VALUES // width, 1))
            count = min(stop - start, records * per_record - skip)
            if records == 1:  # one record may hold the whole recording
                yield [self._samples(record * width + signal.column + skip, count) for signal in signals]
            else:
                block = self._samples(record * width, records * width).reshape(records, width)
                yield [
                    block[:, s.column : s.column + per_record].ravel()[skip : skip + count] for s in signals
                ]
            start += count

    def fill(self, signals: Sequence[EdfSignal], start: int, out: Floats) -> None:
        """A count under a signal's stated range, if it is the lowest possible, marks a gap."""
        floor, at = -(1 << self.header.packing.bits - 1), 0
        for block in self._counts(signals, start, start + out.shape[1]):
            part = out[:, at : at + len(block[0])]
            for signal, counts, row in zip(signals, block, part, strict=True):
                invalid = floor if signal.lowest_count > floor else None
                scale_counts(counts, signal.zero, signal.counts_per_unit, invalid, row)
            at += part.shape[1]

    def onset_s(self, notes: EdfSignal, record: int) -> float:
        first = record * self.header.record_samples + notes.column
        match = re.match(_ONSET + rb"[\x14\x15]", self._bytes(first, min(notes.per_record, _ONSET_SAMPLES)))
        if not match:
            raise _NoOnsetError
        return float(match[1])

    def annotations(self, notes: EdfSignal) -> Iterator[tuple[float, str]]:
        width, size_for = self.header.record_samples, self.header.packing.bytes_for
        step = max(2 * BLOCK_VALUES // width, 1)
        for record in range(0, self.count, step):
            records = min(step, self.count - record)
            data = self._bytes(record * width + notes.column, (records - 1) * width + notes.per_record)
            parts = (
                data[at : at + size_for(notes.per_record)] for at in range(0, len(data), size_for(width))
            )
            for onset, texts in _ANNOTATION.findall(b"\0".join(part.rstrip(b"\0") for part in parts)):
                yield from (
                    (float(onset), text) for text in texts.decode("utf-8", "replace").split("\x14") if text
                )


def open_edf(path: Path) -> Signals:
    header = read_edf_header(path)
    warnings = list(header.warnings)
    records = _Records(path, header, _record_count(path, header, warnings))
    signals = [signal for signal in header.signals if not signal.is_annotations]
    notes = [signal for signal in header.signals if signal.is_annotations]
    if not signals:
        raise InputError(f"{path}: it holds annotations but no signal")
    onsets_s = _onsets_s(records, notes, warnings)
    first_s = onsets_s[0]
    starts_s, firsts = np.array(list(onsets_s.values())) - first_s, np.array([*onsets_s, records.count])
    stretches = {
        per_record: Stretches(
            np.round(starts_s * per_record / header.record_s).astype(int), firsts * per_record
        )
        for per_record in {signal.per_record for signal in signals}
    }

    def fill(channels: Sequence[int], start: int, out: Floats) -> None:
        own = [signals[number] for number in channels]
        for stored, part in stretches[own[0].per_record].parts(start, out):
            records.fill(own, stored, part)

    @cache
    def annotations() -> list[tuple[float, str]]:
        found = (note for signal in notes if signal.per_record for note in records.annotations(signal))
        return [(onset_s - first_s, text) for onset_s, text in found]

    labels = [signal.label for signal in signals]
    renamed = zip(labels, unique_names(labels, ""), strict=True)
    if repeated := [new for old, new in renamed if old and old != new]:
        warnings.append(f"Some channels share a label; the later ones are named {', '.join(repeated)}.")
    return Signals(
        files=(path,),
        channels=tuple(_channel(signal, header, stretches[signal.per_record].length) for signal in signals),
        fill=fill,
        clock=later(header.clock, first_s),
        patient=header.patient,
        warnings=tuple(warnings),
        synthetic=header.synthetic,
        annotations=annotations,
    )


def _channel(signal: EdfSignal, header: EdfHeader, length: int) -> Channel:
    flaws = {"it has no samples": not signal.per_record, "its range is zero": not signal.counts_per_unit}
    flaw = next((text for text, holds in flaws.items() if holds), "")
    hz = round(signal.per_record / header.record_s, 9)
    return Channel(signal.label, signal.unit, hz, length, signal.counts_per_unit, signal.sensor, flaw)


def _record_count(path: Path, header: EdfHeader, warnings: list[str]) -> int:
    """The file's size decides."""
    check_duration(path, header.records * header.record_s, "claims to last")
    record_bytes = header.packing.bytes_for(header.record_samples)
    count, rest = divmod(size_of(path) - header.size, record_bytes or 1)
    if not count or not record_bytes:
        raise InputError(f"{path}: it does not hold one whole record of {record_bytes} bytes")
    check_duration(path, count * header.record_s)
    held = length_text(count * header.record_s)
    if header.records <= 0:
        warnings.append(f"The header gives no record count ({header.records}): the file holds {held}.")
    elif header.records != count:
        state = "is cut off" if count < header.records else "is longer than it says"
        warnings.append(
            f"The file {state}: it holds {count} records ({held}), its header says {header.records}."
        )
    if rest:
        warnings.append("The file ends in the middle of a record, which is left out.")
    return count


def _onsets_s(records: _Records, notes: Sequence[EdfSignal], warnings: list[str]) -> dict[int, float]:
    """When the first record of each unbroken stretch starts, by record number."""
    header = records.header
    unplaced = "gaps cannot be placed, so times after a gap are wrong"
    if not notes:
        if header.interrupted:
            warnings.append(f"The file is interrupted but has no annotation channel: {unplaced}.")
        return {0: 0.0}
    try:
        first_s, last_s = (records.onset_s(notes[0], record) for record in (0, records.count - 1))
        check_duration(records.path, max(abs(first_s), abs(last_s - first_s)))
        missing_s = last_s - first_s - (records.count - 1) * header.record_s
        if not header.interrupted and missing_s < max(header.record_s, 1) - _ONSET_ERROR_S:
            return {0: first_s}
        onsets_s = _find_gaps(records, notes[0], first_s, last_s)
    except _NoOnsetError:
        result = unplaced if header.interrupted else "it is ignored"
        warnings.append(f"The annotation channel is empty or damaged: {result}.")
        return {0: 0.0}
    if not header.interrupted:
        warnings.append(f"The file says that it is continuous, but has {length_text(missing_s)} of gaps.")
    return onsets_s


def _find_gaps(records: _Records, notes: EdfSignal, first_s: float, last_s: float) -> dict[int, float]:
    """Records never overlap, so halving finds every gap without reading every onset."""
    record_s, onsets_s = records.header.record_s, {0: first_s}
    stretch = (0, first_s)
    pending = [(0, records.count - 1, last_s)]
    while pending:
        low, high, high_s = pending.pop()
        late_s = high_s - stretch[1] - (high - stretch[0]) * record_s
        if abs(late_s) <= _ONSET_ERROR_S:
            continue
        if high - low > 1:
            middle = (low + high) // 2
            pending += [(middle, high, high_s), (low, middle, records.onset_s(notes, middle))]
        elif late_s < -record_s / 2 or high_s > last_s:
            raise InputError(f"{records.path}: its records overlap or are out of order at record {high + 1}")
        elif len(onsets_s) > MAX_GAPS:
            raise InputError(f"{records.path}: it has over {MAX_GAPS} gaps")
        else:
            stretch, onsets_s[high] = (high, high_s), high_s
    return onsets_s
