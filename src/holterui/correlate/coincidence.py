"""What one signal showed around a symptom."""

from collections.abc import Sequence
from dataclasses import dataclass

from holterui.correlate.criteria import CorrelateCriteria
from holterui.model.diary import DiaryEntry
from holterui.model.spans import Spans

# The moments nearest the symptom: without this share of them, a clean window elsewhere proves nothing.
_CORE_BEFORE_S, _CORE_AFTER_S, _LEAST_CORE_SHARE = 120.0, 60.0, 0.5


@dataclass(frozen=True)
class Episode:
    start_s: float
    end_s: float
    name: str
    rank: int = 0  # of several near one symptom, one of the lowest rank is named
    certain: bool = True  # near a symptom, a possible one alone leaves the answer unknown


@dataclass(frozen=True)
class Signal:
    """The episodes of one kind, and the time in which one would have been seen."""

    episodes: Sequence[Episode]
    seen: Spans
    extent: tuple[float, float]  # of its recording


@dataclass(frozen=True)
class Sign:
    present: bool | None  # None where the signal was missing, noisy or in doubt
    episode: Episode | None = None
    seen_pct: float = 0.0  # of the whole window
    ongoing: Episode | None = None  # that was under way as the symptom began; it may be `episode`


def window_around(symptom: DiaryEntry, rules: CorrelateCriteria) -> tuple[float, float]:
    end_s = symptom.start_s if symptom.end_s is None else symptom.end_s
    return symptom.start_s - rules.window_s, end_s + rules.window_s


def sign_near(symptom: DiaryEntry, signal: Signal | None, rules: CorrelateCriteria) -> Sign:
    """Names the episode nearest to the symptom's start. Its absence counts only where it would have shown."""
    if signal is None:
        return Sign(None)
    time_s, (first_s, last_s) = symptom.start_s, window_around(symptom, rules)
    seen_pct = 100 * float(signal.seen.seconds_within(first_s, last_s)) / (last_s - first_s)
    near = [each for each in signal.episodes if each.start_s <= last_s and each.end_s > first_s]
    if near:
        nearest = min(near, key=lambda each: (each.rank, max(each.start_s - time_s, time_s - each.end_s)))
        ongoing = (each for each in near if each.start_s <= time_s < each.end_s)
        present = any(each.certain for each in near) or None
        return Sign(present, nearest, seen_pct, min(ongoing, key=lambda each: each.rank, default=None))
    is_recorded = signal.extent[0] <= time_s <= signal.extent[1]
    is_seen = (
        is_recorded
        and _share_seen(signal, first_s, last_s) >= rules.least_seen_pct / 100
        and _share_seen(signal, time_s - _CORE_BEFORE_S, time_s + _CORE_AFTER_S) >= _LEAST_CORE_SHARE
    )
    return Sign(False if is_seen else None, None, seen_pct)


def _share_seen(signal: Signal, start_s: float, end_s: float) -> float:
    """Of the part that lies within the recording."""
    start_s, end_s = max(start_s, signal.extent[0]), min(end_s, signal.extent[1])
    return float(signal.seen.seconds_within(start_s, end_s)) / (end_s - start_s)
