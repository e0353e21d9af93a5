"""The `[correlate]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class CorrelateCriteria:
    window_s: float = setting(
        600.0, "How far on either side of a symptom or a reflux onset to look", 60, 3600, defines=True
    )
    rhythm_s: float = setting(
        120.0, "How far on either side of a symptom its rate and ectopy are read", 10, 600
    )
    least_seen_pct: float = setting(
        80.0, "The share of a symptom's window that must be usable to answer no", 1, 100
    )
    pain_words: tuple[str, ...] = setting(
        ("pain", "burn", "ache", "angina", "tight", "pressure", "discomfort"),
        "A symptom whose name holds one of these is painful",
    )
    level_pct: float = setting(
        5.0, "The whole-day test is positive where chance explains less than this", 0.1, 20
    )
    fewest_episodes: int = setting(3, "The whole-day test needs this many ST and reflux episodes", 1, 100)
