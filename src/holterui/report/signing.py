"""Signing a report, and having a signed one again."""

from dataclasses import dataclass
from typing import Any

from holterui.model.errors import InputError
from holterui.model.progress import Progress, no_progress
from holterui.model.wording import counted
from holterui.report.compose import compose
from holterui.report.document import Document
from holterui.report.history import signatures
from holterui.report.stored import packed, unpacked
from holterui.study.journal import Entry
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
    return unpacked(session.store.get(signed[number - 1][0].stored_as), str(session.path))


def present_document(session: Session, lab: str, progress: Progress = no_progress) -> Document:
    """The stored one while the study is signed; else one made from the results, marked as unreviewed."""
    if session.journal.signed:
        return signed_document(session, len(signatures(session.journal)))
    return compose(session.results, session.journal, lab, progress)
