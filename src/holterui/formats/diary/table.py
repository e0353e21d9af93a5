"""The rows of a diary file, as text under known headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from holterui.formats.common.channels import printable, role_by_title
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.details import read_details
from holterui.formats.common.limits import MAX_DIARY_BYTES
from holterui.formats.common.text import check_size, is_workbook
from holterui.formats.common.times import date_readings, folded, is_am_or_pm
from holterui.formats.diary.clock_words import CLOCK, START, UNTIL, is_day, weekday
from holterui.formats.diary.words import is_denial, meaning, split_kind
from holterui.formats.disk.files import read_head
from holterui.formats.languages import key_of, words
from holterui.formats.tables.cells import Title, bare, is_missing, split_title
from holterui.formats.tables.rows import DELIMITERS, SPACES, is_comment, split_records, stated_delimiter
from holterui.formats.tables.sheets import Sheet, open_sheets
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_HEADING_ROWS, _HEAD_BYTES, _LONGEST_TYPED_LINE = 40, 1 << 14, 500
_TYPED_LINE = (
    rf"(?i)\s*(?P<start>{START})(?:{UNTIL}(?P<end>{CLOCK})|\s+(?P<bare_end>\d\d?:\d\d))?"
    r"[\s:–-]+(?P<rest>[^\W\d].*)"
)
_TYPED_HEADINGS = ["start", "end", "kind", "text"]
_UNTIL = rf"(?i)(?P<rest>.*?)\s+{words('times', 'until')}\s+(?P<end>{CLOCK})\s*"
_TIMED = rf"(?i)\s*(\d.{{0,20}})?\d:\d\d|\s*{START}({UNTIL}{CLOCK})?\s*$"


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
    titles: dict[str, Title]  # by the fields of DiaryRow
    headed: bool
    has_signal: bool  # a column is titled as ECG or pH
    warnings: tuple[str, ...]
    first_line: int = 1  # of its headings or its entries
    patient: Patient = field(default_factory=Patient)


Records = Sequence[tuple[int, list[str]]]


def is_diary(sheet: Sheet) -> bool:
    """Whether most of the first rows have a time and a word for a kind of entry."""
    try:
        table = parse_diary(sheet.path, sheet.head(_HEAD_BYTES).split("\n")[: 2 * _HEADING_ROWS])
    except InputError:
        return False
    if table.has_signal and not 0 < len(table.rows) < _HEADING_ROWS:
        return False  # samples, with the posture or the like beside each
    timed = [row for row in table.rows if row.start] or table.rows
    known = sum(bool(row.symptom) or _is_known(row.kind or row.text) for row in timed)
    return 2 * known > len(timed) or (table.headed and not timed)


def read_diary_table(path: Path, options: InputCriteria) -> DiaryTable:
    """Of a workbook, the first sheet that is a diary. The patient may stand on a sheet before it."""
    if not is_workbook(read_head(path, 8)):
        check_size(path, MAX_DIARY_BYTES)
    sheets = open_sheets(path, options.encoding, sections=False)
    sheet, *others = list(filter(is_diary, sheets)) or sheets[:1]
    lines = sheet_lines(sheet)
    table = parse_diary(path, lines)
    before = [line for each in sheets[: sheets.index(sheet)] for line in each.head().split("\n")]
    details = read_details([*lines[: table.first_line - 1], *before], options.date_order)
    unread = tuple(other.unread_warning for other in others)
    return replace(table, warnings=sheet.encoding_warnings + unread + table.warnings, patient=details.patient)


def sheet_lines(sheet: Sheet) -> list[str]:
    text = "".join(islice(sheet.blocks(MAX_DIARY_BYTES), 3))
    if len(text) > MAX_DIARY_BYTES:
        raise InputError(f"{sheet.path}: its diary is too large; the limit is {MAX_DIARY_BYTES >> 20} MB")
    return text.split("\n")


def _is_timed(cell: str) -> bool:
    return bool(re.match(_TIMED, cell[:_LONGEST_TYPED_LINE]))


def _is_known(text: str) -> bool:
    return bool(meaning(split_kind(text)[0])) or (is_denial(text) and not text.isdigit())


def parse_diary(path: Path, lines: Sequence[str]) -> DiaryTable:
    if not any(map(str.strip, lines)):
        raise InputError(f"{path}: it is empty")
    lines = ["" if is_comment(line) and not _is_heading(re.split("[,;\t]", line)) else line for line in lines]
    stated = stated_delimiter(lines)
    delimiters = [stated] if stated else [mark for mark in DELIMITERS if mark != SPACES]
    table = _headed(path, lines, delimiters) or _unheaded(path, lines, [*delimiters, SPACES])
    if not table:
        raise InputError(
            f"{path}: it has no times with kinds of entry; a diary's columns are start,end,kind,text"
        )
    return table


def _headed(path: Path, lines: Sequence[str], delimiters: Sequence[str]) -> DiaryTable | None:
    for delimiter in delimiters:
        head = _records(path, lines[:_HEADING_ROWS], delimiter)
        if (at := next((n for n, (_, cells) in enumerate(head) if _is_heading(cells)), None)) is not None:
            if lost := [line for line, cells in head[:at] if _columns_by_content([(line, cells)])]:
                raise InputError(f"{path}, line {lost[0]}: an entry above the headings on line {head[at][0]}")
            titles = head[at][1]
            body = [
                (line, cells) for line, cells in _records(path, lines, delimiter)[at + 1 :] if cells != titles
            ]
            return replace(_table(path, titles, body, delimiter), first_line=head[at][0])
    return None


def _unheaded(path: Path, lines: Sequence[str], delimiters: Sequence[str]) -> DiaryTable | None:
    for delimiter in delimiters:
        records = _typed(lines) if delimiter == SPACES else _records(path, lines, delimiter)
        timed = (n for n, (_, cells) in enumerate(records[:_HEADING_ROWS]) if any(map(_is_timed, cells[:3])))
        first = next(timed, 0)
        if first and is_day("".join(records[first - 1][1])):
            first -= 1
        body = records[first:]
        if titles := _columns_by_content(body):
            titles = _TYPED_HEADINGS if delimiter == SPACES else titles
            return replace(_table(path, titles, body, delimiter), headed=False, first_line=body[0][0])
    return None


def _records(path: Path, lines: Sequence[str], delimiter: str) -> Records:
    return [(line, cells) for line, cells in split_records(path, lines, delimiter) if "".join(cells).strip()]


def _typed(lines: Sequence[str]) -> Records:
    return [(line, _typed_cells(text)) for line, text in enumerate(lines, 1) if text.strip()]


def _typed_cells(line: str) -> list[str]:
    """Of `12:30-13:00 lunch with wine`."""
    match = re.fullmatch(_TYPED_LINE, line[:_LONGEST_TYPED_LINE])
    if not match or is_day(line):
        return ["", "", "", line]
    end, rest = match["end"] or match["bare_end"] or "", line[match.start("rest") :]
    if not end and len(rest) < _LONGEST_TYPED_LINE and (until := re.fullmatch(_UNTIL, rest)):
        rest, end = until["rest"], until["end"]
    return [match["start"], end, *split_kind(rest, loosely=True)]


def _heading(cell: str) -> str | None:
    return key_of("headings", " ".join(re.findall(r"[a-z]+", folded(split_title(cell).name))))


def _is_heading(cells: Sequence[str]) -> bool:
    found = set(map(_heading, cells[:_HEADING_ROWS]))
    titled = found & {"start", "date", "elapsed"} and found & {"kind", "text", "symptom"}
    return bool(titled) and not any(map(_is_timed, cells))


def _columns_by_content(records: Records) -> list[str]:
    """Headings for a table that has none; empty unless it has both times and kinds."""
    headings: list[str] = []
    rows = [cells for _, cells in records[:_HEADING_ROWS]]
    for column in range(min(max(map(len, rows), default=0), 8)):
        filled = [bare(row[column]) for row in rows if column < len(row) and not is_missing(row[column])]
        shares = {
            "date": sum(
                ":" not in cell and (bool(date_readings(cell)) or weekday(cell) is not None)
                for cell in filled
            ),
            "start" if "start" not in headings else "end": sum(_is_timed(cell) for cell in filled),
            "kind": sum(map(_is_known, filled)),
        }
        if not filled:
            headings.append("end" if headings[-1:] == ["start"] else "")
        elif all(re.fullmatch(r"\d\d?", cell) or is_am_or_pm(cell) for cell in filled):
            headings.append("")
        else:
            fits = (key for key, count in shares.items() if 2 * count >= len(filled) and key not in headings)
            headings.append(next(fits, "text"))
    return headings if "start" in headings and "kind" in headings else []


def _keys(path: Path, titles: Sequence[str]) -> list[str | None]:
    """Each column's field of DiaryRow; None for one that is not read."""
    keys = [_heading(title) for title in titles]
    if "start" not in keys:
        keys[keys.index("elapsed" if "elapsed" in keys else "date")] = "start"
    keys = [None if key == "elapsed" else key for key in keys]
    if keys.count("date") > 1:  # a date says more than a weekday
        dates = (
            n for n, title in enumerate(titles) if keys[n] == "date" and re.search("dat|fecha", title, re.I)
        )
        date = next(dates, keys.index("date"))
        keys = [None if key == "date" and n != date else key for n, key in enumerate(keys)]
    if keys.count("start") > 1 or keys.count("end") > 1:
        raise InputError(f"{path}: more than one of its columns is headed as a start or an end")
    keys = ["text" if key == "kind" and "kind" in keys[:n] else key for n, key in enumerate(keys)]
    # Of several columns for one field, remarks give way to a name, and later ones to the first.
    by_merit = sorted(range(len(keys)), key=lambda n: bool(re.search("note|comm|remark", titles[n].lower())))
    best = {keys[n]: n for n in reversed(by_merit)}
    return [key if best[key] == n else None for n, key in enumerate(keys)]


def _table(path: Path, titles: Sequence[str], records: Records, delimiter: str) -> DiaryTable:
    keys, rows, unread = _keys(path, titles), [], set()
    last = max(n for n, key in enumerate(keys) if key or titles[n].strip())
    for line, cells in records:
        if any(re.search(rf"\n[^\n]*\d:\d\d{re.escape(delimiter)}", cell) for cell in cells):
            raise InputError(f"{path}, line {line}: a quotation mark is not closed")
        if keys[last] == "text":  # a delimiter typed within the text makes more cells than headings
            cells = [*cells[:last], f"{delimiter} ".join(filter(str.strip, cells[last:]))]
        fields: dict[str, str] = {}
        for n, cell in enumerate(map(printable, cells)):
            if n <= last and (key := keys[n]):
                fields[key] = "" if is_missing(cell) else cell
            elif is_am_or_pm(cell) and 0 < n <= last + 1 and (key := keys[n - 1]) in ("start", "end"):
                fields[key] = fields[key] and f"{fields[key]} {cell}"
            elif weekday(cell) is not None and "date" in keys:
                continue
            elif re.search(r"[^\W\d]|\d:\d\d", cell) or (cell == "1" and n <= last and meaning(titles[n])):
                unread.add(printable(titles[n])[:30] if n <= last and titles[n] else str(n + 1))
        if any(fields.values()):
            rows.append(DiaryRow(line, **fields))
    split = [split_title(title) for title in titles]
    return DiaryTable(
        tuple(rows),
        {key: title for key, title in zip(keys, split, strict=True) if key},
        headed=True,
        has_signal=any(role_by_title(title.name, title.unit) in ("ecg", "ph") for title in split),
        warnings=tuple(f"The diary's column {name} is not read." for name in sorted(unread)),
    )
