"""The segments of the message: MSH, PID, ORC, OBR, its notes, and then the observations."""

import base64
import re
import secrets
from collections.abc import Iterator
from datetime import UTC, datetime, time

from holterui.export.content import Content
from holterui.export.hl7.figures import known_figures
from holterui.export.hl7.page_one import printed_conclusion, printed_findings, printed_warnings
from holterui.export.hl7.syntax import (
    CHARACTER_SET,
    ENCODING_CHARACTERS,
    components,
    formatted,
    identifier,
    segment,
    string,
    timestamp,
)
from holterui.export.identity import FIRST_DAY
from holterui.model.names import is_stated
from holterui.report.document import Document, Letterhead
from holterui.report.history import signatures
from holterui.study.findings import findings
from holterui.study.findings.warnings import is_synthetic
from holterui.study.graph import Results
from holterui.study.reporting.conclusion import Conclusion
from holterui.study.reporting.figures import is_signed_by_another_release
from holterui.study.stages.report import conclusion
from holterui.study.stages.roots import has_ecg, recording_id
from holterui.study.stages.timeline import clock, duration_s, first_s, has_ph, patient, study_name
from holterui.study.storage.journal import Journal, now

# By their numbers in the segment.
Fields = dict[int, str]

_SENDER = "HOLTERUI"
_STATUSES = {"preliminary": "P", "final": "F", "corrected": "C"}
_SEXES = {"F": "F", "M": "M", "X": "O"}
_CRITICAL = "AA"
_CONTROL_ID_BYTES = 10
# A namespace, such as the lab's, is a coded value of this length at most.
_MOST_NAMESPACE_CHARACTERS = 20


def message(content: Content, report: Document, pdf: bytes) -> str:
    """`pdf` is the report as a file."""
    results, journal, head = content.results, content.journal, report.letterhead
    made_at = datetime.combine(FIRST_DAY, time(), UTC) if content.is_anonymous else now()
    status = _STATUSES[journal.result_status]
    order = _order(results, journal, head) | {25: status}
    attachment = {
        2: "ED",
        3: _local("REPORT_PDF", head.title),
        5: f"^AP^PDF^Base64^{base64.b64encode(pdf).decode()}",
    }
    observations = [*_observations(content, report), attachment]
    segments = [
        segment("MSH", _header(results, head.lab, made_at)),
        segment("PID", _patient(results)),
        segment("ORC", {1: "RE", 2: order[2], 3: order[3], 12: order[16]}),
        segment("OBR", order),
        *(
            segment("NTE", {1: str(n), 2: "L", 3: formatted(text)})
            for n, text in enumerate(_notes(content, report), 1)
        ),
        *(segment("OBX", {1: str(n), 11: status, **each}) for n, each in enumerate(observations, 1)),
    ]
    return "".join(segments)


def _header(results: Results, lab: str, made_at: datetime) -> Fields:
    facility = string(lab)
    return {
        2: ENCODING_CHARACTERS,
        3: _SENDER,
        4: facility if len(facility) <= _MOST_NAMESPACE_CHARACTERS else components("", facility, "L"),
        7: timestamp(made_at),
        9: "ORU^R01^ORU_R01",
        10: secrets.token_hex(_CONTROL_ID_BYTES),
        11: "T" if is_synthetic(results) else "P",
        12: "2.5.1",
        18: CHARACTER_SET,
    }


def _patient(results: Results) -> Fields:
    """The ID and the name are required. A stand-in for either is marked as of unspecified type."""
    who = results[patient]
    own_id = components(results[recording_id], "", "", _SENDER, "U")
    return {
        1: "1",
        3: identifier(who.id, f"{results[study_name]}: the patient's ID") if is_stated(who.id) else own_id,
        5: components(*_name(who.name)) or "^^^^^^U",
        7: who.born.replace("-", "") if re.fullmatch(r"\d{4}(-\d\d){0,2}", who.born, re.ASCII) else "",
        8: _SEXES.get(who.sex, "U"),
    }


def _name(name: str) -> list[str]:
    """The family and the given name. Only a comma tells them apart, so without one it is all the first."""
    return [string(part) for part in name.split(",", 1)]


def _order(results: Results, journal: Journal, head: Letterhead) -> Fields:
    who, signals = results[patient], {"ECG": results[has_ecg], "PH": results[has_ph]}
    service = "_".join(name for name, is_there in signals.items() if is_there)
    fields = {
        1: "1",
        2: identifier(who.order, f"{results[study_name]}: the order number"),
        # It stays through corrections, and is what lets a later export replace this file.
        3: components(results[recording_id], _SENDER),
        4: _local(service, head.title),
        13: string(who.medication and f"Medication: {who.medication}"),
        16: components("", string(who.referrer)),
        22: timestamp(journal.entries[-1].at) if journal.entries else "",
        24: "EC" if results[has_ecg] else "OTH",
        31: components("", string(who.indication)),
    }
    if results[clock].start_date:
        fields[7], fields[8] = (
            timestamp(results[clock].moment(results[end])) for end in (first_s, duration_s)
        )
    if journal.signed:
        fields[32] = f"&{string(signatures(journal)[-1][0].reviewer)}"
    if journal.preparation:
        fields[34] = f"&{string(journal.preparation[0].name)}"
    return fields


def _notes(content: Content, report: Document) -> Iterator[str]:
    results, journal, head = content.results, content.journal, report.letterhead
    yield head.status
    if journal.result_status == "corrected":
        yield "This replaces the report that was signed before."
    if not is_stated(results[patient].id):
        yield "The study has no patient ID. The identifier in this message is that of the recording."
    if is_signed_by_another_release(journal):
        yield "It was signed with another release of holterui, so its figures are given only in the PDF."
    yield from (f"Warning: {text}" for text in printed_warnings(report))
    yield head.whole_footer


def _observations(content: Content, report: Document) -> Iterator[Fields]:
    results = content.results
    if is_signed_by_another_release(content.journal):
        found, figures = printed_findings(report), []
    else:
        found = [(each.sentence, each.critical) for each in findings(results)]
        figures = known_figures(results)
    if printed := printed_conclusion(report, bool(results[conclusion])):
        yield _conclusion(printed)
    for number, (text, is_critical) in enumerate(found, 1):
        yield _text("FINDING", "Finding", text) | {4: str(number), 8: _CRITICAL * is_critical}
    for figure in figures:
        yield {2: "NM", 3: _local(figure.code, figure.name), 5: figure.text, 6: figure.unit}


def _conclusion(printed: Conclusion) -> Fields:
    """A draft has a code of its own, and says what it is in its text too: a receiver may show only one."""
    text = "\n".join(filter(None, [printed.caution, printed.text]))
    if printed.state == "draft":
        return _text("DRAFT_CONCLUSION", "Automatic draft, not written by a physician", text)
    return _text("CONCLUSION", "Conclusion", text)


def _text(code: str, name: str, text: str) -> Fields:
    return {2: "FT", 3: _local(code, name), 5: formatted(text)}


def _local(code: str, name: str) -> str:
    return components(code, string(name), "L")
