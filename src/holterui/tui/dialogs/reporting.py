"""The report's dialogs: the conclusion, the hand-over, signing, amending, and writing the file."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from holterui.model.errors import InputError
from holterui.model.wording import capitalised
from holterui.report.history import signatures
from holterui.report.output import check_report_path, write_report
from holterui.report.signing import Signing, prepare_signing
from holterui.study.findings.review import loose_ends
from holterui.study.graph import Results
from holterui.study.reporting.conclusion import Conclusion, present_conclusion, write_conclusion
from holterui.study.reporting.previous import previous_study
from holterui.study.stages.report import conclusion
from holterui.study.stages.timeline import clock, patient, patients_in_files, study_name
from holterui.study.storage.journal import HandOver, Signature, current_user
from holterui.tui.review import Review
from holterui.tui.toolkit.canvas import Piece
from holterui.tui.toolkit.dialogs.form import Field, Form, path_field
from holterui.tui.toolkit.dialogs.writing import Writing

# Page one holds this much without its type becoming hard to read.
_MOST_CHARACTERS, _MOST_LINES = 2500, 25


def conclusion_dialog(review: Review) -> Writing:
    """It opens on the draft where nothing is written. Saving makes the text the reviewer's own."""
    session = review.session

    def save(text: str) -> None:
        if len(text) > _MOST_CHARACTERS or text.count("\n") >= _MOST_LINES:
            raise InputError(
                f"Page one holds {_MOST_CHARACTERS:,} characters in {_MOST_LINES} lines; shorten it"
            )
        if (text or review[conclusion]) and present != Conclusion(text, "written"):
            review.apply(write_conclusion(session.results, text))

    session.check_editable()
    present = present_conclusion(session.results)
    return Writing("Conclusion", present.text + "\n" * (present.state == "draft"), save)


def hand_over_dialog(review: Review) -> Form:
    """To mark the study as ready, or once it is, to send it back."""
    session, shell = review.session, review.shell
    is_ready = session.journal.state == "ready"

    def hand_over(name: str, note: str) -> None:
        (session.send_back if is_ready else session.mark_ready)(name, note)
        shell.config = replace(shell.config, reviewer=name)
        shell.say(capitalised(session.journal.hand_over_text))

    session.check_editable()
    if is_ready:
        fields = [Field("Physician", _offered_name(review)), Field("Note", note="What is to be done")]
        return Form("Send back", fields, hand_over, list(_whose(session.results)))
    name = Field("Technician", _offered_name(review), note="It is printed on the report")
    note = Field("Note", note="For the physician; it may be left empty")
    return Form("Mark as ready", [name, note], hand_over, _checklist(session.results, "hand it over"))


def sign_dialog(review: Review) -> Form:
    session, shell = review.session, review.shell

    def keep(signing: Signing) -> None:
        session.sign(signing.entry, signing.stored)
        fingerprint = session.fingerprint(signatures(session.journal)[-1][0])
        review.go("report")
        shell.say(
            f"Signed, with the fingerprint {fingerprint}. {shell.keymap.shown('write_file')} writes the file"
        )

    def sign(reviewer: str) -> None:
        # Offered for the next study of the worklist too.
        shell.config = replace(shell.config, reviewer=reviewer.strip())
        work = partial(prepare_signing, session, reviewer, shell.config.lab, previous=shell.previous)
        shell.run_job("Signing", work, keep)

    def parse(text: str) -> str:
        session.signature(text)
        return text

    session.check_editable()
    note = (
        "Signing fixes the report for good. Any later change needs an amendment, which the next report shows."
    )
    field = Field("Reviewer", _offered_name(review), parse, note)
    return Form("Sign the report", [field], sign, _checklist(session.results, "sign"), "sign")


def previous_dialog(review: Review) -> Form:
    shell, folder = review.shell, review.session.path.absolute().parent

    def compare(path: Path | None) -> None:
        previous_study(review.session, path)
        shell.previous = path

    note = "Tab completes the name. Empty is the patient's last study in this folder"
    return Form("Compare with", [path_field("Study", "", note, True, folder)], compare)


def _checklist(results: Results, act: str) -> list[Piece]:
    ends: list[Piece] = [(f"• {capitalised(each)}", "warning") for each in loose_ends(results)]
    state = f"Before you {act}:" if ends else "The review queue is done."
    return [*_whose(results), ("", "text"), (state, "text"), *ends]


def _whose(results: Results) -> Iterator[Piece]:
    """And whom the study's files name, where that is someone else."""
    who, start = results[patient], results[clock].iso
    yield f"Patient: {who.identity or 'not given'}", "heading"
    yield (
        f"Recording: {results[study_name]}" + (f", from {start[:16].replace('T', ' ')}" if start else ""),
        "text",
    )
    for other in dict.fromkeys(filter(who.is_someone_else, results[patients_in_files])):
        yield f"A file names another patient: {other.identity}", "critical"


def _offered_name(review: Review) -> str:
    """The configured one, or this account's last on this study. Never that of whoever handed it over."""
    journal = review.session.journal
    own = (entry.content for entry in reversed(journal.entries) if entry.user == current_user())
    signed = next((content.reviewer for content in own if isinstance(content, Signature)), "")
    name, handed_over = review.shell.config.reviewer or signed, journal.handed_over
    is_theirs = handed_over and isinstance(handed_over.content, HandOver) and handed_over.content.name == name
    return "" if is_theirs else name


def amend_dialog(review: Review) -> Form:
    def amend(reason: str) -> None:
        review.session.amend(reason)
        review.shell.say("Open for amendment; the report is unreviewed until it is signed again")

    intro = "This study is signed. Amending opens it for edits; the signed report is kept."
    return Form("Amend", [Field("Reason", note="It is printed on page one of the next report")], amend, intro)


def write_dialog(review: Review, signature: int | None = None, full: bool = False) -> Form:
    """`signature` asks for an earlier signed report."""
    session, shell = review.session, review.shell
    count = len(signatures(session.journal))
    number = signature or (count if session.journal.signed else None)
    # Each state has a name of its own, so that accepting the offer never replaces a signed report.
    ending = "-unreviewed" if number is None else f"-signed{f'-{number}' * (number > 1)}"
    ending += "-full" * full
    ending += "-superseded" * bool(number and (number < count or not session.journal.signed))

    # A signed report has the comparison that it was signed with.
    previous = None if number else shell.previous

    def write(path: Path) -> None:
        check_report_path(path)
        shell.run_job(
            "Writing the report",
            lambda progress: write_report(session, path, progress, number, shell.config, full, previous),
            lambda _: shell.say(f"Saved {path.absolute()}" + ", marked as unreviewed" * (number is None)),
        )

    offered = session.path.absolute().with_name(f"{session.path.stem}{ending}.pdf")
    field = path_field(
        "File", offered.name, f"End it in .pdf, .html or .txt. In {offered.parent}", folder=offered.parent
    )
    # An earlier study of this name may have been another patient's.
    intro: list[Piece] = [(f"{offered.name} exists, and would be replaced.", "warning")]
    title = f"Write signed report {signature}" if signature else "Write the report"
    return Form(title, [field], write, intro * offered.exists(), "write")
