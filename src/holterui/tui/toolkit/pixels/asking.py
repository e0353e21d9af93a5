"""Asking a terminal what it can show, and how much of what was sent it has taken. Nothing here waits."""

import re
import time
from collections import deque
from collections.abc import Mapping
from typing import Literal

from holterui.tui.toolkit.pixels import kitty
from holterui.tui.toolkit.pixels.surface import Graphics, Protocol

GraphicsSetting = Literal["auto", "kitty", "sixel", "off"]
Size = tuple[int, int]

# Any whole answer, and what begins as no key does.
ANSWER = re.compile(r"\x1b\[\?[\d;]*c|\x1b\[[46];\d+;\d+t|\x1b\[0n|\x1b_G[ -~]*\x1b\\")
START_OF_ANSWER = re.compile(r"\x1b(\[\?|\[[46];|\[0|_G)")

_ATTRIBUTES, _CELL_SIZE, _TEXT_AREA_SIZE = "\x1b[c", "\x1b[16t", "\x1b[14t"
# A terminal answers in order, so the answer to this says that all before it has arrived.
_STATUS, _RECEIPT = "\x1b[5n", "\x1b[0n"
_SIXEL_ATTRIBUTE = "4"
_USUAL_CELL_PX = (10, 20)
_CELL_WIDTHS_PX, _CELL_HEIGHTS_PX = range(4, 65), range(8, 129)
# SSH takes megabytes without blocking, so only receipts show that a link is behind.
_RECEIPT_EVERY_BYTES, _MOST_IN_FLIGHT_BYTES = 4000, 16_000
_RECEIPT_WAIT_S = 10.0


class Enquiry:
    """Send what its methods return, and let it `take_answer` each `ANSWER`, however late."""

    def __init__(self, setting: GraphicsSetting, environment: Mapping[str, str]) -> None:
        self._setting = setting
        is_nested = environment.get("TERM", "").startswith(("screen", "tmux"))
        self._is_multiplexed = is_nested or bool(environment.get("TMUX") or environment.get("STY"))
        self._offered: set[Protocol] = set()
        self._cells: Size = (1, 1)
        self._cell_px: dict[str, Size] = {}
        self._has_answered = False
        self._unasked_bytes = 0
        # When each receipt was asked for, and the bytes that it stands for.
        self._awaited: deque[tuple[float, int]] = deque()

    @property
    def graphics(self) -> Graphics | None:
        """By what is known so far."""
        sizes = (self._cell_px.get(source) for source in ("cell", "window", "text area"))
        cell_px = next(filter(None, sizes), None)
        if self._is_multiplexed:
            # tmux offers sixel whether or not the terminal around it has it, and passes no other pictures.
            can_show = self._setting == "sixel" and "sixel" in self._offered
            return Graphics("sixel", *(cell_px or _USUAL_CELL_PX)) if can_show else None
        if self._setting == "kitty" or self._setting == "sixel":
            return Graphics(self._setting, *(cell_px or _USUAL_CELL_PX))
        if "kitty" in self._offered:  # its pictures are scaled to their cells
            return Graphics("kitty", *(cell_px or _USUAL_CELL_PX))
        return Graphics("sixel", *cell_px) if cell_px and "sixel" in self._offered else None

    @property
    def expects_answer(self) -> bool:
        return bool(self._awaited) and time.monotonic() - self._awaited[0][0] < _RECEIPT_WAIT_S

    @property
    def is_behind(self) -> bool:
        """Whether more should wait. A terminal that gives no receipts is never behind."""
        in_flight = sum(size for _, size in self._awaited)
        return self._has_answered and self.expects_answer and in_flight > _MOST_IN_FLIGHT_BYTES

    def opening(self, cells: Size, window_px: Size) -> str:
        """`window_px` is as the terminal's driver has it, with 0 for unknown."""
        # A multiplexer takes kitty's query for a title.
        asks_kitty = self._setting == "auto" and not self._is_multiplexed
        sizes = self.resized(cells, window_px)
        return sizes and kitty.QUERY * asks_kitty + _ATTRIBUTES + sizes

    def resized(self, cells: Size, window_px: Size) -> str:
        """The font may have changed too."""
        if self._setting == "off":
            return ""
        self._cells = cells
        self._note_cell("window", window_px, cells)
        return _CELL_SIZE + _TEXT_AREA_SIZE + self._ask_for_receipt()

    def sent(self, size_bytes: int) -> str:
        self._unasked_bytes += size_bytes
        is_due = self._has_answered and self._unasked_bytes >= _RECEIPT_EVERY_BYTES
        return self._ask_for_receipt() if is_due else ""

    def take_answer(self, answer: str) -> None:
        if answer == _RECEIPT:
            self._has_answered = True
            if self._awaited:
                self._awaited.popleft()
        elif self._setting == "off":
            return
        elif answer == kitty.CAN_SHOW:
            self._offered.add("kitty")
        elif answer.endswith("c"):
            # The first number is the terminal's model.
            if _SIXEL_ATTRIBUTE in answer[:-1].split(";")[1:]:
                self._offered.add("sixel")
        elif answer.endswith("t"):
            what, height, width = map(int, answer[2:-1].split(";"))
            source, cells = ("cell", (1, 1)) if what == 6 else ("text area", self._cells)
            self._note_cell(source, (width, height), cells)

    def _note_cell(self, source: str, size_px: Size, cells: Size) -> None:
        width, height = size_px[0] // cells[0], size_px[1] // cells[1]
        if width in _CELL_WIDTHS_PX and height in _CELL_HEIGHTS_PX:
            self._cell_px[source] = width, height
        else:
            self._cell_px.pop(source, None)

    def _ask_for_receipt(self) -> str:
        if not self.expects_answer:  # they were lost
            self._awaited.clear()
        self._awaited.append((time.monotonic(), self._unasked_bytes))
        self._unasked_bytes = 0
        return _STATUS
