"""Finding and reading theme files, and the colours of beats and of ECG paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from rich.color import Color, ColorParseError
from rich.errors import StyleSyntaxError
from rich.style import Style

from holterui.formats.common.toml import read_toml
from holterui.model.ecg.labels import Label
from holterui.model.errors import InputError
from holterui.model.runtime.shipped import shipped_folder
from holterui.model.settings import build, unknown_key
from holterui.report.palette import HEX
from holterui.study.config import config_folders
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.pixels.surface import Rgb
from holterui.tui.toolkit.theme import INK_CODES, SHADE_CODES, Ink, Theme

# By Label.
LABEL_INKS: tuple[Ink, ...] = tuple(StudyInk[label.name] for label in Label)
# The colours of ECG paper in pixels, the ground first. Where a theme gives none, they are the report's.
# There are no more than 16, which is all that some terminals have for a picture.
PAPER_COLOURS: Mapping[str, str] = {
    "ground": HEX["paper"], "fine_grid": HEX["fine_grid"], "bold_grid": HEX["bold_grid"],
    "marked": HEX["rate_tint"], "trace": HEX["trace"], "faded": HEX["faint"], "muted": HEX["muted"],
    "accent": HEX["accent"], "cursor": HEX["rate"], "critical": HEX["critical"], "S": HEX["S"], "V": HEX["V"],
    "F": HEX["af"], "P": HEX["P"], "st": HEX["st"],
}  # fmt: skip


@dataclass(frozen=True)
class _ThemeFile:
    base: str
    ink: Mapping[str, str]
    shade: Mapping[str, str]
    paper: Mapping[str, str] = field(default_factory=dict)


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
        inks = _styles(file.ink, tuple(INK_CODES), "ink.")
        shades = [Style(), *_styles(file.shade, tuple(SHADE_CODES)[1:], "shade.")]
        paper = _paper_colours(file.paper)
    except (StyleSyntaxError, ColorParseError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    # Grey cannot be read on the shade of a selection.
    selected = [inks[INK_CODES["text" if role == "muted" else role]] for role in INK_CODES]
    styles = tuple(
        tuple(base + ink + shade for ink in (selected if role == "selected" else inks))
        for role, shade in zip(SHADE_CODES, shades, strict=True)
    )
    return Theme(name, styles, tuple(paper))


def _check_roles(given: Mapping[str, str], roles: tuple[str, ...], prefix: str) -> None:
    for role in given:
        if role not in roles:
            raise ValueError(unknown_key(role, roles, prefix))


def _paper_colours(given: Mapping[str, str]) -> list[Rgb]:
    _check_roles(given, tuple(PAPER_COLOURS), "paper.")
    return [Color.parse(given.get(role, usual)).get_truecolor() for role, usual in PAPER_COLOURS.items()]


def _styles(given: Mapping[str, str], roles: tuple[str, ...], prefix: str) -> list[Style]:
    _check_roles(given, roles, prefix)
    # A role that a theme leaves out is plain, so that a theme outlives the release it was written for.
    return [Style.parse(given.get(role, "none")) for role in roles]
