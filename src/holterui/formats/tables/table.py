"""A table of samples: its columns, and its rows in blocks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from holterui.formats.common.details import FileDetails, is_detail
from holterui.formats.tables import cells
from holterui.formats.tables.rows import (
    SPACES,
    is_comment,
    split_even_lines,
    split_line,
)
from holterui.formats.tables.sheets import Sheet, section_name
from holterui.model.arrays import Floats, Ints
from holterui.model.errors import InputError

Content = Literal["number", "time", "date", "text", "missing"]

LONGEST_STAMP = 48  # characters of a date and time
_BLOCK_BYTES = 1 << 18
_MOST_LINES_BETWEEN = 400


@dataclass(frozen=True)
class InputColumn(cells.Title):
    content: Content
    sample: tuple[str, ...]  # its first cells
    grouping: str  # the mark of thousands

    @property
    def sample_values(self) -> Floats:
        values, _ = cells.numbers(self.sample, self.grouping)
        return values[~np.isnan(values)]


@dataclass(frozen=True)
class RowBlock:
    lines: Ints  # each row's line number, from 1
    columns: Sequence[Sequence[str]]
    above: tuple[str, ...] = ()  # comments and facts between it and the rows before
    is_last: bool = False
    warning: str = ""  # why the rows end early; such a block has none


@dataclass(frozen=True)
class InputTable:
    sheet: Sheet
    delimiter: str
    first_line: int  # of the values
    columns: tuple[InputColumn, ...]
    details: FileDetails
    titles: frozenset[str]  # the lines that name the columns; some exports repeat them on every page
    # Of the other lines above the values, which may be repeated too. None skips only comments.
    labels: frozenset[str] | None
    fewest_cells: int  # in any of the first rows
    warnings: tuple[str, ...] = ()
    unread: tuple[Sheet, ...] = ()  # the file's other tables
    is_later_take: bool = False

    @property
    def path(self) -> Path:
        return self.sheet.path

    def blocks(self) -> Iterator[RowBlock]:
        """Every row that is not empty, a comment, a fact or a repeat of the titles."""
        above: list[str] = []
        for line, text, is_last in self._texts():
            whole, _, last = text.rstrip("\n").rpartition("\n")
            is_cut = is_last and self._is_cut(last, text.endswith("\n"))
            text = whole if is_cut else text.rstrip("\n")
            regular = self._regular(text, line)
            parts = [regular] if regular else list(self._irregular(text, line))
            for part in parts:
                if isinstance(part, RowBlock):
                    yield replace(
                        part, above=tuple(above), is_last=is_last and not is_cut and part is parts[-1]
                    )
                    above = []
                elif len(self.columns) > 1 and (name := section_name(part)):
                    yield self._end(f"Its section {name} is not read.")
                    return
                elif len(above) < _MOST_LINES_BETWEEN:
                    above.append(part)
            if is_cut:
                yield self._end(cut_off(line + text.count("\n") + bool(text)))

    def _end(self, warning: str) -> RowBlock:
        return RowBlock(np.empty(0, int), [()] * len(self.columns), warning=warning)

    def _texts(self) -> Iterator[tuple[int, str, bool]]:
        """Runs of lines from the first values on, each with its first line and whether it is the last."""
        line, held = self.sheet.first_line, None
        for text in self.sheet.blocks(_BLOCK_BYTES):
            if line < self.first_line:
                *skipped, text = text.split("\n", self.first_line - line)
                line += len(skipped)
            if line >= self.first_line and text.strip():
                yield from [(*held, False)] if held else []
                held = line, text
            line += text.count("\n")
        yield from [(*held, True)] if held else []

    def _is_cut(self, last: str, is_ended: bool) -> bool:
        """Whether it lacks cells or, where nothing ends the line, digits that all the first rows have."""
        row = split_line(last, self.delimiter)
        if not re.match(r"""[-+ "'\[]*[\d.]|-$""", last) or len(row) > len(self.columns):
            return False
        if len(row) < self.fewest_cells or is_ended:
            return len(row) < self.fewest_cells
        usual = [_decimals(cell) for cell in self.columns[len(row) - 1].sample[:-1]]
        return row[-1].endswith(("-", "e", "E")) or _decimals(row[-1]) < min(usual, default=0)

    def _regular(self, text: str, line: int) -> RowBlock | None:
        """The quick way, for lines that are all rows of values."""
        # Looking for one character first is far quicker.
        if any(
            odd[-1] in text and odd in text for odd in ("#", "//", "```", *self.titles, *(self.labels or ()))
        ):
            return None
        columns, width = split_even_lines(text, self.delimiter), len(self.columns)
        if not columns or len(columns) < width or any(map(any, columns[width:])):
            return None
        filled = all(map(str.strip, columns[0])) or (width > 1 and all(map(str.strip, columns[-1])))
        return RowBlock(np.arange(line, line + len(columns[0])), columns[:width]) if filled else None

    def _irregular(self, text: str, first_line: int) -> Iterator[RowBlock | str]:
        """Blocks of rows, and the lines of text between them."""
        width, lines, rows = len(self.columns), list[int](), list[list[str]]()
        for line, row_text in enumerate(text.split("\n"), first_line):
            if not row_text.strip(' \t\0",;|\u00a0') or row_text in self.titles:
                continue
            if not row_text[0].isdigit() and self._is_no_row(row_text):
                yield from [RowBlock(np.array(lines), list(zip(*rows, strict=True)))] if rows else []
                lines, rows = [], []
                yield row_text
                continue
            row = split_line(row_text, self.delimiter)
            if len(row) != width:
                self._check_width(row, line)
                row = (row + [""] * width)[:width]
            lines.append(line)
            rows.append(row)
        yield from [RowBlock(np.array(lines), list(zip(*rows, strict=True)))] if rows else []

    def _is_no_row(self, line: str) -> bool:
        if is_comment(line):
            return True
        if self.labels is None or not (label := first_label(line)) or self.columns[0].content == "text":
            return False
        return label in self.labels or is_detail(line) or (len(self.columns) > 1 and bool(section_name(line)))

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


def first_label(line: str) -> str:
    """The words that a line starts with; empty for a value, or a mark for a missing one."""
    words = re.match(r"""["' \[]*([^\W\d_][^\d:=,;\t|"]+)""", line)
    return words[1].strip() if words and not cells.is_missing(words[1]) else ""


def cut_off(line: int) -> str:
    return f"Its last row, line {line}, is cut off and is left out."


def _decimals(cell: str) -> int:
    found = re.search(r"[.,](\d*)$", cells.bare(cell))
    return len(found[1]) if found else 0 if cell.strip() else -1
