"""How to read a device's tables, as a user once said it. Each is a TOML file in the folder `layouts`."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.common.toml import read_toml
from holterui.formats.disk.atomic import written_whole
from holterui.formats.unknown_table import Kind, fingerprint, is_refused, table_in
from holterui.model.errors import InputError
from holterui.model.settings import as_data, build
from holterui.study.config import config_folders

_FOLDER = "layouts"


@dataclass(frozen=True)
class _Layout:
    kind: Kind
    fingerprint: str
    input: InputCriteria


def _path(name: str) -> Path:
    if not re.fullmatch(r"\w[\w .+-]{0,59}", name):
        raise InputError("Name it with letters, digits, spaces and dashes")
    return config_folders()[-1] / _FOLDER / f"{name}.toml"


def save_layout(name: str, kind: Kind, mark: str, choices: Mapping[str, Any]) -> None:
    """`mark` is the table's fingerprint. The choices have the keys of `[input]`."""
    path = _path(name)
    if path.exists() and _read(path).fingerprint != mark:
        raise InputError(f"{name} is the name of another layout")
    lines = [f'kind = "{kind}"', f'fingerprint = "{mark}"', "", "[input]"]
    lines += [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in choices.items() if value]
    with written_whole(path) as draft:
        draft.write_text("\n".join(lines) + "\n", "utf-8")


def saved_kind(path: Path) -> Kind | None:
    return next((layout.kind for _, layout in _fitting(path, FROM_THE_FILE)), None)


def with_saved_layout(
    path: Path, kind: Kind, options: InputCriteria
) -> tuple[InputCriteria, tuple[str, ...]]:
    """And a warning that says so. It serves only a file that is refused without it; `options` win."""
    given = {
        key: getattr(options, key)
        for key, value in as_data(FROM_THE_FILE).items()
        if as_data(options)[key] != value
    }
    if {"units", "counts_per_mv"} & set(given):
        given |= {"units": options.units, "counts_per_mv": options.counts_per_mv}
    for name, layout in _fitting(path, options):
        if layout.kind == kind and is_refused(path, kind, options):
            warning = f"{path.name} is read with the saved layout {name}: check its rate and its unit."
            return replace(layout.input, **given), (warning,)
    return options, ()


def _fitting(path: Path, options: InputCriteria) -> Iterator[tuple[str, _Layout]]:
    """The user's before the site's, and the newest first."""
    marks: dict[Kind, str | None] = {}
    for folder in reversed(config_folders()):
        for file in sorted((folder / _FOLDER).glob("*.toml"), key=lambda file: -file.lstat().st_mtime):
            layout = _read(file)
            if layout.kind not in marks:
                table = table_in(path, layout.kind, options)
                marks[layout.kind] = fingerprint(table) if table else None
            if marks[layout.kind] == layout.fingerprint:
                yield file.stem, layout


def _read(file: Path) -> _Layout:
    return build(_Layout, read_toml(file), str(file))
