"""The one error that bad input raises."""

from pathlib import Path

NOT_ON_WINDOWS = "holterui needs Linux, macOS or WSL; it does not run on Windows itself"


class InputError(Exception):
    """A file, value or request that cannot be used. The message names it and the cause."""


def cause_of(error: InputError, path: Path) -> str:
    """Its message, for a place where the file is named already."""
    return str(error).removeprefix(str(path.absolute())).removeprefix(str(path)).lstrip(":, ")
