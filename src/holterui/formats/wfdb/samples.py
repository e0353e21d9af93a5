"""The signal files of a WFDB record, as frames of counts."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from holterui.formats.common.packing import WFDB_PACKINGS, Packing
from holterui.formats.common.signals import BLOCK_VALUES
from holterui.formats.disk.files import is_file, opened, size_of
from holterui.formats.wfdb.header import SignalLine
from holterui.model.arrays import Ints
from holterui.model.errors import InputError

_DIFFERENCES = 8
_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_FLAC_SUBTYPE_BITS = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}
_MAX_FRAME_SAMPLES = 1 << 16


@dataclass(frozen=True)
class SignalFile:
    path: Path
    frames: int  # that it holds whole
    ragged: bool  # it stops in the middle of a frame
    invalid: int | None  # the count that marks a gap
    read: Callable[[int, int], Ints]  # first frame and how many, to frames × samples in a frame


def open_signal_file(header: Path, signals: Sequence[SignalLine]) -> SignalFile:
    """`signals` are all those that the file holds."""
    first = signals[0]
    path = find_beside(header, first.file, "signal file")
    if any(signal.format != first.format for signal in signals):
        raise InputError(f"{header}: it gives {first.file} more than one format")
    width = sum(signal.per_frame for signal in signals)
    if width > _MAX_FRAME_SAMPLES:
        raise InputError(f"{header}: it claims {width} samples in a frame; the limit is {_MAX_FRAME_SAMPLES}")
    if first.format in _FLAC_BITS:
        return _flac_file(path, signals)
    if first.format not in WFDB_PACKINGS:
        known = ", ".join(map(str, [*WFDB_PACKINGS, *_FLAC_BITS]))
        raise InputError(f"{header}: {first.format} is not a WFDB signal format; they are {known}")
    file = _packed_file(path, WFDB_PACKINGS[first.format], first.offset, width)
    return _summed(file, signals) if first.format == _DIFFERENCES else file


def find_beside(header: Path, name: str, what: str) -> Path:
    """A header names files in its own folder only. Copying from a card often changes their letter case."""
    base = name.replace("\\", "/").rpartition("/")[2]
    stem, dot, suffix = base.rpartition(".")
    for spelling in (base, base.lower(), base.upper(), stem + dot + suffix.upper()):
        if is_file(header.parent / spelling):
            return header.parent / spelling
    raise InputError(f"{header}: its {what} {base[:80]!r} is missing")


def _packed_file(path: Path, packing: Packing, offset: int, width: int) -> SignalFile:
    def read(first: int, count: int) -> Ints:
        return packing.read(path, offset, first * width, count * width).reshape(count, width)

    size = size_of(path) - offset
    frames = packing.samples_in(size) // width
    padded = packing.bytes_for(frames * width + -frames * width % len(packing.bytes_needed))
    ragged = size not in (packing.bytes_for(frames * width), padded)
    return SignalFile(path, frames, ragged, -(1 << packing.bits - 1), read)


def _summed(differences: SignalFile, signals: Sequence[SignalLine]) -> SignalFile:
    """Format 8 cannot be read from the middle, so its running sums are kept in a working copy."""
    from holterui.formats.disk.cache import cached_copy

    width = sum(signal.per_frame for signal in signals)
    edges = np.cumsum([0, *(signal.per_frame for signal in signals)])

    def convert(out: BinaryIO) -> None:
        levels, step = [signal.first_value for signal in signals], BLOCK_VALUES // width
        for first in range(0, differences.frames, step):
            block = differences.read(first, min(step, differences.frames - first)).astype(np.int64)
            for number, level in enumerate(levels):
                columns = block[:, edges[number] : edges[number + 1]]
                columns[...] = level + columns.cumsum().reshape(columns.shape)
                levels[number] = int(columns[-1, -1])
            out.write(block.astype("<i4").tobytes())

    def read(first: int, count: int) -> Ints:
        differences.read(first + count - 1, 1)  # fails if the recording has shrunk or gone
        copy = cached_copy(differences.path, tuple(signals), convert)
        return _packed_file(copy, WFDB_PACKINGS[32], 0, width).read(first, count)

    return SignalFile(differences.path, differences.frames, differences.ragged, None, read)


def _flac_file(path: Path, signals: Sequence[SignalLine]) -> SignalFile:
    import soundfile

    per_frame, offset = signals[0].per_frame, signals[0].offset

    def decode(first: int, count: int) -> tuple[Ints, int]:
        """Samples × signals, and how many the stream says that it has."""
        try:
            with opened(path) as file, soundfile.SoundFile(file.fileno(), closefd=False) as sound:
                if sound.format != "FLAC" or sound.channels != len(signals):
                    raise InputError(
                        f"{path}: not a FLAC stream of {len(signals)} signals, as its header says"
                    )
                sound.seek(first)
                samples = sound.read(count, "int32", always_2d=True)
                if len(samples) < count:
                    raise InputError(f"{path}: the FLAC stream is cut off")
                return samples >> 32 - _FLAC_SUBTYPE_BITS.get(sound.subtype, 32), sound.frames
        except soundfile.SoundFileError as error:
            raise InputError(f"{path}: the FLAC stream is damaged or cut off") from error

    def read(first: int, count: int) -> Ints:
        samples, _ = decode(offset + first * per_frame, count * per_frame)
        return samples.reshape(count, per_frame, -1).transpose(0, 2, 1).reshape(count, -1)

    def holds(frames: int) -> bool:
        try:
            read(frames - 1, 1)
        except InputError:
            return False
        return True

    if any(signal.per_frame != per_frame for signal in signals):
        raise InputError(f"{path}: the signals of one FLAC stream must share a rate")
    claimed = frames = max(min(decode(0, 0)[1], 1 << 36) - offset, 0) // per_frame
    if claimed and not holds(claimed):
        frames = bisect_left(range(1, claimed), True, key=lambda count: not holds(count))
    return SignalFile(path, frames, frames < claimed, -(1 << _FLAC_BITS[signals[0].format] - 1), read)
