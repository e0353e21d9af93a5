"""Listing a folder."""

from pathlib import Path

from holterui.model.errors import InputError


def visible_paths(folder: Path) -> list[Path]:
    """In order of name. Some systems put a hidden file of their own beside each that they copy."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed: {error.strerror}") from error
