"""Reading a stretch of a recording at the working rate."""

import math
from dataclasses import dataclass

import numpy as np

from holterui.ecg.detection.conditioning import bridge, fast_waves, flat_lines, remove_hum
from holterui.ecg.detection.resample import WORKING_HZ, resample
from holterui.model.arrays import Bools, Floats
from holterui.model.recording import Recording
from holterui.model.spans import runs

# Values read at once, which bounds memory at high rates and with many leads.
_PIECE_VALUES = 2_000_000
_PIECE_MARGIN_S = 0.25


@dataclass(frozen=True, eq=False)
class Chunk:
    """Whole seconds of signal. Each array is leads × samples at the working rate."""

    start_s: int
    mv: Floats  # bridged where the lead is off
    fast_mv: Floats  # its part over about 8 Hz
    gap: Bools  # nothing was recorded
    off: Bools  # in a gap, flat or saturated


def read_chunk(recording: Recording, start_s: int, end_s: int) -> Chunk:
    info = recording.info
    piece_s = max(int(_PIECE_VALUES / info.sampling_hz / len(info.leads)), 1)
    pieces = [_read_piece(recording, at, min(at + piece_s, end_s)) for at in range(start_s, end_s, piece_s)]
    mv, gap = (np.concatenate(part, axis=1) for part in zip(*pieces, strict=True))
    off = gap | flat_lines(mv, gap)
    bridge(mv, off)
    remove_hum(mv)
    return Chunk(start_s, mv, fast_waves(mv), gap, off)


def _read_piece(recording: Recording, start_s: int, end_s: int) -> tuple[Floats, Bools]:
    hz = recording.info.sampling_hz
    first = max(math.floor((start_s - _PIECE_MARGIN_S) * hz), 0)
    native = recording.read(first, min(math.ceil((end_s + _PIECE_MARGIN_S) * hz), recording.info.length))
    count = (end_s - start_s) * WORKING_HZ
    gap = np.zeros((len(native), count), bool)
    missing = ~np.isfinite(native)
    if missing.any():
        bridge(native, missing)
        for lead, absent in enumerate(missing):
            begin, end = (((edge + first) / hz - start_s) * WORKING_HZ for edge in runs(absent))
            for a, b in zip(np.floor(begin).tolist(), np.ceil(end).tolist(), strict=True):
                gap[lead, max(int(a), 0) : max(int(b), 0)] = True
    return resample(native, hz, start_s * hz - first, count), gap
