"""Declaring a criterion: its default, what it means and which values it may take.

A table of criteria is a frozen dataclass whose fields are made by `setting`. A field's type is
`bool`, `int`, `float`, `str`, a `Literal` of strings, a tuple of one of these, `Mapping[str, float]`
(a value for each named lead), or any of them `| None`. A rule that spans fields raises `ValueError`
from `__post_init__`.
"""

from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class SettingRule:
    meaning: str
    low: float | None
    high: float | None


def setting(default: T, meaning: str, low: float | None = None, high: float | None = None) -> T:
    """`low` and `high` bound a number, or each number of a tuple or mapping, inclusively."""
    return field(default_factory=lambda: default, metadata={"rule": SettingRule(meaning, low, high)})
