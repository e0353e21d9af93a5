"""The recording, as stored and as corrected."""

from dataclasses import replace

import numpy as np

from holterui.ecg.recorder.criteria import RecorderCriteria
from holterui.formats.ecg import open_recording
from holterui.model.arrays import Floats
from holterui.model.errors import InputError
from holterui.model.recording import Recording
from holterui.model.spans import Spans
from holterui.study.criteria import Criteria
from holterui.study.facts import EcgFacts, Facts
from holterui.study.graph import stage, use
from holterui.study.sources import Source
from holterui.study.stages.roots import criterion, facts, first_criteria, source, store
from holterui.study.store import Store

recorder_rules = criterion("recorder", lambda every: every.recorder)


def missing_recording(file: Store) -> str:
    return (
        f"the recording {file.get_as(Source, 'source').path} cannot be found. Put it beside the study, or "
        "say where it is: holterui open STUDY --recording PATH"
    )


@stage
def recorded(
    found: Source | None = use(source), first: Criteria = use(first_criteria), file: Store = use(store)
) -> Recording:
    if found is None:
        raise InputError(f"{file.path}: {missing_recording(file)}")
    return open_recording(found.path, first.input)


@stage
def ecg_facts(study: Facts = use(facts), rules: RecorderCriteria = use(recorder_rules)) -> EcgFacts:
    """In real time, whatever the speed of replay."""
    if study.ecg is None:
        raise InputError("the study has no ECG")
    return replace(study.ecg, sampling_hz=study.ecg.sampling_hz / rules.speed)


@stage
def correction_key(rules: RecorderCriteria = use(recorder_rules)) -> str:
    """Names everything in the criteria that the signal pass depends on; empty with no correction."""
    return ""


@stage
def correction_note(rules: RecorderCriteria = use(recorder_rules)) -> str:
    """The corrections that are on, in a few words; empty with none."""
    return "" if rules == RecorderCriteria() else "recorder corrected"


@stage
def corrected(recording: Recording = use(recorded)) -> Recording:
    """What the signal pass reads. No lead is inverted yet, so that inverting one needs no new pass."""
    return recording


@stage
def shown_signal(recording: Recording = use(corrected)) -> Recording:
    """What strips show and exports hold."""
    return recording


@stage
def calibration_span(rules: RecorderCriteria = use(recorder_rules)) -> Spans:
    return Spans.of([rules.calibration_s] if rules.calibration_s else [])


@stage
def polarity(ecg: EcgFacts = use(ecg_facts), rules: RecorderCriteria = use(recorder_rules)) -> Floats:
    """1 or -1 for each lead. Whatever shows or measures stored beat windows multiplies them by it."""
    return np.array([-1 if lead in rules.inverted else 1 for lead in ecg.leads], np.float32)
