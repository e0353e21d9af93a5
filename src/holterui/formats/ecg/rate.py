"""The sampling rate and the gaps of an ECG table, from its time column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.limits import (
    MAX_GAPS,
    MAX_SAMPLING_HZ,
    MIN_SAMPLING_HZ,
    check_duration,
    check_rate,
    rate_error,
)
from holterui.formats.common.times import later
from holterui.formats.tables.cells import seconds_per_unit
from holterui.formats.tables.stamps import StampReader, Stamps
from holterui.formats.tables.table import InputTable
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
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.clock import Clock
from holterui.model.errors import InputError

_KNOT_ROWS, _ENOUGH_TICKS = 200, 100
_MOST_DRIFT_S = 0.5  # of a row's time from an even rate
_FEW_GAPS, _MOST_GAP_SHARE = 5, 0.02  # of rows; more is jitter
_SAME_RATE = 1e-4


@dataclass(frozen=True)
class Sampling:
    hz: float
    starts: list[int]  # the sample at which each unbroken stretch starts
    rows: list[int]  # the row at which each starts, then the number of rows
    start: str | None  # as Clock.iso
    warnings: list[str]


class RowTimes:
    """Keeps only some rows' times: the knots between which time runs evenly."""

    def __init__(self, reader: StampReader, options: InputCriteria) -> None:
        table, source = reader.table, reader.source
        self._reader, self._table, self._source, self._options = reader, table, source, options
        self._knots: list[Stamps] = []
        self._rows: list[Ints] = []
        self._exact: list[Bools] = []  # a stamp that several rows share is exact only as it changes
        self._jumps: list[int] = []  # the rows before which time jumps
        self._count, self._tick, self._uneven = 0, 0.0, False
        self._stated_s = stated_interval_s(table)
        if source.kind in ("counter", "none") and not (options.sampling_hz or self._stated_s):
            has = "sample numbers but no time column" if source.kind == "counter" else "no time column"
            raise rate_error(f"{table.path}: it has {has}")

    def add(self, stamps: Stamps) -> None:
        carried = len(self._knots[-1:])  # the last row of the block before
        rows = np.arange(self._count - carried, self._count + len(stamps.values))
        self._count += len(stamps.values)
        stamps = Stamps.joined([*(last.select(slice(-1, None)) for last in self._knots[-1:]), stamps])
        ticks = np.flatnonzero(np.diff(stamps.values, prepend=-np.inf))  # the rows at which the time changes
        if not self._tick:
            self._tick = usual_step(stamps.values)
            self._check_rate(float(np.median(np.diff(ticks))) if len(ticks) > _ENOUGH_TICKS else 0)
        jumps = _jumps(stamps.values, ticks, self._tick)
        most_gaps = min(MAX_GAPS, _FEW_GAPS + _MOST_GAP_SHARE * self._count)
        self._uneven |= len(self._jumps) + len(jumps) > most_gaps
        if self._uneven and not self._options.sampling_hz:
            raise self._uneven_error()
        jumps = jumps[:0] if self._uneven else jumps
        breaks = np.r_[jumps, np.flatnonzero(np.diff(stamps.dates)) + 1]
        keep = _knot_rows(ticks, breaks, len(rows))[carried:]
        self._knots.append(stamps.select(keep))
        self._rows.append(rows[keep])
        self._exact.append(np.isin(keep, ticks[1:]) & ~np.isin(keep, jumps))
        self._jumps += rows[jumps].tolist()

    def _check_rate(self, rows_per_tick: float) -> None:
        """Refuse a rate that is far off before the whole table is converted."""
        unit_s = 1.0 if self._source.kind == "clock" else seconds_per_unit(self._source.unit)
        if rows_per_tick and unit_s and self._tick and not self._options.sampling_hz:
            check_rate(self._table.path, rows_per_tick / (self._tick * unit_s), tolerance=2)

    def sampling(self) -> Sampling:
        """Once all blocks are added."""
        path, given_hz = self._table.path, self._options.sampling_hz
        if not self._tick:
            if given_hz and self._count:
                return Sampling(given_hz, [0], [0, self._count], None, self._reader.warnings)
            if not self._count:
                raise InputError(f"{path}: it holds no samples")
            raise rate_error(f"{path}: its time never advances")
        knots, rows = Stamps.joined(self._knots), np.concatenate(self._rows)
        line, tick_s = self._timeline(knots, rows)
        warnings = [*line.warnings, *self._reader.warnings]
        warnings += ["Write the diary's times on the clock of the start too."] * bool(line.changes)
        try:
            hz, starts_s, firsts = self._stretches(knots, rows, line.time_s, tick_s)
        except InputError:
            if not given_hz:
                raise
            warnings.append("Its times are uneven and are ignored: any missing rows shift what follows.")
            return Sampling(given_hz, [0], [0, self._count], line.clock.iso, warnings)
        missing = np.maximum.accumulate(np.round((starts_s - starts_s[0]) * hz).astype(int) - firsts)
        clock = later(line.clock, round(starts_s[0], 3)) if tick_s * hz > 2 else line.clock
        return Sampling(hz, (firsts + missing).tolist(), [*firsts.tolist(), self._count], clock.iso, warnings)

    def _timeline(self, knots: Stamps, rows: Ints) -> tuple[TableTimes, float]:
        """The knots' times, and the usual step of the time column in seconds."""
        if self._source.kind == "clock":
            return clock_timeline(self._reader, knots, self._tick, self._options), self._tick
        values, timed = knots.values, self._source.kind == "number"
        unit_s = seconds_per_unit(self._source.unit)
        if timed and (line := absolute_timeline(self._table, values, unit_s, self._tick)):
            return line, self._tick * float(np.ptp(line.time_s) / np.ptp(values))
        per_row = abs(float(np.median(np.diff(values) / np.diff(rows)))) or self._tick
        if timed and not unit_s and per_row != 1:  # steps of 1 may be row numbers
            unit_s = _possible_unit_s(per_row)
        if not unit_s:
            interval_s = 1 / self._options.sampling_hz if self._options.sampling_hz else self._stated_s
            if not interval_s:
                raise rate_error(
                    f"{self._table.path}: its times have no unit, and their step of {per_row:.4g} does "
                    f"not tell which"
                )
            unit_s = interval_s / (per_row if timed else self._tick)
        first_s = float(values[0]) * unit_s * timed
        return stated_timeline(self._table, (values - values[0]) * unit_s, first_s), self._tick * unit_s

    def _stretches(
        self, knots: Stamps, rows: Ints, time_s: Floats, tick_s: float
    ) -> tuple[float, Floats, Ints]:
        """The rate, and the time and row at which each unbroken stretch starts.

        The rate is one least-squares slope through all stretches, each about its own mean.
        """
        if cause := disorder(self._table.path, knots, time_s):
            raise rate_error(cause, ", or be read as they stand")
        check_duration(self._table.path, float(time_s[-1]))
        # Midnight and summer time are jumps as written, but not in elapsed time.
        starts = np.r_[True, np.isin(rows[1:], self._jumps) & (np.diff(time_s) > GAP_STEPS * tick_s)]
        stretch, weight = np.cumsum(starts) - 1, np.where(np.concatenate(self._exact), 1, 1e-9)
        row_off, time_off = (
            v - (np.bincount(stretch, weight * v) / np.bincount(stretch, weight))[stretch]
            for v in (rows, time_s)
        )
        if self._uneven or not (weight * row_off) @ time_off > 1e-20:
            raise self._uneven_error()
        hz = float((weight * row_off) @ row_off / ((weight * row_off) @ time_off))
        hz = self._roundest_hz(hz, min(tick_s, 1 / hz), 2 * float(np.abs(time_off).max()))
        drift_s = time_off - row_off / hz
        if np.abs(drift_s).max() > max(_MOST_DRIFT_S, 1.5 * tick_s):
            raise self._uneven_error()
        return hz, (time_s - drift_s)[starts], rows[starts]

    def _roundest_hz(self, hz: float, error_s: float, length_s: float) -> float:
        """The stated or a round rate, if over `length_s` it strays from `hz` by no more than `error_s`."""
        rates = (round(1 / self._stated_s, 6) if self._stated_s else 0, round(hz), round(hz, 2))
        return float(next((rate for rate in rates if rate and abs(rate / hz - 1) * length_s <= error_s), hz))

    def _uneven_error(self) -> InputError:
        return rate_error(
            f"{self._table.path}: its times are not evenly spaced", "; if its rows are, give their rate"
        )


def joined(table: InputTable, takes: Sequence[Sampling], warnings: Sequence[str]) -> Sampling:
    """Each take at the time that it was recorded."""
    if not takes:
        raise InputError(f"{table.path}: it holds no samples")
    hz, starts, rows = takes[0].hz, list[int](), [0]
    if any(abs(take.hz / hz - 1) > _SAME_RATE for take in takes):
        raise InputError(f"{table.path}: its blocks differ in rate; export each as a file of its own")
    lengths_s = [(take.starts[-1] + take.rows[-1] - take.rows[-2]) / hz for take in takes]
    starts_s = take_starts_s(table.path, [Clock.from_iso(take.start) for take in takes], lengths_s)
    for take, start_s in zip(takes, starts_s, strict=True):
        starts += [round(start_s * hz) + start for start in take.starts]
        rows += [rows[-1] + row for row in take.rows[1:]]
    notes = dict.fromkeys([*(warning for take in takes for warning in take.warnings), *warnings])
    return Sampling(hz, starts, rows, takes[0].start, list(notes))


def _possible_unit_s(step: float) -> float | None:
    """The range of rates is narrower than the step between units, so one unit fits at most."""
    slowest_hz, fastest_hz = MIN_SAMPLING_HZ / 1.1, MAX_SAMPLING_HZ * 1.1
    return next(
        (unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if slowest_hz < 1 / (unit * step) < fastest_hz), None
    )


def _knot_rows(ticks: Ints, breaks: Ints, count: int) -> Ints:
    """A tick every so often, the rows on both sides of each break, and the ticks next to breaks and ends."""
    regular = ticks[:: max(len(ticks) * _KNOT_ROWS // count, 1)]
    near = np.searchsorted(ticks, np.r_[0, breaks, count])
    beside = ticks[np.clip(np.r_[near - 1, near + 1], 0, len(ticks) - 1)]
    rows: Ints = np.unique(np.r_[regular, beside, breaks - 1, breaks, count - 1])
    return rows


def _jumps(values: Floats, ticks: Ints, usual_tick: float) -> Ints:
    """The rows before which time goes back, or on by more than the rows since its last change explain."""
    steps, rows = np.diff(values[ticks]), np.diff(ticks)
    if len(steps) < _ENOUGH_TICKS:
        long = steps > GAP_STEPS * max(usual_tick, float(np.median(np.r_[0, 0, steps])))
    else:
        long = steps > GAP_STEPS * np.percentile(steps, 90)
        long &= steps / rows > GAP_STEPS * np.median(steps / rows)
    return ticks[1:][(steps < 0) | long]
