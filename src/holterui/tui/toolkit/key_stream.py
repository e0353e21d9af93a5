"""Keyboard bytes, put right before Textual parses them."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass

from holterui.tui.toolkit.pixels.asking import ANSWER, START_OF_ANSWER

ESCAPE = "\x1b"
# Stands before a key whose first byte was taken for a press of Escape, which must now be taken back.
NOT_AN_ESCAPE = "\0not an escape"

_ESCAPE_WAIT_S = 0.1
_UNDERSCORE_WAIT_S = 1.0
_SPLIT_WAIT_S = 3.0
# The rest of an answer from the terminal would be taken for keys, so it is given far longer.
_ANSWER_WAIT_S = 30.0
_UNFINISHED = re.compile(r"\x1b(\[M.{0,2}|\[[0-?]*[ -/]*|O|_(G[ -~]*\x1b?)?)?\Z", re.DOTALL)
# A terminal without decimal coordinates sends three characters, each 32 above its number.
_MOUSE_REPORT = re.compile(r"\x1b\[(?:<\d+;-?\d+;-?\d+[Mm]|M...)", re.DOTALL)
_OWN_ITEM = re.compile(rf"({_MOUSE_REPORT.pattern}|{ANSWER.pattern}|\x1b(?![\[O]))", re.DOTALL)
_WHEEL_KEYS = {64: "\x1b[A", 65: "\x1b[B"}
_LEFT_BUTTON = 0


@dataclass(frozen=True)
class Click:
    """A press of the left button, at a cell counted from 0."""

    x: int
    y: int


@dataclass(frozen=True)
class TerminalAnswer:
    """From the terminal itself, to a question about it."""

    text: str


def _read_item(item: str) -> str | Click | TerminalAnswer:
    """The wheel becomes an arrow key, and a release or another button becomes no text at all."""
    if ANSWER.fullmatch(item):
        return TerminalAnswer(item)
    if not _MOUSE_REPORT.fullmatch(item):
        return item
    if item[2] == "M":
        button, x, y = (ord(character) - 32 for character in item[3:])
    elif item.endswith("M"):
        button, x, y = map(int, item[3:-1].split(";"))
    else:
        return ""
    return Click(x - 1, y - 1) if button == _LEFT_BUTTON else _WHEEL_KEYS.get(button, "")


def _goes_on_from_escape(text: str, waited_s: float) -> bool:
    if START_OF_ANSWER.match(ESCAPE + text):
        return waited_s < _ANSWER_WAIT_S
    return waited_s < _SPLIT_WAIT_S and text.startswith(("[", "O"))


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("holterui_latin_1", _as_latin_1)


class KeyStream:
    """Joins escape sequences that a slow link split, and reads a byte that is not UTF-8 as Latin-1."""

    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")("holterui_latin_1")
        self._held = ""
        self._last_s = 0.0
        self._escaped = False

    def feed(self, data: bytes, now_s: float) -> Sequence[str | Click | TerminalAnswer]:
        """Whole keys as text. Escapes, clicks and answers are items apart. Feed b"" while idle."""
        waited_s = now_s - self._last_s
        if not data:
            return self._timed_out(waited_s)
        if not ANSWER.sub("", answers := data.decode("latin-1")):
            # They are no part of a key that has begun, nor its end.
            return [*self._timed_out(waited_s), *map(TerminalAnswer, ANSWER.findall(answers))]
        self._last_s = now_s
        items, text = [], self._held + self._decoder.decode(data)
        if self._escaped and text == "_":  # a key, unless it goes on as one of kitty's answers
            self._held = text
            return []
        if self._escaped and _goes_on_from_escape(text, waited_s):
            items, text = [NOT_AN_ESCAPE], ESCAPE + text
        self._escaped = False
        unfinished = _UNFINISHED.search(text)
        self._held = unfinished[0] if unfinished else ""
        return [*items, *filter(None, map(_read_item, _OWN_ITEM.split(text.removesuffix(self._held))))]

    def _timed_out(self, waited_s: float) -> list[str]:
        if self._held == ESCAPE and waited_s >= _ESCAPE_WAIT_S:
            self._held, self._escaped = "", True
            return [ESCAPE]
        if self._held == "_" and waited_s >= _UNDERSCORE_WAIT_S:
            self._held, self._escaped = "", False
            return ["_"]
        if waited_s < (_ANSWER_WAIT_S if START_OF_ANSWER.match(self._held) else _SPLIT_WAIT_S):
            return []
        self._held = ""
        text = self._decoder.decode(b"", final=True)
        return [text] if text else []
