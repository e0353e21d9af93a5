"""Finding from a table's first lines its delimiter, its titles and where its values start."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Literal

from holterui.formats.common.channels import role_by_title
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.details import FileDetails, is_detail, read_details
from holterui.formats.common.limits import MAX_CHANNELS
from holterui.formats.common.times import date_readings
from holterui.formats.tables import cells
from holterui.formats.tables.devices import restated
from holterui.formats.tables.rows import (
    DELIMITERS,
    ONE_COLUMN,
    SPACES,
    is_comment,
    split_line,
    stated_delimiter,
)
from holterui.formats.tables.sheets import VALUES, Sheet, open_sheets, section_name
from holterui.formats.tables.table import LONGEST_STAMP, Content, InputColumn, InputTable, first_label
from holterui.formats.tables.time_column import rises
from holterui.model.errors import InputError

# Only for a study that an earlier release made are the titles taken from anything but the facts.
TitlesFrom = Literal["facts", "last line", "nowhere"]

_TWO_WORDS = re.compile(r"\b((date|elapsed|clock) time|(lead|ecg|ph) (\d+|distal|proximal))\b", re.IGNORECASE)
_SAMPLE_LINES, _JUDGED_ROWS = 400, 24
_CHANNEL_NAME = re.compile(r"(ch|channel|kanal|lead|sensor|probe|signal)[ _]?(id|no|name|number)?", re.I)
_DASHES = re.compile(r"(?=..)\W*-\W*")  # a rule under the titles, or a row of units that gives none
_TIME = re.compile(
    r"\d:\d\d|\d[t_]\d{4}|\d[ t]\d\d?[.h]\d\d(?!\d)|^\d\d?h\d\d$|^\d\d?\.\d\d\.\d\d([.,]\d+)?$", re.I
)
_TIME_WORDS = re.compile(
    r"\d[\d:.,/ +-]*[a-z.]{0,9}|[a-z]{3,9}[ ,.]+(?=\d|[a-z]{3,9}[ .]+\d)|[ ,.-]|utc|gmt", re.I
)


def open_table(
    path: Path,
    options: InputCriteria,
    wanted: Callable[[InputTable], bool],
    sheets: Sequence[Sheet] | None = None,
    titles_from: TitlesFrom = "facts",
) -> InputTable:
    """The file's only table, or the first of several that is `wanted`."""
    sheets = sheets or open_sheets(path, options.encoding)
    if len(sheets) == 1:
        return _table_of(sheets[0], (), options, titles_from)
    # The patient and the start may stand on a sheet of their own, or above the first section.
    facts = [line for sheet in sheets for line in _facts_above(sheet)]
    ranked, refusal = [], InputError(f"{path}: it is empty")
    for sheet in sheets:
        try:
            table = _table_of(sheet, facts, options, titles_from)
            ranked.append(((wanted(table), len(table.columns[0].sample)), table))
        except InputError as error:
            refusal = error
    if not ranked:
        raise refusal
    (_, rows), best = max(ranked, key=lambda pair: (pair[0][0], min(pair[0][1], _JUDGED_ROWS)))
    others = [
        table.sheet for (_, own), table in ranked if table is not best and own >= min(rows, _JUDGED_ROWS)
    ]
    return replace(best, unread=tuple(others))


def _facts_above(sheet: Sheet) -> list[str]:
    """Without those that hold for the sheet's own table only."""
    text = "\n" + sheet.head()
    values = VALUES.search(text)
    own = {"channels", "units", "rate", "interval"} if values else set()
    lines = text[: values.start() if values else None].split("\n")[:_SAMPLE_LINES]
    return [line for line in lines if not own & set(read_details([line], None).values)]


def _table_of(
    sheet: Sheet, before: Sequence[str], options: InputCriteria, titles_from: TitlesFrom
) -> InputTable:
    path, head = sheet.path, sheet.head().split("\n")
    said_again, count = restated(head) if titles_from == "facts" else ([], 0)
    every = [*((0, line) for line in said_again), *enumerate(head[count:], sheet.first_line + count)]
    numbered = [(n, line) for n, line in every if line.strip(' \t",;|\u00a0')]
    lines = [line for _, line in numbered[:_SAMPLE_LINES]]
    if not lines:
        raise InputError(f"{path}: it is empty")
    delimiter = stated_delimiter(lines) or _delimiter(lines)
    rows = [split_line(line, delimiter) for line in lines]
    if max(map(len, rows)) > MAX_CHANNELS:
        raise InputError(f"{path}: it has over {MAX_CHANNELS} columns; each row must be one sample")
    knows_facts = titles_from == "facts"
    is_fact = [knows_facts and _states_a_fact(line) for line in lines]
    first = _first_values(path, rows, lines, is_fact)
    pairs = zip(rows[first:], lines[first:], strict=True)
    body = [row for row, line in pairs if not is_comment(line) and not _states_a_fact(line)] or rows[first:]
    titles, title_lines = _titles(lines[:first] * (titles_from != "nowhere"), delimiter, body, titles_from)
    if delimiter == SPACES and len(titles) > max(map(len, body)):
        raise InputError(f"{path}: spaces do not show which title is of which column; separate them by tabs")
    facts = [line for line in lines[:first] if line not in title_lines]
    details, columns = read_details([*facts, *before], options.date_order), _columns(titles, body)
    if knows_facts:
        columns = _named_from_above(columns, details)
    else:
        details = replace(
            details, values={key: v for key, v in details.values.items() if key in ("rate", "interval")}
        )
    _check_one_row_a_sample(path, columns)
    labels = frozenset(map(first_label, facts)) - {""} if knows_facts else None
    warnings = () if details.patient.name.isascii() else sheet.encoding_warnings
    fewest = min(map(len, body[:-1] or body))
    return InputTable(
        sheet,
        delimiter,
        numbered[first][0],
        columns,
        details,
        frozenset(title_lines),
        labels,
        fewest,
        warnings,
    )


def _named_from_above(columns: Sequence[InputColumn], details: FileDetails) -> tuple[InputColumn, ...]:
    """Lists above the table may leave out its times. A title that says something stays."""
    named = list(columns)
    numeric = [n for n, column in enumerate(columns) if column.content == "number"]
    width = max(
        (n for n, column in enumerate(columns, 1) if column.name or column.content != "missing"), default=0
    )
    starts_with_time = columns[0].content != "number" or rises(columns[0])

    def paired(items: Sequence[str]) -> Iterable[tuple[int, str]]:
        places = range(width) if width - len(items) in (0, starts_with_time) else numeric
        return zip(reversed(places), reversed(items), strict=False) if len(items) <= len(places) else ()

    unnamed = [n for n in numeric if role_by_title(columns[n].name) == "maybe_ecg" and not rises(columns[n])]
    # Too few names do not tell which columns they are of.
    for n, name in paired(details.channels) if len(details.channels) >= len(unnamed) else ():
        if role_by_title(named[n].name) == "maybe_ecg" and name.strip("*"):
            title = cells.split_title(name)
            named[n] = replace(named[n], name=title.name, unit=named[n].unit or title.unit)
    for n, unit in paired(details.units) if len(details.units) > 1 else ():
        named[n] = replace(named[n], unit=named[n].unit or unit)
    return tuple(named)


def _states_a_fact(line: str) -> bool:
    return bool(first_label(line)) and is_detail(line)


def _check_one_row_a_sample(path: Path, columns: Sequence[InputColumn]) -> None:
    """Rows that take turns among channels would be read as one signal of a higher rate."""
    for column in columns:
        turns, cycle = column.sample, len(set(column.sample))
        repeats = turns[cycle:] == turns[:-cycle]
        if _CHANNEL_NAME.fullmatch(column.name) and 1 < cycle < len(turns) / 2 and repeats:
            raise InputError(
                f"{path}: its rows take turns by {column.name}; give each a column of its own instead"
            )


@lru_cache(maxsize=4096)
def _content_of(cell: str) -> Content:
    text = cells.bare(cell)
    if cells.is_missing(text):
        return "missing"
    if cells.is_number(text):
        return "number"
    if len(text) > LONGEST_STAMP or not re.search(r"\d", text):
        return "text"
    if (
        _TIME.search(text)
        and not _TIME_WORDS.sub("", text)
        and not re.search(r"[;\t]|:\d\d[,\s]\d+[.,]\d", text)
    ):
        return "time"
    return (
        "date"
        if re.search(r"[-./a-z]", text, re.I) and "," not in text[:4] and date_readings(text)
        else "text"
    )


def _is_values(row: Sequence[str]) -> bool:
    """A row of values starts with one, or has more of them than text."""
    found = [content for content in map(_content_of, row) if content != "missing"]
    return bool(found) and (found[0] != "text" or 2 * found.count("text") < len(found))


def _delimiter(lines: Sequence[str]) -> str:
    """The first that splits the last lines into values, and no other way splits into more."""
    judged = [line for line in lines if not is_comment(line) and not _states_a_fact(line)][-_JUDGED_ROWS:]

    def score(delimiter: str) -> int:
        rows = [[_content_of(cell) for cell in split_line(line, delimiter)] for line in judged]
        return sum(len(row) > 1 and ("number" in row or "time" in row or row[0] == "date") for row in rows)

    scores = {delimiter: score(delimiter) for delimiter in DELIMITERS}
    best = next(delimiter for delimiter in DELIMITERS if scores[delimiter] >= 0.6 * max(scores.values()))
    whole_lines = sum(map(cells.is_number, judged))
    if best == "," and whole_lines >= scores[best]:
        return ONE_COLUMN if _has_decimal_commas(lines) else best
    if best == "," and scores[SPACES] >= scores[best] and not any(", " in line for line in judged):
        spaced = [_content_of(cell) for line in judged[-3:] for cell in split_line(line, SPACES)]
        return best if "text" in spaced else SPACES
    return best if scores[best] and (best != SPACES or scores[best] > whole_lines) else ONE_COLUMN


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    """Whether lines like `6,5` are one number each and not two."""
    first = next((n for n, line in enumerate(lines) if cells.is_number(line)), 0)
    if any(re.search(r"^-0,|,0\d", line) for line in lines[first:]):
        return True
    title = lines[first - 1] if first else ","
    if _states_a_fact(title) and len(read_details(lines[:first], None).channels) == 1:
        wholes = [cells.number(line.partition(",")[0]) or 0 for line in lines[first:]]
        return wholes != sorted(set(wholes))  # one channel is named, so a second column could only be a count
    return "," not in title and len(title.split()) <= 2 and not is_comment(title)


def _first_values(
    path: Path, rows: Sequence[Sequence[str]], lines: Sequence[str], is_fact: Sequence[bool]
) -> int:
    """The first row of the first run of values, or of the values that lie just above it."""
    valued = [_is_values(row) and not (is_comment(lines[n]) or is_fact[n]) for n, row in enumerate(rows)]
    first = next((n for n in range(len(rows)) if all(valued[n : n + 3])), None)
    if first is None and True in valued:
        first = valued.index(True)
    if first is None:
        raise InputError(f"{path}: it holds no rows of numbers; its first line is {lines[0][:60]!r}")
    for above in range(first - 1, -1, -1):
        gap = all(map(cells.is_missing, rows[above])) and not _DASHES.fullmatch(lines[above].strip())
        if (valued[above] or gap) and len(rows[above]) == len(rows[first]):
            first = above
        elif is_fact[above] or (not is_comment(lines[above]) and all(rows[above])):
            break
    return first


def _titles(
    above: Sequence[str], delimiter: str, body: Sequence[Sequence[str]], titles_from: TitlesFrom
) -> tuple[list[cells.Title], list[str]]:
    """The columns' titles and the lines that they come from; a line of units may follow the names."""
    width = Counter(_filled_width(row) for row in body).most_common(1)[0][0]
    rows = [(line, _title_cells(line, delimiter, width)) for line in above if re.search(r"\w", line)]
    rows = [(line, row) for line, row in rows if not (line[0] == "[" and section_name(line))]
    titled = any(len(row) >= width > 1 and not is_comment(line) and not is_detail(line) for line, row in rows)
    while rows and is_comment(rows[-1][0]) and (titled or len(rows[-1][1]) < width):
        rows.pop()
    if (
        not rows
        or (titles_from == "facts" and is_detail(rows[-1][0]))
        or (len(rows[-1][1]) == 1 and width > 1)
    ):
        return [], []
    line, last = rows[-1]
    units = [cells.bare(cell).strip("()") for cell in last]
    if len(rows) > 1 and len(rows[-2][1]) >= len(last) and any(map(_is_unit_cell, units)):
        names = [cells.split_title(cell) for cell in rows[-2][1]]
        if len(units) > 1 and (
            all(not unit or _is_unit_cell(unit) for unit in units) or cells.is_unit(units[1])
        ):
            paired = zip(names, units + [""] * len(names), strict=False)
            titles = [cells.Title(name.name, unit.strip("-") or name.unit) for name, unit in paired]
            return titles, [rows[-2][0], line]
    return [cells.split_title(cell) for cell in last], [line]


def _is_unit_cell(text: str) -> bool:
    return cells.is_unit(text) or bool(re.fullmatch(r"ph|-|[hmsdy]+([:./ -][hmsdy]+)+", text, re.IGNORECASE))


def _title_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = line.lstrip("#% ") if re.match(r"[#%]\s*\w", line) else line
    row = split_line(line, delimiter)
    if delimiter == SPACES and len(row) > width:
        widely_spaced = re.split(r"\s{2,}", line.strip())
        return (
            widely_spaced
            if len(widely_spaced) >= width
            else split_line(_TWO_WORDS.sub(r'"\g<0>"', line), SPACES)
        )
    return row[: _filled_width(row)]


def _filled_width(row: Sequence[str]) -> int:
    return max((n for n, cell in enumerate(row, 1) if cell.strip()), default=0)


def _columns(titles: Sequence[cells.Title], body: Sequence[Sequence[str]]) -> tuple[InputColumn, ...]:
    width = len(titles) or max(map(len, body))
    samples = [tuple(row[n] if n < len(row) else "" for row in body) for n in range(width)]
    table_decimal = cells.decimal_mark(cell for row in body[:_JUDGED_ROWS] for cell in row)
    columns = []
    for title, sample in zip(titles or [cells.Title("", "")] * width, samples, strict=True):
        filled = [cell for cell in sample if cell.strip()]
        found = Counter(
            content for content in map(_content_of, filled[:: len(filled) // 40 + 1]) if content != "missing"
        )
        content = found.most_common(1)[0][0] if found else "missing"
        grouping = cells.grouping_mark(sample, table_decimal) if content == "number" else ""
        columns.append(InputColumn(title.name, title.unit, content, sample, grouping))
    return tuple(columns)
