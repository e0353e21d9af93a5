"""The journal as the study file keeps it: chained to the study's facts, and to its signed reports."""

from __future__ import annotations

import json
import zlib
from dataclasses import replace
from hashlib import sha256
from typing import Any

from holterui.model.errors import InputError
from holterui.study.facts import Facts
from holterui.study.storage.chain import Link
from holterui.study.storage.database import Database
from holterui.study.storage.journal import Entry, Journal, Signature
from holterui.study.storage.journal_records import entry_from, record_of
from holterui.study.storage.rows import Rows, encoded
from holterui.study.storage.sources import id_of_recording

FORMAT_VERSION = 3
_UNCHAINED_FORMAT = 1


class StoredJournal:
    def __init__(self, database: Database, rows: Rows) -> None:
        self._db, self._rows = database, rows
        # One for the start and one for each act, as far as they were read or written from here.
        self._links: list[Link] = []

    def recording_id(self) -> str:
        """The same for every study and archive of one recording, and for no other."""
        with self._db.transaction():
            if self._rows.has("recording_id"):
                return str(json.loads(self._rows.value("recording_id")))
            if files := json.loads(self._rows.value("source"))["files"]:
                return id_of_recording((file["size"], file["crc"]) for file in files)
            # An archive of format 1 does not say what it was made from.
            signal = self._db.run("SELECT size, crc FROM array_part WHERE name = 'signal/0/0/level'")
            facts = self._rows.value("facts")
            return id_of_recording([*signal, (len(facts), zlib.crc32(facts))])

    def hold_to_this_study(self) -> None:
        """From now on every transaction fails while another study is in the file."""
        first = self._first_link()

        def check() -> None:
            if self._first_link() != first:
                raise self._replaced("another study")

        self._db.check_first = check

    def begin(self, facts: Facts, recording_id: str) -> None:
        self._begin(encoded(facts), recording_id)

    def copy(self, other: StoredJournal, journal: Journal) -> None:
        """Its facts, acts and signed reports to the byte, so that the fingerprints hold here too."""
        with self._db.transaction(writes=True):
            self._begin(other._rows.value("facts"), other.recording_id())
            for entry, act in zip(journal.entries, other._acts(), strict=False):
                if isinstance(entry.content, Signature):
                    self._rows.put_value(entry.content.stored_as, other._signed_bytes(entry.content))
                self._links.append(self._add(act))

    def read(self) -> Journal:
        """Whole, or not at all."""
        with self._db.transaction():
            for table in ("journal", "value"):
                self._db.check_structure(table)
            acts, links = self._verified_chain()
            journal = Journal()
            for act in acts:
                entry = entry_from(json.loads(act), self._db.unreadable)
                if isinstance(entry.content, Signature) and not self._rows.has(entry.content.stored_as):
                    raise self._db.damaged("a signed report is missing")
                journal = journal.after(entry)
        self._links = links
        return journal

    def append(self, entry: Entry) -> None:
        with self._db.transaction(writes=True):
            link = self._add(record_of(entry))
        self._links.append(link)

    def append_signed(self, entry: Entry, report: Any) -> Entry:
        """Both or neither. Returns the entry as stored, which vouches for the report."""
        assert isinstance(entry.content, Signature)
        data = encoded(report)
        signed = replace(entry, content=replace(entry.content, report_sha256=sha256(data).hexdigest()))
        with self._db.transaction(writes=True):
            self._rows.put_value(entry.content.stored_as, data)
            link = self._add(record_of(signed))
        self._links.append(link)
        return signed

    def signed_report(self, signature: Signature) -> Any:
        return json.loads(self._signed_bytes(signature))

    def link_after(self, acts: int) -> Link:
        return self._links[acts]

    def _first_link(self) -> Link:
        with self._db.transaction():
            return Link.first(self.recording_id(), self._rows.value("facts"))

    def _last_link(self) -> Link | None:
        """As stored. Format 1 has none."""
        if not self._rows.has("last_link") and self._db.format() == _UNCHAINED_FORMAT:
            return None
        return Link(**json.loads(self._rows.value("last_link")))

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
        self._rows.put_value("recording_id", encoded(recording_id))
        self._rows.put_value("last_link", encoded(self._links[-1]))
        self._mark_format()

    def _mark_format(self) -> None:
        """So that an earlier release asks for an upgrade, and does not take a new kind of act for damage."""
        self._db.run(f"PRAGMA user_version = {FORMAT_VERSION}")

    def _add(self, act: bytes) -> Link:
        stored = self._last_link()
        if (stored or self._verified_chain()[1][-1]) != self._links[-1]:
            raise self._replaced("an earlier or later copy of itself")
        if stored is None:
            self._start_chain(self.recording_id())
        elif self._db.format() < FORMAT_VERSION:
            self._mark_format()
        link = self._links[-1].after(act)
        self._db.run("INSERT INTO journal VALUES (?, ?, ?)", link.acts, act, zlib.crc32(act))
        self._rows.put_value("last_link", encoded(link))
        return link

    def _signed_bytes(self, signature: Signature) -> bytes:
        data = self._rows.value(signature.stored_as)
        if signature.report_sha256 not in ("", sha256(data).hexdigest()):
            raise self._db.damaged("a signed report is not the one that was signed")
        return data

    def _replaced(self, by: str) -> InputError:
        return self._db.refusal(
            f"was replaced by {by} while it was open, and is left as it is. Close it and open it again"
        )
