"""What an export is made from: the study as it is, or without the patient's identity."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from holterui.export.identity import Anonymiser
from holterui.formats.common.atomic import written_whole
from holterui.study.config import load_config
from holterui.study.findings.warnings import study_warnings
from holterui.study.graph import Memory, Results
from holterui.study.journal import Entry, Journal
from holterui.study.session import Session
from holterui.study.stages import roots
from holterui.study.stages.timeline import study_name


@dataclass(frozen=True)
class Content:
    results: Results
    journal: Journal
    warnings: list[str]

    def path(self, folder: Path, ending: str) -> Path:
        return folder / f"{self.results[study_name]}{ending}"

    def writing(self, path: Path, replace: bool = True) -> AbstractContextManager[Path]:
        return written_whole(path, load_config().file_mode, replace)


def content_of(session: Session, anonymous: bool) -> Content:
    results, journal = session.results, session.journal
    if not anonymous:
        return Content(results, journal, study_warnings(results))
    hide, hidden = Anonymiser(results), Journal()
    # Only the edits in force: the history and the signed reports name people and dates.
    for edit in filter(None, map(hide.edit, journal.edits)):
        hidden = hidden.after(Entry("edit", edit, user="anonymous"))
    facts, store, source = hide.facts(results[roots.facts]), results[roots.store], results[roots.source]
    results = roots.results_of(facts, hidden.edits, store, source, Memory())
    return Content(results, hidden, [hide.text(warning) for warning in study_warnings(results)])
