"""The values of a table's signal columns, block by block."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from holterui.formats.cells import numbers
from holterui.formats.channels import printable
from holterui.formats.signals import Channel
from holterui.formats.table import Block, Table
from holterui.model.arrays import Bools, Floats


def column_channels(table: Table, columns: Sequence[int]) -> list[Channel]:
    """The columns as channels whose rate and length are not yet known."""
    stated = table.details.values.get("unit", "")
    return [Channel(table.columns[n].name, table.columns[n].unit or stated, 0.0, 0) for n in columns]


@dataclass
class _Unread:
    count: int
    first_line: int
    first_text: str


class ValueReader:
    """Text among a column's numbers becomes a gap, and is remembered for a warning."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self._table, self._columns = table, columns
        self._unread: dict[int, _Unread] = {}

    def read(self, block: Block, keep: Bools) -> Floats:
        """Columns × kept rows."""
        values = np.empty((len(self._columns), len(keep)))
        for row, column in enumerate(self._columns):
            cells = block.columns[column]
            values[row], unread = numbers(cells, self._table.columns[column].grouping)
            if unread := [at for at in unread if keep[at]]:
                first = _Unread(0, int(block.lines[unread[0]]), printable(cells[unread[0]])[:30])
                self._unread.setdefault(column, first).count += len(unread)
        return values if keep.all() else values[:, keep]

    def warning(self, column: int) -> str:
        if not (unread := self._unread.get(column)):
            return ""
        return (
            f"In column {self._table.columns[column].name or column + 1}, {unread.count} of the values are not "
            f"numbers and count as gaps; the first is {unread.first_text!r} on line {unread.first_line}."
        )
