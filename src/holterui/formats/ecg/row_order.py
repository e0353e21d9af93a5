"""Putting right the rows of packets that a wireless sensor delivered late or twice."""

from collections.abc import Iterable, Iterator

import numpy as np

from holterui.formats.tables.stamps import Stamps
from holterui.formats.tables.timeline import usual_step
from holterui.model.arrays import Floats, Ints
from holterui.model.clock import DAY_S

Rows = tuple[Stamps, Floats]  # the values are columns × rows

_REACH_ROWS = 2048  # how far a packet may be from its place


class RowOrder:
    """Only rows that fit into a gap above them are moved, and only an exact repeat is dropped."""

    def __init__(self, is_clock: bool) -> None:
        self._is_clock = is_clock
        self._mended_lines: list[int] = []
        self._is_at_start = True

    @property
    def warnings(self) -> list[str]:
        return [
            f"Rows that came late or twice are put in order of time, first at line {line} "
            f"({len(self._mended_lines)} in all)."
            for line in self._mended_lines[:1]
        ]

    def ordered(self, blocks: Iterable[Rows]) -> Iterator[Rows]:
        held: Rows | None = None
        for stamps, values in blocks:
            held = (
                (Stamps.joined([held[0], stamps]), np.hstack([held[1], values])) if held else (stamps, values)
            )
            if held[1].shape[1] > 3 * _REACH_ROWS:
                held = self._mended(held, held[1].shape[1] - _REACH_ROWS)
                yield _select(held, slice(-2 * _REACH_ROWS))
                held, self._is_at_start = _select(held, slice(-2 * _REACH_ROWS, None)), False
        if held:
            yield self._mended(held, held[1].shape[1])

    def _mended(self, rows: Rows, before: int) -> Rows:
        stamps, values = rows
        times = stamps.values
        if not (np.diff(times) < 0).any():
            return rows
        if self._is_clock:
            times = np.unwrap(times, period=DAY_S)
        order, least_step = np.arange(len(times)), usual_step(times) / 2
        for row in np.flatnonzero(np.diff(times[:before]) < 0) + 1:
            at = int(np.argmax(order == row))
            first = max(at - _REACH_ROWS, 0)
            near = order[first : at + _REACH_ROWS]
            new = _placed(times[near], values[:, near], at - first, least_step) if at else None
            # A place above the rows in reach is not known, unless they are the table's first.
            if new is None or (new[0] and (first or not self._is_at_start)):
                break
            order = np.r_[order[:first], near[new], order[first + len(near) :]]
            self._mended_lines.append(int(stamps.lines[row]))
        return _select(rows, order)


def _placed(times: Floats, values: Floats, late: int, least_step: float) -> Ints | None:
    """The rows in their right order, where time goes back at the row `late`."""
    rows = np.arange(len(times))
    ends = (times[late:] > times[late - 1]) | (np.diff(times[late:], prepend=times[late]) < 0)
    stop = late + int(np.argmax(np.r_[ends, True]))
    place = int(np.searchsorted(times[:late], times[late]))
    run, same = rows[late:stop], rows[place : place + stop - late]
    if np.array_equal(times[run], times[same]) and np.array_equal(
        values[:, run], values[:, same], equal_nan=True
    ):
        return np.delete(rows, run)
    run = run[times[run] <= times[place] - least_step]
    fits = len(run) and (not place or times[late] - times[place - 1] >= least_step)
    return np.r_[rows[:place], run, np.delete(rows, run)[place:]] if fits else None


def _select(rows: Rows, which: Ints | slice) -> Rows:
    return rows[0].select(which), rows[1][:, which]
