"""A theme: a style for each role that screens draw with. An ink colours a character, and a shade its cell."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, get_args

from rich.style import Style

from holterui.tui.toolkit.pixels.surface import Palette


class AddedInk(StrEnum):
    """A program lists its own inks in a subclass, and gives that to `add_roles`."""


class AddedShade(StrEnum):
    """Likewise for shades."""


# Themes name these roles, so none is ever taken away.
_GeneralInk = Literal[
    "text", "muted", "heading", "accent", "key", "rule", "good", "warning", "critical", "trace", "faded",
    "cursor",
]  # fmt: skip
_GeneralShade = Literal["none", "bar", "selected", "inactive", "marked", "band"]
Ink = _GeneralInk | AddedInk
Shade = _GeneralShade | AddedShade
# What the cells of a canvas hold for each role.
INK_CODES: dict[Ink, int] = {ink: code for code, ink in enumerate(get_args(_GeneralInk))}
SHADE_CODES: dict[Shade, int] = {shade: code for code, shade in enumerate(get_args(_GeneralShade))}


def add_roles(inks: Iterable[AddedInk], shades: Iterable[AddedShade]) -> None:
    """Before any theme is made."""
    for ink in inks:
        INK_CODES.setdefault(ink, len(INK_CODES))
    for shade in shades:
        SHADE_CODES.setdefault(shade, len(SHADE_CODES))


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    styles: tuple[tuple[Style, ...], ...]  # by the code of the shade, then by that of the ink
    palette: Palette  # the colours of pictures
