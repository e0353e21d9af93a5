"""Themes: a style for each role that screens draw with."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from rich.errors import StyleSyntaxError
from rich.style import Style

from holterui.formats.common.toml import read_toml
from holterui.model.errors import InputError
from holterui.model.settings import build, unknown_key
from holterui.model.shipped import shipped_folder
from holterui.study.config import config_folders

Ink = Literal[
    "text", "muted", "heading", "accent", "key", "rule", "good", "warning", "critical", "trace", "faded",
    "cursor", "N", "Nb", "S", "V", "F", "P", "unknown", "artefact", "rate", "af", "noise", "st", "ph", "acid",
    "meal", "supine", "symptom",
]  # fmt: skip
Shade = Literal["none", "bar", "selected", "inactive", "marked", "af", "band"]
INKS: tuple[Ink, ...] = get_args(Ink)
SHADES: tuple[Shade, ...] = get_args(Shade)
# By Label.
LABEL_INKS: tuple[Ink, ...] = ("N", "Nb", "S", "V", "F", "P", "unknown", "artefact")


@dataclass(frozen=True)
class _ThemeFile:
    base: str
    ink: Mapping[str, str]
    shade: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    styles: tuple[tuple[Style, ...], ...]  # by shade, then by ink


def theme_files() -> dict[str, Path]:
    folders = [shipped_folder("themes"), *(folder / "themes" for folder in config_folders())]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def load_theme(name: str) -> Theme:
    files = theme_files()
    if name not in files:
        raise InputError(f"there is no theme {name!r}; the themes are {', '.join(files)}")
    path = files[name]
    file = build(_ThemeFile, read_toml(path), str(path))
    try:
        base = Style.parse(file.base)
        inks = _styles(file.ink, INKS, "ink.")
        shades = [Style(), *_styles(file.shade, SHADES[1:], "shade.")]
    except (StyleSyntaxError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    return Theme(name, tuple(tuple(base + ink + shade for ink in inks) for shade in shades))


def _styles(given: Mapping[str, str], roles: tuple[str, ...], prefix: str) -> list[Style]:
    for role in given:
        if role not in roles:
            raise ValueError(unknown_key(role, roles, prefix))
    # A role that a theme leaves out is plain, so that a theme outlives the release it was written for.
    return [Style.parse(given.get(role, "none")) for role in roles]
