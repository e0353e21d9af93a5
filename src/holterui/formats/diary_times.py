"""The times of a diary's rows as seconds from the study's start."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

from holterui.formats.cells import bare, is_number, number, seconds_per_unit
from holterui.formats.criteria import InputCriteria
from holterui.formats.diary_table import DiaryRow, DiaryTable
from holterui.formats.limits import MAX_DURATION_S
from holterui.formats.timeline import date_orders, spreadsheet_moment
from holterui.formats.times import ambiguous_date, date_readings, folded, likely_orders, split_stamp
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock
from holterui.model.errors import InputError

_DAY_NUMBER = re.compile(r"(?:d|day|tag|jour)? ?(\d\d?)")
_RANGE = re.compile(r"([^-]*\d[^-]*?|\d{4}-\d\d-\d\d \d\d?:\d\d) ?(?:-|to) ?(\d[\d:.h ]*(?:[ap]\.?m\.?)?)")


@dataclass(frozen=True)
class RowTime:
    """A time without a date is right only up to whole days."""

    start_s: float
    dated: bool
    end_s: float  # the start, where it has no end
    end_dated: bool


@dataclass(frozen=True)
class _Written:
    day: str  # a date, a day's number or nothing
    seconds: float  # from midnight
    ahead_s: float | None = None


def row_times(
    path: Path,
    table: DiaryTable,
    clock: Clock,
    duration_s: float,
    options: InputCriteria,
    warnings: list[str],
) -> tuple[list[DiaryRow], list[RowTime]]:
    """The rows that have a time, and their times."""
    rows = []
    for row in table.rows:
        if row.start:
            rows.append(_with_range(row))
        elif row.end or (table.headed and row.kind and row.text):
            raise InputError(f"{path}, line {row.line}: the entry has no start time")
        else:
            warnings.append(
                f"Diary line {row.line} has no time and is left out: "
                f"{(row.kind or row.text or row.symptom)[:40]!r}."
            )
    unit_s = table.units_s.get("start", HOUR_S)
    if not rows or (unit_s < HOUR_S and all(is_number(row.start) for row in rows)):
        return rows, [_elapsed(path, row, unit_s) for row in rows]
    if clock.start_time is None:
        raise InputError(
            f"{path}: it has clock times, but the recording does not say when it starts; give that with "
            f"--start"
        )
    year = (clock.start_date or date(2000, 1, 1)).year
    starts = [_written(path, row, row.start, row.date, year) for row in rows]
    ends = [_written(path, row, row.end, row.end_date, year) if row.end else None for row in rows]
    days = _day_numbers(path, [*starts, *filter(None, ends)], clock, duration_s, options)
    first_ahead_s = next((start.ahead_s for start in starts if start.ahead_s is not None), 0.0)

    def seconds(time: _Written) -> float:
        summer_s = 0.0 if time.ahead_s is None else time.ahead_s - first_ahead_s
        return days.get(time.day, 0) * DAY_S + time.seconds - summer_s - clock.start_of_day_s

    if clock.start_date and not any(start.ahead_s is not None for start in starts):
        warnings += _summer_time_warnings(clock, duration_s)
    times = []
    for row, start, end in zip(rows, starts, ends, strict=True):
        if end and end.day and start.day:
            times.append(RowTime(seconds(start), True, seconds(end), True))
        elif end:
            times.append(
                RowTime(seconds(start), bool(start.day), seconds(replace(end, day=start.day)), False)
            )
        else:
            length_s = _duration_s(path, row, table.units_s.get("duration"))
            times.append(RowTime(seconds(start), bool(start.day), seconds(start) + length_s, True))
    return rows, times


def _summer_time_warnings(clock: Clock, duration_s: float) -> list[str]:
    """Neither recording nor diary names its time zone, so this computer's is the best hint."""
    if len({clock.moment(time_s).astimezone().utcoffset() for time_s in (0, duration_s)}) == 1:
        return []
    return [
        "Summer time starts or ends during the study. Diary times are read on the clock of the start: "
        "move those after the change by an hour if the patient's watch followed it."
    ]


def _with_range(row: DiaryRow) -> DiaryRow:
    """`12:30-13:00` in one cell."""
    match = None if row.end else _RANGE.fullmatch(folded(row.start))
    if not match or (re.search(r"\d:\d\d:\d\d$", match[1]) and not re.search(r":\d\d:", match[2])):
        return row
    # In `1:00-1:30pm` both are in the afternoon; in `11:00-1:30pm` they are not.
    hours = re.fullmatch(r"(\d\d?)(?:[:.]\d\d)?-(\d\d?)\S* ?p\.?m\.?", f"{match[1]}-{match[2]}")
    afternoon = hours and int(hours[1]) % 12 <= int(hours[2]) % 12
    return replace(row, start=match[1] + "pm" * bool(afternoon), end=match[2])


def _elapsed(path: Path, row: DiaryRow, unit_s: float) -> RowTime:
    start, end = number(row.start), number(row.end or row.start)
    if start is None or end is None or not max(abs(start), abs(end)) * unit_s <= MAX_DURATION_S:
        raise InputError(
            f"{path}, line {row.line}: {row.start!r} to {row.end!r} are not elapsed times of a study"
        )
    return RowTime(start * unit_s, True, end * unit_s, True)


def _written(path: Path, row: DiaryRow, text: str, day_cell: str, year: int) -> _Written:
    try:
        day, seconds, ahead_s = split_stamp(_from_spreadsheet(bare(text)))
    except InputError as error:
        raise InputError(f"{path}, line {row.line}: {error}") from error
    day = day or re.sub(r"[ t]00:00(:00)?$", "", folded(_from_spreadsheet(bare(day_cell))))
    if day and not _DAY_NUMBER.fullmatch(day) and not date_readings(day):
        if not date_readings(f"{day} {year}"):
            raise InputError(f"{path}, line {row.line}: {day[:40]!r} is not a date; write it as 2026-03-01")
        day = f"{day} {year}"
    return _Written(day, seconds, ahead_s)


def _from_spreadsheet(text: str) -> str:
    """A cell that lost its format shows a count of days, or a share of one."""
    if re.fullmatch(r"0[.,]\d{3,}", text):
        return str(timedelta(seconds=round((number(text) or 0) * DAY_S)))
    moment = re.fullmatch(r"\d{5}([.,]\d+)?", text) and spreadsheet_moment(number(text) or 0)
    return str(moment or text)


def _duration_s(path: Path, row: DiaryRow, unit_s: float | None) -> float:
    if not row.duration:
        return 0.0
    text = folded(row.duration)
    if clock := re.fullmatch(r"(\d\d?)[:h]([0-5]\d)(?::([0-5]\d))?", text):
        return int(clock[1]) * HOUR_S + int(clock[2]) * MINUTE_S + int(clock[3] or 0)
    match = re.fullmatch(r"(\d{1,5}(?:[.,]\d+)?) ?([a-z]*)", text)
    if match and (unit_s := seconds_per_unit(match[2]) if match[2] else unit_s):
        return float(match[1].replace(",", ".")) * unit_s
    raise InputError(
        f"{path}, line {row.line}: {row.duration[:40]!r} is not a duration; write it as 30 min or 0:30"
    )


def _day_numbers(
    path: Path, times: Sequence[_Written], clock: Clock, duration_s: float, options: InputCriteria
) -> Mapping[str, int]:
    """Days after that of the start, for each way in which a day is written.

    The order of day and month, and the study's date if unknown, are those that put most times within it.
    """
    numbered = {time.day: int(match[1]) - 1 for time in times if (match := _DAY_NUMBER.fullmatch(time.day))}
    dated = [time for time in times if time.day and time.day not in numbered]
    texts = list(dict.fromkeys(time.day for time in dated))
    if not texts:
        return numbered

    def inside(days: Mapping[str, int]) -> int:
        return sum(
            -MINUTE_S < days[t.day] * DAY_S + t.seconds - clock.start_of_day_s <= duration_s for t in dated
        )

    readings = {}
    for order, dates in date_orders(path, texts, options.date_order).items():
        firsts = (
            [clock.start_date.toordinal()]
            if clock.start_date
            else [min(dates).toordinal() - n for n in (0, 1)]
        )
        options_of_days = (
            {text: day.toordinal() - first for text, day in zip(texts, dates, strict=True)}
            for first in firsts
        )
        readings[order] = max(options_of_days, key=inside)
    most = max(map(inside, readings.values()))
    best = likely_orders(texts[0], [order for order, days in readings.items() if inside(days) == most])
    if most and (
        differing := next((t for t in texts if len({readings[order][t] for order in best}) > 1), None)
    ):
        raise InputError(f"{path}: {ambiguous_date(differing, best)}")
    return numbered | min((readings[order] for order in best), key=lambda days: abs(days[texts[0]]))
