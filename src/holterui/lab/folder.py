"""The recordings in a folder, each with the pH trace and the diary that go with it."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from holterui.formats.disk.folders import visible_paths
from holterui.formats.ecg import FileKind, recognise
from holterui.lab.unused import is_no_input, why_unreadable
from holterui.study.creation import Inputs
from holterui.study.saved_layouts import saved_kind
from holterui.study.storage.places import SUFFIX

SUMMARY_NAME = "summary.csv"  # of a batch

_COMPANION_ENDING = re.compile(r"(?:^|[-_. ]|(?<=\d))(ph|diary)$", re.IGNORECASE)
# Where a recording's name may end within another file's.
_NAME_END = re.compile(r"[\W_]|(?<=\d)(?=\D)|$")
# A file with one of these is meant as a recording, so if it is none, opening it must get to say why.
_RECORDING_SUFFIXES = (".edf", ".bdf")
_TITLES = {"ph": "pH trace", "diary": "diary"}


@dataclass(frozen=True)
class Contents:
    folders: list[Path]
    studies: list[Path]
    recordings: list[Inputs]
    unused_files: dict[str, str]  # of no recording: each name, and why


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
    pairing = _Pairing(
        {
            path: kind
            for path, kind in kinds.items()
            if kind or not (path.name == SUMMARY_NAME or is_no_input(path))
        }
    )
    return Contents(
        [path for path in paths if path.is_dir()],
        [path for path in files if path.suffix == SUFFIX],
        sorted(pairing.recordings(), key=origin),
        pairing.unused_by_name[None],
    )


class _Pairing:
    def __init__(self, kinds: dict[Path, FileKind | None]) -> None:
        self._kinds = kinds
        # The recordings' names, by their spelling without case.
        self._names: dict[str, set[str]] = defaultdict(set)
        # By the name of the recording that they lie beside, or None.
        self.unused_by_name: dict[str | None, dict[str, str]] = defaultdict(dict)
        ecgs = {path: path.stem for path, kind in kinds.items() if kind == "ecg"}
        self._traces = self._companions("ph", ecgs)
        paired = set(self._traces.values())
        lone = {path: _without_ending(path) for path in kinds if kinds[path] == "ph" and path not in paired}
        self._origins = ecgs | lone
        self._diaries = self._companions("diary", lone)
        for path in sorted(kinds.keys() - {*self._origins, *paired, *self._diaries.values()}):
            self._leave_out(path)

    def recordings(self) -> list[Inputs]:
        made = []
        for path, name in self._origins.items():
            ecg, ph = (path, self._traces.get(name)) if self._kinds[path] == "ecg" else (None, path)
            diary = self._diaries.get(name)
            guessed = frozenset(each for each in (ph, diary) if each and not self._kinds[each])
            unused = {file: why for file, why in self.unused_by_name[name].items() if file != path.name}
            made.append(Inputs(ecg, ph, diary, unused_files=unused, guessed=guessed))
        return made

    def _companions(self, kind: FileKind, more_recordings: dict[Path, str]) -> dict[str, Path]:
        """By the recording's name. What a file holds counts for more than what it is called."""
        for name in more_recordings.values():
            self._names[_caseless(name)].add(name)
        fitting = defaultdict(list)
        for path, held in self._kinds.items():
            if (held or _named_kind(path)) == kind and (
                owner := self._recording_named(_without_ending(path))
            ):
                fitting[owner].append(path)
        chosen = {}
        for name, paths in fitting.items():
            best = [path for path in paths if self._kinds[path]] or paths
            if len(best) == 1:
                chosen[name] = best[0]
                continue
            for path in best:
                others = " and ".join(other.name for other in best if other != path)
                self.unused_by_name[name][path.name] = f"{others} could be the {_TITLES[kind]} as well"
        return chosen

    def _leave_out(self, path: Path) -> None:
        starts = (path.stem[: end.start()] for end in _NAME_END.finditer(path.stem))
        name = next(filter(None, map(self._recording_named, reversed(list(starts)))), None)
        if self._kinds[path] == "diary" and name in self._diaries:
            reason = f"a recording takes one diary, and that is {self._diaries[name].name}"
        elif self._kinds[path] == "diary":
            reason = (
                f"to go with a recording, a diary must have its name: {name or 'NAME'}_diary{path.suffix}"
            )
        else:
            reason = why_unreadable(path)
        self.unused_by_name[name].setdefault(path.name, reason)

    def _recording_named(self, name: str) -> str | None:
        """In any letter case, unless that is all that tells two recordings apart."""
        alike = self._names.get(_caseless(name), set())
        return name if name in alike else next(iter(alike)) if len(alike) == 1 else None


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _without_ending(path: Path) -> str:
    return _COMPANION_ENDING.sub("", path.stem)


def _named_kind(path: Path) -> str | None:
    ending = _COMPANION_ENDING.search(path.stem)
    return ending[1].lower() if ending else None


def _kind(path: Path) -> FileKind | None:
    return (
        recognise(path) or saved_kind(path) or ("ecg" if path.suffix.lower() in _RECORDING_SUFFIXES else None)
    )
