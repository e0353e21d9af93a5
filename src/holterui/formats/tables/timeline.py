"""From a table's times as written to elapsed seconds and the clock at the start."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from holterui.formats.common.criteria import DateOrder, InputCriteria
from holterui.formats.common.limits import MAX_DURATION_S, MIN_SAMPLING_HZ, check_duration
from holterui.formats.common.times import (
    DATE_ORDERS,
    ambiguous_date,
    date_alone,
    date_readings,
    later,
    likely_orders,
    parse_date,
    parse_start,
    split_stamp,
    stated_date_order,
)
from holterui.formats.languages import is_word
from holterui.formats.tables.cells import number, seconds_per_unit
from holterui.formats.tables.stamps import StampReader, Stamps
from holterui.formats.tables.table import InputTable
from holterui.model.arrays import Floats
from holterui.model.clock import DAY_S, HOUR_S, Clock, length_text
from holterui.model.errors import InputError, OptionError
from holterui.model.ph_trace import ClockChange

GAP_STEPS = 1.5  # rows are missing where the time moves on by this many usual steps
_MOST_CHANGES = 2
_ABUTTING_S = 1.0  # a take's start may be stated in whole seconds
LAST_STAND_IN_YEAR = 1904  # spreadsheets give a time with no date a day in 1899, 1900 or 1904
_UNIX_SECONDS = (5e8, 5e9)  # 1985 to 2128
# Summer time starts in the small hours of a Friday to Sunday in spring, north or south.
_SPRING_MONTHS, _FRIDAY, _LAST_CHANGE_HOUR = (3, 4, 9, 10), 4, 3


@dataclass(frozen=True)
class TableTimes:
    time_s: Floats  # from 0
    clock: Clock
    warnings: tuple[str, ...] = ()
    changes: tuple[ClockChange, ...] = ()


def usual_step(values: Floats) -> float:
    """The median rise from one value to the next; 0 if they never rise."""
    steps = np.diff(values)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def clock_timeline(reader: StampReader, stamps: Stamps, tick_s: float, options: InputCriteria) -> TableTimes:
    """Times with colons. `tick_s` is the usual step from one stamp to the next."""
    table = reader.table
    titles = " ".join(f"{column.name} {column.unit}" for column in table.columns)
    days = _read_dates(table, list(reader.dates), options.date_order or stated_date_order(titles))
    wall_s = _wall_s(stamps, days)
    first_s = float(wall_s[0])
    if days:
        clock = Clock.starting(datetime.combine(days[0], time()) + timedelta(seconds=first_s))
        if days[0].year <= LAST_STAND_IN_YEAR:
            clock = Clock(clock.start_time)
    elif _is_elapsed(reader, first_s, tick_s):
        return stated_timeline(table, wall_s - first_s, first_s)
    else:
        clock = Clock((datetime.min + timedelta(seconds=first_s)).time(), _stated_date(table))
    ahead_s = np.nan_to_num(stamps.ahead_s) if reader.source.utc else stamps.ahead_s
    if not np.isnan(ahead_s).any():
        utc = "Its times are in UTC; if the diary is in local time, give the local start with --start."
        time_s = wall_s - ahead_s
        rows = np.flatnonzero(np.diff(ahead_s))[:_MOST_CHANGES] + 1
        changes = [
            ClockChange(float(time_s[n] - time_s[0]), float(ahead_s[n] - ahead_s[n - 1])) for n in rows
        ]
        warnings = [f"{_change_text(stamps.lines[n], each)}." for n, each in zip(rows, changes, strict=True)]
        return TableTimes(
            time_s - time_s[0], clock, (*[utc] * (not ahead_s.any()), *warnings), tuple(changes)
        )
    return _without_summer_time(TableTimes(wall_s - wall_s[0], clock), stamps, tick_s, options)


def _is_elapsed(reader: StampReader, first_s: float, tick_s: float) -> bool:
    """Whether times with no date count from the start, and not from midnight."""
    if reader.source.elapsed or reader.minutes_first or not tick_s < first_s < DAY_S:
        return True
    with suppress(InputError):
        stated = _stated_clock(reader.table)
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


def _without_summer_time(
    line: TableTimes, stamps: Stamps, tick_s: float, options: InputCriteria
) -> TableTimes:
    """Undo each jump of exactly an hour that comes on the hour at night."""
    time_s, warnings, changes = line.time_s.copy(), [], []
    steps = np.diff(line.time_s)
    jumps = (np.abs(np.abs(steps - tick_s) - HOUR_S) <= 0.6 * tick_s) & (np.diff(stamps.lines) <= 2)
    for row in np.flatnonzero(jumps)[:_MOST_CHANGES] if options.summer_time else ():
        forwards = steps[row] > 0
        change = line.clock.moment(line.time_s[row] + 1.5 * tick_s)
        on_the_hour = change.minute * 60 + change.second <= 1.5 * tick_s
        spring = not line.clock.start_date or (change.month in _SPRING_MONTHS and change.weekday() >= _FRIDAY)
        if on_the_hour and change.hour <= _LAST_CHANGE_HOUR + (not forwards) and (spring or not forwards):
            time_s[row + 1 :] -= HOUR_S if forwards else -HOUR_S
            changes.append(ClockChange(float(time_s[row + 1]), HOUR_S if forwards else -HOUR_S))
            advice = "; if the hour is really missing, use --set input.summer_time=false" * bool(forwards)
            warnings.append(f"{_change_text(stamps.lines[row + 1], changes[-1])}{advice}.")
    return TableTimes(time_s, line.clock, tuple(warnings), tuple(changes))


def _change_text(line: int, change: ClockChange) -> str:
    return (
        f"At line {line} the clock goes {'forward' if change.by_s > 0 else 'back'} "
        f"{length_text(abs(change.by_s))}, which is taken as a change of summer time. All times stay on the "
        "clock of the start"
    )


def _read_dates(table: InputTable, texts: Sequence[str], date_order: DateOrder | None) -> list[date]:
    """The dates of one recording, in the order of day and month that keeps them closest together."""
    readings = date_orders(table.path, texts, date_order)
    spread = {order: max(days) - min(days) for order, days in readings.items() if days}
    closest = [order for order in spread if spread[order] == min(spread.values())]
    if not closest:
        return []
    closest = likely_orders(texts[0], closest)
    if table.details.date_order in closest:
        return readings[table.details.date_order]
    if len({readings[order][0] for order in closest}) > 1:
        raise ambiguous_date(texts[0], closest, f"{table.path}: ")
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


def spreadsheet_moment(days: float, decimals: int = 0) -> datetime | None:
    """A spreadsheet's count of days, to the second or finer, if it falls in the years 1982 to 2119."""
    if not 30_000 < days < 80_000:
        return None
    return datetime(1899, 12, 30) + timedelta(seconds=round(days * DAY_S, decimals))


def absolute_timeline(
    table: InputTable, values: Floats, unit_s: float | None, step: float
) -> TableTimes | None:
    """Numbers that can only be spreadsheet dates or Unix times."""
    first = float(values[0])
    if step < 1e-3 and unit_s in (None, DAY_S) and (start := spreadsheet_moment(first)):
        return TableTimes((values - first) * DAY_S, Clock.starting(start))
    for scale in (1.0, 1e-3, 1e-6, 1e-9):
        if _UNIX_SECONDS[0] < first * scale < _UNIX_SECONDS[1] and unit_s in (None, scale):
            with suppress(InputError):
                if (local := _stated_clock(table)).start_time is not None:
                    return TableTimes((values - first) * scale, local)
            utc = datetime(1970, 1, 1) + timedelta(seconds=first * scale)
            warning = f"Its times start at {utc:%Y-%m-%d %H:%M:%S} UTC; give the local start with --start."
            return TableTimes((values - first) * scale, Clock(), (warning,))
    return None


def stated_timeline(table: InputTable, time_s: Floats, first_s: float = 0.0) -> TableTimes:
    """From the start that stands above the table, moved on to the first row's elapsed time."""
    try:
        clock = _stated_clock(table)
    except OptionError:
        raise
    except InputError as error:
        return TableTimes(time_s, Clock(), (f"The start above the table is not read: {error}.",))
    # Some exports count seconds from midnight, or from the start of their first block.
    is_of_the_day = first_s > HOUR_S and abs(first_s - clock.start_of_day_s) < _ABUTTING_S
    stays = table.is_later_take or is_of_the_day or not abs(first_s) < MAX_DURATION_S
    return TableTimes(time_s, later(clock, 0 if stays else first_s))


def _stated_clock(table: InputTable) -> Clock:
    facts = table.details.values
    serial = re.match(r"\d{5}[.,]\d+|\d[.,]\d+e\+?0*4", facts.get("start", ""), re.IGNORECASE)
    if serial and (moment := spreadsheet_moment(number(serial[0]) or 0, decimals=2)):
        return Clock.starting(moment)
    text = next((facts[key] for key in ("start", "date") if ":" in facts.get(key, "")), "")
    if not text:
        return Clock()
    if not re.search(r"[-/]|\.\d+\.|[a-z]{3}", text.lower()):
        text = f"{date_alone(facts.get('date', ''))} {text}"
    try:
        return parse_start(text, _order_for(text, table))
    except OptionError as error:
        raise error.within(f"{table.path}: the start above the table: ") from None


def _order_for(text: str, table: InputTable) -> DateOrder | None:
    """The order of the file's language holds only for a date that it fits."""
    with suppress(InputError):
        text = split_stamp(text)[0] or ""
    return table.details.date_order if table.details.date_order in date_readings(text) else None


def _stated_date(table: InputTable) -> date | None:
    facts = table.details.values
    text = facts.get("date") or facts.get("start", "")
    with suppress(InputError):
        return parse_date(text, _order_for(text, table))
    with suppress(InputError):
        return _stated_clock(table).start_date
    return None


def take_starts_s(path: Path, clocks: Sequence[Clock], lengths_s: Sequence[float]) -> list[float]:
    """When each run of rows that has a start of its own begins, from the first's."""
    starts_s = [0.0]
    for nth, (clock, length_s) in enumerate(zip(clocks[1:], lengths_s, strict=False), 2):
        free_s, start_s = starts_s[-1] + length_s, (clock.moment(0) - clocks[0].moment(0)).total_seconds()
        if not (clock.start_date and clocks[0].start_date) or free_s - start_s > DAY_S / 2:
            start_s += DAY_S * math.ceil((free_s - _ABUTTING_S - start_s) / DAY_S)  # past midnight
        if clock.start_time is None or clocks[0].start_time is None or start_s < free_s - _ABUTTING_S:
            raise InputError(
                f"{path}: its block {nth} does not start after the one before; export each on its own"
            )
        starts_s.append(max(start_s, free_s))
    check_duration(path, starts_s[-1] + lengths_s[-1])
    return starts_s


def stated_interval_s(table: InputTable) -> float | None:
    """The time between rows, from a line above the table like `Sample rate: 250 Hz` or `Interval: 4 s`."""
    for key in ("rate", "interval"):
        text = table.details.values.get(key, "").lower()[:60]
        match = re.fullmatch(r"([\d.,]*\d(?:e[-+]?\d+)?)[\s,;]*(\D*?)\W*", text.replace("/", " "))
        value = number(match[1]) if match else None
        if match and value and value > 1e-9:
            if unit_s := seconds_per_unit(match[2].removesuffix(" sample")):
                return value * unit_s
            if match[2] == "khz" or is_word("labels", "hertz", match[2]):
                return 1 / (value * (1000 if match[2] == "khz" else 1))
            if key == "rate" and not match[2] and value >= MIN_SAMPLING_HZ:  # too fast to be pH's seconds
                return 1 / value
    return None


def disorder(path: Path, stamps: Stamps, time_s: Floats) -> str:
    """Where time first goes back; empty if it never does."""
    if not len(back := np.flatnonzero(np.diff(time_s) < 0)):
        return ""
    row = back[0]
    return (
        f"{path}, line {stamps.lines[row + 1]}: its time is {length_text(time_s[row] - time_s[row + 1])} "
        f"before that of line {stamps.lines[row]}; the rows must be in order of time"
    )
