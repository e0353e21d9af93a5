"""Making a study from its files. It appears whole, or not at all."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

from holterui.formats.common.times import parse_start
from holterui.formats.detect import find_source
from holterui.formats.disk.atomic import written_whole
from holterui.formats.ecg import open_recording, recognise, verify
from holterui.formats.ph import has_ph_channel, read_ph
from holterui.formats.unknown_table import Kind
from holterui.model.clock import Clock
from holterui.model.diary import BUTTON_TEXT, DiaryEntry
from holterui.model.ecg.recording import Recording
from holterui.model.errors import InputError, cause_of
from holterui.model.patient import Patient
from holterui.model.ph_trace import PhTrace
from holterui.model.runtime.progress import Progress, no_progress
from holterui.model.version import VERSION
from holterui.study.config import load_config
from holterui.study.criteria import Criteria
from holterui.study.editing.ecg_editing import check_lead_names
from holterui.study.facts import EcgFacts, Facts
from holterui.study.graph import Memory
from holterui.study.ph_files import ph_facts_of, read_study_diary, recorder_diary, store_ph, with_warnings
from holterui.study.same_patient import compare_patients
from holterui.study.saved_layouts import saved_kind, with_saved_layout
from holterui.study.signal_pass import run_pass
from holterui.study.stages.roots import results_of
from holterui.study.stages.signal.recorder import recorded
from holterui.study.storage.places import check_same, find_study, place_for_study
from holterui.study.storage.sources import ChangedError, Source
from holterui.study.storage.store import Store


@dataclass(frozen=True)
class Inputs:
    ecg: Path | None = None
    ph: Path | None = None
    diary: Path | None = None
    start: str | None = None
    criteria: Criteria = field(default_factory=Criteria)
    is_same_patient: bool = False  # whatever the files say
    unused_files: Mapping[str, str] = field(default_factory=dict)  # as in `Facts`
    # Taken for their names alone. One that cannot be read is left out, and the study says so.
    guessed: frozenset[Path] = frozenset()
    warnings: tuple[str, ...] = ()  # of how they are read


def inputs_for(path: Path, others: Inputs) -> Inputs:
    """With one more file, which may be an ECG or a pH trace."""
    return (
        replace(others, ph=path)
        if not others.ph and (recognise(path) or saved_kind(path)) == "ph"
        else replace(others, ecg=path)
    )


def with_saved_layouts(inputs: Inputs) -> Inputs:
    files: dict[Kind, Path | None] = {"ecg": inputs.ecg, "ph": inputs.ph}
    for kind, path in files.items():
        if path:
            options, warnings = with_saved_layout(path, kind, inputs.criteria.input)
            criteria = replace(inputs.criteria, input=options)
            inputs = replace(inputs, criteria=criteria, warnings=inputs.warnings + warnings)
    return inputs


def existing_study(inputs: Inputs) -> Path | None:
    """The study that an earlier analysis of these files left in its default place."""
    origin = find_source(inputs.ecg).path if inputs.ecg else inputs.ph
    study = find_study(origin) if origin else None
    if study and origin:
        check_same(study, origin)
    return study


def create_study(inputs: Inputs, out: Path | None = None, progress: Progress = no_progress) -> Path:
    """Returns the new study's path. Every input is read and checked before the long signal pass."""
    inputs = with_saved_layouts(inputs)
    recording = open_recording(inputs.ecg, inputs.criteria.input) if inputs.ecg else None
    origin = recording.info.files[0] if recording else inputs.ph
    if origin is None:
        raise InputError("a study needs an ECG recording, a pH file, or both")
    # Before the signal is read, so that a file which is replaced meanwhile is noticed.
    source = Source.of(recording.info.files if recording else (origin,))
    ph_path = inputs.ph or (origin if has_ph_channel(origin) else None)
    try:
        trace = read_ph(ph_path, inputs.criteria.input) if ph_path else None
    except InputError as refusal:
        unused = _left_out(inputs, ph_path, refusal)
        return create_study(replace(inputs, ph=None, unused_files=unused), out, progress)
    out = out or place_for_study(origin)
    if out.exists():
        raise InputError(f"{out}: exists already, and is never overwritten. Open it, or name another with -o")
    facts = _first_facts(inputs, recording, trace, ph_path)
    mode = load_config().file_mode
    with written_whole(out, mode, replace=False) as draft, closing(Store.create(draft, out)) as store:
        if trace:
            pressed = recorder_diary(results_of(facts, (), store, None, Memory()), trace)
            facts = replace(facts, diary=facts.diary + pressed)
        facts = _of_one_patient(_with_diary(facts, inputs, store), inputs)
        if facts.ph and trace:
            store_ph(store, facts.ph, trace)
        if recording:
            results = results_of(facts, (), store, source, Memory())
            if replace(results[recorded].info, warnings=recording.info.warnings) != recording.info:
                raise ChangedError(origin)
            run_pass(results, progress)
            facts = replace(facts, warnings=facts.warnings + verify(recording))
        store.put("source", source.verified_in(source.path.parent))
        store.put("made_by", VERSION)
        store.journal.begin(facts, source.recording_id)
    return out


def _first_facts(
    inputs: Inputs, recording: Recording | None, trace: PhTrace | None, ph: Path | None
) -> Facts:
    info = recording.info if recording else None
    ecg = EcgFacts(info.name, info.leads, info.sampling_hz, info.length, info.synthetic) if info else None
    check_lead_names(inputs.criteria, ecg)
    clocks = [part.clock for part in (info, trace) if part and part.clock.start_time is not None]
    clock = clocks[0] if clocks else Clock()
    if inputs.start is not None:
        given = parse_start(inputs.start, inputs.criteria.input.date_order)
        clock = Clock(given.start_time, given.start_date or clock.start_date)
    presses_s = (recording.button_presses_s() * inputs.criteria.recorder.speed).tolist() if recording else ()
    return Facts(
        ecg=ecg,
        ph=ph_facts_of(trace, ph, info.files if info else ()) if trace and ph else None,
        start=clock.iso,
        patient=info.patient if info else Patient(),
        diary=tuple(DiaryEntry(time_s, None, "symptom", BUTTON_TEXT) for time_s in presses_s),
        criteria=inputs.criteria.values(),
        warnings=inputs.warnings + (info.warnings if info else ()),
        start_is_from_ph=bool(info and info.clock.start_time is None and clocks and inputs.start is None),
        diary_file="",
        unused_files=inputs.unused_files,
    )


def _with_diary(facts: Facts, inputs: Inputs, store: Store) -> Facts:
    if inputs.diary is None:
        return facts
    try:
        read = read_study_diary(results_of(facts, (), store, None, Memory()), inputs.diary)
    except InputError as refusal:
        return replace(facts, unused_files=_left_out(inputs, inputs.diary, refusal))
    return replace(
        facts,
        diary=facts.diary + read.entries,
        warnings=facts.warnings + read.warnings,
        diary_file=inputs.diary.name,
        diary_patient=read.patient,
    )


def _left_out(inputs: Inputs, path: Path | None, refusal: InputError) -> dict[str, str]:
    """The unused files with this one, unless the study cannot do without it."""
    if path is None or path not in inputs.guessed:
        raise refusal
    return {**inputs.unused_files, path.name: cause_of(refusal, path)}


def _of_one_patient(facts: Facts, inputs: Inputs) -> Facts:
    """Each file is compared with those before it, and adds the details that they lack."""
    known = {inputs.ecg.name: facts.patient} if inputs.ecg else {}
    if inputs.ph and facts.ph:
        mismatches = compare_patients(inputs.ph, facts.ph.patient, known, inputs.is_same_patient)
        known[str(inputs.ph) if inputs.ph.name in known else inputs.ph.name] = facts.ph.patient
        facts = replace(facts, ph=with_warnings(facts.ph, mismatches))
    if inputs.diary:
        mismatches = compare_patients(inputs.diary, facts.diary_patient, known, inputs.is_same_patient)
        facts = replace(facts, warnings=mismatches + facts.warnings)
    return replace(facts, patient=reduce(Patient.completed_by, [*known.values(), facts.diary_patient]))
