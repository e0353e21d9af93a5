"""A table of samples in a text file: its columns, and its rows in blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from holterui.formats.common.details import Details
from holterui.formats.common.text import Encoding, text_blocks
from holterui.formats.tables import cells
from holterui.formats.tables.rows import (
    SPACES,
    is_comment,
    split_even_lines,
    split_line,
)
from holterui.model.arrays import Floats, Ints
from holterui.model.errors import InputError

Content = Literal["number", "time", "date", "text", "missing"]

LONGEST_STAMP = 48  # characters of a date and time
_BLOCK_BYTES = 1 << 18


@dataclass(frozen=True)
class Column(cells.Title):
    content: Content
    sample: tuple[str, ...]  # its first cells
    grouping: str  # the mark of thousands

    @property
    def sample_values(self) -> Floats:
        values, _ = cells.numbers(self.sample, self.grouping)
        return values[~np.isnan(values)]


@dataclass(frozen=True)
class Block:
    lines: Ints  # each row's line number, from 1
    columns: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Table:
    path: Path
    encoding: Encoding
    delimiter: str
    first_line: int  # of the values
    columns: tuple[Column, ...]
    details: Details
    titles: frozenset[str]  # the lines that name the columns; some exports repeat them on every page

    def blocks(self) -> Iterator[Block]:
        """Every row that is not empty, a comment or a repeat of the titles."""
        line = 1
        for text in text_blocks(self.path, self.encoding, _BLOCK_BYTES):
            if line < self.first_line:
                *skipped, text = text.split("\n", self.first_line - line)
                line += len(skipped)
            if text and line >= self.first_line:
                text = text.removesuffix("\n")
                block = self._regular(text, line) or self._irregular(text, line)
                line += text.count("\n") + 1
                if len(block.lines):
                    yield block

    def _regular(self, text: str, line: int) -> Block | None:
        """The quick way, for lines that are all rows of values."""
        # Looking for one character first is far quicker.
        if any(odd[-1] in text and odd in text for odd in ("#", "//", "```", *self.titles)):
            return None
        columns, width = split_even_lines(text, self.delimiter), len(self.columns)
        if not columns or len(columns) < width or any(map(any, columns[width:])):
            return None
        filled = all(map(str.strip, columns[0]))
        return Block(np.arange(line, line + len(columns[0])), columns[:width]) if filled else None

    def _irregular(self, text: str, first_line: int) -> Block:
        width, lines, rows = len(self.columns), [], []
        for line, row_text in enumerate(text.split("\n"), first_line):
            if not row_text.strip(' \t\0",;|\u00a0') or is_comment(row_text) or row_text in self.titles:
                continue
            row = split_line(row_text, self.delimiter)
            if len(row) != width:
                self._check_width(row, line)
                row = (row + [""] * width)[:width]
            lines.append(line)
            rows.append(row)
        return Block(np.array(lines, int), list(zip(*rows, strict=True)))

    def _check_width(self, row: list[str], line: int) -> None:
        width = len(self.columns)
        if cells.is_number("".join(row[width : width + 1])) and self.columns[-1].content != "text":
            hint = "; decimal commas need quotes, or semicolons between columns" * (self.delimiter == ",")
            raise InputError(f"{self.path}, line {line}: {len(row)} values for {width} columns{hint}")
        values = sum(column.content == "number" for column in self.columns[1:])
        if (
            self.delimiter == SPACES
            and 1 < len(row) < width
            and values > 1
            and self.columns[-1].content == "number"
        ):
            raise InputError(f"{self.path}, line {line}: a value is missing, and spaces do not show which")
