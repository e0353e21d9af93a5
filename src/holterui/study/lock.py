"""One writer at a time. The kernel holds the lock, so it frees itself when its holder dies."""

import fcntl
import os
import socket
from contextlib import suppress
from pathlib import Path

from holterui.model.wording import plain_text
from holterui.study.journal import current_user, now


class StudyHeldError(Exception):
    """The message says why the study cannot be written."""


class StudyLock:
    """On a file beside the study: on a network share, a lock on the study itself would block SQLite's."""

    def __init__(self, study: Path) -> None:
        self._path = study.with_name(f"{study.name}.lock")
        mode = study.stat().st_mode & 0o666
        while True:
            try:
                self._file = os.open(self._path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, mode)
            except OSError as error:
                raise StudyHeldError(f"its lock cannot be taken ({error.strerror})") from error
            self._lock()
            # The last holder may have removed the file between our opening and our locking it.
            with suppress(FileNotFoundError):
                if os.path.samestat(self._path.stat(), os.fstat(self._file)):
                    break
            os.close(self._file)
        holder = f"{current_user()} on {socket.gethostname()} (process {os.getpid()}) since {now():%H:%M}"
        with suppress(OSError):  # a full disk must not keep the study shut
            os.ftruncate(self._file, 0)
            os.write(self._file, holder.encode())

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            holder = plain_text(os.read(self._file, 200).decode(errors="replace")) or "someone else"
            os.close(self._file)
            if isinstance(error, BlockingIOError):
                raise StudyHeldError(f"it is held by {holder}") from None
            raise StudyHeldError(f"its lock cannot be taken ({error.strerror})") from error

    def release(self) -> None:
        with suppress(OSError):
            self._path.unlink()
        os.close(self._file)
