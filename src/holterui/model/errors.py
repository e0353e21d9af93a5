"""The one error that bad input raises."""


class InputError(Exception):
    """A file, value or request that cannot be used. The message names it and the cause."""
