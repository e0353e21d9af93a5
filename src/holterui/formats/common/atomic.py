"""Writing a file whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from holterui.model.errors import InputError


def cannot_write(path: Path, error: OSError) -> InputError:
    cause = "the disk is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror or error
    return InputError(f"{path}: cannot be written: {cause}")


@contextmanager
def written_whole(path: Path, mode: int = 0o666, replace: bool = True) -> Iterator[Path]:
    """Yield an empty file beside `path`, which takes its name only if the block ends without an error.

    The folder is made if need be, and the umask applies to `mode`. A failure to write, and an existing
    file where `replace` is False, raise InputError.
    """
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(mode, exist_ok=False)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if replace:
            draft.replace(path)
        else:
            _claim(draft, path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _claim(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:
        # Either the name is taken, or this is a share that has no hard links.
        if path.exists():
            raise InputError(f"{path}: exists already, and is never overwritten") from None
        draft.rename(path)
