"""What is still to review, and what the reviewer has kept."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from holterui.model.arrays import Bools
from holterui.model.events import EVENT_KINDS, Events
from holterui.model.spans import Spans
from holterui.study.edits.strips import KeepStrip
from holterui.study.graph import stage, use
from holterui.study.stages.beats import af, is_af_accepted
from holterui.study.stages.classes import ClassDoubt, class_doubt
from holterui.study.stages.events import Verdicts, events, verdicts
from holterui.study.stages.roots import edits_of
from holterui.study.stages.st import StEvent, st_events

# Weights are in doubtful beats, as `review_weight` gives them for classes.
_LEAST_CLASS_WEIGHT = 0.25
_LIFE_THREATENING_WEIGHT = 1e9
_WORST_EVENT_WEIGHT = 2.0
_AF_WEIGHT = 1.5
_ST_WEIGHT = 1.0
_LESSER_RUN_WEIGHT = 0.5
# Beyond the worst few of a kind, events are stepped through on their own screen.
_WORST_OF_A_KIND = 3
# How many of a kind are queued, and the weight of the first.
_QUEUED_EVENTS: Mapping[str, tuple[int | None, float]] = {
    **dict.fromkeys(("vf", "unclear"), (None, _LIFE_THREATENING_WEIGHT)),
    **dict.fromkeys(("vt", "pause", "no_capture"), (_WORST_OF_A_KIND, _WORST_EVENT_WEIGHT)),
    **dict.fromkeys(("v_run", "svt"), (1, _LESSER_RUN_WEIGHT)),
}

_strip_edits = edits_of(KeepStrip)


@dataclass(frozen=True)
class ReviewItem:
    subject: Literal["class", "event", "af", "st"]
    kind: str  # of an event
    index: int  # a class's id, or the place of an event or an episode in its list
    weight: float


@stage
def _queued_events(
    found: Events = use(events), judged: Mapping[str, Verdicts] = use(verdicts)
) -> list[ReviewItem]:
    """The worst of each kind that page one of the report names."""
    items = []
    for key, (most, weight) in _QUEUED_EVENTS.items():
        worst = found[key].worst_first(EVENT_KINDS[key])[:most].tolist()
        if key == "vt" and worst and (fastest := int(found[key].rate_bpm.argmax())) not in worst:
            worst.append(fastest)
        is_open = _unaccepted(found, judged, key)
        items += [
            ReviewItem("event", key, at, weight / rank) for rank, at in enumerate(worst, 1) if is_open[at]
        ]
    return items


def _unaccepted(found: Events, judged: Mapping[str, Verdicts], key: str) -> Bools:
    return ~judged[key].accepted(found[key]) if key in judged else np.ones(len(found[key]), bool)


@stage
def review_queue(
    doubt: ClassDoubt = use(class_doubt),
    of_events: list[ReviewItem] = use(_queued_events),
    episodes: Spans = use(af),
    is_af_seen: Bools = use(is_af_accepted),
    shifts: tuple[StEvent, ...] = use(st_events),
) -> tuple[ReviewItem, ...]:
    """The weightiest first. Doubtful classes mostly precede events, since mending them mends events too."""
    doubtful = np.flatnonzero(doubt.weight >= _LEAST_CLASS_WEIGHT).tolist()
    items = [ReviewItem("class", "", at, float(doubt.weight[at])) for at in doubtful] + of_events
    for rank, at in enumerate(np.argsort(-episodes.length_s)[:_WORST_OF_A_KIND].tolist(), 1):
        if not is_af_seen[at]:
            items.append(ReviewItem("af", "", at, _AF_WEIGHT / rank))
    for at, shift in enumerate(shifts[:_WORST_OF_A_KIND]):
        if not shift.is_accepted:
            items.append(ReviewItem("st", "", at, _ST_WEIGHT / (at + 1)))
    return tuple(sorted(items, key=lambda item: -item.weight))


@stage
def unchecked(
    found: Events = use(events),
    judged: Mapping[str, Verdicts] = use(verdicts),
    is_af_seen: Bools = use(is_af_accepted),
    shifts: tuple[StEvent, ...] = use(st_events),
) -> dict[str, tuple[int, int]]:
    """Of each critical kind of event, AF and ST: how many have no verdict, and how many there are."""
    is_open = {
        kind.title: _unaccepted(found, judged, key) for key, kind in EVENT_KINDS.items() if kind.critical
    }
    is_open |= {"AF": ~is_af_seen, "ST": np.array([not shift.is_accepted for shift in shifts], bool)}
    return {title: (int(each.sum()), len(each)) for title, each in is_open.items() if each.any()}


@stage
def kept_strips(changes: tuple[KeepStrip, ...] = use(_strip_edits)) -> tuple[KeepStrip, ...]:
    """In order of time."""
    latest = {edit.time_s: edit for edit in changes}
    return tuple(latest[time_s] for time_s in sorted(latest) if latest[time_s].on)
