"""Finding and reading the patient's last study."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from holterui.formats.disk.files import is_file
from holterui.formats.disk.folders import visible_paths
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from holterui.model.names import is_same_id, is_stated
from holterui.model.patient import Patient
from holterui.study.facts import Facts
from holterui.study.graph import Memory, Results
from holterui.study.reporting.conclusion import Conclusion, present_conclusion
from holterui.study.reporting.figures import is_signed_by_another_release, main_figures
from holterui.study.session import Session
from holterui.study.stages.report import conclusion
from holterui.study.stages.roots import recording_id, results_of, store
from holterui.study.stages.timeline import clock, patient
from holterui.study.storage.journal import Journal
from holterui.study.storage.places import SUFFIX
from holterui.study.storage.store import Store
from holterui.study.storage.window_cache import WindowCache


@dataclass(frozen=True)
class Previous:
    file: str
    start: Clock
    is_signed: bool
    is_same_id: bool  # or else nothing but the user's word says that it is the same patient
    is_earlier: bool  # or else later, or of an unknown date
    figures: Mapping[str, str]
    conclusion: Conclusion | None  # only one that was signed
    is_signed_by_another_release: bool


def previous_study(session: Session, named: Path | None = None) -> Previous | None:
    """The one that is named, or else the latest earlier study in the folder with the same patient ID."""
    if named is None:
        # A neighbour that cannot be read must not hold up this study's report.
        with suppress(InputError):
            return _read(session, path) if (path := _last_in_folder(session)) else None
        return None
    if is_file(named) and named.resolve() == session.path.resolve():
        raise InputError(f"{named}: is this study itself; name the patient's earlier one")
    return _read(session, named)


def _read(session: Session, path: Path) -> Previous:
    who = session.results[patient]
    with _opened(path) as (results, journal):
        if who.is_someone_else(other := results[patient]):
            raise InputError(
                f"{path}: is of another patient ({other.identity}) than this study ({who.identity}). "
                "If they are one, correct the patient's details in either"
            )
        results.kept_rows = WindowCache(results[store], journal).rows
        then, now = _start(results), _start(session.results)
        return Previous(
            path.name,
            results[clock],
            journal.signed,
            _share_id(who, other),
            bool(then and now and then < now),
            main_figures(results),
            _signed_conclusion(results, journal),
            is_signed_by_another_release(journal),
        )


def _signed_conclusion(results: Results, journal: Journal) -> Conclusion | None:
    """Another release's draft cannot be made again."""
    if is_signed_by_another_release(journal):
        return Conclusion(results[conclusion], "written") if results[conclusion] else None
    return present_conclusion(results) if journal.signed else None


def _last_in_folder(session: Session) -> Path | None:
    who, now = session.results[patient], _start(session.results)
    if not (now and is_stated(who.id)):
        return None
    found = []
    for path in visible_paths(session.path.absolute().parent):
        if path.suffix != SUFFIX or path.name == session.path.name:
            continue
        with suppress(InputError), _opened(path) as (results, journal):
            other, then = results[patient], _start(results)
            is_hers = _share_id(who, other) and not who.is_someone_else(other)
            if is_hers and then and then < now and results[recording_id] != session.results[recording_id]:
                # Of a study and its copies, the one that was reviewed furthest.
                found.append((then, journal.signed, len(journal.entries), path))
    return max(found)[-1] if found else None


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Results, Journal]]:
    """Without its recording, which the figures do not need and which takes long to check."""
    with closing(Store.open(path)) as file:
        journal = file.journal.read()
        yield results_of(file.get_as(Facts, "facts"), journal.edits, file, None, Memory()), journal


def _start(results: Results) -> datetime | None:
    return results[clock].moment(0) if results[clock].start_date else None


def _share_id(one: Patient, other: Patient) -> bool:
    return is_stated(one.id) and is_stated(other.id) and is_same_id(one.id, other.id)
