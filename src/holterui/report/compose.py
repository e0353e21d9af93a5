"""A study's report as a document."""

from dataclasses import replace

from holterui.model.runtime.progress import Progress, no_progress
from holterui.model.version import VERSION
from holterui.model.wording import DISCLAIMER
from holterui.report.choice import MOST_STRIPS
from holterui.report.document import Block, Document, Letterhead, Section
from holterui.report.history import minute_text, signatures
from holterui.report.sections import section_blocks, section_places, section_title
from holterui.report.sections.common import note
from holterui.report.sections.record import changed_criteria_text
from holterui.study.findings.warnings import is_synthetic
from holterui.study.graph import Results
from holterui.study.reporting.previous import Previous
from holterui.study.stages.report import section_choices
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import clock, has_ph, patient, study_name
from holterui.study.storage.journal import Journal

MOST_PAGES = 8
# The shorter of the two papers.
_LETTER_MM = 279.4
# What a short report that runs over gives up, in this order: a number is how many strips it keeps.
_CUTS: tuple[int | str, ...] = (
    10, "hourly", 8, 6, "pacing", "morphologies", 0, "st", "symptoms", "trends",
)  # fmt: skip


def compose(
    results: Results,
    journal: Journal,
    lab: str,
    progress: Progress = no_progress,
    full: bool = False,
    previous: Previous | None = None,
) -> Document:
    """The short report, and with `full` the extra sections after it."""
    head, places = _letterhead(results, journal, lab), section_places(results, previous is not None)
    wanted = [key for key, place in places.items() if place == "short" or (full and place == "full")]
    made: dict[str, Section] = {}
    strips = MOST_STRIPS

    def section(key: str) -> Section:
        if key not in made:
            blocks: list[Block] = []
            for block in section_blocks(key, results, journal, previous, strips):
                # A section does not say how many blocks it has, so its share only tends towards its end.
                progress(min((len(made) + len(blocks) / (len(blocks) + 10)) / len(wanted), 1))
                blocks.append(block)
            made[key] = Section(key, section_title(key, results), tuple(blocks))
        return made[key]

    def short(keys: list[str]) -> list[Section]:
        *first, last = (section(key) for key in keys if places[key] == "short")
        rest = "; ".join(section_title(key, results) for key, place in places.items() if place == "full")
        lines = [changed_criteria_text(results), rest and f"The full report goes on with: {rest}."]
        closing = [note("\n".join(filter(None, lines)))] * any(lines)
        return [*first, replace(last, blocks=(*last.blocks, *closing))]

    # What the reviewer put in comes on top of the limit, and is never given up.
    automatic = [key for key in places if key == "strips" or key not in results[section_choices]]
    for cut in _CUTS:
        if _page_count(Document(head, tuple(short(automatic)))) <= MOST_PAGES:
            break
        if isinstance(cut, int):
            strips = cut
            made.pop("strips", None)
        elif cut in automatic:
            places[cut] = "full"
    extras = (replace(section(key), is_extra=True) for key in places if full and places[key] == "full")
    return Document(head, tuple(each for each in (*short(list(places)), *extras) if each.blocks))


def _page_count(document: Document) -> int:
    # reportlab is slow to import.
    from holterui.report.writers.fonts import Fonts
    from holterui.report.writers.pages import paginate

    return len(paginate(document, Fonts(with_sites=False), _LETTER_MM))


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
