"""The errors that bad input raises."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

NOT_ON_WINDOWS = "holterui needs Linux, macOS or WSL; it does not run on Windows itself"


class InputError(Exception):
    """A file, value or request that cannot be used. The message names it and the cause."""


class OptionError(InputError):
    """A refusal that an option may settle. Each example is a way to set it, by the keys of `[input]`."""

    def __init__(self, cause: str, advice: str, *examples: Mapping[str, Any]) -> None:
        super().__init__(cause + advice)
        self.cause, self.advice, self.examples = cause, advice, examples

    def within(self, place: str) -> "OptionError":
        return OptionError(place + self.cause, self.advice, *self.examples)


def cause_of(error: InputError, path: Path) -> str:
    """Its message, for a place where the file is named already."""
    return str(error).removeprefix(str(path.absolute())).removeprefix(str(path)).lstrip(":, ")
