"""A study or a recording in one line."""

from dataclasses import dataclass
from pathlib import Path

from holterui.formats.criteria import FROM_THE_FILE
from holterui.formats.ecg import open_recording
from holterui.formats.ph import read_ph
from holterui.lab.folder import origin
from holterui.model.errors import InputError
from holterui.model.version import VERSION
from holterui.study.creation import Inputs
from holterui.study.findings import findings
from holterui.study.session import Session
from holterui.study.stages.timeline import clock, duration_s, patient


@dataclass(frozen=True)
class Digest:
    state: str  # not analysed, new, in review, signed, or unreadable
    name: str = ""
    id: str = ""
    start: str | None = None  # a `Clock.iso`
    duration_s: float | None = None
    critical: tuple[str, ...] = ()  # the titles of the critical findings
    problem: str = ""


def study_digest(session: Session) -> Digest:
    """Kept in the study where that can be written, so that a worklist need not compute every study."""
    slot, as_of = "digest", [VERSION, len(session.journal.entries)]
    kept = session.recall(slot)
    if kept and kept["as_of"] == as_of:
        return Digest(**kept["digest"] | {"critical": tuple(kept["digest"]["critical"])})
    results, who = session.results, session.results[patient]
    critical = tuple(finding.title for finding in findings(results) if finding.critical)
    digest = Digest(
        session.journal.state, who.name, who.id, results[clock].iso, results[duration_s], critical
    )
    session.remember(slot, {"as_of": as_of, "digest": digest})
    return digest


def digest_of(item: Path | Inputs) -> Digest:
    """Of a study file, or of a recording that has no study. What is wrong with either is its `problem`."""
    try:
        if isinstance(item, Path):
            with Session(item, write=False) as session:
                return study_digest(session)
        if item.ecg is None:
            trace = read_ph(origin(item), FROM_THE_FILE)
            return Digest("not analysed", start=trace.clock.iso, duration_s=trace.end_s)
        info = open_recording(item.ecg).info
        return Digest("not analysed", info.patient.name, info.patient.id, info.clock.iso, info.duration_s)
    except InputError as error:
        return Digest("unreadable", problem=str(error))
