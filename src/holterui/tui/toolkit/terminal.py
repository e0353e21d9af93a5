"""The terminal itself, without Textual."""

import fcntl
import os
import re
import select
import struct
import termios
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from holterui.tui.toolkit.pixels.asking import ANSWER

ALTERNATE_SCREEN, NORMAL_SCREEN = "\x1b[?1049h", "\x1b[?1049l"
_HIDE_CURSOR, _SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"
# Presses and the wheel, with decimal coordinates. Reports of movement would only fill a slow link.
_MOUSE_ON, _MOUSE_OFF = "\x1b[?1000h\x1b[?1006h", "\x1b[?1006l\x1b[?1000l"
_INPUT, _OUTPUT = 0, 1
_USUAL_SIZE = (80, 24)
_WHERE_IS_CURSOR, _CURSOR_REPORT = "\x1b[6n", re.compile(rb"\x1b\[\d+;\d+R")
_EXIT_WAIT_S = 1.5

# Input that was read before there was anything to handle keys.
_unread = bytearray()


def terminal_size() -> tuple[int, int]:
    """Never from COLUMNS and LINES, which stay as they were when the window is resized."""
    with suppress(OSError):
        width, height = os.get_terminal_size(_OUTPUT)
        if width and height:
            return width, height
    return _USUAL_SIZE


def window_px() -> tuple[int, int]:
    """The width and height, or 0 where the terminal has not told its driver."""
    with suppress(OSError):
        _, _, width, height = struct.unpack("4H", fcntl.ioctl(_OUTPUT, termios.TIOCGWINSZ, bytes(8)))
        return width, height
    return 0, 0


def receive(wait_s: float) -> bytes | None:
    """What arrives first within `wait_s`; None once the line is dead."""
    with suppress(OSError):
        return (os.read(_INPUT, 4096) or None) if select.select([_INPUT], [], [], wait_s)[0] else b""
    return None


def answers_so_far() -> list[str]:
    """Without waiting. Keys that came with them are kept for `take_unread`."""
    text = (take_unread() + (receive(0) or b"")).decode("latin-1")
    _unread.extend(ANSWER.sub("", text).encode("latin-1"))
    return ANSWER.findall(text)


def take_unread() -> bytes:
    data = bytes(_unread)
    _unread.clear()
    return data


def swallow_answers() -> None:
    """Those still on their way would be typed into the user's shell. They come in order, so ask once more."""
    send(_WHERE_IS_CURSOR)
    heard, deadline_s = b"", time.monotonic() + _EXIT_WAIT_S
    while not _CURSOR_REPORT.search(heard) and (left_s := deadline_s - time.monotonic()) > 0:
        if (data := receive(left_s)) is None:
            return
        heard += data


def send(text: str) -> None:
    """Once the line is dead, it does nothing."""
    data = text.encode(errors="replace")
    with suppress(OSError):
        while data:
            data = data[os.write(_OUTPUT, data) :]


@contextmanager
def whole_screen(mouse: bool) -> Iterator[None]:
    """The alternate screen, on which keys wait to be read, unchanged and without an echo."""
    before, modes = termios.tcgetattr(_INPUT), termios.tcgetattr(_INPUT)
    modes[tty.LFLAG] &= ~(termios.ECHO | termios.ICANON)
    modes[tty.IFLAG] &= ~(termios.ICRNL | termios.IXON)
    try:
        termios.tcsetattr(_INPUT, termios.TCSANOW, modes)
        send(ALTERNATE_SCREEN + _HIDE_CURSOR + _MOUSE_ON * mouse)
        yield
    finally:
        send(_MOUSE_OFF * mouse + NORMAL_SCREEN + _SHOW_CURSOR)
        with suppress(termios.error):
            # Keys that were never read must not reach the user's shell as a command.
            termios.tcsetattr(_INPUT, termios.TCSANOW, before)
            termios.tcflush(_INPUT, termios.TCIFLUSH)
