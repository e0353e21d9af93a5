"""The study's clock and length, its patient and its diary.

Time 0 is the start of the ECG, or of the pH trace where there is no ECG. A pH trace from a recorder of its
own may start before the ECG, so the study runs from `first_s`, which may be negative, to `duration_s`.
"""

from dataclasses import replace

from holterui.model.clock import Clock
from holterui.model.diary import BUTTON_TEXT, Diary, DiaryEntry
from holterui.model.patient import Patient
from holterui.ph.alignment import PhAlignment, align, time_of_day_shift_s
from holterui.study.edits.diary import ChangeDiary, SetPatient, SetStart
from holterui.study.edits.ph import AttachPh
from holterui.study.facts import EcgFacts, Facts, PhFacts
from holterui.study.graph import Results, Stage, only_if, stage, use
from holterui.study.stages.roots import criterion, edits_of, facts, has_ecg
from holterui.study.stages.signal.recorder import ecg_facts, recorder_speed

_start_edits = edits_of(SetStart)
_patient_edits: Stage[tuple[SetPatient | AttachPh | ChangeDiary, ...]] = edits_of(
    SetPatient, AttachPh, ChangeDiary
)
_diary_edits: Stage[tuple[ChangeDiary | SetStart, ...]] = edits_of(ChangeDiary, SetStart)
_diary_files = edits_of(ChangeDiary)
_ph_edits = edits_of(AttachPh)
_ph_offset_s = criterion("ph.offset_s", lambda every: every.ph.offset_s)
_any_ecg = only_if(has_ecg, ecg_facts)


@stage
def clock(study: Facts = use(facts), changes: tuple[SetStart, ...] = use(_start_edits)) -> Clock:
    return Clock.from_iso(changes[-1].start if changes else study.start)


@stage
def patient(
    study: Facts = use(facts), changes: tuple[SetPatient | AttachPh | ChangeDiary, ...] = use(_patient_edits)
) -> Patient:
    """A file that is added fills in what was not known."""
    who = study.patient
    for edit in changes:
        given = edit.ph.patient if isinstance(edit, AttachPh) else edit.patient
        who = given if isinstance(edit, SetPatient) else who.completed_by(given)
    return who


@stage
def ph_facts(study: Facts = use(facts), added: tuple[AttachPh, ...] = use(_ph_edits)) -> PhFacts | None:
    return added[-1].ph if added else study.ph


@stage
def patients_in_files(
    study: Facts = use(facts),
    ph: PhFacts | None = use(ph_facts),
    diaries: tuple[ChangeDiary, ...] = use(_diary_files),
) -> tuple[Patient, ...]:
    """Whatever has been typed since."""
    loaded = (edit.patient for edit in diaries)
    return study.patient, study.diary_patient, *loaded, *([ph.patient] if ph else [])


@stage
def has_ph(ph: PhFacts | None = use(ph_facts)) -> bool:
    return ph is not None


@stage
def study_name(study: Facts = use(facts), ph: PhFacts | None = use(ph_facts)) -> str:
    """That of its ECG file, or of its pH file."""
    return next(part.name for part in (study.ecg, ph) if part)


@stage
def ph_alignment(
    ecg: EcgFacts | None = use(_any_ecg),
    ph: PhFacts | None = use(ph_facts),
    wall: Clock = use(clock),
    offset_s: float = use(_ph_offset_s),
) -> PhAlignment:
    """With no ECG the trace starts at time 0, whatever that is called."""
    if ecg is None or ph is None:
        return PhAlignment(0.0, "one recorder")
    if ph.in_ecg_file:
        return PhAlignment(offset_s, "one recorder")
    by_clock = align(wall, ecg.duration_s, Clock.from_iso(ph.start), ph.duration_s)
    return replace(by_clock, start_s=by_clock.start_s + offset_s)


@stage
def ph_speed(ph: PhFacts | None = use(ph_facts), speed: float = use(recorder_speed)) -> float:
    """Real seconds in a second of the pH file."""
    return speed if ph and ph.in_ecg_file else 1.0


@stage
def ph_span(
    ph: PhFacts | None = use(ph_facts),
    alignment: PhAlignment = use(ph_alignment),
    speed: float = use(ph_speed),
) -> tuple[float, float]:
    """The start and the end of the pH trace; both 0 with none."""
    return alignment.start_s, alignment.start_s + (ph.duration_s * speed if ph else 0.0)


@stage
def first_s(ph: tuple[float, float] = use(ph_span)) -> float:
    return min(ph[0], 0.0)


@stage
def duration_s(ecg: EcgFacts | None = use(_any_ecg), ph: tuple[float, float] = use(ph_span)) -> float:
    """From time 0 to the end of whichever signal ends last."""
    return max(ecg.duration_s if ecg else 0.0, ph[1])


@stage
def diary(
    study: Facts = use(facts), changes: tuple[ChangeDiary | SetStart, ...] = use(_diary_edits)
) -> Diary:
    """A new start keeps written entries at their clock times, which can put one outside the study.

    A press of the event button stays where the recorder marked it, even once it has been given a name.
    """
    wall = Clock.from_iso(study.start)
    presses_s = study.ph.presses_s if study.ph and (study.ph.in_ecg_file or not study.ecg) else ()
    entries = [(entry, entry.text == BUTTON_TEXT or entry.start_s in presses_s) for entry in study.diary]
    for change in changes:
        if isinstance(change, SetStart):
            old, wall = wall, Clock.from_iso(change.start)
            # With no clock before, the entries were in elapsed time.
            by_s = 0.0 if old.start_time is None else -time_of_day_shift_s(old, wall)
            entries = [(entry if is_press else moved(entry, by_s), is_press) for entry, is_press in entries]
            continue
        pressed_s = {entry.start_s for entry, is_press in entries if is_press and entry in change.removed}
        for removed in change.removed:
            if found := next((pair for pair in entries if pair[0] == removed), None):
                entries.remove(found)
        entries += [(entry, entry.start_s in pressed_s) for entry in change.added]
    return tuple(sorted((entry for entry, _ in entries), key=lambda entry: entry.start_s))


def moved(entry: DiaryEntry, by_s: float) -> DiaryEntry:
    end_s = None if entry.end_s is None else entry.end_s + by_s
    return replace(entry, start_s=entry.start_s + by_s, end_s=end_s)


def stamp(results: Results, time_s: float, seconds: bool = True) -> str:
    """A moment of this study as a clock time."""
    return results[clock].stamp(time_s, results[duration_s] - results[first_s], seconds)
