"""Going from one choice to the next."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def following(choices: Iterable[T], present: T, step: int = 1) -> T:
    """After the last comes the first, as it does after one that is no longer a choice."""
    every = list(choices)
    return every[(every.index(present) + step) % len(every)] if present in every else every[0]


def next_step(steps: Sequence[float], present: float, direction: int) -> float:
    """The nearest of the ascending `steps` above or below `present`, which stays where there is none."""
    if direction > 0:
        return next((step for step in steps if step > present), present)
    return next((step for step in reversed(steps) if step < present), present)
