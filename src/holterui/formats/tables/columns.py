"""The values of a table's signal columns, block by block."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from holterui.formats.common.channels import printable
from holterui.formats.common.signals import Channel
from holterui.formats.tables.cells import numbers
from holterui.formats.tables.table import InputTable, RowBlock
from holterui.model.arrays import Bools, Floats

_MOST_ODD_NUMBERS = 0.01  # of the rows


def column_channels(table: InputTable, columns: Sequence[int]) -> list[Channel]:
    """The columns as channels whose rate and length are not yet known."""
    stated = table.details.units[0] if len(table.details.units) == 1 else ""
    return [Channel(table.columns[n].name, table.columns[n].unit or stated, 0.0, 0) for n in columns]


@dataclass
class _Unread:
    count: int
    first_line: int
    first_text: str
    with_digits: int = 0


class ValueReader:
    """Text among a column's numbers becomes a gap, and is remembered for a warning."""

    def __init__(self, table: InputTable, columns: Sequence[int]) -> None:
        self._table, self._columns = table, columns
        self._unread: dict[int, _Unread] = {}
        self._rows = 0

    def read(self, block: RowBlock, keep: Bools) -> Floats:
        """Columns × kept rows."""
        values = np.empty((len(self._columns), len(keep)))
        for row, column in enumerate(self._columns):
            cells = block.columns[column]
            values[row], unread = numbers(cells, self._table.columns[column].grouping)
            if unread := [at for at in unread if keep[at]]:
                first = _Unread(0, int(block.lines[unread[0]]), printable(cells[unread[0]])[:30])
                found = self._unread.setdefault(column, first)
                found.count += len(unread)
                found.with_digits += sum(bool(re.search(r"\d", cells[at])) for at in unread)
        self._rows += len(keep)
        return values if keep.all() else values[:, keep]

    def refusal(self, column: int) -> str:
        """Many numbers in a form that is not understood would be no gaps, but a misreading."""
        unread = self._unread.get(column)
        if not unread or unread.with_digits <= 1 + _MOST_ODD_NUMBERS * self._rows:
            return ""
        return (
            f"line {unread.first_line}: {unread.first_text!r} is not a plain number, nor are "
            f"{unread.count - 1} more in its column"
        )

    def warning(self, column: int) -> str:
        if not (unread := self._unread.get(column)):
            return ""
        return (
            f"In column {self._table.columns[column].name or column + 1}, {unread.count} of the values are "
            f"not numbers and count as gaps; the first is {unread.first_text!r} on line {unread.first_line}."
        )
