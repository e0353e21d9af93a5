"""The real program on a pseudo-terminal, with a terminal emulator to read its screen."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
import time

from tests.emulator import Emulator

_WAIT_S = 60


class Terminal:
    def __init__(
        self,
        *arguments,
        size=(120, 36),
        program=("-m", "holterui"),
        controlling=True,
        graphics=None,
        answering=True,
        **environment,
    ):
        """Without a `controlling` terminal, a hang-up sends no signal and shows only as the end of input.

        One that is not `answering` keeps its answers in `unsent`.
        """
        self.master, self.slave = pty.openpty()
        self.emulator = Emulator(size, graphics)
        self.screen = self.emulator.screen
        self.output, self.unsent, self.answering = b"", b"", answering
        self.resize(*size)
        self.modes_before = termios.tcgetattr(self.slave)
        self.process = subprocess.Popen(
            [sys.executable, *program, *map(str, arguments)],
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            env=os.environ | environment,
            start_new_session=True,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if controlling else None,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    @property
    def text(self):
        return self.emulator.text

    @property
    def is_restored(self):
        """Back on the normal screen, with the cursor and the modes that it had."""
        left = self.output.rfind(b"\x1b[?1049l") > self.output.rfind(b"\x1b[?1049h")
        return left and not self.screen.cursor.hidden and termios.tcgetattr(self.slave) == self.modes_before

    def resize(self, width, height):
        self.emulator.resize(width, height)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", height, width, 0, 0))

    def send(self, keys):
        os.write(self.master, keys if isinstance(keys, bytes) else keys.encode())
        return self

    def read(self, wait_s):
        """Whatever arrives first within `wait_s`."""
        data = os.read(self.master, 1 << 16) if select.select([self.master], [], [], wait_s)[0] else b""
        self.output += data
        self.unsent += self.emulator.feed(data)
        if self.answering and self.unsent:
            self.send(self.unsent).unsent = b""
        return data

    def settle(self, quiet_s=0.5):
        """Read until nothing more comes, and return how many bytes did."""
        before = len(self.output)
        while self.read(quiet_s):
            pass
        return len(self.output) - before

    def wait_for(self, text):
        deadline = time.monotonic() + _WAIT_S
        while text not in self.text:
            assert time.monotonic() < deadline, f"{text!r} never appeared on:\n{self.text}"
            assert self.read(0.2) or self.process.poll() is None, f"it ended with:\n{self.text}"
        return self

    def wait_for_exit(self):
        deadline = time.monotonic() + _WAIT_S
        while self.process.poll() is None:
            assert time.monotonic() < deadline, "it never ended"
            self.read(0.05) if self.master is not None else time.sleep(0.05)
        if self.master is not None:
            self.settle(0.05)
        return self.process.returncode

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            os.close(self.slave)
            self.master = None
