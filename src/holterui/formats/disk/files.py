"""Reading bytes, with every failure as an InputError and no file left open."""

import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from holterui.model.errors import InputError

_BLOCK_BYTES = 1 << 22
_CARD_TICK_NS = 10_000_000


def size_of(path: Path) -> int:
    """The size of a regular file. Anything else is refused, as opening a pipe could wait for ever."""
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{str(path)!r} is not a file name") from error
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: is {'a folder, ' * stat.S_ISDIR(status.st_mode)}not a file")
    return status.st_size


def is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, this does not raise for a name that is too long or a closed folder."""
    return os.path.isfile(path)  # noqa: PTH113


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    size_of(path)
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def read_head(path: Path, count: int) -> bytes:
    """The first `count` bytes, or all that there are."""
    with opened(path) as file:
        return file.read(count)


def read_exactly(path: Path, offset: int, count: int) -> bytes:
    """Bytes that the file held when it was first opened."""
    with opened(path) as file:
        file.seek(offset)
        data = file.read(count)
    if len(data) < count:
        raise InputError(f"{path}: the file has become shorter since it was opened")
    return data


def crc_of(path: Path) -> int:
    crc = 0
    with opened(path) as file:
        while block := file.read(_BLOCK_BYTES):
            crc = zlib.crc32(block, crc)
    return crc


def has_telling_times(status: os.stat_result) -> bool:
    """A recorder's card keeps coarse times by the recorder's clock, which may repeat from card to card."""
    return status.st_ctime_ns % _CARD_TICK_NS != 0
