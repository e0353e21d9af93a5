"""Keyboard bytes, put right before Textual parses them."""

import codecs
import re

ESCAPE = "\x1b"
# Stands before a key whose first byte was taken for a press of Escape, which must now be taken back.
NOT_AN_ESCAPE = "\0not an escape"

_ESCAPE_WAIT_S = 0.1
_SPLIT_WAIT_S = 3.0
_UNFINISHED = re.compile(r"\x1b(\[[0-?]*[ -/]*|O)?\Z")
_LONE_ESCAPE = re.compile(r"(\x1b)(?![\[O])")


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

    def feed(self, data: bytes, now_s: float) -> list[str]:
        """Whole keys as text, with ESCAPE and NOT_AN_ESCAPE as items of their own. Feed b"" while idle."""
        waited_s = now_s - self._last_s
        if not data:
            return self._timed_out(waited_s)
        self._last_s = now_s
        items, text = [], self._held + self._decoder.decode(data)
        if self._escaped and waited_s < _SPLIT_WAIT_S and text.startswith(("[", "O")):
            items, text = [NOT_AN_ESCAPE], ESCAPE + text
        self._escaped = False
        unfinished = _UNFINISHED.search(text)
        self._held = unfinished[0] if unfinished else ""
        return items + [item for item in _LONE_ESCAPE.split(text.removesuffix(self._held)) if item]

    def _timed_out(self, waited_s: float) -> list[str]:
        if self._held == ESCAPE and waited_s >= _ESCAPE_WAIT_S:
            self._held, self._escaped = "", True
            return [ESCAPE]
        if waited_s < _SPLIT_WAIT_S:
            return []
        self._held = ""
        text = self._decoder.decode(b"", final=True)
        return [text] if text else []
