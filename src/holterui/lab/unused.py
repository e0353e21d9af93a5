"""Why a file in a folder of recordings is in no study."""

from pathlib import Path

from holterui.formats.detect import find_source, parent_header
from holterui.formats.disk.files import read_head
from holterui.model.diary import BUTTON_TEXT
from holterui.model.errors import InputError, cause_of
from holterui.model.wording import DISCLAIMER
from holterui.study.creation import Inputs
from holterui.study.findings.warnings import unused_text, unused_warnings
from holterui.study.graph import Results
from holterui.study.stages.roots import facts

_STUDY_SUFFIXES = (".lock", ".holter-journal")
# Of settings, exports and WFDB's lists.
_OTHER_SUFFIXES = ("", ".toml", ".md", ".json", ".hui", ".hl7", ".xws")
_REPORT_SUFFIXES = (".txt", ".pdf", ".html", ".htm")
_LONGEST_BYTES = 1 << 25
_REPORT_MARKS = (DISCLAIMER.encode(), b"/Creator (holterui)")


def unused_beside(inputs: Inputs, study: Results | None = None) -> tuple[str, ...]:
    """A sentence for each file that the recording's study lacks, or would lack."""
    if study is None:
        return tuple(unused_text(name, reason) for name, reason in inputs.unused_files.items())
    first = study[facts]
    # Format 1 does not say which file its diary came from.
    has_unnamed_diary = first.diary_file is None and any(entry.text != BUTTON_TEXT for entry in first.diary)
    screens = {"pH": inputs.ph, "Diary": None if has_unnamed_diary else inputs.diary}
    late = {
        path.name: f"the study was made without it; add it on the {screen} screen"
        for screen, path in screens.items()
        if path
    }
    return tuple(unused_warnings(study, {**late, **inputs.unused_files, **first.unused_files}))


def is_no_input(path: Path) -> bool:
    """A part of a WFDB record, a report, or another file that nobody means to have analysed."""
    suffix = path.suffix.lower()
    if suffix in _STUDY_SUFFIXES or path.name.startswith("~$") or parent_header(path.absolute()):
        return True
    if suffix in _OTHER_SUFFIXES:
        return "diary" not in path.name.lower()
    try:
        if suffix in _REPORT_SUFFIXES:
            content = read_head(path, _LONGEST_BYTES)
            return any(mark in content for mark in _REPORT_MARKS)
        return path.with_suffix(".hea").exists() and _holds_annotations(read_head(path, _LONGEST_BYTES))
    except InputError:
        return False


def why_unreadable(path: Path) -> str:
    """Of a file that is not recognised."""
    try:
        find_source(path)
    except InputError as error:
        return cause_of(error, path)
    return "it is not recognised as an ECG, a pH trace or a diary"


def _holds_annotations(content: bytes) -> bool:
    """WFDB's have any suffix, and end in a word of zeros. So may a document, which is ZIP or OLE."""
    return content.endswith(b"\0\0") and not content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))
