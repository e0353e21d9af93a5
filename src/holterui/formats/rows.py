"""Splitting the lines of a table into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from holterui.model.errors import InputError

SPACES, ONE_COLUMN = " ", "\x1f"
# In order of preference: a comma or a space may also stand within a value.
DELIMITERS = ("\t", ";", "|", ",", SPACES)

# Between spaces, a quotation, a date with its time, and a title with its unit are each one cell.
_SPACED_CELL = re.compile(
    r"""\"[^"]*"|'[^']*'|\[[^\]]*\]|(?:\d+[-./]\d+[-./]\d+ +)?\d+:\d\S*(?: [ap]m\b)?|\S+(?: [(\[][^()\[\]]*[)\]])?""",
    re.IGNORECASE,
)


def stated_delimiter(lines: Sequence[str]) -> str | None:
    """Spreadsheets obey a first line like `sep=;`."""
    match = re.fullmatch(r'"?sep=([\t;|,:])"?\s*', lines[0], re.IGNORECASE) if lines else None
    return match[1] if match else None


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(("#", "//")) and not line.startswith("#N")


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(delimiter)


def split_records(path: Path, lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Line numbers and cells, where a quoted cell may run over several lines."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line_number = 1
    try:
        for cells in reader:
            yield line_number, cells
            line_number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line_number}: not a row of a table ({error})") from error
