"""Where a study's recording is, and whether it is still the same one."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from holterui.formats.disk.files import crc_of, has_telling_times
from holterui.model.errors import InputError

_ID_DIGITS = 16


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

    @property
    def recording_id(self) -> str:
        return id_of_recording((file.size, file.crc) for file in self.files)

    def stamps(self) -> list[tuple[int, ...]]:
        """Quick to take, and different once a file has been written, replaced or removed."""
        return [_stamp(Path(self.folder, file.path)) for file in self.files]

    def check_content(self) -> None:
        """Reads every file that is still there. Raises ChangedError."""
        folder = Path(self.folder)
        for file in self.files:
            if _stamp(folder / file.path):
                _check_same(folder, file, _fingerprint(folder, file.path))

    def is_in(self, folder: Path) -> bool:
        return all((folder / file.path).is_file() for file in self.files)

    def verified_in(self, folder: Path) -> Source:
        """The same recording in `folder`. Raises InputError if a file there is missing or differs."""
        found = tuple(_fingerprint(folder, file.path, file) for file in self.files)
        for file, now in zip(self.files, found, strict=True):
            _check_same(folder, file, now)
        return Source(str(folder.absolute()), found)


# Of an archive, which holds its own ECG.
EMBEDDED = Source("", ())


def id_of_recording(sizes_and_crcs: Iterable[tuple[int, int]]) -> str:
    """Archives and exports hold it, so it must never change for the same files."""
    text = " ".join(f"{size}:{crc}" for size, crc in sizes_and_crcs)
    return sha256(text.encode()).hexdigest()[:_ID_DIGITS]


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


def _check_same(folder: Path, file: SourceFile, now: SourceFile) -> None:
    if (file.size, file.crc) != (now.size, now.crc):
        raise ChangedError(folder / file.path)


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _fingerprint(folder: Path, name: str, known: SourceFile | None = None) -> SourceFile:
    path = folder / name
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    size, touched_ns = status.st_size, status.st_ctime_ns
    if known and (known.size, known.touched_ns) == (size, touched_ns) and has_telling_times(status):
        return known
    return SourceFile(name, size, crc_of(path), touched_ns)
