"""One writer of a study at a time."""

import os
import socket
from pathlib import Path

from holterui.formats.disk.locks import HeldError, LockFile
from holterui.model.wording import plain_text
from holterui.study.storage.journal import current_user, now


class StudyHeldError(Exception):
    """The message says why the study cannot be written."""


def lock_study(study: Path) -> LockFile:
    """By a file beside it: on a network share, a lock on the study itself would block SQLite's."""
    status = study.stat()
    try:
        lock = LockFile(study.with_name(f"{study.name}.lock"), status.st_mode & 0o666, status.st_gid)
    except HeldError as held:
        raise StudyHeldError(f"it is held by {plain_text(str(held)) or 'someone else'}") from None
    except OSError as error:
        raise StudyHeldError(f"its lock, {study.name}.lock, cannot be taken ({error.strerror})") from error
    lock.write(f"{current_user()} on {socket.gethostname()} (process {os.getpid()}) since {now():%H:%M}")
    return lock
