"""The study's clock and length, its patient and its diary."""

from holterui.model.clock import Clock
from holterui.model.diary import Diary
from holterui.model.patient import Patient
from holterui.study.edits.diary import ChangeDiary, SetPatient, SetStart
from holterui.study.edits.ph import AttachPh
from holterui.study.facts import EcgFacts, Facts, PhFacts
from holterui.study.graph import Results, only_if, stage, use
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.roots import edits_of, facts, has_ecg

_start_edits = edits_of(SetStart)
_patient_edits = edits_of(SetPatient)
_diary_edits = edits_of(ChangeDiary)
_ph_edits = edits_of(AttachPh)


@stage
def clock(study: Facts = use(facts), changes: tuple[SetStart, ...] = use(_start_edits)) -> Clock:
    return Clock.from_iso(changes[-1].start if changes else study.start)


@stage
def patient(study: Facts = use(facts), changes: tuple[SetPatient, ...] = use(_patient_edits)) -> Patient:
    return changes[-1].patient if changes else study.patient


@stage
def ph_facts(study: Facts = use(facts), added: tuple[AttachPh, ...] = use(_ph_edits)) -> PhFacts | None:
    return added[-1].ph if added else study.ph


@stage
def has_ph(ph: PhFacts | None = use(ph_facts)) -> bool:
    return ph is not None


@stage
def study_name(study: Facts = use(facts), ph: PhFacts | None = use(ph_facts)) -> str:
    """That of its ECG file, or of its pH file."""
    return next(part.name for part in (study.ecg, ph) if part)


@stage
def duration_s(
    ecg: EcgFacts | None = use(only_if(has_ecg, ecg_facts)), ph: PhFacts | None = use(ph_facts)
) -> float:
    return max(part.duration_s for part in (ecg, ph) if part)


@stage
def diary(study: Facts = use(facts), changes: tuple[ChangeDiary, ...] = use(_diary_edits)) -> Diary:
    entries = list(study.diary)
    for change in changes:
        for entry in change.removed:
            if entry in entries:
                entries.remove(entry)
        entries += change.added
    return tuple(sorted(entries, key=lambda entry: entry.start_s))


def stamp(results: Results, time_s: float, seconds: bool = True) -> str:
    """A moment of this study as a clock time."""
    return results[clock].stamp(time_s, results[duration_s], seconds)
