"""One pass through an ECG table, which writes its samples as floats and finds when they were taken."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from holterui.formats.common.channels import role
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.ecg.rate import RowTimes, Sampling, joined
from holterui.formats.ecg.row_order import RowOrder, Rows
from holterui.formats.tables.columns import ValueReader, column_channels
from holterui.formats.tables.stamps import StampReader
from holterui.formats.tables.table import InputTable, RowBlock
from holterui.formats.tables.time_column import TimeSource, takes, value_columns
from holterui.model.arrays import Floats

SAMPLE = np.dtype("<f4")


@dataclass(frozen=True)
class Converted:
    """What only reading the whole table tells. The lists have an item for each column of values."""

    sampling: Sampling
    warnings: list[str]
    refusals: list[str]
    swings: list[float]  # the usual distance from its lowest to its highest value
    fractional: list[bool]


def convert(
    table: InputTable, source: TimeSource, blocks: Iterable[RowBlock], options: InputCriteria, out: BinaryIO
) -> Converted:
    columns = value_columns(table, source)
    roles = list(map(role, column_channels(table, columns)))
    markers = [n for n, kind in enumerate(roles) if kind in ("button", "pacing")]
    reader, order = ValueReader(table, columns), RowOrder(source.kind == "clock")
    samplings, swings, fractional = [], [], np.zeros(len(columns), bool)
    for take, own in takes(table, source, blocks):
        stamps = StampReader(take, source)
        times, rows = RowTimes(stamps, options), _rows(stamps, reader, own)
        # With a rate from the user, the rows are read as they stand.
        for timed, values in rows if options.sampling_hz else order.ordered(rows):
            times.add(timed)
            values[markers] = np.nan_to_num(values[markers])  # an empty cell is no mark
            out.write(values.T.astype(SAMPLE).tobytes())
            swings.append([_swing(column) for column in values])
            fractional |= (np.abs(values - np.round(values)) > 0).any(axis=1)
        samplings.append(times.sampling())
    return Converted(
        joined(table, samplings, order.warnings),
        [reader.warning(column) for column in columns],
        [reader.refusal(column) for column in columns],
        [_median(own) for own in zip(*swings, strict=True)],
        fractional.tolist(),
    )


def _rows(stamps: StampReader, reader: ValueReader, blocks: Iterable[RowBlock]) -> Iterator[Rows]:
    for block in blocks:
        timed, keep = stamps.read(block)
        if keep.any():
            yield timed, reader.read(block, keep)


def _swing(values: Floats) -> float:
    known = values[~np.isnan(values)]
    if not len(known):
        return np.nan
    low = len(known) // 500
    edges = np.partition(known, [low, -1 - low])
    return float(edges[-1 - low] - edges[low])


def _median(values: Sequence[float]) -> float:
    return float(np.median([value for value in values if not np.isnan(value)] or [0]))
