"""Which time is analysed."""

from dataclasses import replace

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.noise import NoiseEvidence, minute_noise, usable_time
from holterui.ecg.detection.silences import before_the_patient
from holterui.ecg.rhythm.fibrillation.vf import conducted_time, vf_spans
from holterui.model.arrays import Floats
from holterui.model.ecg.measurements import Classification, Detections
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.usable import Usable
from holterui.model.spans import Spans
from holterui.study.edits.rhythm import EventVerdict, JudgeEvent, MarkAf, MarkNoise, MarkVf
from holterui.study.facts import EcgFacts
from holterui.study.graph import Stage, stage, use
from holterui.study.stages.labelling.chosen import chosen_as_artefact
from holterui.study.stages.marks import Marks
from holterui.study.stages.rhythm.naming import named_rhythms
from holterui.study.stages.roots import criterion, edits_of
from holterui.study.stages.signal.measurements import classification, detections
from holterui.study.stages.signal.recorder import calibration_span, ecg_facts

noise_rules = criterion("noise", lambda every: every.noise)
event_verdicts: Stage[tuple[EventVerdict, ...]] = edits_of(JudgeEvent, MarkVf, MarkAf)
_noise_edits = edits_of(MarkNoise)


@stage
def noise_marks(
    changes: tuple[MarkNoise, ...] = use(_noise_edits),
    artefact: Spans = use(chosen_as_artefact),
    named: Rhythms = use(named_rhythms),
) -> Marks:
    """A name over a long span does not make its noise readable, unless it is asystole, which is flat."""
    marks, unreadable = Marks.of(changes), named.only("unreadable").spans
    noise = (
        (marks.on - named.spans) | (artefact - marks.off - named.only("asystole", "vf").spans) | unreadable
    )
    return Marks(noise, (marks.off | named.only("asystole").spans) - noise)


@stage
def calibration_found(found: Detections = use(detections)) -> Spans:
    """The calibration signals that the pass recognised, and that the criteria do not name."""
    return Spans.between(*found.calibration_s.T)


@stage
def _vf_marks(
    changes: tuple[EventVerdict, ...] = use(event_verdicts), named: Rhythms = use(named_rhythms)
) -> Marks:
    """Accepting an episode only marks it as seen."""
    marks = Marks.of(e for e in changes if isinstance(e, MarkVf) or (e.event == "vf" and not e.on))
    is_vf, is_other = named.only("vf").spans, named.except_for("vf").spans
    return Marks((marks.on - is_other) | is_vf, (marks.off - is_vf) | is_other)


@stage
def _found_vf(
    found: Detections = use(detections),
    classes: Classification = use(classification),
    ecg: EcgFacts = use(ecg_facts),
) -> Spans:
    return vf_spans(found.second_vf_score, conducted_time(found, classes, ecg.sampling_hz))


@stage
def vf(
    found: Spans = use(_found_vf),
    ecg: EcgFacts = use(ecg_facts),
    marks: Marks = use(_vf_marks),
    noise: Marks = use(noise_marks),
    calibration: Spans = use(calibration_span),
) -> Spans:
    recorded = Spans.of([(0, ecg.duration_s)])
    return (marks.over(found) & recorded) - noise.on - calibration


@stage
def vf_ruled_out(found: Spans = use(_found_vf), marks: Marks = use(_vf_marks)) -> Spans:
    return found & marks.off


@stage
def _noise_evidence(
    found: Detections = use(detections),
    classes: Classification = use(classification),
    ecg: EcgFacts = use(ecg_facts),
) -> NoiseEvidence:
    return NoiseEvidence.of(found, classes.code, ecg.sampling_hz, ecg.duration_s)


@stage
def usable(
    evidence: NoiseEvidence = use(_noise_evidence),
    ecg: EcgFacts = use(ecg_facts),
    rules: NoiseCriteria = use(noise_rules),
    marks: Marks = use(noise_marks),
    calibrated: Spans = use(calibration_span),
    waves: Spans = use(calibration_found),
    found_vf: Spans = use(_found_vf),
    flutter: Spans = use(vf),
) -> Usable:
    calibration = calibrated | waves
    noise, clean = marks.on | calibration, (marks.off | flutter) - calibration
    time = usable_time(evidence, found_vf, ecg.leads, rules, noise, clean)
    unclear = time.unclear - noise - time.analysed
    return replace(time, unclear=unclear - before_the_patient(unclear, calibration, ecg.duration_s))


@stage
def analysed(time: Usable = use(usable)) -> Spans:
    return time.analysed


@stage
def noise_by_minute(found: Detections = use(detections)) -> tuple[Floats, Floats]:
    """The least and the most, each as minutes × leads."""
    return minute_noise(found)
