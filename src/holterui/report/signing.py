"""Signing a report, and having a signed one again."""

from dataclasses import dataclass, replace
from typing import Any

from holterui.model.errors import InputError
from holterui.model.progress import Progress, no_progress
from holterui.model.wording import counted
from holterui.report.compose import compose
from holterui.report.document import Document, Paragraph
from holterui.report.history import minute_text, signatures
from holterui.report.stored import packed, unpacked
from holterui.study.journal import Entry, Journal
from holterui.study.session import Session


@dataclass(frozen=True)
class Signing:
    """What `Session.sign` takes."""

    entry: Entry
    stored: dict[str, Any]


def prepare_signing(session: Session, reviewer: str, lab: str, progress: Progress = no_progress) -> Signing:
    """The slow part, which changes nothing."""
    session.check_editable()
    entry = session.signature(reviewer)
    return Signing(entry, packed(compose(session.results, session.journal.after(entry), lab, progress)))


def signed_document(session: Session, number: int) -> Document:
    """The first signature is number 1."""
    signed = signatures(session.journal)
    if not 1 <= number <= len(signed):
        has = f"it has {counted(len(signed), 'signature')}" if signed else "it was never signed"
        raise InputError(f"{session.path}: has no signed report number {number}; {has}")
    signature, at = signed[number - 1]
    document = unpacked(session.store.journal.signed_report(signature), str(session.path))
    head = replace(document.letterhead, fingerprint=session.fingerprint(signature))
    if session.journal.signed and number == len(signed):
        return replace(document, letterhead=head)
    head = replace(
        head, superseded=True, status=f"SUPERSEDED. Signed {minute_text(at)}: {signature.reviewer}"
    )
    front, *rest = document.sections
    notice = Paragraph(_superseded_text(session.journal, number), "warning")
    return Document(head, (replace(front, blocks=(notice, *front.blocks)), *rest))


def _superseded_text(journal: Journal, number: int) -> str:
    amended_at = [entry.at for entry in journal.entries if entry.act == "amend"][number - 1]
    latest, signed_at = signatures(journal)[-1]
    successor = (
        f"The report in force is the one that {latest.reviewer} signed on {minute_text(signed_at)}."
        if journal.signed
        else "The amended report is not signed yet."
    )
    return f"This report is superseded: the study was amended on {minute_text(amended_at)}. {successor}"


def present_document(session: Session, lab: str, progress: Progress = no_progress) -> Document:
    """The stored one while the study is signed; else one made from the results, marked as unreviewed."""
    if session.journal.signed:
        return signed_document(session, len(signatures(session.journal)))
    return compose(session.results, session.journal, lab, progress)
