"""Writing a study's report to a file."""

import re
from pathlib import Path

from holterui.formats.disk.atomic import written_whole
from holterui.formats.disk.files import is_file, read_head
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress, no_progress, part
from holterui.report.signing import present_document, signed_document
from holterui.report.writers.html import DOCTYPE, html_text
from holterui.report.writers.text import is_report_text, report_text
from holterui.study.config import Config, load_config
from holterui.study.session import Session

_SUFFIXES = (".pdf", ".html", ".htm", ".txt")
_HEAD_BYTES = 4096
_COMPOSING_SHARE = 0.6


def write_report(
    session: Session,
    path: Path,
    progress: Progress = no_progress,
    signature: int | None = None,
    config: Config | None = None,
    full: bool = False,
    previous: Path | None = None,
) -> None:
    """As PDF, HTML or text, by the suffix. `signature` asks for an earlier signed report; the first is 1.

    `previous` is the study to compare with, in place of the patient's last one in the folder.
    """
    if signature is not None and previous:
        raise InputError(
            f"{session.path}: a signed report that is asked for by its number takes no other study"
        )
    check_report_path(path)
    config, suffix = config or load_config(), path.suffix.lower()
    if signature is None:
        document = present_document(session, config.lab, part(progress, 0, _COMPOSING_SHARE), full, previous)
    else:
        document = signed_document(session, signature, full)
    if suffix == ".pdf":
        from holterui.report.writers.pdf import pdf_bytes  # reportlab is slow to import

        data = pdf_bytes(document, config.paper, part(progress, _COMPOSING_SHARE, 1))
    else:
        data = (report_text(document) if suffix == ".txt" else html_text(document, config.paper)).encode()
    session.check_files()
    with written_whole(path, config.file_mode) as draft:
        draft.write_bytes(data)
    progress(1.0)


def check_report_path(path: Path) -> None:
    """A recording, a diary or a study may have any name, so no file of figures is replaced but a report."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: a report's name must end in .pdf, .html or .txt")
    head = read_head(path, _HEAD_BYTES).decode(errors="replace") if is_file(path) else ""
    if re.search(r"[\0\d]", head) and not (head.startswith(("%PDF", DOCTYPE)) or is_report_text(head)):
        raise InputError(f"{path}: exists and is not a report, so it is not overwritten; choose another name")
