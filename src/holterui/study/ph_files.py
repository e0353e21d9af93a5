"""Bringing a pH file and a diary file into a study."""

import dataclasses
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from holterui.formats.common.times import later
from holterui.model.arrays import Floats
from holterui.model.diary import BUTTON_TEXT, Diary
from holterui.model.errors import InputError
from holterui.model.ph_trace import PhTrace
from holterui.study.edits.diary import ChangeDiary
from holterui.study.edits.ph import AttachPh
from holterui.study.facts import PhFacts
from holterui.study.graph import Results
from holterui.study.same_patient import compare_patients
from holterui.study.stages.roots import criteria, has_ecg, store
from holterui.study.stages.timeline import clock, diary, duration_s, first_s, moved, patient
from holterui.study.store import Store

if TYPE_CHECKING:
    from holterui.formats.diary import DiaryFile

_THE_STUDY = "this study"


@dataclass(frozen=True, eq=False)
class PhSamples:
    time_s: Floats
    values: Floats


def ph_facts_of(trace: PhTrace, path: Path, ecg_files: Iterable[Path] = ()) -> PhFacts:
    digest = hashlib.sha256(trace.time_s.tobytes() + trace.values.tobytes()).hexdigest()[:16]
    return PhFacts(
        name=path.stem,
        stored_as=f"ph/{digest}",
        start=trace.clock.iso,
        duration_s=trace.end_s,
        sensors=trace.sensors,
        unit=trace.unit,
        warnings=trace.warnings,
        synthetic=trace.synthetic,
        in_ecg_file=path.resolve() in map(Path.resolve, ecg_files),
        patient=trace.patient,
        file=path.name,
    )


def with_warnings(facts: PhFacts, warnings: tuple[str, ...]) -> PhFacts:
    return dataclasses.replace(facts, warnings=warnings + facts.warnings)


def store_ph(file: Store, facts: PhFacts, trace: PhTrace) -> None:
    file.put_arrays({facts.stored_as: PhSamples(trace.time_s, trace.values)})


def check_can_attach(results: Results) -> None:
    if not results[has_ecg]:
        raise InputError("This study is of its pH trace alone; analyse another trace as a new study")


def attach_ph(results: Results, trace: PhTrace, path: Path, is_same_patient: bool = False) -> AttachPh:
    """Copies the samples into the study, which must be editable, and returns the edit that uses them."""
    check_can_attach(results)
    doubts = compare_patients(path, trace.patient, {_THE_STUDY: results[patient]}, is_same_patient)
    facts = with_warnings(ph_facts_of(trace, path), doubts)
    store_ph(results[store], facts, trace)
    return AttachPh(facts)


def read_study_diary(results: Results, path: Path) -> "DiaryFile":
    """With the entries that lie beside either signal, on the study's time axis."""
    from holterui.formats.diary import read_diary  # not needed to open a study

    start_s = results[first_s]
    read = read_diary(
        path, later(results[clock], start_s), results[duration_s] - start_s, results[criteria].input
    )
    return dataclasses.replace(read, entries=tuple(moved(entry, start_s) for entry in read.entries))


def written_entries(results: Results) -> Diary:
    """All but the presses of the event button."""
    return tuple(entry for entry in results[diary] if entry.text != BUTTON_TEXT)


def load_diary(results: Results, path: Path, replace: bool, is_same_patient: bool = False) -> ChangeDiary:
    """In place of the written entries, or beside them; an entry that is there already is not doubled."""
    read = read_study_diary(results, path)
    doubts = compare_patients(path, read.patient, {_THE_STUDY: results[patient]}, is_same_patient)
    removed = written_entries(results) if replace else ()
    kept = set(results[diary]) - set(removed)
    added = tuple(entry for entry in read.entries if entry not in kept)
    if not added:
        raise InputError(f"{path}: it has no entry that is not in the diary already")
    return ChangeDiary(removed, added, path.name, doubts + read.warnings, read.patient)
