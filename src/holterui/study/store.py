"""The study file: one SQLite database of named values, arrays and the journal. See docs/study-file.md."""

from __future__ import annotations

import json
import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from holterui.model.errors import InputError
from holterui.model.settings import as_data, build
from holterui.study.journal import Entry, Journal
from holterui.study.journal_records import entry_from, record_of
from holterui.study.packing import pack, unpack

T = TypeVar("T")

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"HOLT")
_PART_BYTES = 1 << 22
_BUSY_WAIT_S = 20
_SCHEMA = f"""
PRAGMA page_size = 16384;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE value (name TEXT PRIMARY KEY, data BLOB NOT NULL, crc INTEGER NOT NULL);
CREATE TABLE array_part (name TEXT, part INTEGER, size INTEGER NOT NULL, packed INTEGER NOT NULL,
                         crc INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (name, part));
CREATE TABLE journal (number INTEGER PRIMARY KEY, data BLOB NOT NULL, crc INTEGER NOT NULL);
"""


def is_study_file(path: Path) -> bool:
    """By its suffix or its first bytes, so that a damaged study is reported as one."""
    try:
        with path.open("rb") as file:
            return path.suffix == ".holter" or file.read(16) == b"SQLite format 3\0"
    except OSError:
        return path.suffix == ".holter"


class Store:
    """Each write is one synced transaction. Every failure is an InputError that names the file."""

    def __init__(self, path: Path, shown_as: Path | None = None) -> None:
        self.path, self.real_path = shown_as or path, path.resolve()
        self._guard = threading.RLock()
        self._closed = False
        self._packs = False
        with self._guarded():
            address = f"{self.real_path.as_uri()}?mode=rw"
            self._db = sqlite3.connect(address, timeout=_BUSY_WAIT_S, uri=True, check_same_thread=False)

    @classmethod
    def create(cls, draft: Path, path: Path, packed: bool = False) -> Store:
        """In an empty file that becomes `path` once it is whole, and so needs no journal or syncing."""
        store = cls(draft, path)
        store._packs = packed
        with store._guarded():
            store._db.executescript(f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {_SCHEMA}")
        return store

    @classmethod
    def open(cls, path: Path) -> Store:
        if not path.is_file():
            raise InputError(f"{path}: {'is a folder, not a study' if path.is_dir() else 'no such study'}")
        if not is_study_file(path):
            raise InputError(f"{path}: is not a holterui study. Give the .holter file that analyze makes")
        store = cls(path)
        try:
            store._check_format()
        except InputError:
            store.close()
            raise
        return store

    def close(self) -> None:
        with self._guard:
            self._closed = True
            self._db.close()

    def has(self, name: str) -> bool:
        return bool(self._rows("SELECT 1 FROM value WHERE name = ?", name))

    def get(self, name: str) -> Any:
        rows = self._rows("SELECT data, crc FROM value WHERE name = ?", name)
        if not rows:
            raise self._damaged(f"{name} is missing")
        data, crc = rows[0]
        return json.loads(self._verified(data, crc, name))

    def get_as(self, cls: type[T], name: str) -> T:
        return build(cls, self.get(name), self._unreadable)

    def put(self, name: str, value: Any) -> None:
        with self._guarded(), self._db:
            self._put(name, value)

    def get_arrays(self, cls: type[T], name: str) -> T:
        """A dataclass whose fields are all arrays."""
        layouts = self.get(name)
        return cls(**{key: self._array(f"{name}/{key}", *layout) for key, layout in layouts.items()})

    def put_arrays(self, tables: dict[str, Any]) -> None:
        """Several dataclasses of arrays by name, all or none."""
        with self._guarded(), self._db:
            for name, table in tables.items():
                arrays = {f.name: np.ascontiguousarray(getattr(table, f.name)) for f in fields(table)}
                self._put(name, {key: [array.dtype.str, array.shape] for key, array in arrays.items()})
                for key, array in arrays.items():
                    self._put_array(f"{name}/{key}", array)

    def copy_arrays(self, other: Store, leaving_out: tuple[str, ...]) -> None:
        """Every array of `other` whose name does not start with one of `leaving_out`."""
        parts = other._rows("SELECT name, part FROM array_part")
        parts = [(name, part) for name, part in parts if not name.startswith(leaving_out)]
        with self._guarded(), self._db:
            for table in {name.rpartition("/")[0] for name, _ in parts}:
                self._put(table, other.get(table))
            for name, part in parts:
                self._put_part(name, part, other._part(name, part))

    def journal(self) -> Journal:
        journal = Journal()
        for number, data, crc in self._rows("SELECT number, data, crc FROM journal ORDER BY number"):
            if number != len(journal.entries) + 1:
                raise self._damaged("an entry of its journal is missing")
            record = json.loads(self._verified(data, crc, "its journal"))
            journal = journal.after(entry_from(record, self._unreadable))
        return journal

    def append(self, entry: Entry) -> None:
        with self._guarded(), self._db:
            self._db.execute("INSERT INTO journal (data, crc) VALUES (?, ?)", _encoded(record_of(entry)))

    def _check_format(self) -> None:
        if self._rows("PRAGMA application_id")[0][0] != _APPLICATION_ID:
            raise InputError(f"{self.path}: is not a holterui study")
        version = self._rows("PRAGMA user_version")[0][0]
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: was written by a newer holterui (study format {version}; this one reads "
                f"up to {FORMAT_VERSION}). Upgrade holterui to open it"
            )
        # The rollback journal, as WAL fails on network shares; EXTRA also syncs its removal.
        self._rows("PRAGMA synchronous = EXTRA")

    def _put(self, name: str, value: Any) -> None:
        self._db.execute("INSERT OR REPLACE INTO value VALUES (?, ?, ?)", (name, *_encoded(value)))

    def _put_array(self, name: str, array: NDArray[Any]) -> None:
        raw = array.reshape(-1).view(np.uint8)
        self._db.execute("DELETE FROM array_part WHERE name = ?", (name,))
        # An empty array has one empty part, so that every array can be found in this table.
        for part, at in enumerate(range(0, max(len(raw), 1), _PART_BYTES)):
            self._put_part(name, part, raw[at : at + _PART_BYTES].data)

    def _put_part(self, name: str, part: int, raw: bytes | memoryview) -> None:
        data = pack(raw) if self._packs else raw
        row = (name, part, len(raw), self._packs, zlib.crc32(data), data)
        self._db.execute("INSERT INTO array_part VALUES (?, ?, ?, ?, ?, ?)", row)

    def _part(self, name: str, part: int) -> bytes:
        query = "SELECT rowid, size, packed, crc FROM array_part WHERE name = ? AND part = ?"
        with self._guarded():
            if not (rows := self._rows(query, name, part)):
                raise self._damaged(f"part of {name} is missing")
            row, size, packed, crc = rows[0]
            # Twice as fast as selecting it.
            with self._db.blobopen("array_part", "data", row, readonly=True) as blob:
                stored = blob.read()
        data = self._verified(stored, crc, name)
        return unpack(data, size) if packed else data

    def _array(self, name: str, dtype: str, shape: list[int]) -> NDArray[Any]:
        array = np.empty(shape, dtype)
        raw = array.reshape(-1).view(np.uint8)
        # Part by part, so that an edit on another thread never waits for a whole array.
        for part, at in enumerate(range(0, len(raw), _PART_BYTES)):
            raw[at : at + _PART_BYTES] = np.frombuffer(self._part(name, part), np.uint8)
        array.flags.writeable = False
        return array

    def _rows(self, query: str, *arguments: Any) -> list[Any]:
        with self._guarded():
            return self._db.execute(query, arguments).fetchall()

    def _verified(self, data: object, crc: object, name: str) -> bytes:
        if not isinstance(data, bytes) or zlib.crc32(data) != crc:
            raise self._damaged(f"{name} fails its checksum")
        return data

    @property
    def _unreadable(self) -> str:
        return f"{self.path}: cannot be read, and may be from a newer holterui"

    def _damaged(self, cause: str) -> InputError:
        return InputError(f"{self.path}: the study file is damaged ({cause}). Restore it from a backup")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        with self._guard:
            if self._closed:
                raise InputError(f"{self.path}: the study has been closed")
            try:
                yield
            except (sqlite3.Error, UnicodeDecodeError) as error:
                raise self._explained(error) from error

    def _explained(self, error: Exception) -> InputError:
        causes = {
            sqlite3.SQLITE_FULL: "cannot be written: the disk is full. What was stored before is safe",
            sqlite3.SQLITE_IOERR: "cannot be read or written: the disk is full or failing",
            sqlite3.SQLITE_READONLY: "cannot be written: it is read-only, or was moved while open",
            sqlite3.SQLITE_CANTOPEN: "cannot be opened: check its permissions and its folder's",
            sqlite3.SQLITE_BUSY: "is busy: another program is using it",
            sqlite3.SQLITE_NOTADB: "is not a holterui study, or is damaged",
        }
        cause = causes.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        return InputError(f"{self.path}: {cause}") if cause else self._damaged(str(error))


def _encoded(value: Any) -> tuple[bytes, int]:
    data = json.dumps(as_data(value), separators=(",", ":")).encode()
    return data, zlib.crc32(data)
