"""Reading the reference labels of a WFDB record."""

import re
import struct
from pathlib import Path

import numpy as np

from holterui.formats.disk.files import read_head, size_of
from holterui.formats.wfdb.header import read_header
from holterui.model.errors import InputError
from holterui.validate.labels import Labels, labels_from_marks

# The symbols of annotation codes 0 to 41, from WFDB's table.
_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
# A long step of time, and a note. The codes between them give details that scoring does not need.
_SKIP, _AUX = 59, 63
_MAX_BYTES = 200_000_000
_RESOLUTION = re.compile(r"## time resolution: ([1-9]\d{0,8}(?:\.\d+)?)")


def read_reference(path: Path) -> tuple[Labels, float]:
    """The labels in an annotation file, and the length in seconds of the record that they are of."""
    header = read_header(path.with_suffix(".hea"))
    ticks, symbols, notes = _read_marks(path)
    stated = _RESOLUTION.match(notes[0]) if notes else None
    sampling_hz = float(stated[1]) if stated else header.frame_hz
    sample = np.array(ticks, np.int64)
    length = round(header.frames * sampling_hz / header.frame_hz) or int(sample.max(initial=0)) + 1
    labels = labels_from_marks(sample, symbols, notes, sampling_hz, length)
    if not len(labels.sample) and not labels.rhythms and not len(labels.vf):
        raise InputError(f"{path}: it labels no beat and no rhythm")
    return labels, length / sampling_hz


def _read_marks(path: Path) -> tuple[list[int], list[str], list[str]]:
    """Each mark's time, symbol and note. A word of the file holds a code over ten bits of time or length."""
    if size_of(path) > _MAX_BYTES:
        raise InputError(f"{path}: too large for a WFDB annotation file")
    data = read_head(path, _MAX_BYTES)
    words = np.frombuffer(data, "<u2", len(data) // 2).tolist()
    ticks: list[int] = []
    symbols: list[str] = []
    notes: list[str] = []
    at = tick = 0
    while at < len(words) and words[at]:
        code, value = divmod(words[at], 1024)
        at += 1
        if code == _SKIP and at + 1 < len(words):
            high, low = struct.unpack_from("<hH", data, 2 * at)
            tick += high * 2**16 + low
            at += 2
        elif code == _AUX:
            if notes:
                notes[-1] = data[2 * at : 2 * at + value].decode("latin-1")
            at += (value + 1) // 2
        elif code < _SKIP:
            tick += value
            ticks.append(tick)
            symbols.append(_SYMBOLS[code : code + 1])
            notes.append("")
    if at >= len(words) or any(words[at:]):
        raise InputError(f"{path}: it is cut short, or is not a WFDB annotation file")
    return ticks, symbols, notes
