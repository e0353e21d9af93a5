"""The recording, as stored and as corrected."""

import json
from dataclasses import replace

import numpy as np

from holterui.ecg.recorder.calibration import LONGEST_FIT_S, Calibration, fit_recorder
from holterui.ecg.recorder.corrected import CorrectedRecording, LeadCorrection
from holterui.ecg.recorder.criteria import NO_TRIM, RecorderCriteria
from holterui.ecg.recorder.response import compensator_for
from holterui.ecg.recorder.square_wave import NoSquareWaveError
from holterui.formats.common.limits import MAX_SAMPLING_HZ, MIN_SAMPLING_HZ, check_duration
from holterui.formats.ecg import reopen_recording
from holterui.model.arrays import Floats
from holterui.model.ecg.recording import Recording
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.study.criteria import Criteria
from holterui.study.facts import EcgFacts, Facts
from holterui.study.graph import Results, stage, use
from holterui.study.stages.roots import criterion, facts, first_criteria, source, store
from holterui.study.storage.embedded import EmbeddedRecording
from holterui.study.storage.sources import EMBEDDED, Source
from holterui.study.storage.store import Store
from holterui.study.storage.watch import WatchedRecording

recorder_rules = criterion("recorder", lambda every: every.recorder)
recorder_speed = criterion("recorder.speed", lambda every: every.recorder.speed)
_inverted = criterion("recorder.inverted", lambda every: every.recorder.inverted)
_span_s = criterion("recorder.calibration_s", lambda every: every.recorder.calibration_s)
_uncalibrated = criterion("recorder.uncalibrated", lambda every: every.recorder.uncalibrated)
_pass_rules = criterion("recorder.pass", lambda every: replace(every.recorder, inverted=()))
# A span may overrun the recording's end by this much, as a rounded time does.
_OVERRUN_S = 1.0


def missing_recording(file: Store) -> str:
    return (
        f"the recording {file.get_as(Source, 'source').path} cannot be found. Put it beside the study, or "
        "say where it is: holterui open STUDY --recording PATH"
    )


@stage
def missing_warning(file: Store = use(store)) -> str:
    return missing_recording(file)


@stage
def recorded(
    found: Source | None = use(source),
    first: Criteria = use(first_criteria),
    file: Store = use(store),
    study: Facts = use(facts),
) -> Recording:
    if found is None:
        raise InputError(f"{file.path}: {missing_recording(file)}")
    if study.ecg is None:
        raise InputError(f"{file.path}: the study has no ECG")
    if found == EMBEDDED:
        return EmbeddedRecording(file, study.ecg)
    leads, length = study.ecg.leads, study.ecg.length
    return WatchedRecording(found, lambda: reopen_recording(found.path, first.input, leads, length))


@stage
def ecg_facts(
    study: Facts = use(facts), file: Store = use(store), speed: float = use(recorder_speed)
) -> EcgFacts:
    """In real time, whatever the speed of replay."""
    if study.ecg is None:
        raise InputError(f"{file.path}: the study has no ECG")
    return replace(study.ecg, sampling_hz=study.ecg.sampling_hz / speed)


@stage
def correction_key(rules: RecorderCriteria = use(recorder_rules)) -> str:
    """Names everything in the criteria that the signal pass depends on; empty with no correction.

    Passes are stored under it, so it must never change for the same criteria.
    """
    in_force = {
        "calibration_s": rules.calibration_s,
        "uncalibrated": rules.calibration_s and sorted(set(rules.uncalibrated)),
        "gain_only": rules.calibration_s and not rules.response,
        "trim": rules.trims_in_force,
        "gain": rules.gain != 1 and rules.gain,
        "speed": rules.speed != 1 and rules.speed,
    }
    return ",".join(f"{name}={json.dumps(value)}" for name, value in in_force.items() if value)


@stage
def correction_note(rules: RecorderCriteria = use(recorder_rules)) -> str:
    """The corrections that are on, in a few words; empty with none."""
    calibrated = f"gain{' and response' * rules.response} from a 1 mV square wave"
    if rules.uncalibrated:
        calibrated += f" (not {', '.join(rules.uncalibrated)})"
    notes = {
        calibrated: rules.calibration_s,
        f"weights of {', '.join(rules.trims_in_force)} trimmed": rules.trims_in_force,
        f"gain ×{rules.gain:g}": rules.gain != 1,
        f"{', '.join(rules.inverted)} inverted": rules.inverted,
        f"replayed at {rules.speed:g}× real time": rules.speed != 1,
    }
    return "; ".join(note for note, is_on in notes.items() if is_on)


@stage
def real_time(recording: Recording = use(recorded), speed: float = use(recorder_speed)) -> Recording:
    """As recorded, but at the rate of real time."""
    if speed == 1:
        return recording
    slowed = CorrectedRecording(recording, speed=speed)
    path, hz = recording.info.files[0], slowed.info.sampling_hz
    if not MIN_SAMPLING_HZ <= hz <= MAX_SAMPLING_HZ:
        raise InputError(
            f"{path}: with recorder.speed = {speed:g} it has {hz:.4g} samples a second of real time; "
            f"{MIN_SAMPLING_HZ} to {MAX_SAMPLING_HZ:,} can be analysed"
        )
    check_duration(path, slowed.info.duration_s, "would last")
    return slowed


@stage
def calibrations(
    recording: Recording = use(real_time),
    span_s: tuple[float, float] | None = use(_span_s),
    uncalibrated: tuple[str, ...] = use(_uncalibrated),
) -> tuple[Calibration | None, ...]:
    """For each lead, with times from the recording's start. A span with no square wave is refused."""
    info, hz = recording.info, recording.info.sampling_hz
    if span_s is None:
        return (None,) * len(info.leads)
    where = f"{info.files[0]}: recorder.calibration_s from {span_s[0]:g} to {span_s[1]:g} s"
    if span_s[1] > info.duration_s + _OVERRUN_S:
        raise InputError(f"{where} goes past the end of the recording, at {info.duration_s:g} s")
    if set(info.leads) <= set(uncalibrated):
        raise InputError(f"{where} would calibrate nothing: every lead is in recorder.uncalibrated")
    spare_s = max(span_s[1] - span_s[0] - LONGEST_FIT_S, 0) / 2
    first = round((span_s[0] + spare_s) * hz)
    fits, refusals = {}, {}
    for lead, mv in zip(info.leads, recording.read(first, round((span_s[1] - spare_s) * hz)), strict=True):
        try:
            if lead not in uncalibrated:
                fit = fit_recorder(mv, hz)
                fits[lead] = replace(fit, rise_s=fit.rise_s + first / hz)
        except NoSquareWaveError as reason:
            refusals[lead] = reason
    if refusals:
        lead, refusal = next(iter(refusals.items()))
        advice = f". To calibrate only the others, name {', '.join(refusals)} in recorder.uncalibrated"
        raise InputError(f"{where} holds no square wave in lead {lead}: {refusal}{advice * bool(fits)}")
    return tuple(fits.get(lead) for lead in info.leads)


def lead_correction(
    fit: Calibration | None, lead: str, rules: RecorderCriteria, sampling_hz: float
) -> LeadCorrection:
    if fit is None:
        return LeadCorrection(rules.gain)
    compensator = compensator_for(fit.recorder, sampling_hz, rules.trim.get(lead, NO_TRIM))
    has_effect = rules.response and (
        compensator.cancels_low or compensator.cancels_high or any(compensator.weights)
    )
    return LeadCorrection(rules.gain / fit.recorder.gain, compensator if has_effect else None, fit.zero_mv)


@stage
def _compensated(
    recording: Recording = use(real_time),
    fits: tuple[Calibration | None, ...] = use(calibrations),
    rules: RecorderCriteria = use(_pass_rules),
) -> Recording:
    return _with_fits(recording, fits, rules)


@stage
def corrected(
    recording: Recording = use(_compensated), span_s: tuple[float, float] | None = use(_span_s)
) -> Recording:
    """What the signal pass reads. No lead is inverted yet, so that inverting one needs no new pass.

    The square wave is a gap in it, so that its edges are no beats and its level stretches no asystole.
    """
    return CorrectedRecording(recording, gap_s=span_s) if span_s else recording


def with_correction(results: Results, rules: RecorderCriteria) -> Recording:
    """The signal as it would be with other trims, before any lead is inverted."""
    return _with_fits(results[real_time], results[calibrations], rules)


def _with_fits(
    recording: Recording, fits: tuple[Calibration | None, ...], rules: RecorderCriteria
) -> Recording:
    if not any(fits) and rules.gain == 1:
        return recording
    info = recording.info
    leads = zip(fits, info.leads, strict=True)
    return CorrectedRecording(recording, [lead_correction(*lead, rules, info.sampling_hz) for lead in leads])


@stage
def calibration_span(span_s: tuple[float, float] | None = use(_span_s)) -> Spans:
    return Spans.of([span_s] if span_s else [])


@stage
def polarity(ecg: EcgFacts = use(ecg_facts), inverted: tuple[str, ...] = use(_inverted)) -> Floats:
    """1 or -1 for each lead. Whatever shows or measures stored beat windows multiplies them by it."""
    return np.array([-1 if lead in inverted else 1 for lead in ecg.leads], np.float32)


@stage
def shown_signal(recording: Recording = use(_compensated), sign: Floats = use(polarity)) -> Recording:
    """What strips show and exports hold."""
    if (sign > 0).all():
        return recording
    return CorrectedRecording(recording, [LeadCorrection(factor) for factor in sign.tolist()])
