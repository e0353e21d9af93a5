"""From a table's times as written to elapsed seconds and the clock at the start."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from holterui.formats.common.criteria import DateOrder, InputCriteria
from holterui.formats.common.limits import MAX_DURATION_S, MIN_SAMPLING_HZ
from holterui.formats.common.times import (
    DATE_ORDERS,
    ambiguous_date,
    date_readings,
    later,
    likely_orders,
    parse_date,
    parse_start,
)
from holterui.formats.tables.cells import number, seconds_per_unit
from holterui.formats.tables.stamps import StampReader, Stamps
from holterui.formats.tables.table import Table
from holterui.model.arrays import Floats
from holterui.model.clock import DAY_S, HOUR_S, Clock, length_text
from holterui.model.errors import InputError

GAP_STEPS = 1.5  # rows are missing where the time moves on by this many usual steps
_HZ_PER_UNIT = {"hz": 1, "hertz": 1, "sps": 1, "khz": 1000}
_LAST_STAND_IN_YEAR = 1904  # spreadsheets give a time with no date a day in 1899, 1900 or 1904
_UNIX_SECONDS = (5e8, 5e9)  # 1985 to 2128
# Summer time starts in the small hours of a Friday to Sunday in spring, north or south.
_SPRING_MONTHS, _FRIDAY, _LAST_CHANGE_HOUR = (3, 4, 9, 10), 4, 3


@dataclass(frozen=True)
class Timeline:
    time_s: Floats  # from 0
    clock: Clock
    warnings: tuple[str, ...] = ()


def usual_step(values: Floats) -> float:
    """The median rise from one value to the next; 0 if they never rise."""
    steps = np.diff(values)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def clock_timeline(reader: StampReader, stamps: Stamps, tick_s: float, options: InputCriteria) -> Timeline:
    """Times with colons. `tick_s` is the usual step from one stamp to the next."""
    table = reader.table
    days = _read_dates(table.path, list(reader.dates), options.date_order)
    wall_s = _wall_s(stamps, days)
    first_s = float(wall_s[0])
    if days:
        clock = Clock.starting(datetime.combine(days[0], time()) + timedelta(seconds=first_s))
        if days[0].year <= _LAST_STAND_IN_YEAR:
            clock = Clock(clock.start_time)
    elif _is_elapsed(reader, first_s, tick_s, options):
        return Timeline(wall_s - first_s, stated_clock(table, options, first_s))
    else:
        clock = Clock((datetime.min + timedelta(seconds=first_s)).time(), _stated_date(table, options))
    ahead_s = np.nan_to_num(stamps.ahead_s) if reader.source.utc else stamps.ahead_s
    if not np.isnan(ahead_s).any():
        utc = "Its times are in UTC; if the diary is in local time, give the local start with --start."
        time_s = wall_s - ahead_s
        return Timeline(time_s - time_s[0], clock, (utc,) * (not ahead_s.any()))
    return _without_summer_time(Timeline(wall_s - wall_s[0], clock), stamps, tick_s, options)


def _is_elapsed(reader: StampReader, first_s: float, tick_s: float, options: InputCriteria) -> bool:
    """Whether times with no date count from the start, and not from midnight."""
    if reader.source.elapsed or reader.minutes_first or not tick_s < first_s < DAY_S:
        return True
    with suppress(InputError):
        stated = stated_clock(reader.table, options)
        # A first row at 0:01:00 under `Start: 09:00`.
        return first_s < HOUR_S < stated.start_of_day_s < DAY_S - HOUR_S
    return False


def _wall_s(stamps: Stamps, days: Sequence[date]) -> Floats:
    """Seconds from the first date's midnight. A row with no date of its own runs on past midnight."""
    midnights = np.cumsum(np.diff(stamps.values, prepend=stamps.values[0]) < -DAY_S / 2)
    if len(days) <= 1:
        return np.asarray(stamps.values + DAY_S * (midnights - midnights[np.argmax(stamps.dates >= 0)]))
    dated = stamps.dates >= 0
    anchor = np.maximum.accumulate(np.where(dated, np.arange(len(dated)), np.argmax(dated)))
    day = np.array([(day - days[0]).days for day in days])[stamps.dates[anchor]]
    return np.asarray(stamps.values + DAY_S * (day + midnights - midnights[anchor]))


def _without_summer_time(line: Timeline, stamps: Stamps, tick_s: float, options: InputCriteria) -> Timeline:
    """Undo each jump of exactly an hour that comes on the hour at night."""
    time_s, warnings = line.time_s.copy(), []
    steps = np.diff(line.time_s)
    jumps = (np.abs(np.abs(steps - tick_s) - HOUR_S) <= 0.6 * tick_s) & (np.diff(stamps.lines) <= 2)
    for row in np.flatnonzero(jumps)[:2] if options.summer_time else ():
        forwards = steps[row] > 0
        change = line.clock.moment(line.time_s[row] + 1.5 * tick_s)
        on_the_hour = change.minute * 60 + change.second <= 1.5 * tick_s
        spring = not line.clock.start_date or (change.month in _SPRING_MONTHS and change.weekday() >= _FRIDAY)
        if on_the_hour and change.hour <= _LAST_CHANGE_HOUR + (not forwards) and (spring or not forwards):
            time_s[row + 1 :] -= HOUR_S if forwards else -HOUR_S
            warnings.append(
                f"At line {stamps.lines[row + 1]} the clock goes {'forward' if forwards else 'back'} an "
                f"hour, which is taken as a change of summer time. All times, the diary's too, stay on the "
                f"clock of the start"
                + "; if the hour is really missing, use --set input.summer_time=false" * bool(forwards)
                + "."
            )
    return Timeline(time_s, line.clock, tuple(warnings))


def _read_dates(path: Path, texts: Sequence[str], date_order: DateOrder | None) -> list[date]:
    """The dates of one recording, in the order of day and month that keeps them closest together."""
    readings = date_orders(path, texts, date_order)
    spread = {order: max(days) - min(days) for order, days in readings.items() if days}
    closest = [order for order in spread if spread[order] == min(spread.values())]
    if not closest:
        return []
    closest = likely_orders(texts[0], closest)
    if len({readings[order][0] for order in closest}) > 1:
        raise InputError(f"{path}: {ambiguous_date(texts[0], closest)}")
    return readings[closest[0]]


def date_orders(
    path: Path, texts: Sequence[str], date_order: DateOrder | None
) -> Mapping[DateOrder, list[date]]:
    """What the dates are in each order that fits them all."""
    readings: dict[DateOrder, list[date]] = {
        order: [] for order in ([date_order] if date_order else DATE_ORDERS)
    }
    for text in texts:
        own = date_readings(text)
        readings = {order: days for order, days in readings.items() if order in own}
        if not readings:
            cause = f"in the order {date_order}" if date_order else "in the same order as those before it"
            raise InputError(f"{path}: {text!r} is not a date {cause}")
        for order, days in readings.items():
            days.append(own[order])
    return readings


def spreadsheet_moment(days: float) -> datetime | None:
    """A spreadsheet's count of days, to the second, if it falls in the years 1982 to 2119."""
    return datetime(1899, 12, 30) + timedelta(seconds=round(days * DAY_S)) if 30_000 < days < 80_000 else None


def absolute_timeline(values: Floats, unit_s: float | None, step: float) -> Timeline | None:
    """Numbers that can only be spreadsheet dates or Unix times."""
    first = float(values[0])
    if step < 1e-3 and unit_s in (None, DAY_S) and (start := spreadsheet_moment(first)):
        return Timeline((values - first) * DAY_S, Clock.starting(start))
    for scale in (1.0, 1e-3, 1e-6, 1e-9):
        if _UNIX_SECONDS[0] < first * scale < _UNIX_SECONDS[1] and unit_s in (None, scale):
            utc = datetime(1970, 1, 1) + timedelta(seconds=first * scale)
            warning = f"Its times start at {utc:%Y-%m-%d %H:%M:%S} UTC; give the local start with --start."
            return Timeline((values - first) * scale, Clock(), (warning,))
    return None


def stated_clock(table: Table, options: InputCriteria, first_s: float = 0.0) -> Clock:
    """The start that the rows above the table give, moved on to the first row's elapsed time."""
    facts = table.details.values
    text = next((facts[key] for key in ("start", "date") if ":" in facts.get(key, "")), "")
    if not text:
        return Clock()
    if not re.search(r"[-/]|\.\d+\.|[a-z]{3}", text.lower()):
        text = f"{facts.get('date', '')} {text}"
    try:
        clock = parse_start(text, options.date_order)
    except InputError as error:
        raise InputError(f"{table.path}: the start above the table: {error}") from error
    return later(clock, first_s if abs(first_s) < MAX_DURATION_S else 0)


def _stated_date(table: Table, options: InputCriteria) -> date | None:
    facts = table.details.values
    try:
        return parse_date(facts.get("date") or facts.get("start", ""), options.date_order)
    except InputError:
        return None


def stated_interval_s(table: Table) -> float | None:
    """The time between rows, from a line above the table like `Sample rate: 250 Hz` or `Interval: 4 s`."""
    for key in ("rate", "interval"):
        match = re.fullmatch(r"([\d.,]+)[\s,;]*([^\W\d]*)\W*", table.details.values.get(key, "").lower())
        value = number(match[1]) if match else None
        if match and value and value > 1e-9:
            if unit_s := seconds_per_unit(match[2]):
                return value * unit_s
            if match[2] in _HZ_PER_UNIT:
                return 1 / (value * _HZ_PER_UNIT[match[2]])
            if key == "rate" and not match[2] and value >= MIN_SAMPLING_HZ:  # too fast to be pH's seconds
                return 1 / value
    return None


def check_rising(path: Path, stamps: Stamps, time_s: Floats, advice: str = "") -> None:
    if len(back := np.flatnonzero(np.diff(time_s) < 0)):
        row = back[0]
        raise InputError(
            f"{path}, line {stamps.lines[row + 1]}: its time is {length_text(time_s[row] - time_s[row + 1])} "
            f"before that of line {stamps.lines[row]}; the rows must be in order of time{advice}"
        )
