"""A WFDB record, of one segment or many, as `Signals`."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from holterui.formats.common.channels import mv_per_unit, role_by_title
from holterui.formats.common.limits import check_duration
from holterui.formats.common.signals import BLOCK_VALUES, Channel, Signals, scale_counts
from holterui.formats.wfdb.header import ABSENT, DEFAULT_GAIN, Header, SignalLine, read_header
from holterui.formats.wfdb.samples import SignalFile, find_beside, open_signal_file
from holterui.model.arrays import Floats, Ints
from holterui.model.clock import length_text
from holterui.model.errors import InputError


@dataclass(frozen=True)
class _Stored:
    """Where in the frames of which file a signal lies."""

    line: SignalLine
    file: SignalFile
    column: int

    def counts(self, frames: Ints) -> Ints:
        return frames[:, self.column : self.column + self.line.per_frame].reshape(-1)


@dataclass(frozen=True)
class _Segment:
    header: Header
    frames: int
    stored: dict[int, _Stored]  # by channel number
    warnings: tuple[str, ...]

    def fill(self, channels: Sequence[int], start: int, out: Floats, lines: Sequence[SignalLine]) -> None:
        per_frame = lines[channels[0]].per_frame
        blocks: dict[tuple[Path, int, int], Ints] = {}
        for row, channel in zip(out, channels, strict=True):
            signal, filled = self.stored.get(channel), 0
            first, skip = divmod(start + (signal.line.skew if signal else 0), per_frame)
            wanted = -(-(skip + len(row)) // per_frame)
            if signal and (count := min(wanted, signal.file.frames - first)) > 0:
                line, key = signal.line, (signal.file.path, first, count)
                if key not in blocks:
                    blocks[key] = signal.file.read(first, count)
                counts = signal.counts(blocks[key])[skip : skip + len(row)]
                gain = (line.gain or DEFAULT_GAIN) * _units_in(lines[channel].unit, line.unit)
                filled = len(counts)
                scale_counts(counts, line.baseline, gain, signal.file.invalid, row[:filled])
            row[filled:] = np.nan

    def wrong_checksums(self) -> list[int]:
        """The channels whose sum is not the header's. Some writers leave it 0."""
        if self.frames != self.header.frames:
            return []
        due = {number: signal for number, signal in self.stored.items() if signal.line.checksum}
        sums = dict.fromkeys(due, 0)
        for file in {signal.file for signal in due.values() if signal.file.frames >= self.frames}:
            own = {number: signal for number, signal in due.items() if signal.file is file}
            step = max(BLOCK_VALUES // sum(line.per_frame for line in self.header.signals), 1)
            for first in range(0, self.frames, step):
                frames = file.read(first, min(step, self.frames - first))
                for number, signal in own.items():
                    sums[number] += int(signal.counts(frames).sum(dtype=np.int16))
        return [
            number for number, signal in due.items() if (sums[number] - (signal.line.checksum or 0)) % 65536
        ]


def open_wfdb(path: Path, encoding: str | None = None) -> Signals:
    header = read_header(path, encoding)
    claimed = sum(frames for _, frames in header.segments) or header.frames
    check_duration(path, claimed / header.frame_hz, "claims to last")
    if header.segments:
        lines, segments, starts, headers = _segments(header, encoding)
    else:
        segment = _segment(header, range(len(header.signals)))
        lines, segments, starts, headers = header.signals, [segment], [0], []
        claimed = segment.frames
    stored = [signal for segment in segments for signal in segment.stored.values()]

    def fill(channels: Sequence[int], start: int, out: Floats) -> None:
        per_frame, stop = lines[channels[0]].per_frame, start + out.shape[1]
        if header.segments:
            out.fill(np.nan)
        after = bisect_right(starts, (stop - 1) // per_frame)
        for number in range(max(bisect_right(starts, start // per_frame) - 1, 0), after):
            origin = starts[number] * per_frame
            first, last = max(start, origin), min(stop, origin + segments[number].frames * per_frame)
            if first < last:
                segments[number].fill(channels, first - origin, out[:, first - start : last - start], lines)

    def verify() -> tuple[str, ...]:
        wrong = sorted({number for segment in segments for number in segment.wrong_checksums()})
        names = ", ".join(lines[number].name or f"signal {number + 1}" for number in wrong)
        return (f"The checksum of {names} is wrong: the signal may be damaged.",) if wrong else ()

    warnings = [*header.warnings, *(warning for segment in segments for warning in segment.warnings)]
    if header.segments and header.frames not in (0, claimed):
        warnings.append(f"The header gives {header.frames} samples but its segments {claimed}; all are read.")
    return Signals(
        files=tuple(dict.fromkeys([path, *headers, *(signal.file.path for signal in stored)])),
        channels=tuple(
            _channel(number, line, segments, header, claimed) for number, line in enumerate(lines)
        ),
        fill=fill,
        clock=header.clock,
        patient=header.details.patient,
        warnings=tuple(dict.fromkeys(warnings)),
        synthetic=header.details.synthetic,
        verify=verify,
    )


def _units_in(unit: str, other: str) -> float:
    """How many of `other` make one `unit`, where segments state one signal in different units."""
    return 1.0 if unit == other else (mv_per_unit(unit) or 1.0) / (mv_per_unit(other) or 1.0)


def _channel(number: int, line: SignalLine, segments: list[_Segment], header: Header, frames: int) -> Channel:
    gains = [segment.stored[number].line.gain for segment in segments if number in segment.stored]
    default_unit = "" if role_by_title(line.name) == "ph" else "mV"
    return Channel(
        line.name,
        line.unit or default_unit,
        header.frame_hz * line.per_frame,
        frames * line.per_frame,
        counts_per_unit=line.gain or DEFAULT_GAIN,
        flaw="" if gains else "it has no samples",
        gain_assumed=not all(gains),
    )


def _segment(header: Header, channels: Sequence[int | None], frames: int | None = None) -> _Segment:
    """`channels` gives the record's number for each of the header's signals; `frames`, its room there."""
    stored: dict[int, _Stored] = {}
    files = []
    for name in dict.fromkeys(line.file for line in header.signals if line.file != ABSENT and line.format):
        own = [pair for pair in zip(channels, header.signals, strict=True) if pair[1].file == name]
        files.append(open_signal_file(header.path, [line for _, line in own]))
        columns = accumulate((line.per_frame for _, line in own), initial=0)
        for (number, line), column in zip(own, columns, strict=False):
            if number is not None:
                stored[number] = _Stored(line, files[-1], column)
    held = max((file.frames for file in files), default=0)
    stated = frames or header.frames
    warnings = [warning for file in files if (warning := _length_warning(file, stated, header.frame_hz))]
    if not stated:
        warnings.append("The header gives no sample count: the length is taken from the signal file.")
    return _Segment(header, min(stated or held, held), stored, tuple(warnings))


def _length_warning(file: SignalFile, stated: int, frame_hz: float) -> str | None:
    name, off_by = file.path.name, length_text(abs(file.frames - stated) / frame_hz)
    if file.frames < stated:
        return f"{name} is cut off: it holds {file.frames} of the header's {stated} samples, {off_by} less."
    if stated and file.frames > stated + frame_hz:
        return f"{name} holds {off_by} more than its header says; that part is left out."
    return f"{name} is cut off in the middle of a sample." if file.ragged and not stated else None


def _segments(
    record: Header, encoding: str | None
) -> tuple[Sequence[SignalLine], list[_Segment], list[int], list[Path]]:
    """The record's signals, its segments with the frame that each starts at, and their headers."""
    lines: Sequence[SignalLine] = ()
    by_name = record.segments[0][1] == 0  # a first segment of no length lists all the signals
    segments, starts, paths, start = [], [], [], 0
    for name, frames in record.segments:
        if name != ABSENT:
            header = read_header(find_beside(record.path, f"{name}.hea", "segment"), encoding)
            if header.segments or abs(header.frame_hz / record.frame_hz - 1) > 1e-6:
                raise InputError(f"{header.path}: not a plain segment at the rate of {record.path.name}")
            lines = lines or header.signals
            paths.append(header.path)
            if frames:
                segments.append(_segment(header, _channel_numbers(header, lines, by_name), frames))
                starts.append(start)
        start += frames
    if not segments:
        raise InputError(f"{record.path}: none of its segments holds a signal")
    return lines, segments, starts, paths


def _channel_numbers(header: Header, lines: Sequence[SignalLine], by_name: bool) -> list[int | None]:
    names, own = [line.name for line in lines], [line.name for line in header.signals]
    free: list[str | None] = list(names)
    numbers: list[int | None] = []
    for position, line in enumerate(header.signals):
        if not by_name and sorted(own) != sorted(names):
            number = position if position < len(lines) else None
        elif (number := free.index(line.name) if line.name in free else None) is not None:
            free[number] = None
        if number is not None and line.per_frame != lines[number].per_frame:
            raise InputError(
                f"{header.path}: {line.name} has another rate here than in the rest of the record"
            )
        numbers.append(number)
    return numbers
