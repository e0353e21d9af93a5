"""Compact stored forms: of an archive's arrays, and of the samples that a large edit names."""

import zlib
from base64 import b64decode, b64encode
from typing import Any

import numpy as np

from holterui.model.arrays import Ints

_LEVEL = 4


def pack(data: bytes | memoryview) -> bytes:
    """Lossless compression that suits 16-bit signals and harms nothing else.

    Differences of 16-bit words, folded so that small ones of either sign are small, low bytes first.
    """
    words = np.frombuffer(bytes(data) + bytes(len(data) % 2), "<i2")
    steps = np.diff(words, prepend=np.int16(0))
    folded = ((steps << 1) ^ (steps >> 15)).astype("<i2")
    return zlib.compress(folded.view(np.uint8).reshape(-1, 2).T.tobytes(), _LEVEL)


def unpack(packed: bytes, size: int) -> bytes:
    low, high = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(2, -1).astype(np.uint16)
    folded = low | (high << 8)
    steps = (folded >> 1) ^ -(folded & 1)
    return steps.cumsum(dtype=np.uint16).astype("<u2").tobytes()[:size]


def pack_samples(samples: Ints) -> list[Any]:
    """For JSON: the steps between them as 16-bit words in base 64, and each [index, step] that needs more."""
    steps = samples.astype(np.int64)
    steps[1:] -= samples[:-1]
    words = steps.astype("<u2")
    far = np.flatnonzero(words != steps)
    return [b64encode(words.data).decode(), np.column_stack([far, steps[far]]).tolist()]


def unpack_samples(words: str, far: list[list[int]]) -> Ints:
    steps = np.frombuffer(b64decode(words), "<u2").astype(np.int64)
    for index, step in far:
        steps[index] = step
    return steps.cumsum()
