"""Times from a key to the last byte of its screen, on the real program in a 160×45 pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import shutil
import statistics
import struct
import subprocess
import sys
import termios
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from holterui.lab.worklist_entry import study_entry
from holterui.model.ecg.labels import LABEL_TEXTS
from holterui.study.edits.beats import Regroup
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats

_QUIET_S = 0.35
_END_OF_FRAME_S = 0.02
_TARGET_CLASS_BEATS = 50_000
_SETTLED_S, _WAIT_S = 3, 30
_TABS = {"Overview": "1", "ECG": "2", "Classes": "3", "Events": "4", "AF": "5", "Noise": "6", "ST": "7"}
_TABS |= {"pH": "8", "Diary": "9", "Report": "0"}
_CELL_PX = (10, 20)
_LINK_BYTES_PER_S = 1_000_000 / 8
_HELD_S, _REPEATS_PER_S = 3, 30
_QUESTION = re.compile(rb"\x1b\[5n|\x1b\[c|\x1b_Gi=1,a=q")

# What is measured, its value, its unit and a remark.
Figure = tuple[str, float, str, str]


@dataclass(frozen=True)
class Answer:
    shown_ms: float  # to the end of the first screen that says UPDATING, or else of the last
    exact_ms: float
    size: int


class Terminal:
    def __init__(self, descriptor: int, graphics: str) -> None:
        """It answers as a terminal that has those graphics: "sixel", "kitty" or "braille" for none."""
        self._descriptor, self._tail = descriptor, b""
        self._answers = {
            b"\x1b[5n": "\x1b[0n",
            b"\x1b[c": "\x1b[?62;4c" if graphics == "sixel" else "\x1b[?62c",
            b"\x1b_Gi=1,a=q": "\x1b_Gi=1;OK\x1b\\" * (graphics == "kitty"),
        }

    def read(self, wait_s: float) -> bytes:
        data = self._take(wait_s)
        self._answer(data)
        return data

    def hold_on_slow_link(self, key: str) -> tuple[float, int]:
        """The seconds from letting go to the last byte, and the bytes that were on their way at most.

        Like sshd, the link takes all that it is given at once, and passes it on at its own rate.
        """
        start = time.perf_counter()
        presses = deque(start + number / _REPEATS_PER_S for number in range(_HELD_S * _REPEATS_PER_S))
        let_go, free_at, most = presses[-1], start, 0
        on_the_way: deque[tuple[float, bytes]] = deque()
        while (now := time.perf_counter()) < max(let_go, free_at) + _QUIET_S:
            while presses and presses[0] <= now:
                presses.popleft()
                self.send(key)
            while on_the_way and on_the_way[0][0] <= now:
                self._answer(on_the_way.popleft()[1])
            if data := self._take(0.002):
                free_at = max(free_at, now) + len(data) / _LINK_BYTES_PER_S
                on_the_way.append((free_at, data))
                most = max(most, sum(len(each) for _, each in on_the_way))
        return free_at - let_go, most

    def _take(self, wait_s: float) -> bytes:
        is_ready = select.select([self._descriptor], [], [], wait_s)[0]
        return os.read(self._descriptor, 1 << 16) if is_ready else b""

    def _answer(self, data: bytes) -> None:
        text = self._tail + data
        for question in _QUESTION.finditer(text):
            if question.end() > len(self._tail):
                self.send(self._answers[question[0]])
        self._tail = text[-16:]

    def send(self, keys: str) -> None:
        os.write(self._descriptor, keys.encode())

    def settle(self) -> None:
        """Until the console has loaded all that it loads ahead of need."""
        while self.read(_SETTLED_S):
            pass

    def wait_for(self, text: str) -> None:
        seen = b""
        while text.encode() not in seen:
            seen += self.read(_WAIT_S) or sys.exit(f"{text!r} never appeared")

    def press(self, keys: str) -> Answer:
        start = time.perf_counter()
        self.send(keys)
        first_ms, last_ms, size, wait_s = None, 0.0, 0, _SETTLED_S
        while data := self.read(wait_s):
            frame = b""
            while data:
                frame, last_ms = frame + data, 1000 * (time.perf_counter() - start)
                data = self.read(_END_OF_FRAME_S)
            size += len(frame)
            if b"UPDATING" in frame:
                first_ms = first_ms or last_ms
            # The heading is sent only when it changes, and it changes when UPDATING goes.
            is_unfinished = b"UPDATING" in frame.rpartition(b"\x1b[1;1H")[2] or "Working…".encode() in frame
            wait_s = _WAIT_S if is_unfinished else _QUIET_S
        return Answer(first_ms or last_ms, last_ms, size)

    def typical(self, what: str, keys: str, before: str = "", after: str = "") -> Figure:
        answers = []
        for _ in range(5):
            if before:
                self.press(before)
            answers.append(self.press(keys))
            if after:
                self.press(after)
        shown_ms = statistics.median(answer.shown_ms for answer in answers)
        exact_ms = statistics.median(answer.exact_ms for answer in answers)
        return what, shown_ms, "ms", f"UPDATING until {exact_ms:.0f} ms" if exact_ms > shown_ms else ""


@contextmanager
def opened(study: Path, graphics: str = "braille") -> Iterator[Terminal]:
    master, slave = pty.openpty()
    fcntl.ioctl(master, termios.TIOCSWINSZ, struct.pack("HHHH", 45, 160, 160 * _CELL_PX[0], 45 * _CELL_PX[1]))
    environment = os.environ | {
        "TERM": "xterm-256color",
        "LC_ALL": "C.UTF-8",
        "TMUX": "",
        "STY": "",
    }
    command = [sys.executable, "-m", "holterui", "open", str(study)]
    process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, env=environment)
    try:
        terminal = Terminal(master, graphics)
        terminal.wait_for("By the hour")
        yield terminal
    finally:
        # Killed, so that it stores no place and always opens on the Overview.
        process.kill()
        process.wait()
        os.close(master)
        os.close(slave)


def reopening_figures(study: Path) -> Iterator[Figure]:
    shown_s, answered_s = [], []
    for _ in range(3):
        start = time.perf_counter()
        with opened(study) as terminal:
            shown_s.append(time.perf_counter() - start)
            terminal.send("?")
            terminal.wait_for("Help ·")
            answered_s.append(time.perf_counter() - start)
    yield "reopening, to the first full screen", statistics.median(shown_s), "s", ""
    yield "  and to the answer to a key pressed at once", statistics.median(answered_s), "s", ""


def target_class_figures(study: Path) -> Iterator[Figure]:
    """On a copy, in which 50,000 beats of the commonest label, spread over the study, are made one class."""
    copy = Path(shutil.copy(study, study.with_name("split.holter")))
    with Session(copy) as session:
        found = session.results[beats]
        members = np.flatnonzero(found.code == np.bincount(found.code).argmax())
        if len(members) < _TARGET_CLASS_BEATS:
            return
        members = members[np.linspace(0, len(members) - 1, _TARGET_CLASS_BEATS).astype(int)]
        session.apply(Regroup(found.sample[members], LABEL_TEXTS[found.code[members[0]]]))
        # The Classes screen opens on the class of the beat at the cursor.
        session.remember("place", {"screen": "overview", "cursor_s": float(found.time_s[members[1]])})
        study_entry(session)
    with opened(copy) as terminal:
        terminal.settle()
        terminal.send("3")
        terminal.wait_for(f"{_TARGET_CLASS_BEATS:,} beats")
        terminal.settle()
        yield terminal.typical("relabel a class of 50,000", "v", after="u")
        yield terminal.typical("undo it", "u", before="v")


def page_figures(study: Path, graphics: str) -> Iterator[Figure]:
    with opened(study, graphics) as terminal:
        terminal.settle()
        whole = terminal.press("2")
        terminal.press("^...")
        pages = [terminal.press(".") for _ in range(15)]
        times_ms = [page.shown_ms for page in pages]
        remark = f"the slowest {max(times_ms):.0f} ms"
        yield f"a page of ECG, {graphics}", statistics.median(times_ms), "ms", remark
        yield "  its bytes, the most", max(page.size for page in pages) / 1000, "kB", ""
        yield "  bytes on coming from another screen", whole.size / 1000, "kB", ""
        terminal.press("^")
        steps = [terminal.press("l") for _ in range(5)]
        yield "  the cursor by one beat, the most", max(step.size for step in steps) / 1000, "kB", ""
        late_s, most = terminal.hold_on_slow_link(".")
        remark = f"at most {most / 1000:.0f} kB on the way"
        yield "  from letting go of a held key, at 1 Mbit/s", late_s, "s", remark
        yield "  bytes in 2 s of idling", len(terminal.read(2)), "B", ""
        terminal.press("^z")
        full = terminal.press(".")
        yield "  a page of full disclosure", full.shown_ms, "ms", f"{full.size / 1000:.0f} kB"


def key_figures(study: Path) -> Iterator[Figure]:
    with opened(study) as terminal:
        terminal.settle()
        first = {name: terminal.press(key).shown_ms for name, key in reversed(_TABS.items())}
        slowest = max(first, key=first.__getitem__)
        yield "first visit to a screen, the slowest", first[slowest], "ms", slowest
        yield terminal.typical("accept an item of the review queue", "a", after="u")
        terminal.press("2^" + "." * 200)
        yield terminal.typical("relabel a beat", "v", before=".")
        yield terminal.typical("undo it", "u")
        yield terminal.typical("delete a beat", "d", before=".")
        terminal.press("3^")
        yield terminal.typical("relabel the largest class", "v", after="u")
        yield terminal.typical("undo it", "u", before="v")
        terminal.press("5^")
        yield terminal.typical("add a span of AF", "i", before=". .")
        terminal.press("6")
        yield terminal.typical("move a noise threshold", "<")
        terminal.press("9i")
        yield terminal.typical("add a diary entry", "\r", before="1356\rheartburn")
        terminal.press("\x1b")
        after = {}
        for name, key in _TABS.items():
            terminal.press("2.v" if key != "2" else "2.v1")
            after[name] = terminal.press(key).shown_ms
        slowest = max(after, key=after.__getitem__)
        yield "a change of screen after an edit, the slowest", after[slowest], "ms", slowest
