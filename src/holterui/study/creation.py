"""Making a study from its files. It appears whole, or not at all."""

from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from holterui.formats.common.atomic import written_whole
from holterui.formats.common.times import parse_start
from holterui.formats.ecg import open_recording, recognise, verify
from holterui.formats.ph import has_ph_channel, read_ph
from holterui.model.clock import Clock
from holterui.model.diary import BUTTON_TEXT, DiaryEntry
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from holterui.model.ph_trace import PhTrace
from holterui.model.progress import Progress, no_progress
from holterui.model.recording import Recording
from holterui.model.version import VERSION
from holterui.study.config import load_config
from holterui.study.criteria import Criteria
from holterui.study.editing import check_lead_names
from holterui.study.facts import EcgFacts, Facts
from holterui.study.graph import Memory
from holterui.study.ph_files import ph_facts_of, read_study_diary, store_ph
from holterui.study.places import check_same, find_study, place_for_study
from holterui.study.signal_pass import run_pass
from holterui.study.sources import Source
from holterui.study.stages.roots import results_of
from holterui.study.store import Store


@dataclass(frozen=True)
class Inputs:
    ecg: Path | None = None
    ph: Path | None = None
    diary: Path | None = None
    start: str | None = None
    criteria: Criteria = field(default_factory=Criteria)


def inputs_for(path: Path, others: Inputs) -> Inputs:
    """With one more file, which may be an ECG or a pH trace."""
    return (
        replace(others, ph=path) if not others.ph and recognise(path) == "ph" else replace(others, ecg=path)
    )


def existing_study(inputs: Inputs) -> Path | None:
    """The study that an earlier analysis of these files left in its default place."""
    origin = open_recording(inputs.ecg, inputs.criteria.input).info.files[0] if inputs.ecg else inputs.ph
    study = find_study(origin) if origin else None
    if study and origin:
        check_same(study, origin)
    return study


def create_study(inputs: Inputs, out: Path | None = None, progress: Progress = no_progress) -> Path:
    """Returns the new study's path. Every input is read and checked before the long signal pass."""
    recording = open_recording(inputs.ecg, inputs.criteria.input) if inputs.ecg else None
    origin = recording.info.files[0] if recording else inputs.ph
    if origin is None:
        raise InputError("a study needs an ECG recording, a pH file, or both")
    ph_path = inputs.ph or (origin if has_ph_channel(origin) else None)
    trace = read_ph(ph_path, inputs.criteria.input) if ph_path else None
    out = out or place_for_study(origin)
    if out.exists():
        raise InputError(f"{out}: exists already, and is never overwritten. Open it, or name another with -o")
    facts = _first_facts(inputs, recording, trace, ph_path)
    mode = load_config().file_mode
    with written_whole(out, mode, replace=False) as draft, closing(Store.create(draft, out)) as store:
        facts = _with_diary(facts, inputs, store)
        if facts.ph and trace:
            store_ph(store, facts.ph, trace)
        source = Source.of(recording.info.files if recording else (origin,))
        if recording:
            run_pass(results_of(facts, (), store, source, Memory()), progress)
            facts = replace(facts, warnings=facts.warnings + verify(recording))
        for name, value in {"facts": facts, "source": source, "made_by": VERSION}.items():
            store.put(name, value)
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
        warnings=info.warnings if info else (),
        start_is_from_ph=bool(info and info.clock.start_time is None and clocks and inputs.start is None),
    )


def _with_diary(facts: Facts, inputs: Inputs, store: Store) -> Facts:
    if inputs.diary is None:
        return facts
    read = read_study_diary(results_of(facts, (), store, None, Memory()), inputs.diary)
    return replace(facts, diary=facts.diary + read.entries, warnings=facts.warnings + read.warnings)
