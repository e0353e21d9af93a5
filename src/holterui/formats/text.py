"""The one place that decodes text."""

import codecs
import re
from pathlib import Path

from holterui.formats.files import read_head, size_of
from holterui.formats.limits import MAX_TEXT_BYTES
from holterui.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: Path, encoding: str | None = None, most_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text, with every line ending in a newline alone."""
    if (size := size_of(path)) > most_bytes:
        raise InputError(f"{path}: at {size >> 20} MB it is too large; the limit is {most_bytes >> 20} MB")
    data = read_head(path, size)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        text = data.decode("cp1252", "replace")
    return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff")
