"""When each row of a pH table was sampled."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.limits import check_duration
from holterui.formats.common.times import later
from holterui.formats.tables.cells import bare, means_minutes_first, seconds_per_unit
from holterui.formats.tables.columns import ValueReader
from holterui.formats.tables.stamps import StampReader, Stamps
from holterui.formats.tables.table import InputTable, RowBlock
from holterui.formats.tables.time_column import TimeSource, takes
from holterui.formats.tables.timeline import (
    GAP_STEPS,
    TableTimes,
    absolute_timeline,
    clock_timeline,
    disorder,
    stated_interval_s,
    stated_timeline,
    take_starts_s,
    usual_step,
)
from holterui.model.arrays import Floats, Ints
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, length_text
from holterui.model.errors import InputError, OptionError

_UNIT_NAMES = {1e-3: "milliseconds", 1.0: "seconds", MINUTE_S: "minutes", HOUR_S: "hours", DAY_S: "days"}
# What pH recorders do, by which a time column with no unit is judged.
_POSSIBLE_STEP_S, _USUAL_STEP_S, _USUAL_DURATION_S = (0.02, 60), 30, (12 * HOUR_S, 120 * HOUR_S)
_UNITS = ("ms", "s", "min", "h", "d")
_INTERVALS = ({"ph_interval_s": 1.0}, {"ph_interval_s": 0.02})
FASTEST_KEPT_HZ = 10
_COARSEST_TICK_S = 2 * MINUTE_S
_LONG_GAP_S = HOUR_S


@dataclass(frozen=True)
class Samples:
    """The times rise, and the last is the end. A NaN starts each gap."""

    line: TableTimes
    values: Floats  # columns × samples
    row_lines: Ints  # the line of each row of the table, in order of time
    row_times_s: Floats
    written: Floats  # the first take's times as they stand in the table


def read_samples(
    table: InputTable,
    source: TimeSource,
    columns: list[int],
    options: InputCriteria,
    blocks: Iterable[RowBlock],
) -> Samples:
    reader = ValueReader(table, columns)
    parts = [_take(take, source, reader, own, options) for take, own in takes(table, source, blocks)]
    if not parts:
        raise InputError(f"{table.path}: it holds fewer than two samples")
    if refusal := next(filter(None, map(reader.refusal, columns)), None):
        raise InputError(f"{table.path}, {refusal}")
    lines = [part.line for part in parts]
    starts_s = take_starts_s(table.path, [line.clock for line in lines], [line.time_s[-1] for line in lines])
    time_s = np.concatenate([line.time_s + at_s for line, at_s in zip(lines, starts_s, strict=True)])
    values = np.hstack([np.pad(part.values, ((0, 0), (0, 1)), constant_values=np.nan) for part in parts])
    lasts = np.diff(time_s, append=np.inf) > 1e-6  # a take that follows at once leaves no gap
    warnings = [
        *(text for line in lines for text in line.warnings),
        *filter(None, map(reader.warning, columns)),
    ]
    return Samples(
        replace(lines[0], time_s=time_s[lasts], warnings=tuple(dict.fromkeys(warnings))),
        values[:, lasts][:, :-1],
        np.concatenate([part.row_lines for part in parts]),
        np.concatenate([part.row_times_s + at_s for part, at_s in zip(parts, starts_s, strict=True)]),
        parts[0].written,
    )


def _take(
    table: InputTable,
    source: TimeSource,
    reader: ValueReader,
    blocks: Iterable[RowBlock],
    options: InputCriteria,
) -> Samples:
    minutes_first = means_minutes_first(source.unit) or options.ph_time_unit == "min"
    times, timed, parts = StampReader(table, source, minutes_first), [], []
    for block in blocks:
        stamps, keep = times.read(block)
        timed.append(stamps)
        parts.append(reader.read(block, keep))
    if sum(len(stamps.values) for stamps in timed) < 2:
        raise InputError(f"{table.path}: it holds fewer than two samples")
    stamps, values = Stamps.joined(timed), np.hstack(parts)
    steps = np.diff(stamps.values)
    if (steps < 0).sum() > 0.9 * (steps != 0).sum():  # newest first
        stamps, values = stamps.select(slice(None, None, -1)), values[:, ::-1]
    if not usual_step(stamps.values):
        raise InputError(f"{table.path}: its time never advances")
    line = _timeline(times, stamps, options)
    if cause := disorder(table.path, stamps, line.time_s):
        raise InputError(cause)
    check_duration(table.path, float(line.time_s[-1]))
    row_times_s = line.time_s
    line, values = _without_repeats(times, replace(line, warnings=(*line.warnings, *times.warnings)), values)
    if len(line.time_s) < 2:
        raise InputError(f"{table.path}: its time never advances")
    row_times_s = line.time_s if len(line.time_s) == len(row_times_s) else row_times_s
    return Samples(*_with_gaps(*_slowed(line, values)), stamps.lines, row_times_s, stamps.values)


def _slowed(line: TableTimes, values: Floats) -> tuple[TableTimes, Floats]:
    """pH that is stored at the rate of impedance gives the median of each second."""
    if usual_step(line.time_s) * FASTEST_KEPT_HZ > 0.99 or line.time_s[-1] < 2:
        return line, values
    second = np.floor(line.time_s + 1e-6)
    seconds, firsts, counts = np.unique(second, return_index=True, return_counts=True)
    medians = [sensor[np.lexsort((sensor, second))][firsts + counts // 2] for sensor in values]
    return replace(line, time_s=seconds), np.array(medians)


def _timeline(times: StampReader, stamps: Stamps, options: InputCriteria) -> TableTimes:
    table, source, values = times.table, times.source, stamps.values
    if source.kind == "clock":
        _check_hours_or_minutes(table, source, values, options)
        line = clock_timeline(times, stamps, usual_step(values), options)
        return replace(line, time_s=line.time_s.round(6))
    shares_of_a_day = values.min() >= 0 and values.max() < 1 and np.diff(values).min() < -0.5
    if shares_of_a_day:  # a spreadsheet's clock times that have lost their format
        stamps = replace(stamps, values=(values * DAY_S).round(2))
        return clock_timeline(times, stamps, usual_step(stamps.values), options)
    warnings: tuple[str, ...] = ()
    unit_s = seconds_per_unit(options.ph_time_unit or source.unit)
    if source.kind != "number" and not (options.ph_time_unit and source.kind == "counter"):
        unit_s = options.ph_interval_s or stated_interval_s(table)
        if not unit_s:
            has = "row numbers but no time column" if source.kind == "counter" else "no time column"
            advice = "; give the seconds between rows with --set input.ph_interval_s=SECONDS"
            raise OptionError(f"{table.path}: it has {has}", advice, *_INTERVALS)
        return stated_timeline(table, (values - values[0]) * unit_s)
    if absolute := absolute_timeline(table, values, unit_s, usual_step(values)):
        return replace(absolute, time_s=_unrounded(absolute.time_s))
    if not unit_s and (interval_s := options.ph_interval_s or stated_interval_s(table)):
        unit_s = min(_UNIT_NAMES, key=lambda unit: abs(np.log(unit * usual_step(values) / interval_s)))
        if abs(unit_s * usual_step(values) / interval_s - 1) > 0.2:
            unit_s = interval_s / usual_step(values)
    elif not unit_s:
        unit_s = _only_possible_unit_s(table, values)
        warnings = (
            f"Its times have no unit and are taken as {_UNIT_NAMES[unit_s]}, the only unit that suits a pH "
            f"study; --set input.ph_time_unit=UNIT says otherwise.",
        )
    time_s = (values - values[0]) * unit_s
    line = stated_timeline(
        table, _unrounded(time_s) if unit_s > 1 else time_s.round(6), float(values[0]) * unit_s
    )
    return replace(line, warnings=(*warnings, *line.warnings))


def _check_hours_or_minutes(
    table: InputTable, source: TimeSource, values: Floats, options: InputCriteria
) -> None:
    """Rows timed 00:00, 00:04, 00:08 are 4 minutes apart, or 4 seconds."""
    sample = table.columns[source.column].sample
    two_parts = all(re.fullmatch(r"\d+:\d\d", bare(cell)) for cell in sample) and source.date_column is None
    said = options.ph_time_unit or ":" in source.unit
    if two_parts and not said and values[0] <= usual_step(values) and values[1] > values[0]:
        raise OptionError(
            f"{table.path}: its times ({bare(sample[0])} … {bare(sample[-1])} …) may be hours and minutes, "
            "or minutes and seconds",
            "; say which with --set input.ph_time_unit=h (or min)",
            {"ph_time_unit": "min"},
            {"ph_time_unit": "h"},
        )


def _only_possible_unit_s(table: InputTable, values: Floats) -> float:
    step, span = usual_step(values), float(values[-1] - values[0])
    units = [unit for unit in _UNIT_NAMES if _POSSIBLE_STEP_S[0] <= step * unit <= _POSSIBLE_STEP_S[1]]
    if units != [1.0]:
        shortest_s, longest_s = _USUAL_DURATION_S
        units = [
            unit for unit in units if step * unit <= _USUAL_STEP_S and shortest_s <= span * unit <= longest_s
        ]
    if len(units) != 1:
        # The likeliest unit is named first: the one that puts the rows nearest to a few seconds apart.
        first, *others = sorted(
            _UNITS, key=lambda unit: abs(np.log(step * (seconds_per_unit(unit) or 1) / 2))
        )
        raise OptionError(
            f"{table.path}: its times ({values[0]:g}, {values[1]:g} … {values[-1]:g}) have no unit",
            f"; give it with --set input.ph_time_unit={first} (or {', '.join(others)}), or for row numbers "
            "--set input.ph_interval_s=SECONDS",
            {"ph_time_unit": first},
        )
    return units[0]


def _unrounded(time_s: Floats) -> Floats:
    """Minutes like 0.07, 0.13, 0.20 are steps of 4 s: restore an even grid that all times lie close to."""
    steps = np.diff(time_s)
    even = steps[(steps >= 0) & (steps < 1.9 * usual_step(time_s))]
    step_s = float(f"{even.mean():.2g}") if len(even) else 0
    if step_s > 1e-6:
        grid_s = np.round(time_s / step_s) * step_s
        if np.abs(grid_s - time_s).max() < step_s / 4:
            return np.asarray(grid_s.round(6))
    return time_s.round(6)


def _without_repeats(times: StampReader, line: TableTimes, values: Floats) -> tuple[TableTimes, Floats]:
    """Rows that share a time: spread them out if most do, as when a spreadsheet drops the seconds."""
    time_s = line.time_s
    firsts = np.flatnonzero(np.diff(time_s, prepend=-np.inf) > 0)
    if len(firsts) == len(time_s):
        return line, values
    counts, tick_s = np.diff(firsts, append=len(time_s)), usual_step(time_s)
    if np.mean(counts > 1) < 0.1 or len(firsts) < 2:
        warning = f"Where rows share a time the first value is kept: {len(time_s) - len(firsts)} left out."
        # A row that notes an event has the time of a sample, but no value.
        kept = np.where(np.isnan(values[:, firsts]), np.fmax.reduceat(values, firsts, 1), values[:, firsts])
        return replace(line, time_s=time_s[firsts], warnings=(*line.warnings, warning)), kept
    if tick_s > _COARSEST_TICK_S and times.source.kind == "clock":  # a date, most likely
        raise InputError(f"{times.table.path}: its time advances only every {length_text(tick_s)}")
    room_s = np.minimum(np.diff(time_s[firsts], append=np.inf), tick_s)
    shares = counts.astype(float)
    shares[[0, -1]] = np.maximum(counts[[0, -1]], np.median(counts))  # the first and last tick are partial
    place = (np.arange(len(time_s)) - np.repeat(firsts, counts)).astype(float)
    place[: counts[0]] += shares[0] - counts[0]
    time_s = time_s + place * np.repeat(room_s / shares, counts)
    warning = f"Its times advance only every {length_text(tick_s)}; the rows in between are spaced evenly."
    return TableTimes(
        time_s - time_s[0], later(line.clock, time_s[0]), (*line.warnings, warning), line.changes
    ), values


def _with_gaps(line: TableTimes, values: Floats) -> tuple[TableTimes, Floats]:
    """Rows are missing where a step is well over most steps, unless its neighbour shows a slower rate."""
    time_s, warnings = line.time_s, line.warnings
    steps = np.diff(time_s)
    step_s = float(np.percentile(steps, 50, method="lower"))
    like_next = np.abs(np.diff(steps)) < 0.1 * steps[1:]
    slower_rate = (np.r_[like_next, False] | np.r_[False, like_next]) & (steps <= _POSSIBLE_STEP_S[1])
    long_s = min(float(np.percentile(steps, 90, method="lower")), max(4 * step_s, _USUAL_STEP_S))
    before = np.flatnonzero((steps > GAP_STEPS * long_s) & ~slower_rate)
    if len(before) and steps[before].max() > _LONG_GAP_S:
        row = before[steps[before].argmax()]
        warnings += (f"It has no rows for {length_text(steps[row])} after {line.clock.hms(time_s[row])}.",)
    time_s = np.append(np.insert(time_s, before + 1, time_s[before] + step_s), time_s[-1] + step_s)
    return replace(line, time_s=time_s, warnings=warnings), np.insert(values, before + 1, np.nan, axis=1)
