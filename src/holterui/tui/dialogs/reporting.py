"""The dialogs of the Report screen: the conclusion, signing, amending, and writing the file."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from holterui.model.errors import InputError
from holterui.report.history import signatures
from holterui.report.output import check_report_path, write_report
from holterui.report.signing import Signing, prepare_signing
from holterui.study.edits.report import SetConclusion
from holterui.study.findings.review import loose_ends
from holterui.study.graph import Results
from holterui.study.journal import Journal, Signature, current_user
from holterui.study.stages.report import conclusion
from holterui.study.stages.timeline import clock, patient, patients_in_files, study_name
from holterui.tui.canvas import Piece
from holterui.tui.dialogs.form import Field, Form, path_field
from holterui.tui.dialogs.writing import Writing
from holterui.tui.review import Review

# Page one holds this much without its type becoming hard to read.
_MOST_CHARACTERS, _MOST_LINES = 2500, 25


def conclusion_dialog(review: Review) -> Writing:
    def save(text: str) -> None:
        if len(text) > _MOST_CHARACTERS or text.count("\n") >= _MOST_LINES:
            raise InputError(
                f"Page one holds {_MOST_CHARACTERS:,} characters in {_MOST_LINES} lines; shorten it"
            )
        if text != review[conclusion]:
            review.apply(SetConclusion(text))

    review.session.check_editable()
    return Writing("Conclusion", review[conclusion], save)


def sign_dialog(review: Review) -> Form:
    session, shell = review.session, review.shell

    def keep(signing: Signing) -> None:
        session.sign(signing.entry, signing.stored)
        fingerprint = session.fingerprint(signatures(session.journal)[-1][0])
        shell.say(
            f"Signed, with the fingerprint {fingerprint}. {shell.keymap.shown('write_file')} writes the file"
        )

    def sign(reviewer: str) -> None:
        # Offered for the next study of the worklist too.
        shell.config = replace(shell.config, reviewer=reviewer.strip())
        shell.run_job(
            "Signing", lambda progress: prepare_signing(session, reviewer, shell.config.lab, progress), keep
        )

    def parse(text: str) -> str:
        session.signature(text)
        return text

    session.check_editable()
    ends = loose_ends(session.results)
    state = f"Before you sign: {'; '.join(ends)}." if ends else "The review queue is done."
    intro: list[Piece] = [*_whose(session.results), ("", "text"), (state, "text")]
    note = (
        "Signing fixes the report for good. Any later change needs an amendment, which the next report shows."
    )
    offered = shell.config.reviewer or _own_last_signature(session.journal)
    return Form("Sign the report", [Field("Reviewer", offered, parse, note)], sign, intro)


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


def _own_last_signature(journal: Journal) -> str:
    """The name, if this account has signed the study before."""
    own = (entry.content for entry in reversed(journal.entries) if entry.user == current_user())
    return next((content.reviewer for content in own if isinstance(content, Signature)), "")


def amend_dialog(review: Review) -> Form:
    def amend(reason: str) -> None:
        review.session.amend(reason)
        review.shell.say("Open for amendment; the report is unreviewed until it is signed again")

    intro = "This study is signed. Amending opens it for edits; the signed report is kept."
    return Form("Amend", [Field("Reason", note="It is printed on page one of the next report")], amend, intro)


def write_dialog(review: Review, signature: int | None = None) -> Form:
    """`signature` asks for an earlier signed report."""
    session, shell = review.session, review.shell
    count = len(signatures(session.journal))
    number = signature or (count if session.journal.signed else None)
    # Each state has a name of its own, so that accepting the offer never replaces a signed report.
    ending = "-unreviewed" if number is None else f"-signed{f'-{number}' * (number > 1)}"
    ending += "-superseded" * bool(number and (number < count or not session.journal.signed))

    def write(path: Path) -> None:
        check_report_path(path)
        shell.run_job(
            "Writing the report",
            lambda progress: write_report(session, path, progress, number, shell.config),
            lambda _: shell.say(f"Saved {path.absolute()}" + ", marked as unreviewed" * (number is None)),
        )

    offered = session.path.absolute().with_name(f"{session.path.stem}{ending}.pdf")
    field = path_field(
        "File", offered.name, f"End it in .pdf, .html or .txt. In {offered.parent}", folder=offered.parent
    )
    # An earlier study of this name may have been another patient's.
    intro: list[Piece] = [(f"{offered.name} exists, and would be replaced.", "warning")]
    title = f"Write signed report {signature}" if signature else "Write the report"
    return Form(title, [field], write, intro * offered.exists())
