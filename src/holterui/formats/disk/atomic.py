"""Writing a file whole or not at all."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from holterui.formats.disk.locks import HeldError, LockFile
from holterui.model.errors import InputError

# A draft, or the lock that tells others that it is still being written.
_DRAFT_NAME = re.compile(r"(\..+\.[0-9a-f]{8}\.part)(\.lock)?", re.DOTALL)
_LOCK_MODE = 0o666  # it is empty


def cannot_write(path: Path, error: OSError) -> InputError:
    cause = "the disk is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror or error
    return InputError(f"{path}: cannot be written: {cause}")


@contextmanager
def written_whole(path: Path, mode: int = 0o666, replace: bool = True) -> Iterator[Path]:
    """Yield an empty file beside `path`, which takes its name only if the block ends without an error.

    The folder is made if need be, and the umask applies to `mode`. A failure to write, and an existing
    file where `replace` is False, raise InputError.
    """
    try:
        new_folders = list(takewhile(lambda folder: not folder.exists(), path.absolute().parents))
        path.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned_drafts(path.parent)
        with _draft_for(path, mode) as draft:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            if replace:
                draft.replace(path)
            else:
                _claim(draft, path)
    except OSError as error:
        raise cannot_write(path, error) from error
    # Again, as the workers of a killed run hold its lock for a moment longer.
    _remove_abandoned_drafts(path.parent)
    for named in (path, *new_folders):
        _sync_folder(named.parent)


def _remove_abandoned_drafts(folder: Path) -> None:
    """Those of a run that was killed. They hold patient data, and can be as large as a recording."""
    with suppress(OSError):
        names = filter(None, map(_DRAFT_NAME.fullmatch, os.listdir(folder)))  # noqa: PTH208
        for draft in {folder / name[1] for name in names}:
            with suppress(HeldError, OSError), LockFile(_lock_path(draft), _LOCK_MODE):
                draft.unlink()


@contextmanager
def _draft_for(path: Path, mode: int) -> Iterator[Path]:
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    with ExitStack() as tidying:
        try:
            tidying.enter_context(LockFile(_lock_path(draft), _LOCK_MODE))
        except HeldError:  # another run took the new lock file for an abandoned one
            yield tidying.enter_context(_draft_for(path, mode))
            return
        except OSError:  # this share has no locks, so no other run can take one and remove the draft
            tidying.callback(_remove, _lock_path(draft))
        draft.touch(mode, exist_ok=False)
        tidying.callback(_remove, draft)
        yield draft


def _lock_path(draft: Path) -> Path:
    """A lock on the draft itself would, on a network share, bar its own writer."""
    return draft.with_name(f"{draft.name}.lock")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _claim(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:
        # Either the name is taken, or this is a share that has no hard links.
        if path.exists():
            raise InputError(f"{path}: exists already, and is never overwritten") from None
        draft.rename(path)


def _sync_folder(folder: Path) -> None:
    """Until then, a power cut can take a new name back. Some shares cannot do it."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
