"""The times of a diary's rows as seconds from the study's start."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from string import ascii_lowercase

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.limits import MAX_DURATION_S
from holterui.formats.common.times import (
    ambiguous_date,
    date_alone,
    date_readings,
    day_of_study,
    folded,
    likely_orders,
    split_stamp,
)
from holterui.formats.diary.table import DiaryRow, DiaryTable
from holterui.formats.tables.cells import (
    Title,
    bare,
    is_number,
    means_minutes_first,
    number,
    seconds_per_unit,
)
from holterui.formats.tables.timeline import date_orders, spreadsheet_moment
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock
from holterui.model.errors import InputError

_PLAIN_TIME = re.compile(r"(?:^|[ T])(\d\d?)[:.h]?\d\d(?::\d\d)?$")  # with no am or pm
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
    rows = _timed_rows(path, table, warnings)
    if not rows or _is_elapsed(table.titles["start"], rows):
        return rows, [_elapsed(path, table, row) for row in rows]
    if clock.start_time is None:
        raise InputError(
            f"{path}: it has clock times, but the recording does not say when it starts; give that with "
            f"--start"
        )
    year = clock.moment(0).year
    starts = [_written(path, row, row.start, row.date, year) for row in rows]
    ends = [_written(path, row, row.end, row.end_date, year) if row.end else None for row in rows]
    days = _day_numbers(path, [*starts, *filter(None, ends)], clock, duration_s, options)
    zones_s = [start.ahead_s for start in starts if start.ahead_s is not None]
    if zones_s and not any(zones_s):
        warnings.append("The diary's times are in UTC, but are read on the recording's clock as they stand.")
    elif not zones_s and clock.start_date:
        warnings += _summer_time_warnings(clock, duration_s)
    warnings += _half_day_warnings(rows) if duration_s > DAY_S / 2 else []

    def seconds(time: _Written) -> float:
        summer_s = time.ahead_s - zones_s[0] if zones_s and time.ahead_s is not None else 0.0
        return days.get(time.day, 0) * DAY_S + time.seconds - summer_s - clock.start_of_day_s

    times = []
    for row, start, end in zip(rows, starts, ends, strict=True):
        start_s, dated = seconds(start), bool(start.day)
        if end is None:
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
        if row.start:
            rows.append(_sharing_pm(_with_range(replace(row, date=row.date or day))))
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
    is_day = day_of_study(text) is not None or date_readings(text) or date_readings(f"{text} 2000")
    return text if is_day else ""


def _half_day_warnings(rows: Sequence[DiaryRow]) -> list[str]:
    """`3:00` may be in the afternoon, unless some `15:00` or `03:00` shows a clock of 24 hours."""
    plain = [(row, match[1]) for row in rows if (match := _PLAIN_TIME.search(row.start))]
    hours = [hour for _, hour in plain] + [match[1] for row in rows if (match := _PLAIN_TIME.search(row.end))]
    if any(hour[0] == "0" or int(hour) > 12 for hour in hours):
        return []
    doubtful = [row for row, hour in plain if len(hour) == 1]
    return [
        f"Diary line {row.line} ({row.start}) has no am or pm and is read as am, as are any like it; "
        "if the diary keeps a clock of 12 hours, add them."
        for row in doubtful[:1]
    ]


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
    return replace(row, start=match[1], end=match[2])


def _sharing_pm(row: DiaryRow) -> DiaryRow:
    """In `1:00-1:30pm` both are in the afternoon; in `11:00-1:30pm` they are not."""
    hours = re.fullmatch(r"(\d\d?)(?:[:.]\d\d)?-(\d\d?)\S* ?p\.?m\.?", folded(f"{row.start}-{row.end}"))
    if hours and int(hours[1]) > 0 and int(hours[1]) % 12 <= int(hours[2]) % 12:
        return replace(row, start=f"{row.start}pm")
    return row


def _is_elapsed(title: Title, rows: Sequence[DiaryRow]) -> bool:
    """A heading like `Time (h)` is usual over clock times, so hours alone do not tell."""
    short_unit = (seconds_per_unit(title.unit) or HOUR_S) < HOUR_S
    return title.says_elapsed or (short_unit and all(is_number(row.start) for row in rows))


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
    day = day or date_alone(folded(_from_spreadsheet(bare(day_cell))))
    if day and day_of_study(day) is None and not date_readings(day):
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
    path: Path, times: Sequence[_Written], clock: Clock, duration_s: float, options: InputCriteria
) -> Mapping[str, int]:
    """Days after that of the start, for each way in which a day is written.

    The order of day and month, and the study's date if unknown, are those that put most times within it.
    """
    numbered = {t.day: nth - 1 for t in times if t.day and (nth := day_of_study(t.day)) is not None}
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

    orders = date_orders(path, texts, options.date_order)
    readings = {order: counted_from_start(dates) for order, dates in orders.items()}
    most = max(map(inside, readings.values()))
    best = likely_orders(texts[0], [order for order, days in readings.items() if inside(days) == most])
    differing = [text for text in texts if len({readings[order][text] for order in best}) > 1]
    if most and differing:
        raise InputError(f"{path}: {ambiguous_date(differing[0], best)}")
    return numbered | min((readings[order] for order in best), key=lambda days: abs(days[texts[0]]))
