"""How long work reports its progress."""

from collections.abc import Callable

# Called with the share done, from 0 to 1. It may raise to cancel the work.
Progress = Callable[[float], None]


def no_progress(share: float) -> None:
    """For callers that do not follow the progress."""
