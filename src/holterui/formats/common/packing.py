"""The ways in which integer samples are packed into bytes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from holterui.formats.disk.files import read_exactly
from holterui.model.arrays import Ints


@dataclass(frozen=True)
class Packing:
    """Samples come in groups. `bytes_needed[n - 1]` bytes hold the first n samples of one."""

    bits: int
    bytes_needed: tuple[int, ...]
    unpack: Callable[[bytes], Ints]  # whole groups

    def samples_in(self, size: int) -> int:
        groups, rest = divmod(max(size, 0), self.bytes_needed[-1])
        return groups * len(self.bytes_needed) + sum(needed <= rest for needed in self.bytes_needed)

    def bytes_for(self, samples: int) -> int:
        groups, rest = divmod(samples, len(self.bytes_needed))
        return groups * self.bytes_needed[-1] + (self.bytes_needed[rest - 1] if rest else 0)

    def read(self, path: Path, offset: int, first: int, count: int) -> Ints:
        """`count` samples from sample `first` of the stream that starts at byte `offset`."""
        skip = first % len(self.bytes_needed)
        data = read_exactly(path, offset + self.bytes_for(first - skip), self.bytes_for(skip + count))
        return self.unpack(data + bytes(-len(data) % self.bytes_needed[-1]))[skip : skip + count]


def _plain(dtype: str) -> Callable[[bytes], Ints]:
    return lambda data: np.frombuffer(data, dtype)


def _offset_binary(dtype: str, zero: int) -> Callable[[bytes], Ints]:
    return lambda data: np.frombuffer(data, dtype).astype(np.int32) - zero


def _words(data: bytes) -> NDArray[np.uint32]:
    """Each group of three bytes in the low bytes of a word, whose top byte means nothing."""
    count = len(data) // 3
    words = np.empty(count, "<u4")
    if count:
        # Copying opaque four-byte items is several times faster than copying unaligned integers.
        words.view("V4")[:-1] = np.ndarray((count - 1,), "V4", data, strides=(3,))
        words[-1] = int.from_bytes(data[-3:], "little")
    return words


def _unpack_24(data: bytes) -> Ints:
    samples: Ints = (_words(data) << 8).view("<i4") >> 8
    return samples


def _unpack_212(data: bytes) -> Ints:
    """Move each 12-bit sample to the top of its half of a word; the shift back extends its sign."""
    words = _words(data)
    high = words & 0xF000
    high <<= 16
    words &= 0xFF0FFF
    words <<= 4
    words |= high
    samples = words.view("<i2")
    samples >>= 4
    return samples


def _ten_bit(*fields: Ints) -> Ints:
    return (np.column_stack(fields).ravel().astype(np.int16) << 6) >> 6


def _unpack_310(data: bytes) -> Ints:
    low, high = np.frombuffer(data, "<u2").reshape(-1, 2).T
    return _ten_bit(low >> 1, high >> 1, (low >> 11) | (high >> 11 << 5))


def _unpack_311(data: bytes) -> Ints:
    words = np.frombuffer(data, "<u4")
    return _ten_bit(words, words >> 10, words >> 20)


INT16 = Packing(16, (2,), _plain("<i2"))
INT24 = Packing(24, (3,), _unpack_24)

# By WFDB's format numbers. Format 8 holds the differences between samples.
WFDB_PACKINGS = {
    8: Packing(8, (1,), _plain("i1")),
    16: INT16,
    24: INT24,
    32: Packing(32, (4,), _plain("<i4")),
    61: Packing(16, (2,), _plain(">i2")),
    80: Packing(8, (1,), _offset_binary("u1", 1 << 7)),
    160: Packing(16, (2,), _offset_binary("<u2", 1 << 15)),
    212: Packing(12, (2, 3), _unpack_212),
    310: Packing(10, (2, 4, 4), _unpack_310),
    311: Packing(10, (2, 3, 4), _unpack_311),
}
