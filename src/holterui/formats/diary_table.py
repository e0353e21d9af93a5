"""The rows of a diary file, as text under known headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from holterui.formats.cells import bare, is_missing, seconds_per_unit, split_title
from holterui.formats.channels import printable
from holterui.formats.diary_words import meaning
from holterui.formats.limits import MAX_DIARY_BYTES
from holterui.formats.rows import DELIMITERS, SPACES, is_comment, split_records, stated_delimiter
from holterui.formats.text import check_size, find_encoding, text_blocks
from holterui.formats.times import date_readings, plain_text
from holterui.model.errors import InputError

_HEADINGS = {
    "end_date": r"(end|stop|to) ?date",
    "date": r"(start ?)?(date|day)|datum|tag|jour|fecha",
    "end": r"(time )?(end|ends|ended|stop|finish|to|until|till)( ?(date ?)?time)?|ende|bis|fin",
    "start": (
        r"(time )?(start|starts|started|begin|from|onset)( ?(date ?)?time)?|(date ?(and )?|clock ?)?time( ?stamp)?"
        r"|time of day|when|clock|(uhr)?zeit|von|beginn|debut|heure|hora|inicio"
    ),
    "duration": r"duration|length|dauer|duree",
    "kind": r"((event|entry) ?)?(kind|type|category)|events?|entry|what|activity|art|typ|ereignis|tipo",
    "symptom": r"symptoms?( name)?",
    "text": r"text|name|notes?|comments?|descriptions?|details?|remarks?|label|bemerkung|notiz|commentaire",
}
_HEADING_ROWS = 40
_CLOCK = r"\d{1,2}(?:[:.h ]?\d\d){0,2}(?: ?[ap]\.?m\b\.?)?"
_TYPED_LINE = re.compile(
    rf"\s*((?:\d+[-./]\d+[-./]\d+\s+)?{_CLOCK})(?:\s*(?:-|–|to)\s*({_CLOCK})|\s+(\d\d?:\d\d))?[\s:-]+([^\W\d].*)",
    re.I,
)
_TIMED = re.compile(rf"\d:\d\d|^{_CLOCK}(\s*(-|–|to)\s*{_CLOCK})?$|^(noon|midnight)$", re.IGNORECASE)


@dataclass(frozen=True)
class DiaryRow:
    line: int
    start: str = ""
    end: str = ""
    kind: str = ""
    text: str = ""
    symptom: str = ""
    date: str = ""
    end_date: str = ""
    duration: str = ""


@dataclass(frozen=True)
class DiaryTable:
    rows: tuple[DiaryRow, ...]
    units_s: dict[str, float]  # of the columns whose heading gives a unit of time
    headed: bool
    warnings: tuple[str, ...]


Records = Sequence[tuple[int, list[str]]]


def is_diary(path: Path) -> bool:
    """Whether most of the rows have a time and a word for a kind of entry."""
    try:
        table = read_diary_table(path, None)
    except InputError:
        return False
    known = sum(bool(row.symptom or meaning(row.kind or row.text)) for row in table.rows[:_HEADING_ROWS])
    return 2 * known > len(table.rows[:_HEADING_ROWS]) or (table.headed and not table.rows)


def read_diary_table(path: Path, encoding_name: str | None) -> DiaryTable:
    check_size(path, MAX_DIARY_BYTES)
    encoding = find_encoding(path, encoding_name)
    lines = "".join(text_blocks(path, encoding)).split("\n")
    lines = ["" if is_comment(line) and not _is_heading(re.split("[,;\t]", line)) else line for line in lines]
    stated = stated_delimiter(lines)
    delimiters = [stated] if stated else [mark for mark in DELIMITERS if mark != SPACES]
    for delimiter in delimiters:
        head = _records(path, lines[:_HEADING_ROWS], delimiter)
        if (at := next((n for n, (_, cells) in enumerate(head) if _is_heading(cells)), None)) is not None:
            records = _records(path, lines, delimiter)
            if lost := [line for line, cells in records[:at] if _columns_by_content([(line, cells)])]:
                raise InputError(
                    f"{path}, line {lost[0]}: an entry above the headings on line {records[at][0]}"
                )
            body = [(line, cells) for line, cells in records[at + 1 :] if cells != records[at][1]]
            return _table(path, records[at][1], body, delimiter, encoding.warnings)
    for delimiter in [*delimiters, SPACES]:
        records = _typed(lines) if delimiter == SPACES else _records(path, lines, delimiter)
        body = records[next((n for n, row in enumerate(records) if _columns_by_content([row])), 0) :]
        if columns := _columns_by_content(body):
            above = [line for line, cells in records[: len(records) - len(body)] if _TIMED.search(cells[0])]
            body = [record for record in records if record[0] in above] + list(body)
            table = _table(path, columns, body, delimiter, encoding.warnings)
            return DiaryTable(table.rows, {}, False, table.warnings)
    raise InputError(
        f"{path}: it has no column of times with a column of kinds; a diary's are start,end,kind,text"
    )


def _records(path: Path, lines: Sequence[str], delimiter: str) -> Records:
    return [(line, cells) for line, cells in split_records(path, lines, delimiter) if "".join(cells).strip()]


def _typed(lines: Sequence[str]) -> Records:
    """Lines like `12:30-13:00 lunch with wine`: the kind is the longest run of first words that is one."""
    records = []
    for line, text in enumerate(lines, 1):
        if match := _TYPED_LINE.fullmatch(text):
            words = match[4].split()
            count = next((n for n in range(4, 0, -1) if meaning(" ".join(words[:n]))), len(words))
            records.append(
                (
                    line,
                    [match[1], match[2] or match[3] or "", " ".join(words[:count]), " ".join(words[count:])],
                )
            )
        elif text.strip():
            records.append((line, ["", "", "", text]))
    return records


def _heading(cell: str) -> str | None:
    name = " ".join(re.findall(r"[a-z]+", plain_text(split_title(cell).name)))
    return next((key for key, pattern in _HEADINGS.items() if re.fullmatch(pattern, name)), None)


def _is_heading(cells: Sequence[str]) -> bool:
    found = set(map(_heading, cells[:_HEADING_ROWS]))
    return bool(found & {"start", "date"} and found & {"kind", "text", "symptom"}) and not any(
        map(_TIMED.search, cells)
    )


def _columns_by_content(records: Records) -> list[str]:
    """Headings for a table that has none; empty unless it has both times and kinds."""
    headings: list[str] = []
    rows = [cells for _, cells in records[:_HEADING_ROWS]]
    for column in range(min(max(map(len, rows), default=0), 8)):
        filled = [bare(row[column]) for row in rows if column < len(row) and not is_missing(row[column])]
        shares = {
            "date": sum(bool(date_readings(cell)) and ":" not in cell for cell in filled),
            "start" if "start" not in headings else "end": sum(bool(_TIMED.search(cell)) for cell in filled),
            "kind": sum(bool(meaning(cell)) for cell in filled),
        }
        if filled and all(re.fullmatch(r"\d\d?", cell) for cell in filled):
            headings.append("row number")
        else:
            fits = (
                key
                for key, count in shares.items()
                if count and 2 * count >= len(filled) and key not in headings
            )
            headings.append(next(fits, "text"))
    return headings if "start" in headings and "kind" in headings else []


def _table(
    path: Path, titles: Sequence[str], records: Records, delimiter: str, warnings: tuple[str, ...]
) -> DiaryTable:
    keys = [_heading(title) for title in titles]
    if "start" not in keys:
        keys[keys.index("date")] = "start"
    if keys.count("start") > 1 or keys.count("end") > 1:
        raise InputError(f"{path}: more than one of its columns is headed as a start or an end")
    keys = ["text" if key == "kind" and "kind" in keys[:n] else key for n, key in enumerate(keys)]
    rows, unread = [], set()
    for line, cells in records:
        if any(re.search(r"\n[^\n]*\d:\d\d[^\n]*" + re.escape(delimiter), cell) for cell in cells):
            raise InputError(f"{path}, line {line}: a quotation mark is not closed")
        fields: dict[str, str] = {}
        # A delimiter that is typed within the text makes more cells than headings.
        last = len(keys) - 1
        cells = (
            [*cells[:last], f"{delimiter} ".join(filter(str.strip, cells[last:]))]
            if keys[last] == "text"
            else cells
        )
        for n, cell in enumerate(map(printable, cells)):
            key = keys[n] if n <= last else "text"
            if key and not (key != "text" and is_missing(cell)) and cell:
                fields[key] = f"{fields[key]}; {cell}" if key in fields else cell
            elif not key and re.search(r"[^\W\d]", cell):
                unread.add(printable(titles[n])[:30] or str(n + 1))
        if fields:
            rows.append(DiaryRow(line, **fields))
    units = {key: seconds_per_unit(split_title(title).unit) for key, title in zip(keys, titles, strict=True)}
    warnings += tuple(f"The diary's column {name} is not read." for name in sorted(unread))
    return DiaryTable(tuple(rows), {key: unit for key, unit in units.items() if key and unit}, True, warnings)
