"""An open study: its journal, its lock and its present results."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from holterui.formats.disk.locks import LockFile
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress, no_progress
from holterui.model.version import VERSION
from holterui.study.edits.base import Edit
from holterui.study.facts import Facts
from holterui.study.graph import Memory, Results
from holterui.study.stages import roots
from holterui.study.stages.signal.measurements import needs_pass
from holterui.study.storage.journal import Amendment, Entry, HandOver, Journal, Signature
from holterui.study.storage.lock import StudyHeldError, lock_study
from holterui.study.storage.places import is_writable
from holterui.study.storage.sources import Source, locate
from holterui.study.storage.store import Store
from holterui.study.storage.window_cache import WindowCache


class Session:
    """Every change is on disk before `results` shows it. Make changes from one thread at a time."""

    def __init__(self, path: Path, recording: Path | None = None, write: bool = True) -> None:
        """`recording` says where a moved recording is. Without `write`, the lock is left to others."""
        self.path = path
        self.store = Store.open(path)
        self.memory = Memory()
        self._lock: LockFile | None = None
        try:
            # Why it cannot be changed, or None.
            self.read_only = self._take_lock() if write else "it was opened for reading"
            self.facts = self.store.get_as(Facts, "facts")
            self.journal = self.store.journal.read()
            self._source: Source | None = None
            self.find_recording(recording)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()
        if self._lock:
            self._lock.release()
            self._lock = None

    @property
    def lacks_recording(self) -> bool:
        return self.facts.ecg is not None and self._source is None

    def find_recording(self, given: Path | None) -> None:
        if self.facts.ecg:
            stored = self.store.get_as(Source, "source")
            self._source = locate(stored, self.path, given)
            if self._source and self._source != stored:
                self.remember("source", self._source)
        self.results = self._results(self.journal)
        self.results.kept_rows = WindowCache(self.store, self.journal).rows
        self._left: Results | None = None

    def remember(self, name: str, value: Any) -> None:
        """Store a convenience, such as the last screen. It is no edit, and failing to is no error."""
        if not self.read_only:
            with suppress(InputError):
                self.store.put(name, value)

    def remember_windows(self) -> None:
        """Keep the costly results that are at hand, for a quick reopening."""
        if not self.read_only:
            WindowCache(self.store, self.journal).keep(self.results.windowed_rows())

    def recall(self, name: str) -> Any:
        return self.store.get(name) if self.store.has(name) else None

    def preview(self, edit: Edit) -> Results:
        """The results as they would be after `edit`."""
        return self._results(replace(self.journal, edits=(*self.journal.edits, edit)))

    def is_slow(self, edit: Edit) -> bool:
        """Whether `apply` would have to read the whole signal again."""
        return needs_pass(self.preview(edit))

    def prepare(self, edit: Edit, progress: Progress = no_progress) -> None:
        """Do the slow part of `apply`, if it has one. This changes no result, so any thread may call it."""
        after = self.preview(edit)
        if needs_pass(after):
            from holterui.study.signal_pass import run_pass  # not needed to open a study

            run_pass(after, progress)

    def apply(self, edit: Edit) -> None:
        self.check_editable()
        self.prepare(edit)
        self._append(Entry("edit", edit))

    def undo(self) -> Edit | None:
        """Returns the edit that was undone, or None where there was none."""
        self.check_editable()
        edit = self.journal.next_undo
        if edit:
            self._append(Entry("undo"))
        return edit

    def redo(self) -> Edit | None:
        self.check_editable()
        edit = self.journal.next_redo
        if edit:
            self._append(Entry("redo"))
        return edit

    def mark_ready(self, technician: str, note: str = "") -> None:
        """For a physician to sign. It stays open for edits."""
        self.check_editable()
        if not technician.strip():
            raise InputError("marking a study as ready needs the technician's name")
        self._append(Entry("ready", HandOver(technician.strip(), note.strip())))

    def send_back(self, physician: str, note: str) -> None:
        self.check_editable()
        if self.journal.state != "ready":
            raise InputError(f"{self.path.name}: is not marked as ready, so it cannot be sent back")
        if not (physician.strip() and note.strip()):
            raise InputError("sending a study back needs a name, and a note that says what to do")
        self._append(Entry("send_back", HandOver(physician.strip(), note.strip())))

    def sign(self, entry: Entry, document: Any) -> None:
        """Keep `document` for good under the entry that `signature` made, and refuse edits until `amend`."""
        self.check_editable()
        self.check_files()
        self._advance(self.store.journal.append_signed(entry, document))

    def signature(self, reviewer: str) -> Entry:
        """Made apart from `sign`, so that the document can show the very time that the journal holds."""
        if not reviewer.strip():
            raise InputError("a signature needs the reviewer's name")
        return Entry("sign", Signature(reviewer.strip(), VERSION, f"signed/{len(self.journal.entries) + 1}"))

    def amend(self, reason: str) -> None:
        self._check_writable()
        if not self.journal.signed:
            raise InputError(f"{self.path}: is not signed, so it needs no amendment")
        if not reason.strip():
            raise InputError("an amendment needs a reason")
        self._append(Entry("amend", Amendment(reason.strip())))

    def fingerprint(self, signature: Signature) -> str:
        """Empty for a report that was signed in format 1, whose pages bear none."""
        number = [id(entry.content) for entry in self.journal.entries].index(id(signature)) + 1
        return self.store.journal.link_after(number).fingerprint if signature.report_sha256 else ""

    def check_files(self) -> None:
        """Before anything is signed or leaves the study: neither it nor its recording has been replaced."""
        self.store.check_still_there()
        if self._source:
            self._source.check_content()

    def check_editable(self) -> None:
        self._check_writable()
        if self.journal.signed:
            raise InputError(f"{self.path.name}: is signed; to change it, amend it on the Report screen")

    def _check_writable(self) -> None:
        if self.read_only:
            raise InputError(f"{self.path.name}: is read-only, as {self.read_only}")

    def _take_lock(self) -> str | None:
        real = self.path.resolve()
        if not (is_writable(real) and is_writable(real.parent)):
            return "the file or its folder is write-protected"
        try:
            self._lock = lock_study(real)
        except StudyHeldError as held:
            return str(held)
        return None

    def _append(self, entry: Entry) -> None:
        self.store.journal.append(entry)
        self._advance(entry)

    def _advance(self, entry: Entry) -> None:
        left, self.journal = self.results, self.journal.after(entry)
        # Undo and redo mostly return to the state just left, whose results need no second run.
        if self._left and self._left[roots.edits] == self.journal.edits:
            self.results = self._left
            self.results.resume()
        elif left[roots.edits] != self.journal.edits:
            self.results = self._results(self.journal)
        self._left = left

    def _results(self, journal: Journal) -> Results:
        return roots.results_of(self.facts, journal.edits, self.store, self._source, self.memory)
