"""Whether a symptom goes with reflux: SI, SSI and SAP."""

import math
from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.diary import Diary, DiaryEntry
from holterui.model.spans import Spans
from holterui.ph.criteria import PhCriteria
from holterui.ph.series import TIME_SLACK_S

# With less of its window analysed, a symptom cannot be said to have had no reflux.
_LEAST_ANALYSED_SHARE = 0.5

# Periods with the symptom, then without it; in each, with reflux, then without.
FourFold = tuple[tuple[int, int], tuple[int, int]]


@dataclass(frozen=True)
class Association:
    """For one symptom name. What cannot be computed is None, and so is a verdict on too few symptoms."""

    name: str
    count: int  # in the diary
    judged: int  # of those, how many have pH to judge them by
    table: FourFold
    si_pct: float | None
    ssi_pct: float | None
    sap_pct: float | None
    si_positive: bool | None
    ssi_positive: bool | None
    sap_positive: bool | None


def symptom_name(entry: DiaryEntry) -> str:
    """The same for every case and spacing."""
    return " ".join(entry.text.lower().split()) or "symptom"


def associations(
    diary: Diary, episodes: Spans, analysed: Spans, span: tuple[float, float], rules: PhCriteria
) -> tuple[Association, ...]:
    """The commonest symptom first. The periods of the SAP are counted from the start of the trace."""
    times_s: dict[str, list[float]] = {}
    for entry in diary:
        if entry.kind == "symptom":
            times_s.setdefault(symptom_name(entry), []).append(entry.start_s)
    window_s = rules.symptom_window_s
    start_s = np.arange(*span, window_s)
    start_s = start_s[analysed.seconds_within(start_s, start_s + window_s) >= window_s - TIME_SLACK_S]
    with_reflux = int(episodes.overlaps(start_s + TIME_SLACK_S, start_s + window_s - TIME_SLACK_S).sum())
    periods = (with_reflux, len(start_s) - with_reflux)
    found = (
        _associate(name, np.array(at_s), episodes, analysed, periods, rules) for name, at_s in times_s.items()
    )
    return tuple(sorted(found, key=lambda each: (-each.count, each.name)))


def fisher_greater(table: FourFold) -> float:
    """The one-sided p of Fisher's exact test: the hypergeometric tail from the first cell upwards."""
    (a, b), (c, d) = table
    every = _log_choose(a + b + c + d, a + b)
    tail = (
        math.exp(_log_choose(a + c, a + more) + _log_choose(b + d, b - more) - every)
        for more in range(min(b, c) + 1)
    )
    return min(math.fsum(tail), 1.0)


def _associate(
    name: str, time_s: Floats, episodes: Spans, analysed: Spans, periods: tuple[int, int], rules: PhCriteria
) -> Association:
    from_s = time_s - rules.symptom_window_s
    has_reflux = episodes.overlaps(from_s, time_s)
    is_seen = analysed.seconds_within(from_s, time_s) >= _LEAST_ANALYSED_SHARE * rules.symptom_window_s
    both, alone = int(has_reflux.sum()), int((is_seen & ~has_reflux).sum())
    judged = both + alone
    # Several symptoms in one period can outnumber the periods.
    table = ((both, alone), (max(periods[0] - both, 0), max(periods[1] - alone, 0)))
    felt = int(Spans.between(from_s, time_s).overlaps(episodes.start_s, episodes.end_s).sum())
    si_pct = 100 * both / judged if judged else None
    ssi_pct = 100 * felt / len(episodes) if judged and len(episodes) else None
    sap_pct = round(100 * (1 - fisher_greater(table)), 6) if judged and sum(periods) else None
    too_few = judged < rules.fewest_symptoms
    return Association(
        name=name,
        count=len(time_s),
        judged=judged,
        table=table,
        si_pct=si_pct,
        ssi_pct=ssi_pct,
        sap_pct=sap_pct,
        si_positive=None if too_few or si_pct is None else si_pct >= rules.si_pct,
        ssi_positive=None if too_few or ssi_pct is None else ssi_pct > rules.ssi_pct,
        sap_positive=None if too_few or sap_pct is None else sap_pct > rules.sap_pct,
    )


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
