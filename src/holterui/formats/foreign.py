"""Formats that are known but not read, each with what to export instead."""

import struct
from pathlib import Path

from holterui.formats.common.channels import printable
from holterui.model.errors import InputError

_FROM_A_CART = "export it as DICOM, HL7 aECG or EDF"
# By the name of the root element, in lower case.
_XML = {
    "restingecg": f"GE MUSE XML; {_FROM_A_CART}",
    "cardiologyxml": f"GE CardioSoft XML; {_FROM_A_CART}",
    "sapphire": f"GE Sapphire XML; {_FROM_A_CART}",
    "restingecgdata": f"Philips XML; {_FROM_A_CART}",
    "schilleredi": f"Schiller XML; {_FROM_A_CART}",
    "healthdata": "Apple Health's summary; open a CSV file from the export's folder electrocardiograms",
    "workbook": "a spreadsheet in XML; save it as xlsx or CSV",
    "html": "a web page; save its table as CSV",
}
# Where the mark stands, the mark, and what the file is.
_MARKS = (
    (16, b"SCPECG", f"an SCP-ECG file, which is not read; {_FROM_A_CART}"),
    (0, b"ALIVE\0", "a Kardia (AliveCor) recording, which is not read; convert it to EDF or CSV"),
    (2, b"MFR ", f"an MFER file, which is not read; {_FROM_A_CART}"),
    (128, b"DICM", "a DICOM image or document, with no signal; export the ECG as a DICOM waveform"),
)
_ACQ_VERSIONS, _ACQ_HEADER_BYTES = range(30, 200), range(100, 1 << 20)


def check_not_foreign(path: Path, head: bytes, size: int) -> None:
    found = next((what for at, mark, what in _MARKS if head[at:].startswith(mark)), None)
    # Older SCP-ECG files lack the mark. They start with their length, and then with section 0.
    if head[2:6] == size.to_bytes(8, "little")[:4] and head[8:10] == b"\0\0":
        found = _MARKS[0][2]
    if not found and _is_acq(head):
        found = (
            "a Biopac AcqKnowledge file (.acq), which is not read; save it as text with its header, or as EDF"
        )
    if found:
        raise InputError(f"{path}: it is {found}")


def foreign_xml(path: Path, root: str) -> InputError:
    other = f"a vendor's own XML ({printable(root)[:40]}), which is not read; {_FROM_A_CART}"
    return InputError(f"{path}: it is {_XML.get(root.lower(), other)}")


def _is_acq(head: bytes) -> bool:
    """It has no mark, but starts with its version and its header's size, in either order of bytes."""
    starts = (struct.unpack(f"{order}xxii", head[:10].ljust(10)) for order in "<>")
    return any(version in _ACQ_VERSIONS and size in _ACQ_HEADER_BYTES for version, size in starts)
