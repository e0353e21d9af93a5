"""An ECG in CSV or text as `Signals`. Text cannot seek, so it is converted once into a cached copy."""

import json
import struct
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from holterui.formats.common.cache import cached_copy
from holterui.formats.common.channels import role
from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.common.files import is_file, read_exactly, size_of
from holterui.formats.common.limits import MIN_SAMPLING_HZ
from holterui.formats.common.signals import Channel, Signals, Stretches
from holterui.formats.diary.table import is_diary
from holterui.formats.ecg.leads import choose_leads
from holterui.formats.ecg.rate import RowTimes, Sampling
from holterui.formats.tables.columns import ValueReader, column_channels
from holterui.formats.tables.layout import open_table
from holterui.formats.tables.table import Table
from holterui.formats.tables.time_column import TimeSource, find_time_source, value_columns
from holterui.formats.tables.timeline import stated_interval_s
from holterui.model.arrays import Floats
from holterui.model.clock import Clock
from holterui.model.errors import InputError

_SAMPLE = np.dtype("<f4")
_TRAILER = struct.Struct("<Q")  # the size of the JSON that follows the samples
# From the lowest to the highest value of an ECG in mV; in V, µV or counts it is far outside.
_SWING_MV = (0.2, 20)
_TAKEN_AS_MV = "Its values have no unit and are taken as mV by their size; --set input.units says otherwise."


@dataclass(frozen=True)
class _Facts:
    """What only reading the whole table tells."""

    sampling: Sampling
    warnings: list[str]
    looks_like_mv: bool


def telling_channels(path: Path) -> list[Channel]:
    """The columns that say what a table is. It takes a name that is certain, or an ECG's stated rate."""
    table = open_table(path, FROM_THE_FILE)
    columns = [n for n in value_columns(table, find_time_source(table)) if table.columns[n].content != "text"]
    ecg_rate = (stated_interval_s(table) or 1) <= 1 / MIN_SAMPLING_HZ
    return [each for each in column_channels(table, columns) if ecg_rate or role(each) in ("ecg", "ph")]


def open_ecg_table(path: Path, options: InputCriteria) -> Signals:
    if is_diary(path):
        raise InputError(f"{path}: it is a diary, not an ECG; give it with --diary")
    table = open_table(path, options)
    source = find_time_source(table)
    channels = column_channels(table, value_columns(table, source))
    leads = choose_leads(path, channels, options)  # before the long conversion
    variant = (leads, options.sampling_hz, options.date_order, options.encoding, options.summer_time)
    make_copy = partial(cached_copy, path, variant, partial(_convert, table, source, leads, options))
    copy, size = make_copy(), size_of(path)
    facts = _read_facts(copy)
    stretches = Stretches(np.array(facts.sampling.starts), np.array(facts.sampling.rows))
    row_bytes = len(channels) * _SAMPLE.itemsize

    def fill(chosen: Sequence[int], start: int, out: Floats) -> None:
        read_exactly(path, size - 1, 1)  # fails if the recording has shrunk or gone
        current = copy if is_file(copy) else make_copy()
        for row, part in stretches.parts(start, out):
            data = read_exactly(current, row * row_bytes, part.shape[1] * row_bytes)
            part[...] = np.frombuffer(data, _SAMPLE).reshape(-1, len(channels)).T[list(chosen)]

    channels = [replace(each, sampling_hz=facts.sampling.hz, length=stretches.length) for each in channels]
    warnings = [*facts.sampling.warnings, *facts.warnings]
    unitless = [n for n in leads if not channels[n].unit]
    if unitless and facts.looks_like_mv and not (options.units or options.counts_per_mv):
        channels = [replace(each, unit="mV") if n in unitless else each for n, each in enumerate(channels)]
        warnings.append(_TAKEN_AS_MV)
    patient = table.details.patient
    if not patient.name.isascii():
        warnings += table.encoding.warnings
    clock = Clock.from_iso(facts.sampling.start)
    return Signals((path,), tuple(channels), fill, clock, patient, tuple(warnings), table.details.synthetic)


def _convert(
    table: Table, source: TimeSource, leads: list[int], options: InputCriteria, out: BinaryIO
) -> None:
    """Write the samples row by row, and then the facts."""
    columns = value_columns(table, source)
    roles = map(role, column_channels(table, columns))
    markers = [n for n, kind in enumerate(roles) if kind in ("button", "pacing")]
    times, reader = RowTimes(table, source, options), ValueReader(table, columns)
    swings, fractional = [], False
    for block in table.blocks():
        values = reader.read(block, times.add(block))
        values[markers] = np.nan_to_num(values[markers])  # an empty cell is no mark
        out.write(values.T.astype(_SAMPLE).tobytes())
        if known := [lead[~np.isnan(lead)] for lead in values[leads] if not np.isnan(lead).all()]:
            swings.append(max(float(np.ptp(np.percentile(lead, [0.2, 99.8]))) for lead in known))
            fractional = fractional or any((lead % 1).any() for lead in known)
    reader.check([columns[n] for n in leads])
    looks_like_mv = fractional and _SWING_MV[0] <= float(np.median(swings)) <= _SWING_MV[1]
    facts = _Facts(times.sampling(), reader.warnings([columns[n] for n in leads + markers]), looks_like_mv)
    text = json.dumps(asdict(facts)).encode()
    out.write(text + _TRAILER.pack(len(text)))


def _read_facts(copy: Path) -> _Facts:
    end = size_of(copy) - _TRAILER.size
    try:
        (length,) = _TRAILER.unpack(read_exactly(copy, max(end, 0), _TRAILER.size))
        stored = json.loads(read_exactly(copy, max(end - length, 0), min(length, end)))
        return _Facts(Sampling(**stored["sampling"]), stored["warnings"], stored["looks_like_mv"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{copy}: this working copy of a recording is damaged; delete it") from error
