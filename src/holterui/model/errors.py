"""The one error that bad input raises."""

NOT_ON_WINDOWS = "holterui needs Linux, macOS or WSL; it does not run on Windows itself"


class InputError(Exception):
    """A file, value or request that cannot be used. The message names it and the cause."""
