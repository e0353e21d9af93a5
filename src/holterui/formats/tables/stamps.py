"""The cells of a table's time column as numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np

from holterui.formats.common.times import date_readings, day_of_study, seconds_of_day, split_stamp
from holterui.formats.tables import cells
from holterui.formats.tables.table import LONGEST_STAMP, InputTable, RowBlock, cut_off
from holterui.formats.tables.time_column import TimeSource, is_dotted_time
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S
from holterui.model.errors import InputError

_LENGTH = re.compile(
    r"(?:(\d{1,3})(?: days?,? |d |\.))?(\d{1,4}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?", re.ASCII
)
_MOST_FOOTER_ROWS = 30


@dataclass(frozen=True)
class Stamps:
    """For each row: its line, its time as written, and which of the reader's dates it has (-1 for none)."""

    lines: Ints
    values: Floats
    dates: Ints
    ahead_s: Floats  # of UTC; NaN where not stated

    def select(self, rows: Ints | Bools | slice) -> "Stamps":
        return Stamps(self.lines[rows], self.values[rows], self.dates[rows], self.ahead_s[rows])

    @classmethod
    def joined(cls, parts: Sequence["Stamps"]) -> "Stamps":
        columns = zip(*((part.lines, part.values, part.dates, part.ahead_s) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


@dataclass
class StampReader:
    """Reads the blocks of one table in order."""

    table: InputTable
    source: TimeSource
    minutes_first: bool = False  # 12:34 is minutes and seconds
    dates: dict[str, int] = field(default_factory=dict)  # as written, in order of appearance
    _footer: list[tuple[int, str]] = field(default_factory=list)
    _notes: list[str] = field(default_factory=list)
    _latest: dict[int, str] = field(default_factory=dict)  # by column, where not every row has a time
    _tail: Floats = field(default_factory=lambda: np.empty(0))  # the last three times
    _last: tuple[int, float] | None = None  # line and position of the last row, in a table with no times

    @property
    def warnings(self) -> list[str]:
        """Once all blocks are read."""
        return self._notes + [
            f"The rows from line {line} on have no time and are left out: {text!r}."
            for line, text in self._footer[:1]
        ]

    def read(self, block: RowBlock) -> tuple[Stamps, Bools]:
        """The stamps of the rows that have one, and which those are. Only a footer may lack them."""
        if block.warning:
            self._notes.append(block.warning)
            return Stamps(block.lines, np.empty(0), block.lines, np.empty(0)), np.empty(0, bool)
        texts = self.source.texts(self._filled(block) if self.source.sparse else block)
        dates: Ints = np.full(len(texts), -1, np.int32)
        ahead_s: Floats = np.full(len(texts), np.nan, np.float32)
        if self.source.kind == "clock":
            values, dates, ahead_s = self._clock(texts)
        elif self.source.kind == "none":
            values = self._positions(block.lines)
        else:
            values, _ = cells.numbers(texts, self.table.columns[self.source.column].grouping)
        timed = ~np.isnan(values)
        untimed = np.flatnonzero(~timed)[: _MOST_FOOTER_ROWS + 1]
        self._footer += [(int(block.lines[row]), texts[row].strip()[:40]) for row in untimed]
        if self._footer and (
            len(self._footer) > _MOST_FOOTER_ROWS or (block.lines[timed] > self._footer[0][0]).any()
        ):
            line, text = self._footer[0]
            raise InputError(
                f"{self.table.path}, line {line}: " + (f"{text!r} is not a time" if text else "no time")
            )
        self._tail = np.r_[self._tail, values[timed][-3:]][-3:]
        if block.is_last and timed[-1] and self._ends_too_early():
            timed[-1] = False
            self._notes.append(cut_off(block.lines[-1]))
        return Stamps(block.lines, values, dates, ahead_s).select(timed), timed

    def _ends_too_early(self) -> bool:
        """A time that has lost its last digits goes back, but not as it does at midnight."""
        steps = np.diff(self._tail)
        is_midnight = self.source.kind == "clock" and len(steps) and steps[-1] < -DAY_S / 2
        return len(steps) == 2 and steps[0] >= 0 > steps[1] and not is_midnight

    def _filled(self, block: RowBlock) -> RowBlock:
        """With each packet's time on all its rows."""
        columns = list(block.columns)
        for n in (n for n in (self.source.date_column, self.source.column) if n is not None):
            texts = [cell.strip() for cell in columns[n]]
            first = self._latest.get(n) or next(filter(None, texts), "")
            columns[n] = list(accumulate(texts, lambda last, text: text or last, initial=first))[1:]
            self._latest[n] = columns[n][-1]
        return replace(block, columns=columns)

    def _positions(self, lines: Ints) -> Floats:
        """With no times, one empty line is layout, but several in a row are missing samples."""
        line, position = self._last or (int(lines[0]) - 1, -1.0)
        steps = np.diff(lines, prepend=line)
        positions: Floats = position + np.cumsum(np.where(steps > 2, steps, 1))
        self._last = int(lines[-1]), float(positions[-1])
        return positions

    def _clock(self, texts: Sequence[str]) -> tuple[Floats, Ints, Floats]:
        """Take minutes and seconds out of all stamps at once; what is left changes only once an hour."""
        longest = min(max(map(len, texts)), LONGEST_STAMP + 1)
        stamps = np.array(texts, f"U{longest}").astype(f"U{longest + 8}")
        seconds = _take_seconds(stamps.view(np.uint32).reshape(len(texts), -1))
        changes = np.r_[True, stamps[1:] != stamps[:-1]]
        parsed = np.array([self._stamp(text) for text in stamps[changes].tolist()])[np.cumsum(changes) - 1]
        return parsed[:, 0] + seconds, parsed[:, 1].astype(np.int32), parsed[:, 2].astype(np.float32)

    def _stamp(self, cell: str) -> tuple[float, int, float]:
        text = cells.bare(cell)
        if length := _LENGTH.fullmatch(text):
            days, first, second, third, part = length.groups()
            fraction = float(f"0.{part[1:]}") if part else 0.0
            if not third and (part or self.minutes_first):
                return int(first) * MINUTE_S + int(second) + fraction, -1, np.nan
            whole_s = int(days or 0) * DAY_S + int(first) * HOUR_S + int(second) * MINUTE_S + int(third or 0)
            return whole_s + fraction, -1, np.nan
        try:
            if len(text) > LONGEST_STAMP or text.isdigit() or not text:
                return np.nan, -1, np.nan
            if is_dotted_time(text):
                return seconds_of_day(text), -1, np.nan
            # Spreadsheets write midnight as the date alone.
            day, seconds, ahead_s = (
                (text, 0.0, None) if ":" not in text and date_readings(text) else split_stamp(text)
            )
        except InputError:
            return np.nan, -1, np.nan
        if day and day_of_study(day) is not None:  # as in 2/07:30:00; passing midnight says the same
            day = None
        if day and day not in self.dates and not date_readings(day):
            return np.nan, -1, np.nan
        number = self.dates.setdefault(day, len(self.dates)) if day else -1
        return seconds, number, np.nan if ahead_s is None else ahead_s


def _take_seconds(codes: Ints) -> Floats:
    """The seconds past the hour in each row of characters like `9:05:07.25`, whose digits become zeros."""
    flat, zero = codes.reshape(-1), ord("0")
    at = np.arange(len(codes)) * codes.shape[1] + (codes == ord(":")).argmax(axis=1)
    digits = np.array([flat[at + n] - zero for n in (1, 2, 4, 5)])  # unsigned, so any other sign is large
    in_range = (digits < np.array([[6], [10], [6], [10]])).all(axis=0)
    rows = np.flatnonzero((flat[at] == ord(":")) & (flat[at + 3] == ord(":")) & in_range)
    seconds, at = np.zeros(len(codes)), at[rows]
    seconds[rows] = sum(
        digit[rows] * worth_s for digit, worth_s in zip(digits, (600, 60, 10, 1), strict=True)
    )
    flat[at + 1] = flat[at + 2] = flat[at + 4] = flat[at + 5] = zero
    going, at, weight = np.isin(flat[at + 6], (ord("."), ord(","))), at + 6, 1.0
    while going.any():
        rows, at, weight = rows[going], at[going] + 1, weight / 10
        digits = flat[at] - zero
        going = digits < 10
        seconds[rows[going]] += weight * digits[going]
        flat[at[going]] = zero
    return seconds
