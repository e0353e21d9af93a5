"""Which time is analysed."""

from dataclasses import replace

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.noise import minute_noise, usable_time
from holterui.ecg.rhythm.vf import vf_spans
from holterui.model.arrays import Floats
from holterui.model.labels import Label, has_label
from holterui.model.measurements import Classification, Detections
from holterui.model.spans import Spans
from holterui.model.usable import Usable
from holterui.study.edits.rhythm import EventVerdict, JudgeEvent, MarkNoise, MarkVf
from holterui.study.facts import EcgFacts
from holterui.study.graph import Stage, stage, use
from holterui.study.stages.marks import Marks
from holterui.study.stages.measurements import classification, detections
from holterui.study.stages.recorder import calibration_span, ecg_facts
from holterui.study.stages.roots import criterion, edits_of

noise_rules = criterion("noise", lambda every: every.noise)
event_verdicts: Stage[tuple[EventVerdict, ...]] = edits_of(JudgeEvent, MarkVf)
_noise_edits = edits_of(MarkNoise)


@stage
def noise_marks(changes: tuple[MarkNoise, ...] = use(_noise_edits)) -> Marks:
    return Marks.of(changes)


@stage
def _vf_marks(changes: tuple[EventVerdict, ...] = use(event_verdicts)) -> Marks:
    """Accepting an episode only marks it as seen."""
    return Marks.of(
        edit for edit in changes if isinstance(edit, MarkVf) or (edit.event == "vf" and not edit.on)
    )


@stage
def vf(
    found: Detections = use(detections),
    ecg: EcgFacts = use(ecg_facts),
    marks: Marks = use(_vf_marks),
    noise: Marks = use(noise_marks),
    calibration: Spans = use(calibration_span),
) -> Spans:
    recorded = Spans.of([(0, ecg.duration_s)])
    return (marks.over(vf_spans(found.second_vf_score)) & recorded) - noise.on - calibration


@stage
def vf_ruled_out(found: Detections = use(detections), marks: Marks = use(_vf_marks)) -> Spans:
    return vf_spans(found.second_vf_score) & marks.off


@stage
def usable(
    found: Detections = use(detections),
    classes: Classification = use(classification),
    ecg: EcgFacts = use(ecg_facts),
    rules: NoiseCriteria = use(noise_rules),
    marks: Marks = use(noise_marks),
    calibration: Spans = use(calibration_span),
    flutter: Spans = use(vf),
) -> Usable:
    noise, clean = marks.on | calibration, (marks.off | flutter) - calibration
    artefact = has_label(classes.code, Label.ARTEFACT)
    time = usable_time(found, artefact, ecg.leads, ecg.sampling_hz, ecg.duration_s, rules, noise, clean)
    return replace(time, unclear=time.unclear - noise - time.analysed)


@stage
def analysed(time: Usable = use(usable)) -> Spans:
    return time.analysed


@stage
def noise_by_minute(found: Detections = use(detections)) -> tuple[Floats, Floats]:
    """The least and the most, each as minutes × leads."""
    return minute_noise(found)
