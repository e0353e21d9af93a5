"""The recordings in a folder, each with the pH trace and the diary that go with it."""

import re
from dataclasses import dataclass
from pathlib import Path

from holterui.formats.ecg import FileKind, recognise
from holterui.model.errors import InputError
from holterui.study.creation import Inputs
from holterui.study.places import SUFFIX

_COMPANION = re.compile(r"(?:^|[-_. ]|(?<=\d))(ph|diary)$", re.IGNORECASE)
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
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed: {error.strerror}") from error
    files = [path for path in paths if path.is_file()]
    kinds = {path: _kind(path) for path in files if path.suffix != SUFFIX}

    def companion(of: Path, kind: FileKind) -> Path | None:
        name = of.stem if kinds[of] == "ecg" else _patient_part(of)
        found = [path for path in kinds if kinds[path] == kind and _patient_part(path) == name]
        return found[0] if len(found) == 1 else None

    recordings = [Inputs(p, companion(p, "ph"), companion(p, "diary")) for p in kinds if kinds[p] == "ecg"]
    paired = {inputs.ph for inputs in recordings}
    recordings += [
        Inputs(None, p, companion(p, "diary")) for p in kinds if kinds[p] == "ph" and p not in paired
    ]
    return Contents(
        [path for path in paths if path.is_dir()],
        [path for path in files if path.suffix == SUFFIX],
        sorted(recordings, key=origin),
    )


def _patient_part(path: Path) -> str:
    return _COMPANION.sub("", path.stem)


def _kind(path: Path) -> FileKind | None:
    return recognise(path) or ("ecg" if path.suffix.lower() in _RECORDING_SUFFIXES else None)
