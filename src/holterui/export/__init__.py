"""Exports of a study's labels, tables, signals and report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from holterui.export.anonymous import anonymous_content
from holterui.export.archive import write_archive
from holterui.export.content import Content
from holterui.export.edf import write_edf
from holterui.export.hl7 import write_hl7
from holterui.export.summary_json import write_json
from holterui.export.tables import write_tables
from holterui.export.wfdb import write_annotations
from holterui.formats.disk.atomic import cannot_write
from holterui.formats.disk.files import is_file
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress, no_progress
from holterui.report.signing import present_document
from holterui.study.session import Session

EXPORTS: dict[str, Callable[[Content, Path, Progress], list[Path]]] = {
    "wfdb": write_annotations,
    "csv": write_tables,
    "json": write_json,
    "edf": write_edf,
    "archive": write_archive,
    "hl7": write_hl7,
}


def export(
    session: Session, form: str, folder: Path, anonymous: bool = False, progress: Progress = no_progress
) -> list[Path]:
    """Returns the files. Each is whole or absent, and replaces only an export of the same recording."""
    if form not in EXPORTS:
        raise InputError(f"there is no export format {form!r}; the formats are {', '.join(EXPORTS)}")
    if is_file(folder):
        raise InputError(f"{folder}: is a file, and exports go into a folder")
    session.check_files()
    if anonymous:
        content = anonymous_content(session.results)
    else:
        content = Content(session.results, session.journal, partial(present_document, session))
    try:
        return EXPORTS[form](content, folder, progress)
    except OSError as error:  # from looking for an earlier export; reading and writing name their own files
        raise cannot_write(folder, error) from error
