"""Page one, which stands alone."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from holterui.model.clock import length_text
from holterui.model.kinds import (
    GRAVE_KINDS,
)
from holterui.model.wording import capitalised, counted
from holterui.report.choice import USUAL, report_strips
from holterui.report.document import Block, Details, Figure, Heading, Paragraph, Row
from holterui.report.history import minute_text, signatures
from holterui.report.sections.common import table
from holterui.report.sections.ph import draw_ph, draw_routine_tracks
from holterui.report.sections.strips import strip_figures
from holterui.report.sections.symptoms import ON_PAGE_ONE, symptom_table
from holterui.report.sections.tiles import headline_tiles
from holterui.report.sections.trends import draw_rate, draw_rhythm_tracks, draw_symptom_track, whole_study
from holterui.study.findings import findings
from holterui.study.findings.ph import conditions_text
from holterui.study.findings.review import unchecked_text
from holterui.study.findings.warnings import study_warnings
from holterui.study.graph import Results
from holterui.study.journal import Amendment, Journal
from holterui.study.stages.recorder import correction_note, ecg_facts
from holterui.study.stages.report import chosen_sections, conclusion
from holterui.study.stages.roots import has_ecg, source
from holterui.study.stages.symptoms import symptom_signs
from holterui.study.stages.timeline import clock, duration_s, has_ph, patient, ph_facts

_SEXES = {"F": "female", "M": "male"}
_NOT_GIVEN = "not given"
# Without a critical event.
_TELLING_FIRST = ("st_low", *(kind.key for kind in GRAVE_KINDS), USUAL)


def front_blocks(results: Results, journal: Journal, with_spare: bool) -> Iterator[Block]:
    yield Details((tuple(_patient(results)), tuple(_recording(results))))
    if notices := [*_amendments(journal), *_unseen_at_signing(results, journal), *study_warnings(results)]:
        yield Paragraph("\n".join(map(capitalised, notices)), "warning")
    yield headline_tiles(results)
    yield Heading("Findings")
    rows = (
        Row((each.title, each.text), "critical" if each.critical else "plain") for each in findings(results)
    )
    yield table(["", ""], rows)
    if results[symptom_signs]:
        yield Heading("At each symptom")
        yield from symptom_table(results, ON_PAGE_ONE)
    if with_spare:
        yield _at_a_glance(results)
        yield from _telling_strip(results)
    yield Heading("Conclusion")
    yield Paragraph(results[conclusion] or "No conclusion has been written.", "boxed")
    yield _signature(journal)


def _at_a_glance(results: Results) -> Figure:
    stack, has_both = whole_study(results), results[has_ecg] and results[has_ph]
    if results[has_ecg]:
        draw_rate(stack, results, 8 if has_both else 22)
    if results[has_ph]:
        draw_ph(stack, results, 8 if has_both else 36)
    if not has_both:
        (draw_rhythm_tracks if results[has_ecg] else draw_routine_tracks)(stack, results)
    draw_symptom_track(stack, results)
    return stack.figure("", "The study at a glance", spare=True)


def _telling_strip(results: Results) -> Iterator[Figure]:
    """Of the gravest event, or else of the usual rhythm."""
    if results[has_ecg] and results[source] and "strips" in results[chosen_sections]:
        strips = [strip for strip in report_strips(results) if strip.on]
        lesser = [strip for role in _TELLING_FIRST for strip in strips if strip.role == role]
        for strip in [*(strip for strip in strips if strip.critical), *lesser][:1]:
            yield replace(next(strip_figures(results, strip)), spare=True)


def _patient(results: Results) -> Iterator[tuple[str, str]]:
    who = results[patient]
    yield "Patient", who.name or _NOT_GIVEN
    yield "ID", who.id or _NOT_GIVEN
    born = who.born + _age(who.born, results[clock].start_date) or f"date {_NOT_GIVEN}"
    yield "Born, sex", f"{born}, {_SEXES.get(who.sex, who.sex)}" if who.sex else born
    if who.indication:
        yield "Indication", who.indication
    if who.medication:
        yield "Medication", who.medication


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
    start = (wall.iso or "not known; times count from 00:00:00").replace("T", " ").partition(".")[0]
    yield "Start", start + ", date not known" * bool(wall.start_time and not wall.start_date)
    yield "Length", length_text(results[duration_s])
    if results[has_ecg]:
        ecg = results[ecg_facts]
        yield "ECG", f"{ecg.name}: {', '.join(ecg.leads)} at {ecg.sampling_hz:g} Hz"
        if results[correction_note]:
            yield "Corrections", results[correction_note]
    if ph := results[ph_facts]:
        yield "pH", f"{ph.name}: {counted(len(ph.sensors), 'sensor')}; {conditions_text(results)}"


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


def _signature(journal: Journal) -> Block:
    if not journal.signed:
        return Paragraph(
            "Not signed. This report is unreviewed, and its findings may still change.", "warning"
        )
    signature, at = signatures(journal)[-1]
    return Details(
        (
            (("Signed by", signature.reviewer), ("Account", journal.entries[-1].user)),
            (
                ("Signed on", f"{at:%Y-%m-%d %H:%M:%S} (UTC{at:%z})"),
                ("Software", f"holterui {signature.version}"),
            ),
        )
    )
