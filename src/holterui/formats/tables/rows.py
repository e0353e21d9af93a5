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
    r"""\"[^"]{0,200}"|'[^']{0,200}'|\[[^\]]{0,200}\]"""
    r"|(?:\d{1,4}[-./]\d\d?[-./]\d{1,4} +)?\d{1,4}:\d\S*(?: [ap]m\b)?"
    r"|\S+(?: [(\[][^()\[\]]*[)\]])?",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|##+)([,;\t\"]|$)")


def stated_delimiter(lines: Sequence[str]) -> str | None:
    """Spreadsheets obey a first line like `sep=;`."""
    match = re.fullmatch(r'"?sep=([\t;|,:])"?\s*', lines[0], re.IGNORECASE) if lines else None
    return match[1] if match else None


def is_comment(line: str) -> bool:
    line = line.lstrip(' "')
    return line.startswith(("#", "//", "```")) and not _SPREADSHEET_ERROR.match(line)


def split_even_lines(text: str, delimiter: str) -> list[list[str]] | None:
    """The columns of many lines at once; None unless every line has the same number of cells."""
    rows = text.count("\n") + 1
    if "\0" in text:
        return None
    if delimiter == SPACES:
        first = text[: text.find("\n")]
        if first.split() != split_line(first, SPACES):
            return None
        flat = text.replace("\n", " \0 ").split()
    else:
        if '"' in text:
            parts = text.split('"')
            if not len(parts) % 2 or "\n" in "".join(parts[1::2]):
                return None
            parts[::2] = '"'.join(parts[::2]).replace(delimiter, ONE_COLUMN).split('"')
            text, delimiter = "".join(parts), ONE_COLUMN
        flat = text.replace("\n", f"{delimiter}\0{delimiter}").split(delimiter)
    width, rest = divmod(len(flat) + 1, rows)
    if rest or flat[width - 1 :: width].count("\0") != rows - 1:
        return None
    return [flat[column::width] for column in range(width - 1)]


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
