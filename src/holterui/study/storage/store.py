"""The study file: named values, tables of arrays and the chained journal. See docs/study-file.md."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from holterui.formats.disk.files import is_file, read_head
from holterui.model.errors import InputError
from holterui.model.settings import build
from holterui.study.storage.database import Database
from holterui.study.storage.rows import Rows, StoredArray, encoded
from holterui.study.storage.stored_journal import FORMAT_VERSION, StoredJournal

T = TypeVar("T")

_APPLICATION_ID = int.from_bytes(b"HOLT")
_SCHEMA = f"""
PRAGMA page_size = 16384;
PRAGMA application_id = {_APPLICATION_ID};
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


def unfinished_write_of(study: Path) -> Path:
    """Where SQLite keeps what it needs to take back a write that was cut short."""
    return study.with_name(f"{study.name}-journal")


def has_unfinished_write(study: Path) -> bool:
    """A write that was cut short before it touched the study leaves that file empty or headed by zeros."""
    left = unfinished_write_of(study)
    return is_file(left) and any(read_head(left, 1))


class Store:
    """Each write is one synced transaction. Every failure is an InputError that names the file."""

    def __init__(self, path: Path, shown_as: Path | None = None) -> None:
        self.path, self.real_path = shown_as or path, path.resolve()
        self._db = Database(self.real_path, self.path)
        self._rows = Rows(self._db)
        self.journal = StoredJournal(self._db, self._rows)

    @classmethod
    def create(cls, draft: Path, path: Path, packed: bool = False) -> Store:
        """In an empty file that becomes `path` once it is whole, and so needs no journal or syncing."""
        if has_unfinished_write(path):
            # SQLite would write that study's pages into this one.
            raise InputError(
                f"{unfinished_write_of(path)}: belongs to an earlier study of this name, which was "
                "interrupted. Put it beside that study, or delete it if that is gone"
            )
        store = cls(draft, path)
        store._rows.packs = packed
        with store._closed_on_failure():
            store._db.set_up(f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {_SCHEMA}")
        return store

    @classmethod
    def open(cls, path: Path) -> Store:
        """From now on it reads and writes this study or nothing, whatever is copied over the file."""
        if not path.is_file():
            raise InputError(f"{path}: {'is a folder, not a study' if path.is_dir() else 'no such study'}")
        if not is_study_file(path):
            raise InputError(f"{path}: is not a holterui study. Give the .holter file that analyze makes")
        store = cls(path)
        with store._closed_on_failure():
            store._check_format()
            store.journal.hold_to_this_study()
        return store

    def close(self) -> None:
        self._db.close()

    def has(self, name: str) -> bool:
        return self._rows.has(name)

    def get(self, name: str) -> Any:
        return json.loads(self._rows.value(name))

    def get_as(self, cls: type[T], name: str) -> T:
        return build(cls, self.get(name), self._db.unreadable)

    def put(self, name: str, value: Any) -> None:
        with self._db.transaction(writes=True):
            self._rows.put_value(name, encoded(value))

    def get_arrays(self, cls: type[T], name: str) -> T:
        """A dataclass whose fields are all arrays."""
        return cls(**{key: array.whole() for key, array in self.unread_arrays(name).items()})

    def unread_arrays(self, name: str) -> dict[str, StoredArray]:
        """The same by their fields' names, to be read when they are needed."""
        return {key: self._rows.array(f"{name}/{key}", *layout) for key, layout in self.get(name).items()}

    def put_arrays(self, tables: dict[str, Any]) -> None:
        """Several dataclasses of arrays by name, all or none."""
        with self._db.transaction(writes=True):
            for name, table in tables.items():
                arrays = {f.name: np.ascontiguousarray(getattr(table, f.name)) for f in fields(table)}
                self.put(name, {key: [array.dtype.str, array.shape] for key, array in arrays.items()})
                for key, array in arrays.items():
                    self._rows.put_array(f"{name}/{key}", array)

    def copy_arrays(self, other: Store, name_here: Callable[[str], str | None]) -> None:
        """Every table of arrays of `other` that is given a name."""
        other._db.check_structure()
        with self._db.transaction(writes=True):
            for table in other._rows.table_names():
                if name := name_here(table):
                    self.put(name, other.get(table))
                    for key, part, data in other._parts_of(table):
                        self._rows.put_part(f"{name}/{key}", part, data)

    def check_still_there(self) -> None:
        """Raises if another study has been copied over the file."""
        with self._db.transaction():
            pass

    def check_whole(self) -> None:
        """Every page and every row, also those that nothing has needed yet."""
        self._db.check_structure()
        for name in self._rows.value_names():
            self._rows.value(name)
        for table in self._rows.table_names():
            for _ in self._parts_of(table):
                pass

    @contextmanager
    def _closed_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.close()
            raise

    def _check_format(self) -> None:
        if self._db.run("PRAGMA application_id")[0][0] != _APPLICATION_ID:
            raise InputError(f"{self.path}: is not a holterui study")
        if (version := self._db.format()) > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: was written by a newer holterui (study format {version}; this one reads "
                f"up to {FORMAT_VERSION}). Upgrade holterui to open it"
            )
        # The rollback journal, as WAL fails on network shares; EXTRA also syncs its removal.
        self._db.set_up("PRAGMA synchronous = EXTRA")

    def _parts_of(self, table: str) -> Iterator[tuple[str, int, bytes]]:
        for key, layout in self.get(table).items():
            for part, data in enumerate(self._rows.parts(f"{table}/{key}", *layout)):
                yield key, part, data
