"""Seekable copies of recordings whose own format cannot seek."""

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from holterui.formats.disk.atomic import written_whole
from holterui.formats.disk.files import crc_of, has_telling_times, size_of
from holterui.model.clock import DAY_S
from holterui.model.errors import InputError

KEEP_UNUSED_S = 30 * DAY_S
_LAYOUT = 3  # raise it when a converter changes what it writes


def cached_copy(source: Path, variant: object, convert: Callable[[BinaryIO], None]) -> Path:
    """The file that `convert` writes for this state of `source`. `variant` is all else that it depends on."""
    folder = platformdirs.user_cache_path("holterui") / "recordings"
    size_of(source)
    try:
        status = source.stat()
        key = (_LAYOUT, source.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns, variant)
        content = "" if has_telling_times(status) else crc_of(source)
        copy = folder / hashlib.sha256(f"{key!a}{content}".encode()).hexdigest()[:32]
        if copy.is_file():
            with suppress(OSError):
                os.utime(copy)
            return copy
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _remove_unused(folder)
        with written_whole(copy, 0o600) as draft, draft.open("wb") as file:
            convert(file)
    except OSError as error:
        raise InputError(
            f"{source}: its working copy cannot be written to {folder}: {error.strerror}; "
            "set XDG_CACHE_HOME to another folder"
        ) from error
    return copy


def _remove_unused(folder: Path) -> None:
    for copy in folder.iterdir():
        with suppress(OSError):
            if copy.stat().st_mtime < time.time() - KEEP_UNUSED_S:
                copy.unlink()
