"""Writing CSV that spreadsheets take as data."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from holterui.model.wording import plain_text

# Some rows, as columns by name: arrays or lists of one length.
Columns = Mapping[str, Any]
# One or more batches of rows with the same columns.
Table = Iterable[Columns]

_FORMULA_SIGNS = ("=", "+", "-", "@")
_DIGITS = 4
_ROWS_AT_ONCE = 20_000


def from_rows(rows: Iterable[Mapping[str, Any]], names: Iterable[str]) -> Table:
    listed = list(rows)
    return [{name: [row.get(name) for row in listed] for name in names}]


def write_csv(path: Path, table: Table) -> None:
    """UTF-8. An unknown value is left empty."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        for batch, columns in enumerate(table):
            if not batch:
                writer.writerow(columns)
            for at in range(0, max(map(len, columns.values())), _ROWS_AT_ONCE):
                cells = (_cells(column[at : at + _ROWS_AT_ONCE]) for column in columns.values())
                writer.writerows(zip(*cells, strict=True))


def _cells(column: Any) -> list[Any]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        return list(column.tolist())
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        cells = (column.astype(float).round(_DIGITS) + 0.0).astype(object)
        cells[~np.isfinite(column)] = None
        return list(cells.tolist())
    return [_cell(value) for value in (column.tolist() if isinstance(column, np.ndarray) else column)]


def _cell(value: Any) -> Any:
    if isinstance(value, float | np.floating):
        return round(float(value), _DIGITS) + 0.0 if math.isfinite(value) else None
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, str):
        text = plain_text(value)
        # The apostrophe is the spreadsheets' own sign for "this is text".
        return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text
    return value
