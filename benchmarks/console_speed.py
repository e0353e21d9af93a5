"""Times from a key to the last byte of its screen, on the real program in a 160×45 pseudo-terminal."""

import fcntl
import os
import pty
import select
import statistics
import struct
import subprocess
import sys
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_QUIET_S = 0.35
_PATIENCE_S = 30
_TABS = {"Overview": "1", "ECG": "2", "Classes": "3", "Events": "4", "AF": "5", "Noise": "6", "ST": "7"}
_TABS |= {"pH": "8", "Diary": "9", "Report": "0"}


class Terminal:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def read(self, wait_s: float) -> bytes:
        return (
            os.read(self._descriptor, 1 << 16)
            if select.select([self._descriptor], [], [], wait_s)[0]
            else b""
        )

    def wait_for(self, text: str) -> None:
        seen = b""
        while text.encode() not in seen:
            seen += self.read(_PATIENCE_S) or sys.exit(f"{text!r} never appeared")

    def press(self, keys: str) -> tuple[float, int]:
        """Milliseconds to the last byte before a silence, and the number of bytes."""
        start = last = time.perf_counter()
        os.write(self._descriptor, keys.encode())
        data, size = self.read(3), 0
        while data:
            size, last = size + len(data), time.perf_counter()
            data = self.read(_PATIENCE_S if "Working…".encode() in data else _QUIET_S)
        return 1000 * (last - start), size

    def typical_ms(self, keys: str, before: str = "", after: str = "") -> float:
        times_ms = []
        for _ in range(5):
            if before:
                self.press(before)
            times_ms.append(self.press(keys)[0])
            if after:
                self.press(after)
        return statistics.median(times_ms)


@contextmanager
def opened(study: Path) -> Iterator[Terminal]:
    master, slave = pty.openpty()
    fcntl.ioctl(master, termios.TIOCSWINSZ, struct.pack("HHHH", 45, 160, 0, 0))
    environment = os.environ | {
        "TERM": "xterm-256color",
        "LC_ALL": "C.UTF-8",
        "TEXTUAL_DISABLE_KITTY_KEY": "1",
    }
    command = [sys.executable, "-m", "holterui", "open", str(study)]
    process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, env=environment)
    try:
        terminal = Terminal(master)
        terminal.wait_for("By the hour")
        yield terminal
    finally:
        # Killed, so that it stores no place and always opens on the Overview.
        process.kill()
        process.wait()
        os.close(master)
        os.close(slave)


def reopening_s(study: Path) -> float:
    start = time.perf_counter()
    with opened(study):
        return time.perf_counter() - start


def console_figures(study: Path) -> Iterator[tuple[str, float, str, str]]:
    with opened(study) as terminal:
        while terminal.read(3):
            pass
        first = {name: terminal.press(key)[0] for name, key in [*_TABS.items()][::-1]}
        slowest = max(first, key=first.__getitem__)
        yield "first visit to a screen, the slowest", first[slowest], "ms", slowest
        terminal.press("2^...")
        pages = [terminal.press(".") for _ in range(15)]
        yield "a page of ECG", statistics.median(ms for ms, _ in pages), "ms", ""
        yield "  its bytes, the most", max(size for _, size in pages) / 1000, "kB", ""
        held_ms, held_bytes = terminal.press("." * 200)
        yield "  200 pages at once, as from a held key", held_ms, "ms", f"{held_bytes / 1000:.0f} kB"
        yield "  bytes in 2 s of idling", len(terminal.read(2)), "B", ""
        yield "relabel a beat", terminal.typical_ms("v", before="."), "ms", ""
        yield "undo it", terminal.typical_ms("u"), "ms", ""
        terminal.press("3^")
        yield "relabel the largest class", terminal.typical_ms("v", after="u"), "ms", ""
        yield "undo it", terminal.typical_ms("u", before="v"), "ms", ""
        terminal.press("5^")
        yield "add a span of AF", terminal.typical_ms("i", before=". ."), "ms", ""
        terminal.press("6")
        yield "move a noise threshold", terminal.typical_ms("<"), "ms", ""
        terminal.press("9i")
        yield "add a diary entry", terminal.typical_ms("\r", before="1356\rheartburn"), "ms", ""
        terminal.press("\x1b")
        after = {}
        for name, key in _TABS.items():
            terminal.press("2.v" if key != "2" else "2.v1")
            after[name] = terminal.press(key)[0]
        slowest = max(after, key=after.__getitem__)
        yield "a change of screen after an edit, the slowest", after[slowest], "ms", slowest
