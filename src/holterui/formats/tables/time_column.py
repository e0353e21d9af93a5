"""Which columns of a table give the time, and which hold values."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

import numpy as np

from holterui.formats.common.channels import named_channels
from holterui.formats.common.details import read_details
from holterui.formats.common.signals import Channel
from holterui.formats.common.times import date_alone, date_readings, is_am_or_pm, split_stamp
from holterui.formats.tables.cells import bare, numbers, seconds_per_unit
from holterui.formats.tables.table import InputColumn, InputTable, RowBlock
from holterui.model.errors import InputError

_TIME_NAME = re.compile(
    r"time|elapsed|clock|stamp|zeit|temps|heure|tiempo|tempo|hora|tijd|date|^t$|^ora(rio)?$|时间|^offset$",
    re.I,
)
_COUNTER_NAME = re.compile(
    r"(samples?|row|index|idx|line|record|frame|n|no|nr|num|number|unnamed)\b.{0,7}", re.I
)
_BIRTH_NAME = re.compile(r"birth|born|dob|gebur", re.I)
_COMPACT_TIME = re.compile(r"((?:19|20)\d{6})?([01]\d|2[0-3])([0-5]\d)([0-5]\d)")
_JUDGED_ROWS = 20
_LATEST_ELAPSED = 30_000  # a later first time is a spreadsheet's date or a Unix time


@dataclass(frozen=True)
class TimeSource:
    """`clock`: times with colons. `number`: times in some unit. `counter`: sample numbers. `none`: rows."""

    kind: Literal["clock", "number", "counter", "none"]
    column: int = -1
    date_column: int | None = None
    am_pm_column: int | None = None
    unit: str = ""
    elapsed: bool = False  # its title says so
    utc: bool = False  # likewise
    compact: bool = False  # 093015 or 20260301093015
    no_seconds: bool = False  # 0930
    sparse: bool = False  # only the first row of each packet has a time
    restarts: bool = False  # it counts from a start that is stated elsewhere

    def texts(self, block: RowBlock) -> Sequence[str]:
        """Each row's time as one text."""
        texts = block.columns[self.column]
        if self.compact:
            texts = [_with_colons(text, self.no_seconds) for text in texts]
        if self.date_column is not None:
            days = block.columns[self.date_column]
            dates = {day: date_alone(bare(day)) for day in set(days)}
            texts = [f"{dates[day]} {bare(time)}" for day, time in zip(days, texts, strict=True)]
        if self.am_pm_column is not None:
            halves = block.columns[self.am_pm_column]
            texts = [f"{bare(time)} {bare(half)}" for time, half in zip(texts, halves, strict=True)]
        return texts


def find_time_source(table: InputTable, given: Sequence[str] = ()) -> TimeSource:
    """`given` are the user's columns, by title or by number from 1."""
    source = _given_source(table, given) if given else _own_source(table)
    if source.kind in ("none", "counter"):
        return replace(source, restarts=True)
    if source.compact and _lacks_seconds(table, source.column):
        source = replace(source, no_seconds=True)
    column = table.columns[source.column]
    if source.kind == "clock":
        restarts = source.elapsed or _starts_at_zero(column)
    else:
        restarts = not column.sample_values[:1].sum() > _LATEST_ELAPSED
    sparse = 2 * sum(not cell.strip() for cell in column.sample) > len(column.sample)
    return replace(source, restarts=restarts, sparse=sparse)


def takes(
    table: InputTable, source: TimeSource, blocks: Iterable[RowBlock]
) -> Iterator[tuple[InputTable, Iterator[RowBlock]]]:
    """The runs of rows that were recorded in one go. Facts that state another start open a new one."""
    take = table

    def take_of(block: RowBlock) -> int:
        nonlocal take
        if block.above and source.restarts:
            own, old = read_details(block.above, table.details.date_order), take.details
            if any(
                new and new != usual for new, usual in ((own.channels, old.channels), (own.units, old.units))
            ):
                raise InputError(
                    f"{table.path}, line {block.lines[0]}: this block has other channels or units than the "
                    "first; export each as a file of its own"
                )
            stated = {key: own.values[key] for key in ("start", "date") if key in own.values}
            if ("start" in stated or ":" in stated.get("date", "")) and stated.items() - old.values.items():
                details = replace(old, values=old.values | own.values)
                take = replace(table, details=details, first_line=int(block.lines[0]), is_later_take=True)
        return take.first_line

    for _, own in groupby(blocks, take_of):
        yield take, own


def _given_source(table: InputTable, given: Sequence[str]) -> TimeSource:
    if list(given) == ["0"]:
        return TimeSource("none")
    channels = [Channel(column.name, column.unit, 0, 0) for column in table.columns]
    chosen = named_channels(table.path, channels, given, "the choice of time columns", "column ")
    columns = [
        replace(column, name="time") if n in chosen else replace(column, name="-", unit="", content="missing")
        for n, column in enumerate(table.columns)
    ]
    if source := _clock_source(columns) or _number_source(columns):
        return source
    first = table.columns[chosen[0]].sample[0]
    raise InputError(f"{table.path}, line {table.first_line}: {first[:40]!r} is not a time")


def _own_source(table: InputTable) -> TimeSource:
    columns = table.columns
    if source := _clock_source(columns) or _number_source(columns):
        return source
    for column in columns:
        if column.content == "text" and re.fullmatch(r"(elapsed )?time(stamp)?", column.name.lower()):
            raise InputError(
                f"{table.path}, line {table.first_line}: {column.sample[0][:40]!r} is not a time"
            )
    counters = [
        n
        for n, column in enumerate(columns)
        if column.content == "number" and _is_counter(column) and rises(column)
    ]
    return TimeSource("counter", counters[0]) if counters and len(columns) > 1 else TimeSource("none")


def value_columns(table: InputTable, source: TimeSource) -> list[int]:
    """The columns that may hold a signal. One that starts with a long gap has no numbers yet."""
    return [
        n
        for n, column in enumerate(table.columns)
        if n not in (source.column, source.date_column) and not _is_counter(column)
        if column.content == "number" or (column.content in ("missing", "text") and column.name)
    ]


def is_dotted_time(cell: str) -> bool:
    return bool(re.fullmatch(r"\d\d?\.[0-5]\d\.[0-5]\d", bare(cell)))


def _clock_source(columns: Sequence[InputColumn]) -> TimeSource | None:
    numbered = list(enumerate(columns))
    clocks = [n for n, column in numbered if column.content == "time"] or [
        n
        for n, column in numbered
        if column.content in ("number", "date") and _TIME_NAME.search(column.name)
        if all(map(is_dotted_time, column.sample[:_JUDGED_ROWS])) or _is_compact_time(column)
    ]
    if not clocks:
        return None
    best = min(clocks, key=lambda n: _drawbacks(columns[n]))
    clock, others = columns[best], [(n, column) for n, column in numbered if n != best]
    dates = (n for n, column in others if _gives_the_date(column) and not _has_own_date(clock))
    halves = (n for n, column in others if all(map(is_am_or_pm, column.sample[:_JUDGED_ROWS])))
    return TimeSource(
        "clock",
        best,
        date_column=next(dates, None),
        am_pm_column=next(halves, None),
        unit=clock.unit,
        elapsed=clock.says_elapsed,
        utc=_says_utc(clock),
        compact=clock.content == "number",
    )


def _number_source(columns: Sequence[InputColumn]) -> TimeSource | None:
    """A column titled as time or by a unit of time, or else an untitled one that is no row number."""
    numeric = [n for n, column in enumerate(columns) if column.content == "number"]
    titled = [n for n in numeric if _TIME_NAME.search(columns[n].name) or _is_unit(columns[n])]
    untitled = [
        n
        for n in numeric
        if len(columns) > 1 and not columns[n].name and rises(columns[n])
        if np.median(np.diff(columns[n].sample_values)) != 1
    ]
    found = sorted(titled, key=lambda n: not rises(columns[n])) + untitled
    return TimeSource("number", found[0], unit=columns[found[0]].unit) if found else None


def _drawbacks(clock: InputColumn) -> tuple[bool, ...]:
    """Worst first. A date like 21.03.26 or 2026-03-21 00:00:00 passes for a time, but it stands still."""
    return _is_one_day(clock), clock.says_elapsed or _starts_at_zero(clock), _says_utc(clock)


def _starts_at_zero(clock: InputColumn) -> bool:
    return bool(re.fullmatch(r"[0:.,]+", bare(clock.sample[0])))


def _says_utc(column: InputColumn) -> bool:
    return bool(re.search(r"utc|gmt", f"{column.name} {column.unit}", re.I))


def _has_own_date(clock: InputColumn) -> bool:
    try:
        return split_stamp(bare(clock.sample[0]))[0] is not None
    except InputError:
        return False


def _gives_the_date(column: InputColumn) -> bool:
    return (column.content == "date" or _is_one_day(column)) and not _BIRTH_NAME.search(column.name)


def _is_one_day(column: InputColumn) -> bool:
    """Whether the first rows hold a date, and at most the next day's."""
    days = {date_alone(bare(cell)) for cell in set(column.sample)} - {""}
    plausible = column.content == "time" or bool(_TIME_NAME.search(column.name))
    return plausible and 0 < len(days) <= 2 and all(":" not in day and date_readings(day) for day in days)


def _is_counter(column: InputColumn) -> bool:
    """A column titled `Sample` may as well hold the samples. A counter may wrap, but seldom falls."""
    if not _COUNTER_NAME.fullmatch(column.name):
        return not column.name and rises(column)
    steps = np.diff(column.sample_values)
    return bool(np.count_nonzero(steps < 0) <= len(steps) / 8)


def _is_unit(column: InputColumn) -> bool:
    is_step = column.unit[:1].isdigit()  # `0.004 sec` under a count of samples
    return (column.name == column.unit or is_step) and seconds_per_unit(column.unit) is not None


def _is_compact_time(column: InputColumn) -> bool:
    """Elapsed seconds or milliseconds would soon end in 60 to 99."""
    digits = [bare(cell).zfill(6) for cell in column.sample]
    if seconds_per_unit(column.unit) or not all(map(_COMPACT_TIME.fullmatch, digits)):
        return False
    return len(digits[0]) > 6 or len({text[:4] for text in digits}) > 2 < len({text[4:] for text in digits})


def _lacks_seconds(table: InputTable, number: int) -> bool:
    """Three or four digits that rise by one are hours and minutes, unless they go on to five digits."""
    column = table.columns[number]
    is_short = all(len(bare(cell)) <= 4 for cell in column.sample) and len(bare(column.sample[0])) >= 3
    first = column.sample_values
    if not (is_short and first.max() < 2400 and np.median(np.diff(first)) <= 1):
        return False
    values, _ = numbers(next(table.blocks()).columns[number], column.grouping)
    # A footer may hold a larger number or two.
    return bool(np.count_nonzero(values >= 10_000) < _JUDGED_ROWS)


def _with_colons(cell: str, no_seconds: bool) -> str:
    text = bare(cell)
    match = _COMPACT_TIME.fullmatch((text + "00" * no_seconds).zfill(6)) if text else None
    return f"{match[1] or ''} {match[2]}:{match[3]}:{match[4]}" if match else text


def rises(column: InputColumn) -> bool:
    steps = np.diff(column.sample_values)
    return len(steps) > 1 and bool((steps >= 0).all() and (steps > 0).mean() > 0.9)
