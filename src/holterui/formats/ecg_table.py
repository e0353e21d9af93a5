"""An ECG in CSV or text as `Signals`. Text cannot seek, so it is converted once into a cached copy."""

import json
import struct
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from holterui.formats.cache import cached_copy
from holterui.formats.channels import role
from holterui.formats.columns import ValueReader, column_channels
from holterui.formats.criteria import InputCriteria
from holterui.formats.ecg_rate import RowTimes, Sampling
from holterui.formats.files import is_file, read_exactly, size_of
from holterui.formats.leads import choose_leads
from holterui.formats.signals import Signals, Stretches
from holterui.formats.stamps import find_time_source, value_columns
from holterui.formats.table import Table
from holterui.model.arrays import Floats
from holterui.model.clock import Clock
from holterui.model.errors import InputError

_SAMPLE = np.dtype("<f4")
_TRAILER = struct.Struct("<Q")  # the size of the JSON that follows the samples
# From the lowest to the highest value of an ECG in mV; in V, µV or counts it is far outside.
_SWING_MV = (0.2, 20)


@dataclass(frozen=True)
class _Facts:
    """What only reading the whole table tells."""

    sampling: Sampling
    warnings: list[str]  # for each column
    looks_like_mv: bool


def open_ecg_table(table: Table, options: InputCriteria) -> Signals:
    source = find_time_source(table)
    columns = value_columns(table, source)
    channels = column_channels(table, columns)
    leads = choose_leads(table.path, channels, options)  # before the long conversion

    def convert(out: BinaryIO) -> None:
        times, reader = RowTimes(table, source, options), ValueReader(table, columns)
        markers = [n for n, channel in enumerate(channels) if role(channel) in ("button", "pacing")]
        swings, fractional = [], False
        for block in table.blocks():
            values = reader.read(block, times.add(block))
            values[markers] = np.nan_to_num(values[markers])  # an empty cell is no mark
            out.write(values.T.astype(_SAMPLE).tobytes())
            if len(known := [lead[~np.isnan(lead)] for lead in values[leads] if not np.isnan(lead).all()]):
                swings.append(max(float(np.ptp(np.percentile(lead, [0.2, 99.8]))) for lead in known))
                fractional = fractional or any((lead % 1).any() for lead in known)
        reader.check([columns[n] for n in leads])
        looks_like_mv = fractional and _SWING_MV[0] <= float(np.median(swings)) <= _SWING_MV[1]
        facts = _Facts(times.sampling(), [reader.warning(column) for column in columns], looks_like_mv)
        text = json.dumps(asdict(facts)).encode()
        out.write(text + _TRAILER.pack(len(text)))

    variant = (leads, options.sampling_hz, options.date_order, options.encoding, options.summer_time)
    copy, size = cached_copy(table.path, variant, convert), size_of(table.path)
    facts = _read_facts(copy)
    stretches = Stretches(np.array(facts.sampling.starts), np.array(facts.sampling.rows))
    row_bytes = len(columns) * _SAMPLE.itemsize

    def fill(chosen: Sequence[int], start: int, out: Floats) -> None:
        read_exactly(table.path, size - 1, 1)
        current = copy if is_file(copy) else cached_copy(table.path, variant, convert)
        for row, part in stretches.parts(start, out):
            data = read_exactly(current, row * row_bytes, part.shape[1] * row_bytes)
            part[...] = np.frombuffer(data, _SAMPLE).reshape(-1, len(columns)).T[list(chosen)]

    channels = [
        replace(channel, sampling_hz=facts.sampling.hz, length=stretches.length, warning=warning)
        for channel, warning in zip(channels, facts.warnings, strict=True)
    ]
    warnings = list(facts.sampling.warnings)
    if (
        not all(channels[n].unit for n in leads)
        and facts.looks_like_mv
        and not (options.units or options.counts_per_mv)
    ):
        channels = [replace(c, unit=c.unit or "mV") if n in leads else c for n, c in enumerate(channels)]
        warnings.append(
            "Its values have no unit and are taken as mV by their size; --set input.units says otherwise."
        )
    patient = table.details.patient
    warnings += table.encoding.warnings if not patient.name.isascii() else ()
    clock = Clock.from_iso(facts.sampling.start)
    return Signals(
        (table.path,), tuple(channels), fill, clock, patient, tuple(warnings), table.details.synthetic
    )


def _read_facts(copy: Path) -> _Facts:
    end = size_of(copy) - _TRAILER.size
    try:
        (length,) = _TRAILER.unpack(read_exactly(copy, max(end, 0), _TRAILER.size))
        stored = json.loads(read_exactly(copy, max(end - length, 0), min(length, end)))
        return _Facts(Sampling(**stored["sampling"]), stored["warnings"], stored["looks_like_mv"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{copy}: this working copy of a recording is damaged; delete it") from error
