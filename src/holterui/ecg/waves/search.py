"""Which cells of a recording the atrial network must read.

It costs too much for a whole day, most of which is steady sinus rhythm or steady AF. So it reads a probe
every few minutes, then each cell in which the intervals or the P waves change, and then outwards from
whatever it found until the rhythm is plain again.
"""

import math
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from holterui.ecg.steps import is_rate_step
from holterui.ecg.waves.pieces import AVERAGE_EVERY_S, Piece, Span, TrueBeats
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label, has_label, is_sinus
from holterui.model.ecg.waves import Reading
from holterui.model.spans import in_long_runs, runs

CELL_S = 8
# A recording up to this long is read whole.
WHOLE_S = 2 * 3600
_PROBE_CELLS = AVERAGE_EVERY_S // CELL_S
_PIECE_CELLS = 7
# How far each round reaches out from a rhythm that is not plain.
_SPREAD_CELLS = (1, 2, 6, _PROBE_CELLS)
# The rhythm at the edge of a cell is that of so many beats, and plain if one reading has this share.
EDGE_BEATS, _PLAIN_SHARE = 5, 0.6
# A P wave may have been blocked in an interval this many times the last sinus one: after a sinus beat, after
# an ectopic one, and counted with the interval before an S beat, as which the labeller may read Wenckebach.
_LONG_INTERVAL, _LONG_AFTER_ECTOPIC, _LONG_PAIR = 1.35, 2.2, 2.45
_SLOW_RHYTHM = 1.6
_ANY_RHYTHM_PAUSE_S = 2.5
_VT_BEATS, _VT_INTERVAL_S = 3, 0.7
# Shorter runs of S beats are left to the labeller.
_S_RUN_BEATS, _LOST_P_BEATS = 6, 3
# A beat has lost its P wave under this share of the likeness that beats usually have.
_LOST_P_SHARE, _USUAL_P_QUANTILE = 0.4, 0.75
# Under this median change from one interval to the next a rhythm is regular, and over the second irregular.
_REGULAR, _IRREGULAR = 0.04, 0.08
# The columns of a cell's state.
_AT_START, _AT_END = range(2)


class State(IntEnum):
    UNREAD = 0
    SINUS = 1  # or noise, which tells nothing
    AF = 2
    FLUTTER = 3
    OTHER = 4


_PLAIN = {
    State.SINUS: [Reading.SINUS, Reading.NOISE],
    State.AF: [Reading.AF],
    State.FLUTTER: [Reading.FLUTTER],
}


class Search:
    """Take the spans of each of `rounds()`, and `add` what was read in them before asking for the next."""

    def __init__(self, duration_s: float, beats: TrueBeats, p_score: Floats) -> None:
        self._beats, self._p_score = beats, p_score
        self._cells = math.ceil(duration_s / CELL_S)
        self._is_whole = duration_s <= WHOLE_S
        self._first_beat = np.searchsorted(beats.time_s, np.arange(self._cells + 1) * CELL_S)
        # At the start and at the end of each cell.
        self._state = np.zeros((self._cells, 2), np.uint8)

    def rounds(self) -> Iterator[list[Span]]:
        cell = np.arange(self._cells)
        yield self._spans(self._is_whole | (cell % _PROBE_CELLS == 0) | (cell == self._cells - 1))
        if not self._is_whole:
            yield self._spans(self._changing())
            for reach in _SPREAD_CELLS:
                yield self._spans(self._beside_other(reach))

    def add(self, pieces: list[Piece]) -> None:
        for piece in pieces:
            cells = slice(piece.start_s // CELL_S, math.ceil(piece.end_s / CELL_S))
            self._state[cells] = _state_of(piece.reading), _state_of(piece.reading[::-1])

    def steady_state(self) -> Ints:
        """For each beat in a cell that was not read, the state on both sides of it; otherwise `UNREAD`."""
        before, after, _, _ = self._neighbours()
        steady = (self._state[:, _AT_START] == State.UNREAD) & (before == after)
        return np.where(steady, before, State.UNREAD).repeat(np.diff(self._first_beat))

    def _spans(self, wanted: Bools) -> list[Span]:
        spans: list[Span] = []
        for first, after in zip(*runs(wanted & (self._state[:, _AT_START] == State.UNREAD)), strict=True):
            edges = np.linspace(first, after, -(-(after - first) // _PIECE_CELLS) + 1).round().astype(int)
            spans += zip((CELL_S * edges[:-1]).tolist(), (CELL_S * edges[1:]).tolist(), strict=True)
        return spans

    def _neighbours(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The states of the nearest cells that were read before and after each, and how far they are."""
        cell, read = np.arange(self._cells), np.flatnonzero(self._state[:, _AT_START])
        before, after = (read.take(np.searchsorted(read, cell) + step, mode="clip") for step in (-1, 0))
        return self._state[before, _AT_END], self._state[after, _AT_START], cell - before, after - cell

    def _beside_other(self, reach: int) -> Bools:
        before, after, since, until = self._neighbours()
        changes = (before != after) & (before != State.OTHER) & (after != State.OTHER)
        return np.asarray(
            ((changes | (before == State.OTHER)) & (since <= reach))
            | ((changes | (after == State.OTHER)) & (until <= reach))
        )

    def _changing(self) -> Bools:
        code, rr_s = self._beats.code, np.diff(self._beats.time_s, prepend=0)
        before, after, _, _ = self._neighbours()
        change = self._median_change(rr_s)
        is_v = has_label(code, Label.V)
        is_fast_v = is_v & np.roll(is_v, 1) & (rr_s < _VT_INTERVAL_S)
        s_runs = in_long_runs(has_label(code, Label.S), _S_RUN_BEATS)
        in_sinus = self._holding(_is_long(code, rr_s) | _ends_slow_rhythm(rr_s) | s_runs | self._lost_p())
        # Flutter that conducts by a fixed ratio shows its end by a step in the rate.
        in_flutter = (change > _IRREGULAR) | self._holding(is_rate_step(rr_s, math.log(_LONG_INTERVAL)))
        return np.asarray(
            (in_sinus & ((before == State.SINUS) | (after == State.SINUS)))
            | ((change < _REGULAR) & ((before == State.AF) | (after == State.AF)))
            | (in_flutter & ((before == State.FLUTTER) | (after == State.FLUTTER)))
            | self._holding((rr_s >= _ANY_RHYTHM_PAUSE_S) | in_long_runs(is_fast_v, _VT_BEATS - 1))
            | (np.diff(self._first_beat) == 0)
        )

    def _holding(self, is_marked: Bools) -> Bools:
        """The cells of these beats, and of the P waves that may lie in the intervals before them."""
        cells, marked = np.zeros(self._cells, bool), np.flatnonzero(is_marked)
        time_s = self._beats.time_s
        for at_s in (time_s[marked], (time_s[marked] + 2 * time_s[(marked - 1).clip(0)]) / 3):
            cells[(at_s // CELL_S).astype(int)] = True
        return cells

    def _median_change(self, rr_s: Floats) -> Floats:
        """Of each cell; NaN where it has no beats."""
        change = np.abs(np.diff(np.log(rr_s + 1e-3), prepend=0)).clip(max=0.9)
        ranked = np.append(np.sort(self._beats.time_s // CELL_S + change) % 1, np.nan)
        first, after = self._first_beat[:-1], self._first_beat[1:]
        return ranked[np.where(after > first, (first + after) // 2, -1)]

    def _lost_p(self) -> Bools:
        sinus = is_sinus(self._beats.code)
        # The T wave of an ectopic beat may hide the next P wave.
        judged = np.flatnonzero(sinus & np.roll(sinus, 1) & ~np.isnan(self._p_score))
        lost = np.zeros(len(self._p_score), bool)
        if len(judged):
            score = self._p_score[judged]
            lost[judged] = in_long_runs(
                score < _LOST_P_SHARE * np.quantile(score, _USUAL_P_QUANTILE), _LOST_P_BEATS
            )
        return lost


def _state_of(reading: Floats) -> State:
    """From the edge inwards. A rhythm may start at the very edge, so the outermost beat has a veto."""
    if not len(reading):
        return State.OTHER
    mean = reading[:EDGE_BEATS].mean(axis=0)
    for state, kinds in _PLAIN.items():
        if min(mean[kinds].sum(), reading[0, kinds].sum()) >= _PLAIN_SHARE:
            return state
    return State.OTHER


def _ends_slow_rhythm(rr_s: Floats) -> Bools:
    """Two long intervals, and then two short ones: the end of a block whose start was lost in noise."""
    longer_s = np.maximum(np.roll(rr_s, -1), np.roll(rr_s, -2))
    return np.asarray(np.minimum(rr_s, np.roll(rr_s, 1)) > _SLOW_RHYTHM * longer_s)


def _is_long(code: Ints, rr_s: Floats) -> Bools:
    after_sinus = np.roll(is_sinus(code), 1)
    last_sinus = np.maximum.accumulate(np.where(after_sinus & is_sinus(code), np.arange(len(code)), 0))
    usual_s = np.roll(rr_s[last_sinus], 1)
    after_s = np.roll(has_label(code, Label.S), 1) & (rr_s + np.roll(rr_s, 1) > _LONG_PAIR * usual_s)
    return np.asarray(after_s | (rr_s > np.where(after_sinus, _LONG_INTERVAL, _LONG_AFTER_ECTOPIC) * usual_s))
