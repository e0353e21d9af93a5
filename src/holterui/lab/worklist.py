"""The lines of a folder's worklist."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from holterui.lab.folder import origin, read_folder
from holterui.lab.unused import unused_beside
from holterui.lab.worklist_entry import WorklistEntry, recording_entry, study_entry
from holterui.model.errors import InputError
from holterui.study.creation import Inputs
from holterui.study.findings.warnings import unused_text
from holterui.study.session import Session
from holterui.study.storage.places import check_same, find_study

# The states that each person's queue holds, by its name.
QUEUES: dict[str, tuple[str, ...]] = {
    "all": (),
    "ready": ("ready",),
    "to-review": ("not analysed", "new", "in review", "sent back"),
    "sent-back": ("sent back",),
    "signed": ("signed",),
}


@dataclass
class WorkItem:
    """A study, a recording that has none, a file that goes with neither, or a folder."""

    name: str
    study: Path | None = None
    inputs: Inputs | None = None
    folder: Path | None = None
    entry: WorklistEntry | None = None  # until `describe` has run
    unused: tuple[str, ...] = ()  # a sentence for each file beside the recording that its study lacks

    def describe(self) -> None:
        """This opens the file, so it can be slow."""
        if self.inputs and not self.study:
            self.unused = unused_beside(self.inputs)
        try:
            if self.study:
                with self.opened(write=False) as session:
                    self.entry = study_entry(session)
                    self.unused = unused_beside(self.inputs, session.results) if self.inputs else ()
            elif self.inputs:
                self.entry = recording_entry(self.inputs)
        except InputError as error:
            self.entry = WorklistEntry("unreadable", problem=str(error))

    @property
    def is_unused(self) -> bool:
        return not (self.study or self.inputs or self.folder)

    def opened(self, write: bool = True) -> Session:
        assert self.study is not None
        if self.inputs:
            check_same(self.study, origin(self.inputs))
        return Session(self.study, write=write)

    def matches(self, text: str, states: Collection[str] = ()) -> bool:
        """With no `states`, in any state."""
        known = self.entry or WorklistEntry("")
        facts = [self.name, known.name, known.id, known.start or "", known.state, known.referrer]
        line = " ".join([*facts, *known.critical]).casefold()
        return (not states or known.state in states) and all(word in line for word in text.casefold().split())


def by_urgency(items: Iterable[WorkItem], today: date) -> list[WorkItem]:
    """The unsigned first: the critical by their severity, and then the longest waiting."""

    def key(item: WorkItem) -> tuple[bool, bool, int, int]:
        known = item.entry or WorklistEntry("")
        is_other = bool(item.folder or item.is_unused)
        return is_other, known.state == "signed", -known.gravity, -(known.days_waited(today) or 0)

    return sorted(items, key=key)


def worklist(folder: Path) -> list[WorkItem]:
    """A recording and its study are one line. Folders come last."""
    contents = read_folder(folder)
    items = [WorkItem(origin(each).name, find_study(origin(each)), each) for each in contents.recordings]
    listed = {item.study for item in items}
    items += [WorkItem(path.name, path) for path in contents.studies if path not in listed]
    folders = [WorkItem(f"{path.name}/", folder=path) for path in contents.folders]
    unused = [
        WorkItem(name, entry=WorklistEntry("not used"), unused=(unused_text(name, reason),))
        for name, reason in contents.unused_files.items()
    ]
    return [*sorted(items, key=lambda item: item.name.casefold()), *unused, *folders]
