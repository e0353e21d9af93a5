"""The rows of a diary file, as text under known headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from holterui.formats.common.channels import printable, role_by_title
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.details import read_details
from holterui.formats.common.limits import MAX_DIARY_BYTES
from holterui.formats.common.text import check_size, find_encoding, text_blocks
from holterui.formats.common.times import date_readings, folded, is_am_or_pm
from holterui.formats.diary.words import meaning
from holterui.formats.tables.cells import Title, bare, is_missing, split_title
from holterui.formats.tables.rows import DELIMITERS, SPACES, is_comment, split_records, stated_delimiter
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_HEADINGS = {
    "end_date": r"(end|stop|to) ?date",
    "date": r"(start ?)?(date|day)|datum|tag|jour|fecha",
    "end": r"(time )?(end(s|ed)?|stop(ped)?|finish(ed)?|to|until|till)( ?(date ?)?time)?|ende|bis|fin",
    "start": (
        r"(time )?(start|starts|started|begin|from|onset)( ?(date ?)?time)?|"
        r"(date ?(and )?|clock ?)?time( ?stamp)?|time of day|when|clock|(uhr)?zeit|von|beginn|debut|heure"
        r"|hora|inicio"
    ),
    "elapsed": r"elapsed( time)?|time (elapsed|since start)|offset",
    "duration": r"duration|length|dauer|duree",
    "kind": r"((event|entry) ?)?(kind|type|category)|events?|entry|what|activity|art|typ|ereignis|tipo",
    "symptom": r"symptoms?( name)?",
    "text": r"text|name|notes?|comments?|descriptions?|details?|remarks?|label|bemerkung|notiz|commentaire",
}
_HEADING_ROWS, _HEAD_BYTES = 40, 1 << 14
_CLOCK = r"\d{1,2}(?:[:.h ]?\d\d){0,2}(?: ?[ap]\.?m\b\.?)?"
_TYPED_LINE = re.compile(
    rf"\s*((?:\d+[-./]\d+[-./]\d+\s+)?{_CLOCK})(?:\s*(?:-|–|to)\s*({_CLOCK})"
    rf"|\s+(\d\d?:\d\d))?[\s:-]+([^\W\d].*)",
    re.I,
)
_TYPED_HEADINGS = ["start", "end", "kind", "text"]
_UNTIL = re.compile(rf"(.*?)\s+(?:until|till|to)\s+({_CLOCK})\s*", re.I)
_MOST_KIND_WORDS = 4
_TIMED = re.compile(rf"\s*(\d.{{0,20}})?\d:\d\d|{_CLOCK}( ?(-|–|to) ?{_CLOCK})?$|(noon|midnight)$", re.I)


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


def is_diary(path: Path) -> bool:
    """Whether most of the first rows have a time and a word for a kind of entry."""
    try:
        head = next(text_blocks(path, find_encoding(path, None, _HEAD_BYTES), _HEAD_BYTES))
        table = _parse(path, head.split("\n")[: 2 * _HEADING_ROWS])
    except InputError:
        return False
    if table.has_signal and not 0 < len(table.rows) < _HEADING_ROWS:
        return False  # samples, with the posture or the like beside each
    known = sum(bool(row.symptom or meaning(row.kind or row.text)) for row in table.rows)
    return 2 * known > len(table.rows) or (table.headed and not table.rows)


def read_diary_table(path: Path, options: InputCriteria) -> DiaryTable:
    check_size(path, MAX_DIARY_BYTES)
    encoding = find_encoding(path, options.encoding)
    lines = "".join(text_blocks(path, encoding)).split("\n")
    table = _parse(path, lines)
    details = read_details(lines[: table.first_line - 1], options.date_order)
    return replace(table, warnings=encoding.warnings + table.warnings, patient=details.patient)


def _parse(path: Path, lines: Sequence[str]) -> DiaryTable:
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
        timed = (
            n for n, (_, cells) in enumerate(records[:_HEADING_ROWS]) if any(map(_TIMED.match, cells[:3]))
        )
        body = records[next(timed, 0) :]
        if titles := _columns_by_content(body):
            titles = _TYPED_HEADINGS if delimiter == SPACES else titles
            return replace(_table(path, titles, body, delimiter), headed=False, first_line=body[0][0])
    return None


def _records(path: Path, lines: Sequence[str], delimiter: str) -> Records:
    return [(line, cells) for line, cells in split_records(path, lines, delimiter) if "".join(cells).strip()]


def _typed(lines: Sequence[str]) -> Records:
    return [(line, _typed_cells(text)) for line, text in enumerate(lines, 1) if text.strip()]


def _typed_cells(line: str) -> list[str]:
    """Of `12:30-13:00 lunch with wine`. The kind is the longest run of first words that is one."""
    match = _TYPED_LINE.fullmatch(line)
    if not match:
        return ["", "", "", line]
    start, end, rest = match[1], match[2] or match[3] or "", match[4]
    if not end and (until := _UNTIL.fullmatch(rest)):
        rest, end = until.groups()
    words = rest.split()
    count = next((n for n in range(_MOST_KIND_WORDS, 0, -1) if meaning(" ".join(words[:n]))), len(words))
    return [start, end, " ".join(words[:count]), " ".join(words[count:])]


def _heading(cell: str) -> str | None:
    name = " ".join(re.findall(r"[a-z]+", folded(split_title(cell).name)))
    return next((key for key, pattern in _HEADINGS.items() if re.fullmatch(pattern, name)), None)


def _is_heading(cells: Sequence[str]) -> bool:
    found = set(map(_heading, cells[:_HEADING_ROWS]))
    titled = found & {"start", "date", "elapsed"} and found & {"kind", "text", "symptom"}
    return bool(titled) and not any(map(_TIMED.match, cells))


def _columns_by_content(records: Records) -> list[str]:
    """Headings for a table that has none; empty unless it has both times and kinds."""
    headings: list[str] = []
    rows = [cells for _, cells in records[:_HEADING_ROWS]]
    for column in range(min(max(map(len, rows), default=0), 8)):
        filled = [bare(row[column]) for row in rows if column < len(row) and not is_missing(row[column])]
        shares = {
            "date": sum(bool(date_readings(cell)) and ":" not in cell for cell in filled),
            "start" if "start" not in headings else "end": sum(bool(_TIMED.match(cell)) for cell in filled),
            "kind": sum(bool(meaning(cell)) for cell in filled),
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
