"""The sampling rate and the gaps of an ECG table, from its time column."""

from dataclasses import dataclass

import numpy as np

from holterui.formats.cells import seconds_per_unit
from holterui.formats.criteria import InputCriteria
from holterui.formats.limits import MAX_GAPS, MAX_SAMPLING_HZ, MIN_SAMPLING_HZ, check_duration
from holterui.formats.stamps import StampReader, Stamps, TimeSource
from holterui.formats.table import Block, Table
from holterui.formats.timeline import (
    Timeline,
    absolute_timeline,
    check_rising,
    clock_timeline,
    stated_clock,
    stated_interval_s,
    usual_step,
)
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.errors import InputError

_GAP_STEPS = 1.5
_KNOT_ROWS = 1000
_MOST_DRIFT_S = 0.5  # of a row's time from an even rate
_MOST_GAP_SHARE = 0.02  # of rows; more is jitter
_RATE_OPTION = "--set input.sampling_hz=HZ"


@dataclass(frozen=True)
class Sampling:
    hz: float
    starts: list[int]  # the sample at which each unbroken stretch starts
    rows: list[int]  # the row at which each starts, then the number of rows
    start: str | None  # as Clock.iso
    warnings: list[str]


class RowTimes:
    """Keeps only some rows' times: the knots between which time runs evenly."""

    def __init__(self, table: Table, source: TimeSource, options: InputCriteria) -> None:
        self._table, self._source, self._options = table, source, options
        self._reader = StampReader(table, source)
        self._knots: list[Stamps] = []
        self._rows: list[Ints] = []
        self._jumps: list[Ints] = []  # the rows before which time jumps
        self._count, self._tick, self._uneven = 0, 0.0, False
        self._stated_s = stated_interval_s(table)
        if source.kind in ("counter", "none") and not (options.sampling_hz or self._stated_s):
            has = "sample numbers but no time column" if source.kind == "counter" else "no time column"
            raise InputError(f"{table.path}: it has {has}; give the sampling rate with {_RATE_OPTION}")

    def add(self, block: Block) -> Bools:
        """Which of the block's rows are samples."""
        stamps, timed = self._reader.read(block)
        if not timed.any():
            return timed
        rows = np.arange(self._count - bool(self._knots), self._count + len(stamps.values))
        self._count += len(stamps.values)
        if self._knots:
            stamps = Stamps.joined([self._knots[-1].select(slice(-1, None)), stamps])
        self._tick = self._tick or usual_step(stamps.values)
        ticks = np.flatnonzero(np.diff(stamps.values, prepend=-np.inf))
        jumps = _jumps(stamps.values, ticks, self._tick)
        dated = np.flatnonzero(np.diff(stamps.dates)) + 1
        self._uneven |= sum(map(len, self._jumps)) + len(jumps) > min(
            MAX_GAPS, 5 + _MOST_GAP_SHARE * self._count
        )
        if self._uneven and not self._options.sampling_hz:
            raise self._uneven_error()
        after = np.r_[jumps, dated] if not self._uneven else dated
        near = np.searchsorted(
            ticks, np.r_[0, after, len(rows)]
        )  # a coarse stamp is exact only as it changes
        exact = ticks[np.clip(np.r_[near - 1, near + 1], 0, len(ticks) - 1)]
        even = ticks[:: max(len(ticks) * _KNOT_ROWS // len(rows), 1)]
        keep = np.unique(np.r_[even, exact, after - 1, after, len(rows) - 1])[bool(self._knots) :]
        self._knots.append(stamps.select(keep))
        self._rows.append(rows[keep])
        self._jumps.append(rows[jumps] if not self._uneven else rows[:0])
        return timed

    def sampling(self) -> Sampling:
        """Once all blocks are added."""
        path, given_hz = self._table.path, self._options.sampling_hz
        if self._count < 2 or not self._tick:
            if given_hz and self._count:
                return Sampling(given_hz, [0], [0, self._count], None, self._reader.warnings)
            raise InputError(f"{path}: its time never advances; give the sampling rate with {_RATE_OPTION}")
        knots, rows = Stamps.joined(self._knots), np.concatenate(self._rows)
        line, tick_s = self._timeline(knots, rows)
        warnings = [*line.warnings, *self._reader.warnings]
        try:
            hz, starts, firsts = self._stretches(knots, rows, line.time_s, tick_s)
        except InputError:
            if not given_hz:
                raise
            hz, starts, firsts = given_hz, [0], [0]
            warnings.append("Its times are uneven and are ignored: any missing rows shift what follows.")
        return Sampling(hz, starts, [*firsts, self._count], line.clock.iso, warnings)

    def _timeline(self, knots: Stamps, rows: Ints) -> tuple[Timeline, float]:
        """The knots' times, and the usual step of the time column in seconds."""
        if self._source.kind == "clock":
            return clock_timeline(self._reader, knots, self._tick, self._options), self._tick
        values, unit_s = knots.values, seconds_per_unit(self._source.unit)
        if self._source.kind == "number" and (line := absolute_timeline(values, unit_s, self._tick)):
            return line, self._tick * float(np.ptp(line.time_s) / np.ptp(values))
        per_row = float(np.median(np.diff(values) / np.diff(rows))) or self._tick
        if self._source.kind == "number" and not unit_s and per_row != 1:
            fits = (
                u
                for u in (1.0, 1e-3, 1e-6, 1e-9)
                if 0.9 * MIN_SAMPLING_HZ < 1 / (u * per_row) < 1.1 * MAX_SAMPLING_HZ
            )
            unit_s = next(fits, None)
        if not unit_s or self._source.kind != "number":
            interval_s = 1 / self._options.sampling_hz if self._options.sampling_hz else self._stated_s
            if not interval_s:
                raise InputError(
                    f"{self._table.path}: its times have no unit, and their step of {per_row:.4g} does not tell "
                    f"which; give the sampling rate with {_RATE_OPTION}"
                )
            unit_s = interval_s / (abs(per_row) if self._source.kind == "number" else self._tick)
        first_s = float(values[0]) * unit_s if self._source.kind == "number" else 0.0
        clock = stated_clock(self._table, self._options, first_s)
        return Timeline((values - values[0]) * unit_s, clock), self._tick * unit_s

    def _stretches(
        self, knots: Stamps, rows: Ints, time_s: Floats, tick_s: float
    ) -> tuple[float, list[int], list[int]]:
        check_rising(self._table.path, knots, time_s)
        check_duration(self._table.path, float(time_s[-1]))
        # Midnight and summer time are jumps as written, but not in elapsed time.
        gap = np.isin(rows[1:], np.concatenate(self._jumps)) & (np.diff(time_s) > _GAP_STEPS * tick_s)
        stretch = np.r_[0, np.cumsum(gap)]
        firsts = np.flatnonzero(np.r_[True, gap])
        # One least-squares slope for all stretches, each about its own mean.
        row_off, time_off = (
            v - (np.bincount(stretch, v) / np.bincount(stretch))[stretch] for v in (rows, time_s)
        )
        if self._uneven or not row_off @ time_off > 1e-9:
            raise self._uneven_error()
        hz = float(row_off @ row_off / (row_off @ time_off))
        longest_s = 2 * float(np.abs(time_off).max())
        stated_hz = round(1 / self._stated_s, 6) if self._stated_s else 0
        exact = (
            r for r in (stated_hz, round(hz), round(hz, 2)) if r and abs(r / hz - 1) * longest_s <= tick_s
        )
        hz = float(next(exact, hz))
        if np.abs(time_off - row_off / hz).max() > max(_MOST_DRIFT_S, 1.5 * tick_s):
            raise self._uneven_error()
        starts = np.round(time_s[firsts] * hz).astype(int)
        return hz, np.maximum(starts, rows[firsts]).tolist(), rows[firsts].tolist()

    def _uneven_error(self) -> InputError:
        return InputError(
            f"{self._table.path}: its times are not evenly spaced; if its rows are, give their rate with {_RATE_OPTION}"
        )


def _jumps(values: Floats, ticks: Ints, usual_tick: float) -> Ints:
    """The rows before which time goes back, or on by more than the rows since its last change explain."""
    steps, rows = np.diff(values[ticks]), np.diff(ticks)
    if len(steps) < _KNOT_ROWS / 10:
        return ticks[1:][(steps < 0) | (steps > _GAP_STEPS * max(usual_tick, np.median(np.r_[0, 0, steps])))]
    long = steps > _GAP_STEPS * np.percentile(steps, 90)
    return ticks[1:][(steps < 0) | (long & (steps / rows > _GAP_STEPS * np.median(steps / rows)))]
