"""What is still to review, and what the reviewer has kept."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from holterui.model.ecg.events import EventList, Events
from holterui.model.ecg.kinds import KINDS_BY_SEVERITY, Kind
from holterui.study.edits.strips import KeepStrip
from holterui.study.graph import stage, use
from holterui.study.stages.labelling.classes import ClassConfidence, class_confidence
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.roots import edits_of
from holterui.study.stages.st import StEvent, st_events

# Weights are in doubtful beats, as `review_weight` gives them for classes.
_LEAST_CLASS_WEIGHT = 0.25
_PRESSING_WEIGHT = 1e12
_POSSIBLE_WEIGHT = 1e9
_WEIGHT_OF_SEVERITY = 0.3
_ST_WEIGHT = 1.0
# Beyond the worst few of a kind, events are stepped through on their own screen.
_WORST_OF_A_KIND = 3
# Of those that each need a verdict; as they get one, the next come up.
_MOST_OF_A_KIND = 200

_strip_edits = edits_of(KeepStrip)


@dataclass(frozen=True)
class ReviewItem:
    subject: Literal["class", "event", "st"]
    kind: str  # of an event
    index: int  # a class's id, or the place of an event or an episode in its list
    weight: float


@stage
def _queued_events(found: Events = use(events)) -> list[ReviewItem]:
    """Every urgent or possibly critical event, and the worst of each kind that page one names."""
    items = []
    for kind in KINDS_BY_SEVERITY:
        of_kind = found[kind.key]
        if len(of_kind) and (kind.rhythm or of_kind.critical.any()):
            for at, weight in _queued(kind, of_kind).items():
                if not of_kind.accepted[at]:
                    items.append(ReviewItem("event", kind.key, at, weight))
    return items


def _queued(kind: Kind, found: EventList) -> dict[int, float]:
    """The weight of each, by its place. Of kinds that must all be seen, the more severe comes first."""
    order = found.worst_first(kind)
    worst = order[found.critical[order]][:_WORST_OF_A_KIND].tolist() or order[:1].tolist()
    if kind.key == "vt" and (fastest := found.fastest()) not in worst:
        worst.append(fastest)
    weights = {at: _WEIGHT_OF_SEVERITY * kind.severity / rank for rank, at in enumerate(worst, 1)}
    is_pressing = (~found.certain & found.critical) | kind.is_urgent
    pressing = order[(is_pressing & ~found.accepted)[order]][:_MOST_OF_A_KIND]
    possible = order[(~found.certain & ~is_pressing)[order]][:_WORST_OF_A_KIND]
    for least, places in ((_POSSIBLE_WEIGHT, possible), (_PRESSING_WEIGHT, pressing)):
        for rank, at in enumerate(places.tolist()):
            weights[at] = least + kind.severity * _MOST_OF_A_KIND - rank
    return weights


@stage
def review_queue(
    certainty: ClassConfidence = use(class_confidence),
    of_events: list[ReviewItem] = use(_queued_events),
    shifts: tuple[StEvent, ...] = use(st_events),
) -> tuple[ReviewItem, ...]:
    """The weightiest first. Doubtful classes mostly precede events, since mending them mends events too."""
    doubtful = np.flatnonzero(certainty.weight >= _LEAST_CLASS_WEIGHT).tolist()
    items = [ReviewItem("class", "", at, float(certainty.weight[at])) for at in doubtful] + of_events
    for at, shift in enumerate(shifts[:_WORST_OF_A_KIND]):
        if not shift.is_accepted:
            items.append(ReviewItem("st", "", at, _ST_WEIGHT / (at + 1)))
    return tuple(sorted(items, key=lambda item: -item.weight))


@stage
def unchecked(
    found: Events = use(events), shifts: tuple[StEvent, ...] = use(st_events)
) -> dict[str, tuple[int, int]]:
    """Of the critical or possible events of each kind, and of ST: how many have no verdict, of how many."""
    is_open = {
        kind.title: ~each.accepted[each.critical | ~each.certain]
        for kind in KINDS_BY_SEVERITY
        for each in [found[kind.key]]
    }
    is_open["ST"] = np.array([not shift.is_accepted for shift in shifts], bool)
    return {title: (int(each.sum()), len(each)) for title, each in is_open.items() if each.any()}


@stage
def kept_strips(changes: tuple[KeepStrip, ...] = use(_strip_edits)) -> tuple[KeepStrip, ...]:
    """In order of time."""
    latest = {edit.time_s: edit for edit in changes}
    return tuple(latest[time_s] for time_s in sorted(latest) if latest[time_s].on)
