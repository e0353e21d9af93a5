"""Which format a file has, by its content, and which file of a recording opens it."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.signals import Signals
from holterui.formats.common.text import check_not_a_document, find_encoding, is_workbook
from holterui.formats.disk.files import is_file, read_head, size_of
from holterui.formats.edf.header import is_edf
from holterui.formats.edf.record import open_edf
from holterui.formats.foreign import check_not_foreign, foreign_xml
from holterui.formats.ishne import ISHNE_ANNOTATIONS_MARK, ISHNE_MARK, open_ishne
from holterui.formats.wfdb.header import is_header, named_files
from holterui.formats.wfdb.record import open_wfdb
from holterui.model.errors import InputError

_HEAD_BYTES = 1 << 14
_DICOM_WAVEFORMS = b"1.2.840.10008.5.1.4.1.1.9."  # how the names of their classes start
_XML_START = re.compile(r"<[?!]|<[\w:.-]+(\s[^<>]*)?>\s*<")
_HEADER_SUFFIXES = (".hea", ".HEA")


@dataclass(frozen=True)
class DetectedFile:
    format: Literal["wfdb", "edf", "ishne", "dicom", "aecg", "text"]  # a workbook counts as text
    path: Path


def find_source(path: Path) -> DetectedFile:
    path = path.absolute()
    if not is_file(path):
        bare_names = [
            Path(f"{base}{suffix}") for base in (path, path / path.name) for suffix in _HEADER_SUFFIXES
        ]
        if header := next(filter(is_file, bare_names), None) or (
            path.suffix == ".dat" and _header_beside(path)
        ):
            return DetectedFile("wfdb", header)
    head = read_head(path, _HEAD_BYTES)
    if marked := _marked_source(path, head):
        return marked
    if path.suffix in _HEADER_SUFFIXES or is_header(head.decode("latin-1")):
        return DetectedFile("wfdb", path)
    header_beside = _header_beside(path)
    if header_beside and path.name.lower() in _files_named_by(header_beside):
        return DetectedFile("wfdb", header_beside)
    if not head:
        raise InputError(f"{path}: it is empty")
    if is_workbook(head) or _is_text(path, head):
        return _text_source(path, head)
    if header := parent_header(path):
        return DetectedFile("wfdb", header)
    check_not_foreign(path, head, size_of(path))
    if header_beside:
        raise InputError(
            f"{path}: not a recording; it may hold annotations of {header_beside.name}, which is one"
        )
    hint = f". A WFDB signal file needs its header, {path.stem}.hea" * (path.suffix.lower() == ".dat")
    raise InputError(f"{path}: not a WFDB, EDF, BDF, ISHNE, DICOM or aECG recording, nor a table{hint}")


def open_binary(source: DetectedFile, options: InputCriteria) -> Signals:
    if source.format == "dicom":
        from holterui.formats.waveforms.dicom import open_dicom

        return open_dicom(source.path)
    if source.format == "aecg":
        from holterui.formats.waveforms.aecg import open_aecg

        return open_aecg(source.path, options.encoding)
    if source.format == "wfdb":
        return open_wfdb(source.path, options.encoding)
    return open_edf(source.path) if source.format == "edf" else open_ishne(source.path, options.sampling_hz)


def parent_header(path: Path) -> Path | None:
    """The WFDB header in the same folder that names this file as a signal file or a segment."""
    try:
        return _parents(path.parent, path.parent.stat().st_mtime_ns).get(path.name.lower())
    except OSError:
        return None


@lru_cache(maxsize=4)
def _parents(folder: Path, _changed_ns: int) -> dict[str, Path]:
    headers = sorted((path for path in folder.iterdir() if path.suffix in _HEADER_SUFFIXES), reverse=True)
    return {
        name: header for header in headers for name in _files_named_by(header) if name != header.name.lower()
    }


def _marked_source(path: Path, head: bytes) -> DetectedFile | None:
    if head.startswith(ISHNE_MARK):
        return DetectedFile("ishne", path)
    if is_edf(head):
        return DetectedFile("edf", path)
    if head.startswith(ISHNE_ANNOTATIONS_MARK):
        raise InputError(f"{path}: it holds ISHNE annotations, not a signal; open the recording's .ecg file")
    is_dicom = head[128:132] == b"DICM" or head.startswith(b"\x08\0")  # some lack the preamble
    return DetectedFile("dicom", path) if is_dicom and _DICOM_WAVEFORMS in head[:1024] else None


def _text_source(path: Path, head: bytes) -> DetectedFile:
    text = head.replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe \t\r\n")
    if not _XML_START.match(text):
        return DetectedFile("text", path)
    root = re.search(r"<(?:[\w.-]+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?(-->|$)|<!ENTITY[^>]*>", "", text))
    if root and root[1] != "AnnotatedECG":
        raise foreign_xml(path, root[1])
    return DetectedFile("aecg", path)


def _files_named_by(header: Path) -> set[str]:
    try:
        return named_files(header)
    except InputError:
        return set()


def _header_beside(path: Path) -> Path | None:
    return next(filter(is_file, (path.parent / f"{path.stem}{suffix}" for suffix in _HEADER_SUFFIXES)), None)


def _is_text(path: Path, head: bytes) -> bool:
    """Documents and compressed files raise here, with their own advice."""
    check_not_a_document(path, head)
    controls = re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", head)
    if b"\0" not in head.rstrip(b"\0"):
        return len(controls) <= len(head) / 200
    try:
        text = head.decode(find_encoding(path, None, _HEAD_BYTES).name, "replace")
    except InputError:
        return False
    return bool(re.search(r"\d.*[\r\n]|<\?xml", text)) and not re.search(
        r"[\x00-\x08\x0e-\x19]", text.rstrip("\0")
    )
