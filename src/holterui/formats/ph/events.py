"""The diary that a pH recorder keeps of the patient's buttons."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from holterui.formats.common.channels import printable, role
from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.common.limits import MAX_PRESSES_A_DAY
from holterui.formats.common.markers import mark_times_s
from holterui.formats.common.signals import Signals
from holterui.formats.diary import diary_of
from holterui.formats.diary.table import DiaryRow, DiaryTable, is_diary, parse_diary, sheet_lines
from holterui.formats.diary.words import meaning
from holterui.formats.languages import is_word
from holterui.formats.ph.event_columns import Event, EventColumns
from holterui.formats.ph.row_times import Samples
from holterui.formats.tables.cells import Title, number, seconds_per_unit
from holterui.formats.tables.rows import DELIMITERS, SPACES, split_line
from holterui.formats.tables.sheets import Sheet
from holterui.formats.tables.time_column import TimeSource
from holterui.model.clock import DAY_S, Clock
from holterui.model.diary import BUTTON_TEXT, Diary, DiaryEntry
from holterui.model.errors import InputError, cause_of

_ELAPSED = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_BOUNCE_S = 2.0


def is_event_list(sheet: Sheet) -> bool:
    return is_word("sections", "diary", sheet.name) or is_diary(sheet)


def table_events(
    columns: EventColumns,
    lists: Sequence[Sheet],
    source: TimeSource,
    samples: Samples,
    options: InputCriteria,
) -> tuple[Diary, list[str]]:
    """With warnings. Events that cannot be read never cost the trace."""
    path, end_s, warnings = columns.table.path, float(samples.line.time_s[-1]), list[str]()
    order = np.argsort(samples.row_lines)

    def time_of(line: int) -> float:
        return float(np.interp(line, samples.row_lines[order], samples.row_times_s[order]))

    entries = _entries(
        path, list(columns.events(time_of, int(samples.row_lines.max()), end_s, warnings)), end_s, warnings
    )
    for sheet in lists:
        try:
            entries += _listed(sheet, source, samples, options, warnings)
        except InputError as error:
            warnings.append(f"Its diary is not read: {cause_of(error, path)}.")
    return tuple(sorted(set(entries), key=lambda entry: (entry.start_s, entry.kind, entry.text))), warnings


def signal_events(signals: Signals, sensors: Sequence[int], end_s: float) -> tuple[Diary, list[str]]:
    """From marker channels, and from the annotations that name a kind of entry."""
    events: list[Event] = [
        (at_s, None, text) for at_s, text in signals.annotations() if meaning(text) and 0 <= at_s <= end_s
    ]
    for n, channel in enumerate(signals.channels):
        is_button = n not in sensors and not channel.flaw and role(channel) == "button"
        if is_button and (times_s := mark_times_s(signals, n)) is not None:
            presses_s = times_s[np.diff(times_s, prepend=-np.inf) > _BOUNCE_S]
            events += [(at_s, None, f"symptom: {BUTTON_TEXT}") for at_s in presses_s.tolist()]
    warnings: list[str] = []
    return _entries(signals.path, events, end_s, warnings), warnings


def _listed(
    sheet: Sheet, source: TimeSource, samples: Samples, options: InputCriteria, warnings: list[str]
) -> Diary:
    """Its times are written as those of the samples are, unless its own heading gives a unit."""
    line, lines = samples.line, sheet_lines(sheet)
    timed = [n for n, text in enumerate(lines) if re.match(r'[" ]*\d', text)]
    if not timed:
        return ()
    delimiter = next((mark for mark in DELIMITERS if mark in lines[timed[0]]), SPACES)
    try:
        table = parse_diary(sheet.path, lines)
    except InputError:
        cells = ((n + 1, split_line(lines[n], delimiter)) for n in timed)
        rows = (DiaryRow(n, row[0].strip(), kind=printable(" ".join(row[1:]))) for n, row in cells)
        table = DiaryTable(tuple(rows), {"start": Title("", "")}, False, False, ())
    table = replace(
        table, rows=tuple(replace(row, line=row.line + sheet.first_line - 1) for row in table.rows)
    )
    if source.kind == "number" or (source.kind == "clock" and source.restarts):
        table = _in_seconds(table, source, samples)
    read = diary_of(sheet.path, table, line.clock, float(line.time_s[-1]), options, line.changes)
    warnings += read.warnings
    return read.entries


def _in_seconds(table: DiaryTable, source: TimeSource, samples: Samples) -> DiaryTable:
    """From the first sample. A table with any time of another form stays as it is."""
    written, own_unit_s = samples.written, seconds_per_unit(table.titles["start"].unit)
    unit_s = float(np.ptp(samples.row_times_s[: len(written)]) / np.ptp(written))

    def seconds(text: str) -> float | None:
        if source.kind == "clock":
            parts = _ELAPSED.fullmatch(text)
            return parts and sum((number(part) or 0) * 60**n for n, part in enumerate(parts.groups()[::-1]))
        value = number(text)
        return None if value is None else value * (own_unit_s or unit_s)

    found = {text: seconds(text) for row in table.rows for text in (row.start, row.end) if text}
    texts = {text: f"{at_s - written[0] * unit_s:.3f}" for text, at_s in found.items() if at_s is not None}
    if len(texts) < len(found):
        return table
    rows = (replace(row, start=texts.get(row.start, ""), end=texts.get(row.end, "")) for row in table.rows)
    return replace(table, rows=tuple(rows), titles=table.titles | {"start": Title("elapsed", "s")})


def _entries(
    path: Path, events: Sequence[Event], end_s: float, warnings: list[str]
) -> tuple[DiaryEntry, ...]:
    if len(events) > MAX_PRESSES_A_DAY * max(end_s / DAY_S, 1):
        warnings.append(f"Its {len(events)} marks are too many for a patient's buttons and are ignored.")
        return ()
    rows = tuple(
        DiaryRow(n, f"{start_s:.3f}", "" if stop_s is None else f"{stop_s:.3f}", words)
        for n, (start_s, stop_s, words) in enumerate(sorted(events, key=lambda event: event[0]), 1)
        if start_s < end_s
    )
    if not rows:
        return ()
    read = diary_of(
        path,
        DiaryTable(rows, {"start": Title("elapsed", "s")}, False, False, ()),
        Clock(),
        end_s,
        FROM_THE_FILE,
    )
    warnings += [text.replace("Diary line", "Its mark") for text in read.warnings]
    return read.entries
