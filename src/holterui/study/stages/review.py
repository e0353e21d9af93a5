"""What is still to review, and what the reviewer has kept."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from holterui.model.events import EVENT_KINDS, Events
from holterui.model.spans import Spans
from holterui.study.edits.strips import KeepStrip
from holterui.study.graph import stage, use
from holterui.study.stages.beats import af, af_marks
from holterui.study.stages.classes import ClassDoubt, class_doubt
from holterui.study.stages.events import Verdicts, events, verdicts
from holterui.study.stages.marks import Marks
from holterui.study.stages.roots import edits_of

# Weights are in doubtful beats, as `review_weight` gives them for classes.
_LEAST_CLASS_WEIGHT = 0.25
_LIFE_THREATENING_WEIGHT = 1e9
_WORST_EVENT_WEIGHT = 2.0
_AF_WEIGHT = 1.5
# Beyond the worst few of a kind, events are stepped through on their own screen.
_WORST_OF_A_KIND = 3

_strip_edits = edits_of(KeepStrip)


@dataclass(frozen=True)
class ReviewItem:
    subject: Literal["class", "event", "af"]
    kind: str  # of an event
    index: int  # a class's id, or the place of an event or AF episode in its list
    weight: float


@stage
def review_queue(
    doubt: ClassDoubt = use(class_doubt),
    found: Events = use(events),
    judged: Mapping[str, Verdicts] = use(verdicts),
    episodes: Spans = use(af),
    marks: Marks = use(af_marks),
) -> tuple[ReviewItem, ...]:
    """The weightiest first. Doubtful classes mostly precede events, since mending them mends events too."""
    doubtful = np.flatnonzero(doubt.weight >= _LEAST_CLASS_WEIGHT).tolist()
    items = [ReviewItem("class", "", at, float(doubt.weight[at])) for at in doubtful]
    for kind in (kind for kind in EVENT_KINDS.values() if kind.critical):
        is_grave = kind.key in ("vf", "unclear")
        worst = found[kind.key].worst_first(kind)[: None if is_grave else _WORST_OF_A_KIND]
        weight = _LIFE_THREATENING_WEIGHT if is_grave else _WORST_EVENT_WEIGHT
        accepted = judged[kind.key].accepted(found[kind.key]) if kind.key in judged else None
        for rank, at in enumerate(worst.tolist(), 1):
            if accepted is None or not accepted[at]:
                items.append(ReviewItem("event", kind.key, at, weight / rank))
    is_open = ~marks.on.overlaps(episodes.start_s, episodes.end_s)
    for rank, at in enumerate(np.argsort(-episodes.length_s)[:_WORST_OF_A_KIND].tolist(), 1):
        if is_open[at]:
            items.append(ReviewItem("af", "", at, _AF_WEIGHT / rank))
    return tuple(sorted(items, key=lambda item: -item.weight))


@stage
def kept_strips(changes: tuple[KeepStrip, ...] = use(_strip_edits)) -> tuple[KeepStrip, ...]:
    """In order of time."""
    latest = {edit.time_s: edit for edit in changes}
    return tuple(latest[time_s] for time_s in sorted(latest) if latest[time_s].on)
