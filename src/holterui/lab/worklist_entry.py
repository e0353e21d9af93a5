"""A study or a recording in one line."""

from dataclasses import dataclass
from datetime import date

from holterui.formats.ecg import open_recording
from holterui.formats.ph import read_ph
from holterui.lab.folder import origin
from holterui.model.clock import Clock
from holterui.model.ecg.kinds import EVENT_KINDS
from holterui.study.creation import Inputs, with_saved_layouts
from holterui.study.findings import findings
from holterui.study.session import Session
from holterui.study.stages.timeline import clock, duration_s, patient
from holterui.study.storage.window_cache import code_stamp

# As studies store it: the name of the row, and of the entry within it.
_STORED_AS = "digest"


@dataclass(frozen=True)
class WorklistEntry:
    state: str  # not analysed, unreadable, or one of the journal's
    name: str = ""
    id: str = ""
    start: str | None = None  # a `Clock.iso`
    duration_s: float | None = None
    critical: tuple[str, ...] = ()  # the titles of the critical findings
    problem: str = ""
    gravity: int = 0  # the `severity` of the worst critical finding, under its stored name
    referrer: str = ""
    handed_on: str = ""  # the date on which it was marked as ready or sent back
    hand_over: str = ""  # that act in words, with its note

    def days_waited(self, today: date) -> int | None:
        """Since its hand-over, or with none since its recording ended. None once it is signed."""
        start = Clock.from_iso(self.start)
        if self.handed_on:
            return max((today - date.fromisoformat(self.handed_on)).days, 0)
        if self.state == "signed" or not start.start_date:
            return None
        return max((today - start.moment(self.duration_s or 0).date()).days, 0)


def study_entry(session: Session) -> WorklistEntry:
    """Kept in the study where that can be written, so that a worklist need not compute every study."""
    as_of = [code_stamp(), len(session.journal.entries)]
    kept = session.recall(_STORED_AS)
    if kept and kept["as_of"] == as_of:
        return WorklistEntry(**kept[_STORED_AS] | {"critical": tuple(kept[_STORED_AS]["critical"])})
    results, who = session.results, session.results[patient]
    critical, handed_over = [each for each in findings(results) if each.critical], session.journal.handed_over
    entry = WorklistEntry(
        session.journal.state,
        who.name,
        who.id,
        results[clock].iso,
        results[duration_s],
        tuple(each.title for each in critical),
        gravity=max((EVENT_KINDS[each.key].severity for each in critical), default=0),
        referrer=who.referrer,
        handed_on=handed_over.at.date().isoformat() if handed_over else "",
        hand_over=session.journal.hand_over_text,
    )
    session.remember(_STORED_AS, {"as_of": as_of, _STORED_AS: entry})
    session.remember_windows()
    return entry


def recording_entry(inputs: Inputs) -> WorklistEntry:
    options = with_saved_layouts(inputs).criteria.input
    if inputs.ecg is None:
        trace = read_ph(origin(inputs), options)
        return WorklistEntry(
            "not analysed", trace.patient.name, trace.patient.id, trace.clock.iso, trace.end_s
        )
    info = open_recording(inputs.ecg, options).info
    return WorklistEntry("not analysed", info.patient.name, info.patient.id, info.clock.iso, info.duration_s)
