"""Page one, which stands alone."""

from collections.abc import Iterator
from datetime import date

from holterui.model.clock import length_text
from holterui.model.labels import Label
from holterui.model.wording import UNKNOWN, counted, number_text, percent_text
from holterui.report.document import Block, Details, Heading, Paragraph, Row, Tile, Tiles
from holterui.report.history import minute_text, signatures
from holterui.report.sections.common import table
from holterui.report.sections.trends import draw_rate, draw_rhythm_tracks, draw_symptom_track, whole_study
from holterui.study.findings import findings
from holterui.study.graph import Results
from holterui.study.journal import Amendment, Journal
from holterui.study.stages.beats import af, af_burden_pct, beat_total, label_counts
from holterui.study.stages.events import events, rate
from holterui.study.stages.recorder import correction_note, ecg_facts
from holterui.study.stages.report import conclusion
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import clock, duration_s, patient, ph_facts, stamp
from holterui.study.stages.warnings import study_warnings

_SEXES = {"F": "female", "M": "male"}
_NOT_GIVEN = "not given"


def front_blocks(results: Results, journal: Journal) -> Iterator[Block]:
    yield Details((tuple(_patient(results)), tuple(_recording(results))))
    if notices := [*_amendments(journal), *study_warnings(results)]:
        yield Paragraph("\n".join(notice[0].upper() + notice[1:] for notice in notices), "warning")
    yield Tiles(tuple(_ecg_tiles(results) if results[has_ecg] else ()))
    yield Heading("Findings")
    yield table(
        ["", ""], (Row((f.title, f.text), "critical" if f.critical else "plain") for f in findings(results))
    )
    stack = whole_study(results)
    if results[has_ecg]:
        draw_rate(stack, results, 17)
    draw_symptom_track(stack, results)
    yield stack.figure("", "The study at a glance", spare=True)
    yield Heading("Conclusion")
    yield Paragraph(results[conclusion] or "No conclusion has been written.", "boxed")
    yield _signature(journal)


def _patient(results: Results) -> Iterator[tuple[str, str]]:
    who = results[patient]
    yield "Patient", who.name or _NOT_GIVEN
    yield "ID", who.id or _NOT_GIVEN
    born = who.born + _age(who.born, results[clock].start_date)
    yield "Born, sex", ", ".join(filter(None, [born, _SEXES.get(who.sex, who.sex)])) or _NOT_GIVEN
    yield from (
        (label, text)
        for label, text in (("Indication", who.indication), ("Medication", who.medication))
        if text
    )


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
        yield "pH", f"{ph.name}: {counted(len(ph.sensors), 'sensor')}"


def _amendments(journal: Journal) -> Iterator[str]:
    amendments = [(entry, entry.content) for entry in journal.entries if isinstance(entry.content, Amendment)]
    for (signature, signed_at), (entry, amendment) in zip(signatures(journal), amendments, strict=False):
        yield (
            f"Amends the report that {signature.reviewer} signed on {minute_text(signed_at)}. "
            f"Reason ({entry.user}, {minute_text(entry.at)}): {amendment.reason}"
        )


def _ecg_tiles(results: Results) -> Iterator[Tile]:
    heart, total, pauses = results[rate], results[beat_total], results[events]["pause"]

    def known(text: str) -> str:
        return UNKNOWN if heart.mean_bpm is None else text

    for word, extreme in (("Lowest", heart.lowest), ("Mean", None), ("Highest", heart.highest)):
        bpm = extreme.bpm if extreme else heart.mean_bpm if word == "Mean" else None
        when = f"at {stamp(results, extreme.time_s, seconds=False)}" if extreme else ""
        yield Tile(f"{word} rate", number_text(bpm), f"/min {when}".strip())
    for label in (Label.V, Label.S):
        count = results[label_counts][label]
        yield Tile(
            f"{label.text} beats", known(f"{count:,}"), known(percent_text(100 * count / (total or 1)))
        )
    longest = f"longest {pauses.length_s.max():.2f} s" if len(pauses) else ""
    yield Tile("Pauses", known(f"{len(pauses):,}"), longest, bool(len(pauses)))
    episodes = len(results[af])
    yield Tile(
        "AF burden",
        known(percent_text(results[af_burden_pct])),
        counted(episodes, "episode") * bool(episodes),
        bool(episodes),
    )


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
