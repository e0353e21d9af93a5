"""What the reviewer said of events."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.events import EventList
from holterui.model.spans import Spans
from holterui.study.edits.rhythm import EventVerdict
from holterui.study.graph import stage, use
from holterui.study.stages.labelling.placing import SAME_BEAT_S
from holterui.study.stages.marks import Marks
from holterui.study.stages.signal.noise import event_verdicts


@dataclass(frozen=True)
class EventVerdicts:
    """On the events of one kind. A verdict lapses if its event grows, or its lasting rhythm doubles."""

    marks: Marks

    def accepted(self, found: EventList) -> Bools:
        return _inside(self.marks.on, found)

    def rejected(self, found: EventList) -> Bools:
        return _inside(self.marks.off, found)

    def mostly_accepted(self, start_s: Floats, end_s: Floats) -> Bools:
        return self.marks.on.seconds_within(start_s, end_s) > (end_s - start_s) / 2

    def mostly_rejected(self, start_s: Floats, end_s: Floats) -> Bools:
        return self.marks.off.seconds_within(start_s, end_s) > (end_s - start_s) / 2


def _inside(spans: Spans, found: EventList) -> Bools:
    outside = ~spans.widened(SAME_BEAT_S, SAME_BEAT_S)
    return ~outside.overlaps(found.start_s, found.end_s)


@stage
def verdicts(judged: tuple[EventVerdict, ...] = use(event_verdicts)) -> Mapping[str, EventVerdicts]:
    """Only for the kinds that have any."""
    by_kind = defaultdict(list)
    for verdict in judged:
        by_kind[verdict.event].append(verdict)
    return {kind: EventVerdicts(Marks.of(of_kind)) for kind, of_kind in by_kind.items()}
