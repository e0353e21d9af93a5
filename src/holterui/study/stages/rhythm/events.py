"""Events, heart rate, pacing and the hourly table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.episodes import rhythm_episodes
from holterui.ecg.rhythm.events import SLACK_S, label_events, open_silences, timing_events
from holterui.ecg.rhythm.hourly import Hourly, hourly_table
from holterui.ecg.rhythm.pacemaker.pacing import Pacing, analyse_pacing
from holterui.ecg.rhythm.rates import HeartRate, heart_rate
from holterui.ecg.rhythm.vt_length import vt_texts
from holterui.ecg.rhythm.wide_complex import described_vt, wide_svt, widened_beats
from holterui.model.arrays import Bools
from holterui.model.clock import Clock
from holterui.model.ecg.beats import Beats, Intervals, Timing
from holterui.model.ecg.events import EventList, Events
from holterui.model.ecg.kinds import EVENT_KINDS, Kind
from holterui.model.ecg.measurements import Classification, Detections
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.usable import Usable
from holterui.model.ecg.waves import AtrialActivity, PWaves
from holterui.model.spans import Spans
from holterui.study.edits.rhythm import RejectRate
from holterui.study.facts import EcgFacts
from holterui.study.graph import stage, use
from holterui.study.stages.labelling.beats import beats, intervals
from holterui.study.stages.labelling.first_labels import timing
from holterui.study.stages.marks import Marks
from holterui.study.stages.rhythm.naming import named_rhythms
from holterui.study.stages.rhythm.rules import rhythm_rules
from holterui.study.stages.rhythm.underlying import af, p_waves, underlying
from holterui.study.stages.rhythm.verdicts import EventVerdicts, verdicts
from holterui.study.stages.roots import criterion, edits_of
from holterui.study.stages.signal.measurements import atrial_activity, classification, detections
from holterui.study.stages.signal.noise import analysed, noise_marks, usable, vf
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.timeline import clock

_rate_beats = criterion("rhythm.rate_beats", lambda every: every.rhythm.rate_beats)
_rate_edits = edits_of(RejectRate)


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
        "unclear": replace(
            EventList.over(unclear.start_s, unclear.end_s), certain=np.zeros(len(unclear), bool)
        ),
    }


@stage
def rejected_rates(changes: tuple[RejectRate, ...] = use(_rate_edits)) -> Spans:
    return Spans.of((edit.start_s, edit.end_s) for edit in changes)


@stage
def rate(
    beats: Timing = use(timing), rate_beats: int = use(_rate_beats), rejected: Spans = use(rejected_rates)
) -> HeartRate:
    return heart_rate(beats, rate_beats, rejected)


@stage
def _is_widened(classes: Classification = use(classification)) -> Bools:
    return widened_beats(classes)


@stage
def _events_of_beats(
    rhythm: Intervals = use(intervals),
    rhythms: Rhythms = use(underlying),
    others: dict[str, EventList] = use(_events_whatever_the_labels),
    paced: Pacing | None = use(pacing),
    labelled: Beats = use(beats),
    classes: Classification = use(classification),
    is_widened: Bools = use(_is_widened),
    atria: AtrialActivity = use(atrial_activity),
    rules: RhythmCriteria = use(rhythm_rules),
) -> dict[str, EventList]:
    no_capture_s = paced.no_capture_s if paced else np.empty(0)
    found = label_events(rhythm, rhythms.only("af", "flutter").spans, rules) | others
    vt = described_vt(found["vt"], labelled, classes, atria.reading).joined(
        wide_svt(found["svt"], labelled, is_widened)
    )
    return found | {"vt": vt, "no_capture": EventList.over(no_capture_s, no_capture_s)}


@stage
def rhythm_events(
    of_beats: dict[str, EventList] = use(_events_of_beats),
    rhythms: Rhythms = use(underlying),
    named: Rhythms = use(named_rhythms),
    heart: HeartRate = use(rate),
    waves: PWaves = use(p_waves),
    rules: RhythmCriteria = use(rhythm_rules),
    judged: Mapping[str, EventVerdicts] = use(verdicts),
    clean: Spans = use(analysed),
    ecg: EcgFacts = use(ecg_facts),
) -> Events:
    """Every kind but those of the intervals, without the events that the reviewer rejected."""
    found = dict(of_beats)
    for key, verdict in judged.items():
        # Rejected VF is gone already, unless it was marked again since.
        if key in found and key != "vf":
            found[key] = found[key].select(~verdict.rejected(found[key]))
    found |= rhythm_episodes(found, rhythms, named, heart, waves.peak_s, rules)
    texts = vt_texts(found["vt"], heart.time_s, clean, found["vf"].spans, ecg.duration_s, rules.sustained_s)
    found["vt"] = replace(found["vt"], text=texts)
    return {
        key: judged_events(kind, found[key], judged.get(key), named, rules)
        for key, kind in EVENT_KINDS.items()
        if key in found
    }


def judged_events(
    kind: Kind, found: EventList, verdict: EventVerdicts | None, named: Rhythms, rules: RhythmCriteria
) -> EventList:
    """With the critical and the accepted ones flagged. To name an episode is to accept it."""
    if not len(found):
        return found
    accepted, critical = found.accepted, found.critical | kind.critical
    if kind.critical_from:
        critical |= found.length_s >= getattr(rules, kind.critical_from) - SLACK_S
    if kind.rhythm and len(own := named.only(kind.rhythm.key)):
        verdict = EventVerdicts(Marks(own.spans | verdict.marks.on if verdict else own.spans, Spans.of()))
    if verdict and kind.is_lasting and (kind.rhythm or kind.group == "interval"):
        accepted = verdict.mostly_accepted(found.start_s, found.end_s)
    if verdict:
        accepted = accepted | verdict.accepted(found)
    return replace(found, certain=found.certain | accepted, critical=critical, accepted=accepted)


@stage
def hourly(
    rhythm: Intervals = use(intervals),
    heart: HeartRate = use(rate),
    found: Events = use(rhythm_events),
    episodes: Spans = use(af),
    clean: Spans = use(analysed),
    wall: Clock = use(clock),
    ecg: EcgFacts = use(ecg_facts),
) -> Hourly:
    return hourly_table(rhythm, heart, found, episodes, clean, wall, ecg.duration_s)
