"""The study file: named values, tables of arrays and the chained journal. See docs/study-file.md."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from holterui.model.errors import InputError
from holterui.model.settings import build
from holterui.study.chain import Link
from holterui.study.database import Database
from holterui.study.facts import Facts
from holterui.study.journal import Entry, Journal, Signature
from holterui.study.journal_records import entry_from, record_of
from holterui.study.rows import Rows, encoded
from holterui.study.sources import id_of_recording

T = TypeVar("T")

FORMAT_VERSION = 2
_UNCHAINED_FORMAT = 1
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


class Store:
    """Each write is one synced transaction. Every failure is an InputError that names the file."""

    def __init__(self, path: Path, shown_as: Path | None = None) -> None:
        self.path, self.real_path = shown_as or path, path.resolve()
        self._db = Database(self.real_path, self.path)
        self._rows = Rows(self._db)
        # One for the start and one for each act, as far as this store has read or written them.
        self._links: list[Link] = []

    @classmethod
    def create(cls, draft: Path, path: Path, packed: bool = False) -> Store:
        """In an empty file that becomes `path` once it is whole, and so needs no journal or syncing."""
        if (left := unfinished_write_of(path)).exists():
            # SQLite would write that study's pages into this one.
            raise InputError(
                f"{left}: belongs to an earlier study of this name, which was interrupted. "
                "Put it beside that study, or delete it if that is gone"
            )
        store = cls(draft, path)
        store._rows.packs = packed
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
        try:
            store._check_format()
            store._hold_to(store._first_link())
        except InputError:
            store.close()
            raise
        return store

    def close(self) -> None:
        self._db.close()

    def has(self, name: str) -> bool:
        return self._rows.has(name)

    def get(self, name: str) -> Any:
        return json.loads(self._rows.value(name))

    def get_as(self, cls: type[T], name: str) -> T:
        return build(cls, self.get(name), self._unreadable)

    def put(self, name: str, value: Any) -> None:
        with self._db.transaction(writes=True):
            self._rows.put_value(name, encoded(value))

    def get_arrays(self, cls: type[T], name: str) -> T:
        """A dataclass whose fields are all arrays."""
        layouts = self.get(name)
        return cls(**{key: self._rows.array(f"{name}/{key}", *layout) for key, layout in layouts.items()})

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

    def recording_id(self) -> str:
        """The same for every study and archive of one recording, and for no other."""
        with self._db.transaction():
            if self.has("recording_id"):
                return str(self.get("recording_id"))
            if files := self.get("source")["files"]:
                return id_of_recording((file["size"], file["crc"]) for file in files)
            # An archive of format 1 does not say what it was made from.
            signal = self._db.run("SELECT size, crc FROM array_part WHERE name = 'signal/0/0/level'")
            facts = self._rows.value("facts")
            return id_of_recording([*signal, (len(facts), zlib.crc32(facts))])

    def begin_journal(self, facts: Facts, recording_id: str) -> None:
        self._begin(encoded(facts), recording_id)

    def copy_journal(self, other: Store, journal: Journal) -> None:
        """Its facts, acts and signed reports to the byte, so that the fingerprints hold here too."""
        with self._db.transaction(writes=True):
            self._begin(other._rows.value("facts"), other.recording_id())
            for entry, act in zip(journal.entries, other._acts(), strict=False):
                if isinstance(entry.content, Signature):
                    self._rows.put_value(entry.content.stored_as, other._signed_bytes(entry.content))
                self._links.append(self._add(act))

    def journal(self) -> Journal:
        """Whole, or not at all."""
        with self._db.transaction():
            for table in ("journal", "value"):
                self._db.check_structure(table)
            acts, links = self._verified_chain()
            journal = Journal()
            for act in acts:
                entry = entry_from(json.loads(act), self._unreadable)
                if isinstance(entry.content, Signature) and not self.has(entry.content.stored_as):
                    raise self._db.damaged("a signed report is missing")
                journal = journal.after(entry)
        self._links = links
        return journal

    def append(self, entry: Entry) -> None:
        with self._db.transaction(writes=True):
            link = self._add(encoded(record_of(entry)))
        self._links.append(link)

    def append_signed(self, entry: Entry, report: Any) -> Entry:
        """Both or neither. Returns the entry as stored, which vouches for the report."""
        assert isinstance(entry.content, Signature)
        data = encoded(report)
        signed = replace(entry, content=replace(entry.content, report_sha256=sha256(data).hexdigest()))
        with self._db.transaction(writes=True):
            self._rows.put_value(entry.content.stored_as, data)
            link = self._add(encoded(record_of(signed)))
        self._links.append(link)
        return signed

    def signed_report(self, signature: Signature) -> Any:
        return json.loads(self._signed_bytes(signature))

    def link_after(self, acts: int) -> Link:
        return self._links[acts]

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

    def _check_format(self) -> None:
        if self._db.run("PRAGMA application_id")[0][0] != _APPLICATION_ID:
            raise InputError(f"{self.path}: is not a holterui study")
        if (version := self._format()) > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: was written by a newer holterui (study format {version}; this one reads "
                f"up to {FORMAT_VERSION}). Upgrade holterui to open it"
            )
        # The rollback journal, as WAL fails on network shares; EXTRA also syncs its removal.
        self._db.set_up("PRAGMA synchronous = EXTRA")

    def _format(self) -> int:
        return int(self._db.run("PRAGMA user_version")[0][0])

    def _hold_to(self, first: Link) -> None:
        def check() -> None:
            if self._first_link() != first:
                raise self._replaced("another study")

        self._db.check_first = check

    def _first_link(self) -> Link:
        with self._db.transaction():
            return Link.first(self.recording_id(), self._rows.value("facts"))

    def _last_link(self) -> Link | None:
        """As stored. Format 1 has none."""
        is_unchained = not self.has("last_link") and self._format() == _UNCHAINED_FORMAT
        return None if is_unchained else self.get_as(Link, "last_link")

    def _acts(self) -> list[bytes]:
        rows = self._db.run("SELECT number, data, crc FROM journal ORDER BY number")
        if [number for number, *_ in rows] != list(range(1, len(rows) + 1)):
            raise self._db.damaged("an entry of its journal is missing")
        return [self._rows.verified(data, crc, "its journal") for _, data, crc in rows]

    def _verified_chain(self) -> tuple[list[bytes], list[Link]]:
        acts, links, last = self._acts(), [self._first_link()], self._last_link()
        for act in acts:
            links.append(links[-1].after(act))
        if last and last.acts > len(acts):
            raise self._db.damaged("an entry of its journal is missing")
        if last and last != links[-1]:
            raise self._db.damaged("its journal or its facts have been changed")
        return acts, links

    def _begin(self, facts: bytes, recording_id: str) -> None:
        with self._db.transaction(writes=True):
            self._rows.put_value("facts", facts)
            self._links = [Link.first(recording_id, facts)]
            self._start_chain(recording_id)

    def _start_chain(self, recording_id: str) -> None:
        """This is also all that format 1 lacks."""
        self.put("recording_id", recording_id)
        self.put("last_link", self._links[-1])
        self._db.run(f"PRAGMA user_version = {FORMAT_VERSION}")

    def _add(self, act: bytes) -> Link:
        stored = self._last_link()
        if (stored or self._verified_chain()[1][-1]) != self._links[-1]:
            raise self._replaced("an earlier or later copy of itself")
        if stored is None:
            self._start_chain(self.recording_id())
        link = self._links[-1].after(act)
        self._db.run("INSERT INTO journal VALUES (?, ?, ?)", link.acts, act, zlib.crc32(act))
        self.put("last_link", link)
        return link

    def _signed_bytes(self, signature: Signature) -> bytes:
        data = self._rows.value(signature.stored_as)
        if signature.report_sha256 not in ("", sha256(data).hexdigest()):
            raise self._db.damaged("a signed report is not the one that was signed")
        return data

    def _parts_of(self, table: str) -> Iterator[tuple[str, int, bytes]]:
        for key, layout in self.get(table).items():
            for part, data in enumerate(self._rows.parts(f"{table}/{key}", *layout)):
                yield key, part, data

    @property
    def _unreadable(self) -> str:
        return f"{self.path}: cannot be read, and may be from a newer holterui"

    def _replaced(self, by: str) -> InputError:
        return InputError(
            f"{self.path}: was replaced by {by} while it was open, and is left as it is. "
            "Close it and open it again"
        )
