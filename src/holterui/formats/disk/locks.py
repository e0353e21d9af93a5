"""Lock files. The kernel holds each lock, so it frees itself when its holder dies."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

_NOTE_BYTES = 200


class HeldError(Exception):
    """The message is what the holder wrote into the lock file."""


class LockFile:
    """Raises HeldError, or OSError where there can be no lock."""

    def __init__(self, path: Path, mode: int, group: int = -1) -> None:
        """The umask does not apply to `mode`: whoever may take the lock next must be able to open it."""
        self.path = path
        while True:
            self._file = _opened(path, mode)
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # The last holder may have removed the file between our opening and our locking it.
                with suppress(FileNotFoundError):
                    if os.path.samestat(path.stat(), os.fstat(self._file)):
                        break
            except BlockingIOError:
                note = os.read(self._file, _NOTE_BYTES).decode(errors="replace")
                os.close(self._file)
                raise HeldError(note) from None
            except OSError:
                os.close(self._file)
                raise
            os.close(self._file)
        # Only its owner can do these, and some shares let nobody.
        with suppress(OSError):
            os.fchmod(self._file, mode)
            os.fchown(self._file, -1, group)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self.release()

    def write(self, note: str) -> None:
        with suppress(OSError):  # a full disk must not make the lock fail
            os.ftruncate(self._file, 0)
            os.write(self._file, note.encode()[:_NOTE_BYTES])

    def release(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        os.close(self._file)


def _opened(path: Path, mode: int) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, mode)
    except PermissionError:
        if not path.exists():
            raise
        # Another user's file can be locked all the same.
        return os.open(path, os.O_RDONLY | os.O_NOFOLLOW)
