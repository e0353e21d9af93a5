"""Events, heart rate, pacing and the hourly table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.events import label_events, open_silences, timing_events
from holterui.ecg.rhythm.hourly import Hourly, hourly_table
from holterui.ecg.rhythm.pacing import Pacing, analyse_pacing
from holterui.ecg.rhythm.rates import HeartRate, heart_rate
from holterui.model.arrays import Bools
from holterui.model.beats import Intervals, Timing
from holterui.model.clock import Clock
from holterui.model.events import EVENT_KINDS, EventList, Events
from holterui.model.measurements import Detections
from holterui.model.spans import Spans
from holterui.model.usable import Usable
from holterui.study.edits.rhythm import EventVerdict
from holterui.study.facts import EcgFacts
from holterui.study.graph import Results, stage, use
from holterui.study.stages.beats import af, intervals, timing
from holterui.study.stages.marks import Marks
from holterui.study.stages.measurements import detections
from holterui.study.stages.noise import analysed, event_verdicts, noise_marks, usable, vf
from holterui.study.stages.placing import SAME_BEAT_S
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.roots import criterion
from holterui.study.stages.timeline import clock

rhythm_rules = criterion("rhythm", lambda every: every.rhythm)
_rate_beats = criterion("rhythm.rate_beats", lambda every: every.rhythm.rate_beats)


@dataclass(frozen=True)
class Verdicts:
    """What the reviewer said of the events of one kind. A verdict lapses if its event grows."""

    marks: Marks

    def accepted(self, found: EventList) -> Bools:
        return _inside(self.marks.on, found)

    def rejected(self, found: EventList) -> Bools:
        return _inside(self.marks.off, found)


def _inside(spans: Spans, found: EventList) -> Bools:
    outside = ~spans.widened(SAME_BEAT_S, SAME_BEAT_S)
    return ~outside.overlaps(found.start_s, found.end_s)


@stage
def verdicts(judged: tuple[EventVerdict, ...] = use(event_verdicts)) -> Mapping[str, Verdicts]:
    """Only for the kinds that have any."""
    kinds = {verdict.event for verdict in judged}
    return {kind: Verdicts(Marks.of(v for v in judged if v.event == kind)) for kind in kinds}


@stage
def pacing(
    found: Detections = use(detections),
    ecg: EcgFacts = use(ecg_facts),
    rhythm: Intervals = use(intervals),
    clean: Spans = use(analysed),
) -> Pacing | None:
    return analyse_pacing(found.spike_position / ecg.sampling_hz, rhythm, clean)


@stage
def _events_whatever_the_labels(
    beats: Timing = use(timing),
    flutter: Spans = use(vf),
    time: Usable = use(usable),
    marks: Marks = use(noise_marks),
    rules: RhythmCriteria = use(rhythm_rules),
) -> dict[str, EventList]:
    silences = open_silences(beats, time.analysed - flutter, rules)
    # No beat bounds them, so only the reviewer's word that the signal is good makes them pauses.
    is_asystole = marks.off.seconds_within(silences.start_s, silences.end_s) > silences.length_s / 2
    asystoles, unclear = silences.select(is_asystole), time.unclear | silences.select(~is_asystole)
    found = timing_events(beats, rules)
    return found | {
        "pause": found["pause"].joined(EventList.over(asystoles.start_s, asystoles.end_s)),
        "vf": EventList.over(flutter.start_s, flutter.end_s),
        "unclear": EventList.over(unclear.start_s, unclear.end_s),
    }


@stage
def events(
    rhythm: Intervals = use(intervals),
    episodes: Spans = use(af),
    others: dict[str, EventList] = use(_events_whatever_the_labels),
    paced: Pacing | None = use(pacing),
    rules: RhythmCriteria = use(rhythm_rules),
    judged: Mapping[str, Verdicts] = use(verdicts),
) -> Events:
    """Without those that the reviewer rejected."""
    no_capture_s = paced.no_capture_s if paced else np.empty(0)
    found = label_events(rhythm, episodes, rules) | others
    found["no_capture"] = EventList.over(no_capture_s, no_capture_s)
    for kind, verdict in judged.items():
        if kind != "vf":  # which is gone already, unless it was marked again since
            found[kind] = found[kind].select(~verdict.rejected(found[kind]))
    return {kind: found[kind] for kind in EVENT_KINDS}


@stage
def rate(beats: Timing = use(timing), rate_beats: int = use(_rate_beats)) -> HeartRate:
    return heart_rate(beats, rate_beats)


@stage
def hourly(
    rhythm: Intervals = use(intervals),
    heart: HeartRate = use(rate),
    found: Events = use(events),
    episodes: Spans = use(af),
    clean: Spans = use(analysed),
    wall: Clock = use(clock),
    ecg: EcgFacts = use(ecg_facts),
) -> Hourly:
    return hourly_table(rhythm, heart, found, episodes, clean, wall, ecg.duration_s)


def is_accepted(results: Results, kind: str, at: int) -> bool:
    judged = results[verdicts].get(kind)
    return bool(judged and judged.accepted(results[events][kind].select(slice(at, at + 1)))[0])
