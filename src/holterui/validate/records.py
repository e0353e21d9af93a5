"""Analysing labelled records as any others would be, and scoring the result."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from holterui.ecg.rhythm.fibrillation.af import af_episodes, af_evidence, evidence_windows
from holterui.ecg.rhythm.fibrillation.af_criteria import AfCriteria
from holterui.formats.disk.files import is_file
from holterui.formats.disk.folders import visible_paths
from holterui.formats.wfdb.header import read_header
from holterui.model.clock import DAY_S, length_text
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.study.creation import Inputs, create_study
from holterui.study.criteria import Criteria
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.rhythm.rhythms import (
    rhythms_through_noise,
)
from holterui.study.stages.rhythm.underlying import af
from holterui.study.stages.signal.noise import vf
from holterui.validate.labels import Labels
from holterui.validate.reference import read_reference
from holterui.validate.rhythms import RhythmScores, score_rhythms
from holterui.validate.scoring import Scores, score_af, score_record

_LONGEST_S = 31 * DAY_S


@dataclass(frozen=True)
class RecordScores:
    """The scores of one record, or why it has none."""

    name: str
    scores: Scores = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    error: str | None = None
    rhythms: RhythmScores = field(default_factory=dict)


def labelled_records(folder: Path, annotator: str) -> list[Path]:
    """The annotation files in a folder."""
    found = [path for path in visible_paths(folder) if path.suffix == f".{annotator}"]
    if not found:
        raise InputError(f"{folder}: holds no reference labels (.{annotator} files)")
    return found


def validate_record(labels_path: Path, criteria: Criteria, skip_s: float) -> RecordScores:
    try:
        reference, duration_s = read_reference(labels_path)
        if duration_s <= skip_s:
            note = f"not scored: at {length_text(duration_s)} it ends within the learning period; see --skip"
            return RecordScores(labels_path.stem, notes=(note,))
        header_path = labels_path.with_suffix(".hea")
        if not _has_signal(header_path):
            return _from_labels(labels_path, reference, criteria.af, skip_s)
        test = analysed_labels(header_path, criteria, reference.sampling_hz)
    except InputError as error:
        return RecordScores(labels_path.stem, error=str(error))
    notes = () if len(reference.sample) else ("no beat labels: scored for ventricular rhythms only",)
    return RecordScores(
        labels_path.stem,
        score_record(reference, test, skip_s),
        notes,
        rhythms=score_rhythms(reference, test.line, skip_s),
    )


def analysed_labels(recording: Path, criteria: Criteria, sampling_hz: float) -> Labels:
    """The unedited result for a recording, with samples counted at `sampling_hz`. No study is kept."""
    with tempfile.TemporaryDirectory(prefix="holterui-") as scratch:
        study = create_study(Inputs(recording, criteria=criteria), Path(scratch) / "validate.holter")
        with Session(study, write=False) as session:
            results, ecg = session.results, session.facts.ecg
            assert ecg is not None
            sample = np.rint(results[beats].sample * (sampling_hz / ecg.sampling_hz)).astype(np.int64)
            return Labels(
                sampling_hz,
                sample,
                results[beats].code,
                results[af],
                results[vf],
                line=results[rhythms_through_noise],
            )


def af_from_beats(labels: Labels, rules: AfCriteria) -> Spans:
    """The AF that the times of the beats show, and which of them are ventricular or paced."""
    intervals = labels.intervals()
    end_s = float(intervals.time_s[-1])
    evidence = af_evidence(intervals, None, np.arange(len(evidence_windows(end_s)[0])))
    return af_episodes(evidence, intervals, Spans.of([(0, end_s)]), rules)


def _has_signal(header_path: Path) -> bool:
    header = read_header(header_path)
    return bool(header.segments) or any(is_file(header_path.parent / line.file) for line in header.signals)


def _from_labels(path: Path, reference: Labels, rules: AfCriteria, skip_s: float) -> RecordScores:
    """Only time for which the labels give both beats and a rhythm can be scored."""
    if not len(reference.sample):
        raise InputError(f"{path}: the record has neither a signal file nor beat labels")
    first_s, last_s = reference.time_s[[0, -1]].tolist()
    if last_s > _LONGEST_S:
        raise InputError(f"{path}: its labels run on for more than {_LONGEST_S // DAY_S} days")
    start_s = max(first_s, skip_s)
    notes = ["no signal file: scored for AF only, from its beat labels"]
    stated = reference.rhythm(*reference.rhythms)
    if len(stated) and stated.start_s[0] > start_s:
        notes.append(
            f"{length_text(stated.start_s[0] - start_s)} before its first rhythm label is not scored"
        )
        start_s = float(stated.start_s[0])
    test = replace(reference, af=af_from_beats(reference, rules))
    return RecordScores(path.stem, score_af(reference, test, Spans.of([(start_s, last_s)])), tuple(notes))
