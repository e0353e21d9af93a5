"""The recordings in a folder, each with the pH trace and the diary that go with it."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from holterui.formats.common.folders import visible_paths
from holterui.formats.ecg import FileKind, recognise
from holterui.study.creation import Inputs
from holterui.study.places import SUFFIX

_COMPANION_ENDING = re.compile(r"(?:^|[-_. ]|(?<=\d))(ph|diary)$", re.IGNORECASE)
# A file with one of these is meant as a recording, so if it is none, opening it must get to say why.
_RECORDING_SUFFIXES = (".edf", ".bdf")


@dataclass(frozen=True)
class Contents:
    folders: list[Path]
    studies: list[Path]
    recordings: list[Inputs]


def origin(inputs: Inputs) -> Path:
    """The file that a study of these is named after."""
    path = inputs.ecg or inputs.ph
    assert path is not None
    return path


def read_folder(folder: Path) -> Contents:
    """`NAME_ph.csv` and `NAME_diary.csv` go with the recording `NAME`, and with nothing else."""
    paths = visible_paths(folder)
    files = [path for path in paths if path.is_file()]
    kinds = {path: _kind(path) for path in files if path.suffix != SUFFIX}
    by_kind_and_name = defaultdict(list)
    for path, kind in kinds.items():
        by_kind_and_name[kind, _without_ending(path)].append(path)

    def only(kind: FileKind, name: str) -> Path | None:
        found = by_kind_and_name[kind, name]
        return found[0] if len(found) == 1 else None

    ecgs = [path for path, kind in kinds.items() if kind == "ecg"]
    recordings = [Inputs(ecg, only("ph", ecg.stem), only("diary", ecg.stem)) for ecg in ecgs]
    paired = {inputs.ph for inputs in recordings}
    lone_traces = [path for path, kind in kinds.items() if kind == "ph" and path not in paired]
    recordings += [Inputs(None, ph, only("diary", _without_ending(ph))) for ph in lone_traces]
    return Contents(
        [path for path in paths if path.is_dir()],
        [path for path in files if path.suffix == SUFFIX],
        sorted(recordings, key=origin),
    )


def _without_ending(path: Path) -> str:
    return _COMPANION_ENDING.sub("", path.stem)


def _kind(path: Path) -> FileKind | None:
    return recognise(path) or ("ecg" if path.suffix.lower() in _RECORDING_SUFFIXES else None)
