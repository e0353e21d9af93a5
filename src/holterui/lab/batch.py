"""Analysing every recording of a folder, several at once."""

import multiprocessing
import signal
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from holterui.formats.disk.atomic import written_whole
from holterui.formats.tables.csv_writer import from_rows, write_csv
from holterui.lab.folder import SUMMARY_NAME, origin
from holterui.lab.unused import unused_beside
from holterui.lab.worklist_entry import study_entry
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress
from holterui.study.config import load_config
from holterui.study.creation import Inputs, create_study
from holterui.study.criteria import Criteria
from holterui.study.session import Session
from holterui.study.storage.places import SUFFIX, check_same, is_study_of
from holterui.study.summary import summarise

Result = Literal["analysed", "skipped", "failed"]
# The columns that come from the summary, each with its keys there.
_FIGURES = {
    "start": "start",
    "duration_s": "duration_s",
    "analysed_s": "ecg.analysed_s",
    "beats": "ecg.beats.total",
    "v_beats": "ecg.beats.V",
    "s_beats": "ecg.beats.S",
    "mean_bpm": "ecg.heart_rate.mean",
    "af_pct": "ecg.af.burden_pct",
    "acid_pct": "ph.acid_pct.total",
    "demeester": "ph.demeester",
}
_COLUMNS = ("file", "result", "study", "patient", "state", "critical", *_FIGURES, "warnings", "error")


@dataclass(frozen=True)
class Outcome:
    file: str
    result: Result
    error: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    unused: tuple[str, ...] = ()  # a sentence for each file beside it that its study lacks


def run_batch(
    recordings: list[Inputs], out: Path, criteria: Criteria, jobs: int, progress: Progress
) -> list[Outcome]:
    """A recording whose study is in `out` already is skipped. One that fails does not stop the rest."""
    recordings = [replace(inputs, criteria=criteria) for inputs in recordings]
    # Opened first, so that a folder that cannot be written is refused before the work and not after.
    with written_whole(out / SUMMARY_NAME, load_config().file_mode) as draft:
        outcomes = sorted(_analyse_all(recordings, out, jobs, progress), key=lambda outcome: outcome.file)
        write_csv(draft, from_rows([vars(outcome) | outcome.details for outcome in outcomes], _COLUMNS))
    return outcomes


def _analyse_all(recordings: list[Inputs], out: Path, jobs: int, progress: Progress) -> list[Outcome]:
    stems = Counter(origin(inputs).stem for inputs in recordings)
    progress(0)
    pool = ProcessPoolExecutor(
        min(jobs, len(recordings)), multiprocessing.get_context("spawn"), _start_worker
    )
    try:
        files, outcomes = {}, []
        for inputs in recordings:
            path = origin(inputs)
            study = out / f"{path.stem if stems[path.stem] == 1 else path.name}{SUFFIX}"
            files[pool.submit(_analyse, inputs, study)] = path.name
        for done in as_completed(files):
            try:
                outcomes.append(done.result())
            except BrokenProcessPool:
                error = f"{files[done]}: its worker was stopped; run the batch again"
                outcomes.append(Outcome(files[done], "failed", error))
            progress(len(outcomes) / len(recordings))
        return outcomes
    finally:
        pool.shutdown(cancel_futures=True)


_was_interrupted = False


def _start_worker() -> None:
    """On Ctrl-C a worker gives up at its next report of progress, and so tidies up without a traceback."""

    def note(*_: object) -> None:
        global _was_interrupted
        _was_interrupted = True

    signal.signal(signal.SIGINT, note)


def _stop_if_interrupted(share: float) -> None:
    if _was_interrupted:
        raise InputError("interrupted")


def _analyse(inputs: Inputs, study: Path) -> Outcome:
    file, is_done = origin(inputs), is_study_of(study, origin(inputs))
    try:
        if is_done:
            check_same(study, file)
        else:
            create_study(inputs, study, _stop_if_interrupted)
        with Session(study, write=not is_done) as session:
            entry, summary = study_entry(session), summarise(session.results)
            unused = unused_beside(inputs, session.results)
    except InputError as error:
        unused = unused_beside(inputs)
        return Outcome(file.name, "failed", str(error), {"warnings": "; ".join(unused)}, unused)
    except Exception as error:
        return Outcome(file.name, "failed", f"{file}: unexpected {type(error).__name__}")
    details = {
        "study": study.name,
        "patient": entry.name,
        "state": entry.state,
        "critical": "; ".join(entry.critical),
        "warnings": "; ".join(dict.fromkeys([*summary["warnings"], *unused])),
        **{column: _look_up(summary, keys) for column, keys in _FIGURES.items()},
    }
    return Outcome(file.name, "skipped" if is_done else "analysed", details=details, unused=unused)


def _look_up(summary: Any, keys: str) -> Any:
    """None where the study lacks that part."""
    for key in keys.split("."):
        summary = summary and summary[key]
    return summary
