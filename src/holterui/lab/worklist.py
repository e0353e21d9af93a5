"""The lines of a folder's worklist."""

from dataclasses import dataclass
from pathlib import Path

from holterui.lab.digest import Digest, digest_of
from holterui.lab.folder import origin, read_folder
from holterui.study.creation import Inputs
from holterui.study.places import find_study


@dataclass
class WorkItem:
    """A study, a recording that has none, or a folder."""

    name: str
    study: Path | None = None
    inputs: Inputs | None = None
    folder: Path | None = None
    digest: Digest | None = None  # until `describe` has run

    def describe(self) -> None:
        """This opens the file, so it can be slow."""
        if item := self.study or self.inputs:
            self.digest = digest_of(item)

    def matches(self, text: str) -> bool:
        known = self.digest or Digest("")
        line = " ".join([self.name, known.name, known.id, known.start or "", known.state, *known.critical])
        return all(word in line.casefold() for word in text.casefold().split())


def worklist(folder: Path) -> list[WorkItem]:
    """A recording and its study are one line. Folders come last."""
    contents = read_folder(folder)
    items = [WorkItem(origin(each).name, find_study(origin(each)), each) for each in contents.recordings]
    listed = {item.study for item in items}
    items += [WorkItem(path.name, path) for path in contents.studies if path not in listed]
    folders = [WorkItem(f"{path.name}/", folder=path) for path in contents.folders]
    return [*sorted(items, key=lambda item: item.name.casefold()), *folders]
