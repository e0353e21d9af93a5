"""A study's report as a document."""

from holterui.model.progress import Progress, no_progress
from holterui.model.version import VERSION
from holterui.model.wording import DISCLAIMER
from holterui.report.document import Block, Document, Letterhead, Section
from holterui.report.history import minute_text, signatures
from holterui.report.sections import FRONT, offered_sections, section_blocks, section_title
from holterui.study.findings.warnings import is_synthetic
from holterui.study.graph import Results
from holterui.study.journal import Journal
from holterui.study.stages.report import chosen_sections
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import clock, has_ph, patient, study_name


def compose(results: Results, journal: Journal, lab: str, progress: Progress = no_progress) -> Document:
    keys = [key for key in offered_sections(results) if key == FRONT or key in results[chosen_sections]]
    sections = []
    for number, key in enumerate(keys):
        blocks: list[Block] = []
        for block in section_blocks(key, results, journal):
            # A section does not say how many blocks it has, so its share only tends towards its end.
            progress((number + len(blocks) / (len(blocks) + 10)) / len(keys))
            blocks.append(block)
        sections.append(Section(key, section_title(key, results), tuple(blocks)))
    return Document(_letterhead(results, journal, lab), tuple(sections))


def status_text(journal: Journal) -> str:
    signed = signatures(journal)
    if not journal.signed:
        return "UNREVIEWED: not signed" + ", amended" * bool(signed)
    signature, at = signed[-1]
    return f"Signed {minute_text(at)}{', amended' * (len(signed) > 1)}: {signature.reviewer}"


def _letterhead(results: Results, journal: Journal, lab: str) -> Letterhead:
    signals = {"Holter ECG": results[has_ecg], "oesophageal pH": results[has_ph]}
    title = " and ".join(name for name, is_there in signals.items() if is_there)
    who = results[patient]
    particulars = {"ID": who.id, "born": who.born, "recorded": results[clock].start_date}
    synthetic = " Synthetic data: not a real patient." * is_synthetic(results)
    return Letterhead(
        title=f"{title[0].upper()}{title[1:]} report",
        lab=lab,
        patient=who.name or f"Record {results[study_name]}",
        particulars=" · ".join(f"{name} {value}" for name, value in particulars.items() if value),
        status=status_text(journal),
        signed=journal.signed,
        footer=f"{DISCLAIMER} Version {VERSION}.{synthetic}",
    )
