"""Where a study's recording is, and whether it is still the same one."""

from __future__ import annotations

import os
import zlib
from dataclasses import dataclass
from pathlib import Path

from holterui.model.errors import InputError

_BLOCK_BYTES = 1 << 22


class ChangedError(InputError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path}: has changed since the study was made, so the study's results do not describe it. "
            "Put the original back, or analyse it as a new study with -o"
        )
        self.path = path


@dataclass(frozen=True)
class SourceFile:
    path: str  # from the recording's folder
    size: int
    crc: int
    touched_ns: int  # its ctime, which no copy or write can keep: while it holds, the CRC need not be redone


@dataclass(frozen=True)
class Source:
    folder: str
    files: tuple[SourceFile, ...]  # the first opens the recording

    @property
    def path(self) -> Path:
        return Path(self.folder, self.files[0].path)

    @classmethod
    def of(cls, files: tuple[Path, ...]) -> Source:
        folder = files[0].absolute().parent
        return cls(str(folder), tuple(_fingerprint(folder, os.path.relpath(file, folder)) for file in files))

    def is_in(self, folder: Path) -> bool:
        return all((folder / file.path).is_file() for file in self.files)

    def verified_in(self, folder: Path) -> Source:
        """The same recording in `folder`. Raises InputError if a file there is missing or differs."""
        found = tuple(_fingerprint(folder, file.path, file) for file in self.files)
        for file, now in zip(self.files, found, strict=True):
            if (file.size, file.crc) != (now.size, now.crc):
                raise ChangedError(folder / file.path)
        return Source(str(folder.absolute()), found)


# Of an archive, which holds its own ECG.
EMBEDDED = Source("", ())


def locate(source: Source, study: Path, given: Path | None) -> Source | None:
    """Look where the user says, else where the recording was, else beside the study. None if it is gone."""
    if source == EMBEDDED:
        return source
    if given:
        return source.verified_in(given if given.is_dir() else given.parent)
    refusal = None
    for folder in (Path(source.folder), study.absolute().parent):
        if source.is_in(folder):
            try:
                return source.verified_in(folder)
            except InputError as error:
                refusal = refusal or error
    if refusal:
        raise refusal
    return None


def _fingerprint(folder: Path, name: str, known: SourceFile | None = None) -> SourceFile:
    path = folder / name
    try:
        status = path.stat()
        if known and (known.size, known.touched_ns) == (status.st_size, status.st_ctime_ns):
            return known
        crc = 0
        with path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                crc = zlib.crc32(block, crc)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    return SourceFile(name, status.st_size, crc, status.st_ctime_ns)
