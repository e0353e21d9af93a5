"""Reflux episodes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.spans import Spans
from holterui.ph.criteria import PhCriteria
from holterui.ph.routine import Routine
from holterui.ph.series import TIME_SLACK_S, Levels, PhSeries

Posture = Literal["upright", "supine"]


@dataclass(frozen=True, eq=False)
class Reflux:
    """The episodes in order of time, as columns. None is what the diary does not tell."""

    spans: Spans
    nadir: Floats
    posture: tuple[Posture | None, ...]
    postprandial: tuple[bool | None, ...]

    def __len__(self) -> int:
        return len(self.spans)


def find_episodes(levels: Levels, analysed: Spans, rules: PhCriteria) -> Spans:
    """From the first acid sample to the start of a recovery, or to the end of analysed time.

    A recovery is a short stretch well above the acid level, or a long one anywhere above it.
    """
    acid, cleared = levels.acid & analysed, levels.cleared & analysed
    # An exclusion that has moved with the trace can miss a sample's edge by a rounding error.
    acid = acid.select(acid.length_s > TIME_SLACK_S)
    recoveries_s = cleared.start_s[cleared.length_s >= rules.recovery_s - TIME_SLACK_S]
    if rules.acid_free_s:
        free = analysed - acid
        recoveries_s = np.r_[recoveries_s, free.start_s[free.length_s >= rules.acid_free_s - TIME_SLACK_S]]
    ends_s = np.sort(np.r_[recoveries_s, analysed.end_s])
    return Spans.between(acid.start_s, ends_s[np.searchsorted(ends_s, acid.start_s, "right")])


def describe_episodes(episodes: Spans, series: PhSeries, routine: Routine) -> Reflux:
    """Posture and meals are judged at each episode's start."""
    supine, upright, postprandial = (
        [None] * len(episodes) if spans is None else spans.contains(episodes.start_s).tolist()
        for spans in (routine.supine, routine.upright, routine.postprandial)
    )
    posture: list[Posture | None] = [
        "supine" if lies else "upright" if stands else None
        for lies, stands in zip(supine, upright, strict=True)
    ]
    return Reflux(episodes, series.lowest(episodes), tuple(posture), tuple(postprandial))
