"""Runs of samples, each of one channel from its own start, as `Signals`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from holterui.formats.common.channels import mv_per_unit
from holterui.formats.common.limits import MAX_GAPS, check_channel_count, check_duration
from holterui.formats.common.signals import Channel, Signals
from holterui.formats.common.times import FIRST_YEAR, LAST_YEAR
from holterui.model.arrays import Floats, Ints
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_LARGEST = 1e9


@dataclass(frozen=True, eq=False)
class WaveformPiece:
    """A value is `count * scale + offset`."""

    name: str
    is_ecg: bool
    start_s: float
    sampling_hz: float
    counts: Ints | Floats
    unit: str
    scale: float
    offset: float
    invalid: int | None = None  # the count that marks a gap


def as_signals(
    path: Path, pieces: Sequence[WaveformPiece], start: datetime | None, patient: Patient
) -> Signals:
    """Pieces of one name and rate are one channel, with gaps between them. `start` is that of second 0."""
    if not 0 < len(pieces) <= MAX_GAPS:
        raise InputError(f"{path}: it holds {len(pieces) or 'no'} runs of samples")
    for piece in pieces:
        numbers = (piece.start_s, piece.sampling_hz, piece.scale, piece.offset)
        if (
            not all(abs(n) < _LARGEST for n in numbers)
            or min(piece.sampling_hz, abs(piece.scale)) < 1 / _LARGEST
        ):
            raise InputError(
                f"{path}: the start, rate or scale of its channel {piece.name[:40]} is impossible"
            )
    first_s = min(piece.start_s for piece in pieces)
    duration_s = max(piece.start_s + len(piece.counts) / piece.sampling_hz for piece in pieces) - first_s
    check_duration(path, duration_s)
    placed: dict[tuple[str, float, int], list[tuple[int, WaveformPiece]]] = {}
    for piece in pieces:
        at, nth = round((piece.start_s - first_s) * piece.sampling_hz), 0
        # A second piece at the same time is another channel of that name.
        while (own := placed.setdefault((piece.name, piece.sampling_hz, nth), [])) and own[-1][0] == at:
            nth += 1
        own.append((at, piece))
        check_channel_count(path, len(placed))
    runs = list(placed.values())
    channels = tuple(_channel(own[0][1], duration_s) for own in runs)

    def fill(chosen: Sequence[int], start: int, out: Floats) -> None:
        out.fill(np.nan)
        for number, row in zip(chosen, out, strict=True):
            for at, piece in runs[number]:
                first, last = max(start, at), min(start + len(row), at + len(piece.counts))
                if first < last:
                    row[first - start : last - start] = _values(
                        piece, first - at, last - at, channels[number].unit
                    )

    clock = Clock.starting(start + timedelta(seconds=first_s)) if start else Clock()
    return Signals((path,), channels, fill, clock, patient)


def compact_moment(text: str) -> datetime | None:
    """`20260301093015.25`, as both standards write it. A time zone is ignored."""
    match = re.match(r"(\d{12})(\d\d(?:\.\d+)?)?", text.strip(), re.ASCII)
    try:
        minute = datetime.strptime(match[1], "%Y%m%d%H%M") if match else None
    except ValueError:
        return None
    if not (match and minute and FIRST_YEAR <= minute.year <= LAST_YEAR):
        return None
    return minute + timedelta(seconds=float(match[2] or 0))


def _channel(piece: WaveformPiece, duration_s: float) -> Channel:
    length = math.ceil(duration_s * piece.sampling_hz - 0.5)
    return Channel(piece.name, piece.unit, piece.sampling_hz, length, 1 / piece.scale, "ECG" * piece.is_ecg)


def _values(piece: WaveformPiece, first: int, last: int, unit: str) -> Floats:
    counts = piece.counts[first:last]
    values = (counts * piece.scale + piece.offset) * (
        (mv_per_unit(piece.unit) or 1) / (mv_per_unit(unit) or 1)
    )
    return values if piece.invalid is None else np.where(counts == piece.invalid, np.nan, values)
