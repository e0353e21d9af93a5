"""The times of a diary's rows as seconds from the study's start."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import chain
from pathlib import Path
from string import ascii_lowercase

from holterui.formats.common.criteria import DateOrder, InputCriteria
from holterui.formats.common.limits import MAX_DURATION_S
from holterui.formats.common.times import (
    ambiguous_date,
    date_alone,
    date_readings,
    folded,
    likely_orders,
    split_stamp,
    stated_date_order,
)
from holterui.formats.diary.clock_words import (
    CLOCK,
    UNTIL,
    day_number,
    is_day,
    plain_day,
    plain_time,
    split_day,
    weekday,
)
from holterui.formats.diary.days import JUST_OUTSIDE_S
from holterui.formats.diary.half_days import half_day_warnings, with_half_days
from holterui.formats.diary.table import DiaryRow, DiaryTable
from holterui.formats.tables.cells import (
    bare,
    is_number,
    means_minutes_first,
    number,
    seconds_per_unit,
)
from holterui.formats.tables.timeline import LAST_STAND_IN_YEAR, date_orders, spreadsheet_moment
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock
from holterui.model.errors import InputError
from holterui.model.ph_trace import ClockChange

_RANGE = rf"(?P<start>[^-]*?\d[^-]*?|\d{{4}}-\d\d-\d\d \d\d?:\d\d){UNTIL}(?P<end>{CLOCK})"
_WEEK_DAYS = 7


@dataclass(frozen=True)
class RowTime:
    """A time without a date is right only up to whole days."""

    start_s: float
    dated: bool
    end_s: float  # the start, where it has no end
    end_dated: bool


@dataclass(frozen=True)
class _Written:
    day: str  # a date, a weekday, a day's number or nothing
    seconds: float  # from midnight
    ahead_s: float | None = None
    nth: int | None = None  # days after that of the start, where the day is no date


def row_times(
    path: Path,
    table: DiaryTable,
    clock: Clock,
    duration_s: float,
    options: InputCriteria,
    changes: Sequence[ClockChange],
    warnings: list[str],
) -> tuple[list[DiaryRow], list[RowTime]]:
    """The rows that have a time, and their times."""
    rows = _timed_rows(path, table, warnings)
    if is_elapsed(table):
        return rows, [_elapsed(path, table, row) for row in rows]
    if clock.start_time is None:
        raise InputError(
            f"{path}: it has clock times, but the recording does not say when it starts; give that with "
            f"--start"
        )
    rows = [with_half_days(_plain(row), warnings) for row in rows]
    year = clock.moment(0).year
    starts = [_written(path, row, row.start, row.date, year) for row in rows]
    ends = [_written(path, row, row.end, row.end_date, year) if row.end else _Written("", 0) for row in rows]
    both = _with_weekdays_numbered(list(chain(*zip(starts, ends, strict=True))), clock, duration_s)
    starts, ends = both[::2], both[1::2]
    titles = " ".join(f"{title.name} {title.unit}" for title in table.titles.values())
    days = _day_numbers(path, both, clock, duration_s, options.date_order or stated_date_order(titles))
    zones_s = [start.ahead_s for start in starts if start.ahead_s is not None]
    if zones_s and not any(zones_s):
        warnings.append("The diary's times are in UTC, but are read on the recording's clock as they stand.")
    elif not zones_s and clock.start_date and not changes:
        warnings += _summer_time_warnings(clock, duration_s)
    warnings += half_day_warnings(rows) if duration_s > DAY_S / 2 else []

    def seconds(time: _Written) -> float:
        # Where the recording shows when the clock changed, that moves the diary's times too.
        summer_s = time.ahead_s - zones_s[0] if zones_s and time.ahead_s is not None and not changes else 0.0
        return days.get(time.day, 0) * DAY_S + time.seconds - summer_s - clock.start_of_day_s

    times = []
    for row, start, end in zip(rows, starts, ends, strict=True):
        start_s, dated = seconds(start), bool(start.day)
        if not row.end:
            times.append(RowTime(start_s, dated, start_s + _duration_s(path, table, row), True))
        elif end.day and dated:
            times.append(RowTime(start_s, dated, seconds(end), True))
        else:
            times.append(RowTime(start_s, dated, seconds(replace(end, day=start.day)), False))
    return rows, times


def _timed_rows(path: Path, table: DiaryTable, warnings: list[str]) -> list[DiaryRow]:
    """A row that holds only a day gives it to the next."""
    rows, day = [], ""
    for row in table.rows:
        if (
            row.start
            and not row.start.isdigit()
            and row == DiaryRow(row.line, row.start)
            and is_day(row.start)
        ):
            day = row.start
        elif row.start:
            rows.append(replace(row, date=row.date or day))
            day = ""
        elif heading := _day_heading(row):
            day = heading
        elif row.end or (table.headed and row.kind and row.text):
            raise InputError(f"{path}, line {row.line}: the entry has no start time")
        else:
            what = (row.kind or row.text or row.symptom)[:40]
            warnings.append(f"Diary line {row.line} has no time and is left out: {what!r}.")
    return rows


def _day_heading(row: DiaryRow) -> str:
    """The day of a row that holds nothing else. Outside the column of dates, a bare number is no day."""
    if row.end or row.kind or row.symptom or (row.date and row.text) or row.text.isdigit():
        return ""
    text = row.date or row.text
    return text if is_day(text) else ""


def _summer_time_warnings(clock: Clock, duration_s: float) -> list[str]:
    """Neither recording nor diary names its time zone, so this computer's is the best hint."""
    if len({clock.moment(time_s).astimezone().utcoffset() for time_s in (0, duration_s)}) == 1:
        return []
    return [
        "Summer time starts or ends during the study. Diary times are read on the clock of the start: "
        "move those after the change by an hour if the patient's watch followed it."
    ]


def _plain(row: DiaryRow) -> DiaryRow:
    """With `12:30-13:00` in two cells, a day in a cell of its own, and no words around the times."""
    day, start = split_day(row.start)
    span = None if row.end else re.fullmatch(_RANGE, folded(start))
    is_zone = span and re.search(r"\d:\d\d:\d\d$", span["start"]) and not re.search(r":\d\d:", span["end"])
    is_at = span and is_day(span["start"]) and not re.fullmatch(CLOCK, span["start"])  # `2 mars à 12h`
    start, end = (span["start"], span["end"]) if span and not (is_zone or is_at) else (start, row.end)
    end_day, end = split_day(end)
    date = row.date if date_readings(row.date) else day or row.date
    return replace(
        row, start=plain_time(start), end=plain_time(end), date=date, end_date=row.end_date or end_day
    )


def _with_weekdays_numbered(times: Sequence[_Written], clock: Clock, duration_s: float) -> list[_Written]:
    """A weekday is the nearest of its name to the study; in a study of over a week, they run on."""
    named = [time for time in times if weekday(time.day) is not None]
    if not named:
        return list(times)
    last = clock.day_number(duration_s) - 1
    if clock.start_date:
        first = clock.start_date.weekday()
    else:  # the diary's first entry is of the first day that has its time
        first = (weekday(named[0].day) or 0) - (named[0].seconds < clock.start_of_day_s - JUST_OUTSIDE_S)
    numbered, above = [], 0
    for time in times:
        if (day := weekday(time.day)) is not None:
            nth = (day - first) % _WEEK_DAYS
            while nth < above and nth + _WEEK_DAYS <= last:
                nth += _WEEK_DAYS
            above = nth - _WEEK_DAYS * (nth - last > _WEEK_DAYS - nth % _WEEK_DAYS)
            time = replace(time, day=f"{time.day} {above}", nth=above)
        numbered.append(time)
    return numbered


def is_elapsed(table: DiaryTable) -> bool:
    """A heading like `Time (h)` is usual over clock times, so hours alone do not tell."""
    title, rows = table.titles["start"], [row for row in table.rows if row.start]
    short_unit = (seconds_per_unit(title.unit) or HOUR_S) < HOUR_S
    return not rows or title.says_elapsed or (short_unit and all(is_number(row.start) for row in rows))


def _elapsed(path: Path, table: DiaryTable, row: DiaryRow) -> RowTime:
    unit = table.titles["start"].unit
    start_s = _length_s(path, row, row.start, unit)
    end_s = _length_s(path, row, row.end, unit) if row.end else start_s + _duration_s(path, table, row)
    return RowTime(start_s, True, end_s, True)


def _written(path: Path, row: DiaryRow, text: str, day_cell: str, year: int) -> _Written:
    try:
        day, seconds, ahead_s = split_stamp(_from_spreadsheet(bare(text)))
    except InputError as error:
        raise InputError(f"{path}, line {row.line}: {error}") from error
    day = plain_day(day or date_alone(_from_spreadsheet(bare(day_cell))))
    if (number := day_number(day)) is not None:
        return _Written(day, seconds, ahead_s, number - 1)
    if date_readings(day) and min(date_readings(day).values()).year <= LAST_STAND_IN_YEAR:
        day = ""
    if day and weekday(day) is None and not date_readings(day):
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


def _duration_s(path: Path, table: DiaryTable, row: DiaryRow) -> float:
    return _length_s(path, row, row.duration, table.titles["duration"].unit) if row.duration else 0.0


def _length_s(path: Path, row: DiaryRow, text: str, unit: str) -> float:
    """`0:30`, `30 min`, or a number in its column's `unit`."""
    if clock := re.fullmatch(r"(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d))?", folded(text)):
        if not clock[3] and means_minutes_first(unit):
            return int(clock[1]) * MINUTE_S + int(clock[2])
        return int(clock[1]) * HOUR_S + int(clock[2]) * MINUTE_S + int(clock[3] or 0)
    amount = folded(text).rstrip(ascii_lowercase)
    value, unit_s = number(amount), seconds_per_unit(folded(text).removeprefix(amount) or unit)
    if value is None or not unit_s or not abs(value) * unit_s <= MAX_DURATION_S:
        raise InputError(
            f"{path}, line {row.line}: {text[:40]!r} is not a length of time; write it as 30 min or 0:30"
        )
    return value * unit_s


def _day_numbers(
    path: Path, times: Sequence[_Written], clock: Clock, duration_s: float, date_order: DateOrder | None
) -> Mapping[str, int]:
    """Days after that of the start, for each way in which a day is written.

    The order of day and month, and the study's date if unknown, are those that put most times within it.
    """
    numbered = {time.day: time.nth for time in times if time.nth is not None}
    dated = [time for time in times if time.day and time.day not in numbered]
    texts = list(dict.fromkeys(time.day for time in dated))
    if not texts:
        return numbered

    def inside(days: Mapping[str, int]) -> int:
        return sum(
            -MINUTE_S < days[t.day] * DAY_S + t.seconds - clock.start_of_day_s <= duration_s for t in dated
        )

    def counted_from_start(dates: Sequence[date]) -> dict[str, int]:
        first = (clock.start_date or min(dates)).toordinal()
        # With no date of its own, the study may have begun the day before the diary did.
        starts = [first] if clock.start_date else [first, first - 1]
        numbers = [dict(zip(texts, (day.toordinal() - at for day in dates), strict=True)) for at in starts]
        return max(numbers, key=inside)

    orders = date_orders(path, texts, date_order)
    readings = {order: counted_from_start(dates) for order, dates in orders.items()}
    most = max(map(inside, readings.values()))
    best = likely_orders(texts[0], [order for order, days in readings.items() if inside(days) == most])
    differing = [text for text in texts if len({readings[order][text] for order in best}) > 1]
    if most and differing:
        raise ambiguous_date(differing[0], best, f"{path}: ")
    return numbered | min((readings[order] for order in best), key=lambda days: abs(days[texts[0]]))
