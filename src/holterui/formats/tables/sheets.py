"""The parts of a file that may each hold a table: a workbook's sheets, or the sections of a text."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from holterui.formats.common.channels import printable
from holterui.formats.common.text import find_encoding, is_workbook, text_blocks
from holterui.formats.disk.files import read_head
from holterui.formats.languages import is_word, key_of

HEAD_BYTES = 1 << 16
_BLOCK_BYTES = 1 << 20
_MOST_SECTIONS = 32
# A line of a few words and nothing else, as in `[Events]`, `Diary:` or `--- pH ---`.
_HEADING = re.compile(r"""[-=*#"\[ ]*([^\W\d_][^\W_]+(?: [^\W\d_]+){0,2})[-=*#"\]: ,;\t]*""")
_TEXT_LINE = re.compile(r"""\n(?=[-=*#"\[ ]{0,40}[^\W\d_])([^\n]*)""")
VALUES = re.compile(r"""\n[-"'\[ ]*\d(?:[-+\d.:/ T"']*[\t,;|]|[-\d. ]*\n|\d?:\d\d|[\d.]* +\S+\n(?=\d))""")
_FILLING = ' \t",;|'


@dataclass(frozen=True)
class Sheet:
    path: Path
    name: str  # empty for a whole text, or for what stands above its first section
    blocks: Callable[[int], Iterator[str]]  # its text in runs of whole lines, of about so many bytes
    first_line: int = 1
    encoding_warnings: tuple[str, ...] = ()

    @property
    def unread_warning(self) -> str:
        which = (
            f"sheet or section {printable(self.name)[:40]}"
            if self.name
            else f"table at line {self.first_line}"
        )
        return f"Its {which} is not read."

    def head(self, size: int = HEAD_BYTES) -> str:
        text = ""
        for block in self.blocks(size):
            text += block
            if len(text) > size // 8:  # a section may start at the end of a block
                break
        return text


def open_sheets(path: Path, encoding_name: str | None, sections: bool | None = None) -> list[Sheet]:
    """Finding `sections` reads a whole text, so by default it takes a sign of one in the first lines."""
    if is_workbook(read_head(path, HEAD_BYTES)):
        from holterui.formats.tables.workbook import sheet_texts

        return [Sheet(path, name, partial(_runs, text)) for name, text in sheet_texts(path).items()]
    encoding = find_encoding(path, encoding_name)
    whole = Sheet(path, "", partial(text_blocks, path, encoding), 1, encoding.warnings)
    if not (any(_section_starts(iter([whole.head()]))) if sections is None else sections):
        return [whole]
    starts = {1: ""} | dict(_section_starts(whole.blocks(_BLOCK_BYTES)))
    if not 1 < len(starts) <= _MOST_SECTIONS:
        return [whole]
    return [
        replace(whole, name=starts[first], blocks=partial(_lines, whole, first, stop), first_line=first)
        for first, stop in pairwise([*starts, 1 << 62])
    ]


def _section_starts(blocks: Iterator[str]) -> Iterator[tuple[int, str]]:
    """The first line and the name of each section, which a later heading may name again.

    A heading opens one only after rows of values, and so does a new row of titles after an empty line.
    """
    line, first, has_values, before, titles = 0, 1, False, "\n", set[str]()
    for block in blocks:
        text, counted = before + block, len(before) - 1
        for match in _TEXT_LINE.finditer(text, counted):
            has_values = has_values or bool(VALUES.search(text, counted, match.start() + 1))
            line, counted = line + text.count("\n", counted, match.start() + 1), match.start() + 1
            *_, earlier, last = ["", *text[max(match.start() - 400, 0) : match.start()].split("\n")]
            row = match[1].strip(_FILLING)
            is_new = row not in titles
            name = section_name(row) if is_new or not row.isalpha() else ""
            if name or (is_new and not last.strip(_FILLING) and _are_titles(row, earlier)):
                first, has_values = line if has_values else first, False
                yield first, name
            if len(titles) < 1000:
                titles.add(row)
        has_values = has_values or bool(VALUES.search(text, counted))
        line += text.count("\n", counted, len(text) - 1)
        before = text[-400:]


def section_name(line: str) -> str:
    heading = _HEADING.fullmatch(line[:200])
    return heading[1] if heading and (line[:1] == "[" or key_of("sections", heading[1])) else ""


def _are_titles(line: str, above: str) -> bool:
    cells = re.split(r"[\t,;|]", line[:200])
    first = re.sub(r"[(\[].*", "", cells[0]).strip('" ')
    is_time = any(is_word("headings", key, first) for key in ("start", "date", "elapsed"))
    are_words = len(cells) > 1 and not re.match(r'[" ]*\d', cells[1])
    return is_time and are_words and bool(re.match(r'[" ]*\d', above))


def _lines(whole: Sheet, first: int, stop: int, size: int) -> Iterator[str]:
    line = 1
    for text in whole.blocks(size):
        after = line + text.count("\n")
        if first <= line and after < stop:
            yield text
        elif first <= after:
            kept = text.split("\n")[max(first - line, 0) : stop - line]
            yield "\n".join(kept) + "\n" * (after >= stop)
        if after >= stop:
            return
        line = after


def _runs(text: str, size: int) -> Iterator[str]:
    start = 0
    while start < len(text):
        stop = text.find("\n", start + size) + 1 or len(text)
        yield text[start:stop]
        start = stop
