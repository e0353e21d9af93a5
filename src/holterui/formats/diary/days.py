"""On which day of a study a diary's clock time falls."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise, takewhile

from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S

JUST_OUTSIDE_S = HOUR_S
_LATE_S = 6 * HOUR_S  # a row that was written late
# How far a row may lie before the one above it and still be of the same day; tried in turn.
_SLACKS_S = (2 * HOUR_S, 0, _LATE_S, 12 * HOUR_S)
_LONGEST_SILENCE_S = 16 * HOUR_S
_FIRST_MINUTE_S = 1 - MINUTE_S  # a diary has whole minutes, so all of the minute of the start is in the study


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

    The ways are: in order of time, in order within each kind, in order within each symptom, and
    newest first; each with more and more tolerance for rows that are out of order.
    """
    in_time = [list(range(len(rows)))]
    by_kind, by_name = _groups(rows, lambda row: row.kind), _groups(rows, lambda row: (row.kind, row.name))
    forwards = [chains for chains in (in_time, by_kind, by_name) if chains]
    fitting = [
        (chains, slack_s, times_s)
        for slack_s in _SLACKS_S
        for chains in [*forwards, [in_time[0][::-1]]]
        if _fit(rows, times_s := _run_on(rows, chains, slack_s), duration_s)
    ]
    if not (fitting and fitting[0][:2] == (in_time, _SLACKS_S[0])) and (around := _around(rows, duration_s)):
        return Placement(around, [])
    if not fitting:
        times_s = _run_on(rows, in_time, _SLACKS_S[0], latest_s=duration_s)
        twice = [
            n for n, row in enumerate(rows) if not row.dated and times_s[n] % DAY_S + DAY_S <= duration_s
        ]
        return Placement(times_s, twice, ordered=False)
    chains, _, times_s = fitting[0]
    if chains == in_time and (early := _early_rows(rows, duration_s)):
        return place([*early, *rows[len(early) :]], duration_s)
    rivals = [other for own, slack_s, other in fitting if slack_s <= _SLACKS_S[0] and own in forwards]
    if chains == in_time and (silent := _after_silence(rows, times_s)):
        late = next(
            (other for own, slack_s, other in fitting if (own, slack_s) == (in_time, _LATE_S)), times_s
        )
        if any(row.kind == "meal" for row in rows) and not _after_silence(rows, late):
            return Placement(late, [n for n, time_s in enumerate(late) if time_s != times_s[n]])
        rivals.append([time_s - DAY_S * (n in silent) for n, time_s in enumerate(times_s)])
    doubtful = {n for other in rivals for n, time_s in enumerate(other) if time_s != times_s[n]}
    lasts = (chain[-1] for chain in chains if not rows[chain[-1]].dated)
    doubtful.update(n for n in lasts if times_s[n] + DAY_S < duration_s - JUST_OUTSIDE_S)
    return Placement(times_s, sorted(doubtful))


def _early_rows(rows: Sequence[Mention], duration_s: float) -> list[Mention]:
    """The first rows, dated, where they lie just before the start and the next one is past that time."""
    early = list(takewhile(lambda row: not row.dated and 0 < _before_start_s(row) < JUST_OUTSIDE_S, rows))
    if len(early) == len(rows) or rows[len(early)].dated or duration_s < DAY_S:
        return []
    return [replace(row, time_s=-_before_start_s(row), dated=True) for row in early]


def _before_start_s(row: Mention) -> float:
    before_s = -row.time_s % DAY_S
    return before_s if -before_s < _FIRST_MINUTE_S else 0.0


def _after_silence(rows: Sequence[Mention], times_s: Sequence[float]) -> list[int]:
    """The undated rows that come long after all above them, in a diary that reaches a second day."""
    ends_s = (time_s + row.length_s for row, time_s in zip(rows, times_s, strict=True))
    last_s = accumulate(ends_s, max, initial=0.0)
    if max(times_s) <= DAY_S:
        return []
    return [
        n
        for n, (row, time_s, above_s) in enumerate(zip(rows, times_s, last_s, strict=False))
        if not row.dated and time_s - above_s > _LONGEST_SILENCE_S
    ]


def _groups(rows: Sequence[Mention], key: Callable[[Mention], Hashable]) -> list[list[int]]:
    """The rows of each key, if those stand together; otherwise nothing."""
    groups = [list(group) for _, group in groupby(range(len(rows)), lambda n: key(rows[n]))]
    return groups if 1 < len(groups) == len(set(map(key, rows))) < len(rows) else []


def _run_on(
    rows: Sequence[Mention],
    chains: list[list[int]],
    slack_s: float,
    earliest_s: float = _FIRST_MINUTE_S,
    latest_s: float = math.inf,
) -> list[float]:
    """Each undated row at the first moment that is not well before the row above it in its chain."""
    times_s = [row.time_s for row in rows]
    for chain in chains:
        above_s, night_s = earliest_s, (-math.inf, -math.inf)
        for n in chain:
            row, time_s = rows[n], rows[n].time_s
            if not row.dated:
                time_s += DAY_S * math.ceil((max(above_s - slack_s, earliest_s) - time_s) / DAY_S)
                if row.kind == "supine" and time_s < night_s[1] and night_s[0] < time_s + row.length_s:
                    time_s += DAY_S  # one cannot lie down twice at once
                while time_s > latest_s and time_s - DAY_S >= earliest_s:
                    time_s -= DAY_S
            times_s[n] = above_s = time_s
            if row.kind == "supine":
                night_s = (time_s, time_s + row.length_s)
    return times_s


def _fit(rows: Sequence[Mention], times_s: Sequence[float], latest_s: float) -> bool:
    """Whether each undated row is in the study, or could not be on any day."""
    latest_s = max(latest_s, DAY_S + _FIRST_MINUTE_S)
    return all(row.dated or time_s <= latest_s for row, time_s in zip(rows, times_s, strict=True))


def _around(rows: Sequence[Mention], duration_s: float) -> list[float] | None:
    """A diary in strict order may begin just before the study, and outlast a recorder that stopped early."""
    whole_days_s = max(DAY_S * math.ceil((duration_s - JUST_OUTSIDE_S) / DAY_S), DAY_S, duration_s)
    times_s = _run_on(rows, [list(range(len(rows)))], 0, earliest_s=1 - JUST_OUTSIDE_S)
    steady = all(0 <= later_s - time_s <= _LONGEST_SILENCE_S for time_s, later_s in pairwise(times_s))
    return times_s if steady and _fit(rows, times_s, whole_days_s + JUST_OUTSIDE_S) else None
