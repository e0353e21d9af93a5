"""The study for the patient record: one HL7 v2.5.1 ORU^R01 message."""

from pathlib import Path

from holterui.export.content import Content
from holterui.export.hl7.message import message
from holterui.model.runtime.progress import Progress, part
from holterui.study.config import load_config

_COMPOSING_SHARE = 0.6


def write_hl7(content: Content, folder: Path, progress: Progress) -> list[Path]:
    from holterui.report.writers.pdf import pdf_bytes  # reportlab is slow to import

    path, config = content.path(folder, ".hl7"), load_config()
    content.check_own(path)
    lab = "" if content.is_anonymous else config.lab
    document = content.report(lab, part(progress, 0, _COMPOSING_SHARE))
    pdf = pdf_bytes(document, config.paper, part(progress, _COMPOSING_SHARE, 1))
    data = message(content, document, pdf).encode()
    with content.writing(path) as draft:
        draft.write_bytes(data)
    return [path]
