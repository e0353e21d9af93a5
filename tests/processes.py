"""Forked copies of the test process, which start in a moment and can be killed."""

import os
import signal
import traceback
import warnings
from contextlib import contextmanager


@contextmanager
def forked(work):
    """Runs `work(say)` in a child, and yields a pipe of the lines that it says. Leaving kills it."""
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of the test runner's idle threads
        child = os.fork()
    if not child:
        try:
            work(lambda line: os.write(writing, f"{line}\n".encode()))
        except BaseException:
            os.write(writing, f"failed: {traceback.format_exc()!r}\n".encode())
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as lines:
        said = Child(child, lines)
        try:
            yield said
        finally:
            said.kill()


class Child:
    def __init__(self, process, lines):
        self._process, self._lines = process, lines

    def next_line(self):
        return self._lines.readline().rstrip("\n")

    def kill(self):
        """Returns the lines that were not read yet."""
        if self._process:
            os.kill(self._process, signal.SIGKILL)
            os.waitpid(self._process, 0)
            self._process = None
        return self._lines.read().splitlines()
