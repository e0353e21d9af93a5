"""The one place that decodes text."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from holterui.formats.common.limits import MAX_LINE_CHARACTERS, MAX_TEXT_BYTES
from holterui.formats.disk.files import opened, read_head, size_of
from holterui.formats.languages import words
from holterui.model.errors import InputError

_SAMPLE_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TEXT = {
    **dict.fromkeys(_WORKBOOK_MARKS, "a workbook, an Office document or an archive"),
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF document, such as Kardia and other apps print, with no signal; export EDF or CSV",
    b"{\\rtf": "rich text; save it as plain text",
    b"SQLite format 3": "a study or another database",
}
# A few accents are too little for statistics, so Latin code pages are tried by what they usually hold.
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_LATIN_PAGES = (
    ("cp1252", _WESTERN),
    ("cp1250", "áäâăąćçčďéęěíîĺľłńňóôöőřśşšţťúůüűýźżž"),
    ("cp850", _WESTERN),
    ("mac_roman", _WESTERN),
)
_SIGNS = "µ°±²³½¼¾×£€§©®¿¡«»·\u00a0\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026\u2022"
_OTHER_PAGES = [
    "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gb18030", "cp950", "cp949", "cp1252",
]  # fmt: skip


@dataclass(frozen=True)
class Encoding:
    name: str
    guessed: bool = False

    @property
    def warnings(self) -> tuple[str, ...]:
        advice = "if its accents are wrong, use --set input.encoding=NAME"
        return (f"The file does not state its encoding and is read as {self.name}; {advice}.",) * self.guessed


def read_text(path: Path, encoding: str | None = None, most_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text, with every line ending in a newline alone."""
    check_size(path, most_bytes)
    found = find_encoding(path, encoding, most_bytes)
    return "".join(text_blocks(path, found, size_of(path) + 1, most_bytes))


def check_size(path: Path, most_bytes: int) -> None:
    if (size := size_of(path)) > most_bytes:
        raise InputError(
            f"{path}: at {size / 2**20:.1f} MB it is too large; the limit is {most_bytes >> 20} MB"
        )


def is_workbook(head: bytes) -> bool:
    """Or another archive or Office document: only unpacking it tells."""
    return head.startswith(_WORKBOOK_MARKS)


def check_not_a_document(path: Path, head: bytes) -> None:
    for start, what in _NOT_TEXT.items():
        if head.startswith(start):
            raise InputError(f"{path}: it is {what}")


def find_encoding(path: Path, stated: str | None, sample_bytes: int = _SAMPLE_BYTES) -> Encoding:
    """A byte-order mark comes first, then the user's word, then UTF-16 or UTF-8 if they fit, then a guess."""
    data = read_head(path, min(sample_bytes, size_of(path)))
    check_not_a_document(path, data)
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return Encoding(marked)
    if stated:
        try:
            b"time".decode(stated, "replace")
        except (LookupError, ValueError):
            raise InputError(f"input.encoding: {stated!r} is not an encoding; try utf-8 or cp1252") from None
        return Encoding(stated)
    head = data[:4096].rstrip(b"\0")
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return Encoding(name)
    if b"\0" in head:
        raise InputError(f"{path}: not a text file")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=len(data) < sample_bytes)
    except UnicodeDecodeError:
        foreign = re.sub(r"[\0-\x7f]+", "", data.decode("utf-8", "replace"))
        stray_bytes = foreign.count("\ufffd") < len(foreign) / 3
        return Encoding("utf-8" if stray_bytes else _code_page(data), guessed=True)
    return Encoding("utf-8")


def _code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:4096]
    if not re.search(rb"[\x80-\xff]{4}", sample):
        for name, letters in _LATIN_PAGES:
            text = sample.decode(name, "replace")
            # A sign or a capital in the middle of a word betrays the wrong page.
            inner = re.findall(r"(?<=[a-z])[^\x00-\x7f\u00a0\u2013\u2014\u2019](?=[a-z])", text)
            usual = set(letters + letters.upper() + _SIGNS)
            if all(c.isascii() or c in usual for c in text) and all(c in letters for c in inner):
                return name
    if re.search(words("facts", "name", "zh"), sample.decode("gb18030", "replace")):
        return "gb18030"  # a short Chinese head passes for Korean as easily
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best else "cp1252"


def text_blocks(
    path: Path, encoding: Encoding, block_bytes: int = _SAMPLE_BYTES, longest_line: int = MAX_LINE_CHARACTERS
) -> Iterator[str]:
    """The text in runs of whole lines. A byte that is not of the encoding becomes U+FFFD."""
    decoder, rest = codecs.getincrementaldecoder(encoding.name)("replace"), ""
    with opened(path) as file:
        while True:
            data = file.read(block_bytes)
            try:
                text = rest + decoder.decode(data, final=not data).replace("\ufeff", "")
            except ValueError as error:
                raise InputError(f"{path}: not text in {encoding.name}") from error
            if not data:
                yield _newlines(text.rstrip("\0\x1a"))
                return
            # A carriage return at the very end may yet be followed by its line feed.
            cut = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
            text, rest = text[:cut], text[cut:]
            if len(rest) > longest_line:
                raise InputError(f"{path}: it has a line of over {longest_line} characters")
            if text:
                yield _newlines(text)


def _newlines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
