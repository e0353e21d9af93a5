"""What the reader of each format gives: all the file's channels, before any is taken for ECG or pH."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.clock import Clock
from holterui.model.patient import Patient

# Windows are decoded in blocks of about this many values, which stay in the processor's cache.
BLOCK_VALUES = 1 << 17
_LEAST_BLOCK = 1 << 12


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str  # empty where the file gives none
    sampling_hz: float
    length: int
    counts_per_unit: float = 1.0
    sensor: str = ""
    flaw: str = ""  # why it cannot be used, such as "its range is zero"
    gain_assumed: bool = False  # the file gives none


# Channel numbers of one rate, the first sample, and a channels × samples array to fill, in the channels'
# own units and with NaN for gaps. The window lies within the channels' length.
Fill = Callable[[Sequence[int], int, Floats], None]


@dataclass(frozen=True)
class Signals:
    files: tuple[Path, ...]  # the first opens it
    channels: tuple[Channel, ...]
    fill: Fill
    clock: Clock = field(default_factory=Clock)
    patient: Patient = field(default_factory=Patient)
    warnings: tuple[str, ...] = ()
    synthetic: bool = False
    # These two may read the whole file.
    verify: Callable[[], tuple[str, ...]] = tuple
    annotations: Callable[[], Sequence[tuple[float, str]]] = tuple  # seconds and text

    @property
    def path(self) -> Path:
        return self.files[0]

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        """A window of channels that share one rate; NaN outside the recording."""
        window = np.empty((len(channels), max(stop - start, 0)), np.float32)
        first, last = max(start, 0), min(stop, self.channels[channels[0]].length)
        if first >= last:
            window.fill(np.nan)
            return window
        window[:, : first - start] = window[:, last - start :] = np.nan
        step = max(BLOCK_VALUES // len(self.channels), _LEAST_BLOCK)
        for at in range(first, last, step):
            self.fill(channels, at, window[:, at - start : min(at + step, last) - start])
        return window


@dataclass(frozen=True, eq=False)
class Stretches:
    """Where samples that are stored end to end lie in a recording with gaps."""

    starts: Ints  # of each unbroken stretch in the recording, ascending from 0
    stored: Ints  # of each in the file, and then the number of stored samples

    @property
    def length(self) -> int:
        return int(self.starts[-1] + self.stored[-1] - self.stored[-2])

    def parts(self, start: int, out: Floats) -> Iterator[tuple[int, Floats]]:
        """Put NaN in the window's gaps, and give each other part of it with its first stored sample."""
        stop = start + out.shape[1]
        if len(self.starts) > 1:
            out.fill(np.nan)
        for n in range(max(bisect_right(self.starts, start) - 1, 0), bisect_right(self.starts, stop - 1)):
            origin = int(self.starts[n])
            first, last = max(start, origin), min(stop, origin + int(self.stored[n + 1] - self.stored[n]))
            if first < last:
                yield int(self.stored[n]) + first - origin, out[:, first - start : last - start]


def scale_counts(counts: Ints, zero: float, counts_per_unit: float, invalid: int | None, out: Floats) -> None:
    """Write `(counts - zero) / counts_per_unit` to `out`. `invalid`, the lowest count, marks a gap."""
    out[...] = counts
    gaps = counts == invalid if invalid is not None and out.size and out.min() <= invalid else None
    if zero:
        out -= np.float32(zero)
    out *= np.float32(1 / counts_per_unit)
    if gaps is not None:
        out[gaps] = np.nan
