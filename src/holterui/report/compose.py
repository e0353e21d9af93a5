"""A study's report as a document."""

from holterui.model.progress import Progress, no_progress
from holterui.model.version import VERSION
from holterui.model.wording import DISCLAIMER
from holterui.report.document import Document, Letterhead, Section
from holterui.report.history import minute_text, signatures
from holterui.report.sections import FRONT, TITLES, offered_sections, section_blocks
from holterui.study.graph import Results
from holterui.study.journal import Journal
from holterui.study.stages.report import chosen_sections
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import clock, has_ph, patient, study_name
from holterui.study.stages.warnings import is_synthetic


def compose(results: Results, journal: Journal, lab: str, progress: Progress = no_progress) -> Document:
    keys = [key for key in offered_sections(results) if key == FRONT or key in results[chosen_sections]]
    sections = []
    for number, key in enumerate(keys):
        blocks = []
        for block in section_blocks(key, results, journal):
            progress(number / len(keys))
            blocks.append(block)
        sections.append(Section(key, TITLES[key], tuple(blocks)))
    return Document(letterhead(results, journal, lab), tuple(sections))


def letterhead(results: Results, journal: Journal, lab: str) -> Letterhead:
    signals = {"Holter ECG": results[has_ecg], "oesophageal pH": results[has_ph]}
    title = " and ".join(name for name, is_there in signals.items() if is_there)
    who, day = results[patient], results[clock].start_date
    names = [who.name, who.id and f"ID {who.id}", who.born and f"born {who.born}"]
    names += [f"record {results[study_name]}" * (not who.name and not who.id), f"recorded {day}" * bool(day)]
    signed = signatures(journal)
    amended = ", amended" * (len(signed) > journal.signed)
    status = f"UNREVIEWED: not signed{amended}"
    if journal.signed:
        status = f"Signed {minute_text(signed[-1][1])}{amended}: {signed[-1][0].reviewer}"
    footer = (
        f"Made with holterui {VERSION}. {DISCLAIMER}"
        + " Synthetic data: not a real patient." * is_synthetic(results)
    )
    return Letterhead(
        f"{title[0].upper()}{title[1:]} report",
        lab,
        " · ".join(filter(None, names)),
        status,
        journal.signed,
        footer,
    )
