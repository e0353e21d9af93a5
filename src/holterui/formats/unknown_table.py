"""A table that was refused, for a user who will say how to read it."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from holterui.formats.common.channels import unique_names
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.detect import find_source
from holterui.formats.ecg import open_recording
from holterui.formats.ecg.table import ecg_table, open_ecg_table
from holterui.formats.ph import ph_table, read_ph, read_ph_table
from holterui.formats.tables.cells import numbers
from holterui.formats.tables.table import InputTable
from holterui.formats.tables.time_column import find_time_source, value_columns
from holterui.model.arrays import Floats
from holterui.model.errors import InputError

Kind = Literal["ecg", "ph"]

_SHOWN_ECG_S, _SHOWN_ROWS = 10, 2000
_USUAL_HZ = 300


@dataclass(frozen=True, eq=False)
class TablePreview:
    names: Sequence[str]
    x: Floats  # seconds, or rows while there is no `unit`
    values: Floats  # channels × samples
    unit: str = ""
    sampling_hz: float = 0.0


def is_refused(path: Path, kind: Kind, options: InputCriteria) -> bool:
    try:
        (open_recording if kind == "ecg" else read_ph)(path, options)
    except InputError:
        return True
    return False


def table_in(path: Path, kind: Kind, options: InputCriteria) -> InputTable | None:
    """None where not even its columns can be found."""
    with suppress(InputError):
        if (source := find_source(path)).format == "text":
            return (ecg_table if kind == "ecg" else ph_table)(source.path, options)
    return None


def fingerprint(table: InputTable) -> str:
    """The same for every file of one device: it leaves out all values, and the digits of serial numbers."""
    columns = [(re.sub(r"\w*\d{3}\w*", "#", each.name), each.unit) for each in table.columns]
    return hashlib.sha256(
        ascii((table.delimiter, columns, sorted(table.details.values))).encode()
    ).hexdigest()[:16]


def own_time_column(table: InputTable) -> int | None:
    with suppress(InputError):
        if (source := find_time_source(table)).kind in ("clock", "number"):
            return source.column
    return None


def likely_columns(table: InputTable, kind: Kind) -> list[int]:
    """Those that read as an ECG at a usual rate, or else the last column of numbers."""
    with suppress(InputError):
        if kind == "ecg":
            stand_ins = InputCriteria(sampling_hz=_USUAL_HZ, units="mV")
            columns = list(channel_names(table, kind, ()))
            return [columns[n] for n in open_ecg_table(table.path, stand_ins, most_blocks=1).chosen]
    time = own_time_column(table)
    return [n for n, column in enumerate(table.columns) if column.content == "number" and n != time][-1:]


def channel_names(table: InputTable, kind: Kind, time_columns: Sequence[str]) -> dict[int, str]:
    """By column, for those that can be channels."""
    columns = value_columns(table, find_time_source(table, time_columns))
    names = unique_names([table.columns[n].name for n in columns], "ECG" if kind == "ecg" else "pH")
    return dict(zip(columns, names, strict=True))


def preview(table: InputTable, kind: Kind, options: InputCriteria) -> TablePreview:
    """The table's beginning, as a study would read it."""
    if kind == "ph":
        trace = read_ph_table(table, options, most_blocks=2)
        step_s = float(np.median(np.diff(trace.time_s, append=trace.end_s)))
        return TablePreview(trace.sensors, trace.time_s, trace.values, trace.unit, 1 / step_s)
    recording = open_ecg_table(table.path, options, most_blocks=1)
    hz = recording.info.sampling_hz
    count = min(recording.info.length, round(_SHOWN_ECG_S * hz))
    return TablePreview(recording.info.leads, np.arange(count) / hz, recording.read(0, count), "mV", hz)


def raw_preview(table: InputTable, columns: Sequence[int]) -> TablePreview:
    """The numbers as they stand."""
    cells: Sequence[Sequence[str]] = [column.sample for column in table.columns]
    with suppress(InputError, StopIteration):
        cells = next(table.blocks()).columns
    values = [numbers(cells[n][:_SHOWN_ROWS], table.columns[n].grouping)[0] for n in columns]
    names = [table.columns[n].name or f"column {n + 1}" for n in columns]
    return TablePreview(names, np.arange(min(len(cells[0]), _SHOWN_ROWS), dtype=float), np.array(values))
