"""Page one, which stands alone."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import groupby

from holterui.model.clock import length_text
from holterui.model.wording import capitalised
from holterui.report.choice import front_strip, report_strips
from holterui.report.document import Block, Details, Figure, Heading, Paragraph, Row, Table
from holterui.report.history import minute_text, signatures
from holterui.report.sections.common import note, table
from holterui.report.sections.ecg.strips import front_figures
from holterui.report.sections.ecg.trends import draw_rate, draw_rhythm_tracks, draw_symptom_track, whole_study
from holterui.report.sections.over_time.previous import date_text
from holterui.report.sections.page_one.tiles import headline_tiles
from holterui.report.sections.ph import draw_ph, draw_routine_tracks
from holterui.report.sections.symptoms import ON_PAGE_ONE, symptom_table
from holterui.study.findings import findings
from holterui.study.findings.ph import conditions_text
from holterui.study.findings.review import unchecked_text
from holterui.study.findings.warnings import study_warnings
from holterui.study.graph import Results
from holterui.study.reporting.conclusion import present_conclusion
from holterui.study.reporting.previous import Previous
from holterui.study.stages.report import section_choices
from holterui.study.stages.roots import has_ecg, source
from holterui.study.stages.signal.recorder import correction_note, ecg_facts
from holterui.study.stages.symptoms import has_both, symptom_signs
from holterui.study.stages.timeline import clock, duration_s, has_ph, patient, ph_facts
from holterui.study.storage.journal import Amendment, Journal

_SEXES = {"F": "female", "M": "male"}
_NOT_GIVEN = "not given"
# Of more symptoms than page one holds, and which have a table of their own.
_OF_MANY = 6


def front_blocks(
    results: Results, journal: Journal, previous: Previous | None = None, draws: bool = True
) -> Iterator[Block]:
    """Without `draws` it is for reading on a screen: the strip is only named, and there is no trend."""
    if not results[section_choices].get("previous", True):
        previous = None
    yield Details((tuple(_patient(results)), (*_recording(results), *_last_study(previous))))
    yield Details(((("Indication", results[patient].indication or _NOT_GIVEN),),))
    if notices := [*_amendments(journal), *_unseen_at_signing(results, journal), *study_warnings(results)]:
        yield Paragraph("\n".join(map(capitalised, notices)), "warning")
    yield headline_tiles(results)
    yield _findings(results)
    if results[symptom_signs]:
        yield from symptom_table(
            results, ON_PAGE_ONE if len(results[symptom_signs]) <= ON_PAGE_ONE else _OF_MANY
        )
    if results[has_ecg] and results[source] and results[section_choices].get("strips", True):
        if draws:
            yield from front_figures(results)
        elif strip := front_strip(results, report_strips(results)):
            yield note(f"Strip: {strip.title}" + f" ({strip.detail})" * bool(strip.detail))
    if draws:
        yield _overview_figure(results)
    yield from conclusion_blocks(results)
    yield from _signature(journal)


def conclusion_blocks(results: Results) -> Iterator[Block]:
    conclusion = present_conclusion(results)
    yield Heading("Conclusion")
    if conclusion.state == "stale":
        yield Paragraph(conclusion.caution, "warning")
    yield Paragraph(conclusion.text, "boxed")
    if conclusion.state == "draft":
        yield note(conclusion.caution)


def _findings(results: Results) -> Table:
    """A row for each critical one, and then a paragraph for each topic."""
    found = findings(results)
    rows = [Row((each.title, f"{each.text}."), "critical") for each in found if each.critical]
    for topic, alike in groupby((each for each in found if not each.critical), lambda each: each.topic):
        title = "Heart or oesophagus?" if topic == "Symptoms" and results[has_both] else topic
        rows.append(Row((title, " ".join(each.sentence for each in alike))))
    return replace(table(["", ""], rows), is_prose=True)


def _overview_figure(results: Results) -> Figure:
    stack, is_both = whole_study(results), results[has_both]
    if results[has_ecg]:
        draw_rate(stack, results, 8 if is_both else 16)
    if results[has_ph]:
        draw_ph(stack, results, 8 if is_both else 36)
    if not is_both:
        (draw_rhythm_tracks if results[has_ecg] else draw_routine_tracks)(stack, results)
    draw_symptom_track(stack, results)
    return stack.figure("", "The study at a glance", spare=True)


def _patient(results: Results) -> Iterator[tuple[str, str]]:
    who = results[patient]
    yield "Patient", who.name or _NOT_GIVEN
    yield "ID", (who.id or _NOT_GIVEN) + f"; order {who.order}" * bool(who.order)
    born = who.born + _age(who.born, results[clock].start_date) or f"date {_NOT_GIVEN}"
    yield "Born, sex", f"{born}, {_SEXES.get(who.sex, who.sex)}" if who.sex else born
    given = {"Referrer": who.referrer, "Medication": who.medication}
    yield from ((label, text) for label, text in given.items() if text)


def _last_study(previous: Previous | None) -> Iterator[tuple[str, str]]:
    if previous:
        yield "Compared with", f"{previous.file} ({date_text(previous.start)}), overleaf"


def _age(born: str, on: date | None) -> str:
    try:
        birth = date.fromisoformat(born)
    except ValueError:
        return ""
    if on is None or on < birth:
        return ""
    return f" (aged {on.year - birth.year - ((on.month, on.day) < (birth.month, birth.day))})"


def _recording(results: Results) -> Iterator[tuple[str, str]]:
    wall = results[clock]
    start = (
        f" from {wall.iso}".replace("T", " ").partition(".")[0]
        if wall.iso
        else "; times count from its start"
    )
    start += ", date not known" * bool(wall.start_time and not wall.start_date)
    yield "Recorded", length_text(results[duration_s]) + start
    if results[has_ecg]:
        ecg = results[ecg_facts]
        yield "ECG", f"{ecg.name}: {', '.join(ecg.leads)} at {ecg.sampling_hz:g} Hz"
        if results[correction_note]:
            yield "Corrections", results[correction_note]
    if ph := results[ph_facts]:
        yield (
            "pH",
            f"{ph.name}: "
            + f"{len(ph.sensors)} sensors; " * (len(ph.sensors) > 1)
            + conditions_text(results),
        )


def _amendments(journal: Journal) -> Iterator[str]:
    amendments = [(entry, entry.content) for entry in journal.entries if isinstance(entry.content, Amendment)]
    for (signature, signed_at), (entry, amendment) in zip(signatures(journal), amendments, strict=False):
        yield (
            f"Amends the report that {signature.reviewer} signed on {minute_text(signed_at)}. "
            f"Reason ({entry.user}, {minute_text(entry.at)}): {amendment.reason}"
        )


def _unseen_at_signing(results: Results, journal: Journal) -> Iterator[str]:
    if journal.signed and results[has_ecg] and (unseen := unchecked_text(results)):
        yield f"Signed with no verdict on: {unseen}"


def _signature(journal: Journal) -> Iterator[Block]:
    prepared = []
    if preparation := journal.preparation:
        prepared = [("Prepared by", preparation[0].name), ("Ready on", minute_text(preparation[1]))]
    if not journal.signed:
        by = "Prepared by {} on {}. ".format(*(text for _, text in prepared)) if prepared else ""
        text = f"{by}Not signed. This report is unreviewed, and its findings may still change."
        yield Paragraph(text, "warning")
        return
    signature, at = signatures(journal)[-1]
    signed = [("Signed by", signature.reviewer), ("Signed on", f"{at:%Y-%m-%d %H:%M:%S} (UTC{at:%z})")]
    tools = [("Account", journal.entries[-1].user), ("Software", f"holterui {signature.version}")]
    columns = ([*prepared, tools[1]], [*signed, tools[0]]) if prepared else (signed, tools)
    yield Details(tuple(map(tuple, columns)))
