"""What an export is made from, and which files it may replace."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from holterui.formats.disk.atomic import written_whole
from holterui.formats.disk.files import read_head
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress
from holterui.report.document import Document
from holterui.study.config import load_config
from holterui.study.graph import Results
from holterui.study.stages.roots import recording_id
from holterui.study.stages.timeline import study_name
from holterui.study.storage.journal import Journal

# Within this, every export that can be replaced gives its recording's ID.
_HEAD_BYTES = 4096


@dataclass(frozen=True)
class Content:
    results: Results
    journal: Journal
    # Its report, given the lab's name.
    report: Callable[[str, Progress], Document]
    # Only without identity: the name that each stored table has in an archive, or None to leave it out.
    anonymous_table_name: Callable[[str], str | None] | None = None

    @property
    def is_anonymous(self) -> bool:
        return self.anonymous_table_name is not None

    def path(self, folder: Path, ending: str) -> Path:
        return folder / f"{self.results[study_name]}{ending}"

    def writing(self, path: Path) -> AbstractContextManager[Path]:
        """In place of an export of the same recording, or of nothing."""
        self.check_own(path)
        return self.writing_whole(path, replace=path.exists())

    def writing_whole(self, path: Path, replace: bool) -> AbstractContextManager[Path]:
        return written_whole(path, load_config().file_mode, replace)

    def check_own(self, path: Path) -> None:
        """Recorders reuse their file names, so a file of this name may be another patient's."""
        head = read_head(path, _HEAD_BYTES) if path.exists() else b""
        if head and self.results[recording_id].encode() not in head:
            raise InputError(
                f"{path}: is not known to be an export of this recording, and is never overwritten. "
                "Export into another folder, or move it away"
            )
