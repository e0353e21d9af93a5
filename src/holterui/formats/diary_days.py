"""On which day of a study a diary's clock time falls."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S

JUST_OUTSIDE_S = HOUR_S
# How far a row may lie before the one above it and still be of the same day; tried in turn.
_SLACKS_S = (2 * HOUR_S, 0, 6 * HOUR_S, 12 * HOUR_S)
_LONGEST_SILENCE_S = 16 * HOUR_S


@dataclass(frozen=True)
class Mention:
    """A row's start. Without a date, `time_s` is only known up to whole days."""

    time_s: float
    dated: bool
    length_s: float
    kind: str
    name: str


@dataclass(frozen=True)
class Placement:
    times_s: list[float]
    doubtful: list[int]  # the rows that could as well be of another day
    ordered: bool = True


def place(rows: Sequence[Mention], duration_s: float) -> Placement:
    """Take the first way of reading the rows under which they all fit the study.

    The ways are: in order of time, in order within each kind or symptom, and newest first; each
    with more and more tolerance for rows that are out of order.
    """
    everything = [list(range(len(rows)))]
    orders = [
        everything,
        _groups(rows, lambda row: row.kind),
        _groups(rows, lambda row: (row.kind, row.name)),
    ]
    readings = [
        (chains, slack_s) for slack_s in _SLACKS_S for chains in [*orders, [everything[0][::-1]]] if chains
    ]
    fitting = [
        (chains, slack_s, times_s)
        for chains, slack_s in readings
        if _fit(rows, times_s := _run_on(rows, chains, slack_s), duration_s, 0)
    ]
    in_order = _in_order_around(rows, duration_s)
    if in_order and not (fitting and fitting[0][0] is everything and fitting[0][1] == _SLACKS_S[0]):
        return Placement(in_order, [])
    if not fitting:
        times_s = _run_on(rows, everything, _SLACKS_S[0], duration_s)
        return Placement(times_s, _movable(rows, times_s, duration_s, range(len(rows))), ordered=False)
    chains, _, times_s = fitting[0]
    rivals = [other for own, slack_s, other in fitting if slack_s <= _SLACKS_S[0] and own in orders]
    doubtful = {n for other in rivals for n, time_s in enumerate(other) if time_s != times_s[n]}
    lasts = (chain[-1] for chain in chains)
    doubtful.update(
        n for n in lasts if not rows[n].dated and times_s[n] + DAY_S < duration_s - JUST_OUTSIDE_S
    )
    return Placement(times_s, sorted(doubtful))


def _groups(rows: Sequence[Mention], key: Callable[[Mention], Hashable]) -> list[list[int]]:
    """The rows of each key, if those stand together; otherwise nothing."""
    groups = [list(group) for _, group in groupby(range(len(rows)), lambda n: key(rows[n]))]
    return groups if 1 < len(groups) == len(set(map(key, rows))) else []


def _first_from(time_s: float, earliest_s: float) -> float:
    return time_s + DAY_S * math.ceil((earliest_s - time_s) / DAY_S)


def _run_on(
    rows: Sequence[Mention],
    chains: list[list[int]],
    slack_s: float,
    latest_s: float = math.inf,
    earliest_s: float = 1 - MINUTE_S,
) -> list[float]:
    """Each undated row at the first moment that is not well before the row above it.

    A diary has whole minutes, so by default the minute in which the study starts is within it.
    """
    times_s = [row.time_s for row in rows]
    for chain in chains:
        above_s, spans_s = earliest_s, dict[str, tuple[float, float]]()
        for n in chain:
            row = rows[n]
            if not row.dated:
                time_s = _first_from(row.time_s, max(above_s - slack_s, earliest_s))
                start_s, end_s = spans_s.get(row.kind, (0, 0))
                # One does not go to bed twice in a night.
                if (
                    row.length_s
                    and time_s < end_s
                    and start_s < time_s + row.length_s
                    and row.kind == "supine"
                ):
                    time_s += DAY_S
                while time_s > latest_s and time_s - DAY_S >= earliest_s:
                    time_s -= DAY_S
                times_s[n] = time_s
            above_s, spans_s[row.kind] = times_s[n], (times_s[n], times_s[n] + row.length_s)
    return times_s


def _fit(rows: Sequence[Mention], times_s: Sequence[float], duration_s: float, margin_s: float) -> bool:
    """Whether each undated row is in the study, or could not be on any day."""
    return all(
        row.dated or time_s <= duration_s + margin_s or time_s < DAY_S - MINUTE_S
        for row, time_s in zip(rows, times_s, strict=True)
    )


def _in_order_around(rows: Sequence[Mention], duration_s: float) -> list[float] | None:
    """A diary in strict order may begin just before the study, and outlast a recorder that stopped early."""
    whole_days_s = max(DAY_S * math.ceil((duration_s - JUST_OUTSIDE_S) / DAY_S), DAY_S, duration_s)
    times_s = _run_on(rows, [list(range(len(rows)))], 0, earliest_s=1 - JUST_OUTSIDE_S)
    steady = all(0 <= later_s - time_s <= _LONGEST_SILENCE_S for time_s, later_s in pairwise(times_s))
    return times_s if steady and _fit(rows, times_s, whole_days_s, JUST_OUTSIDE_S) else None


def _movable(rows: Sequence[Mention], times_s: Sequence[float], duration_s: float, among: range) -> list[int]:
    return [n for n in among if not rows[n].dated and times_s[n] % DAY_S + DAY_S <= duration_s]
