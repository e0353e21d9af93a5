"""Edits of how the study is analysed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from holterui.model.clock import Clock
from holterui.study.criteria import value_text
from holterui.study.edits.base import Edit


@dataclass(frozen=True)
class SetCriteria(Edit, kind="set_criteria"):
    changes: Mapping[str, Any]  # by `table.key`

    def describe(self, clock: Clock) -> str:
        return ", ".join(f"{key} = {value_text(value)}" for key, value in self.changes.items())


@dataclass(frozen=True)
class Reanalyse(Edit, kind="reanalyse"):
    """Replaces the stored measurements by those of the release that is running."""

    version: str

    def describe(self, clock: Clock) -> str:
        return f"signal analysed again by version {self.version}"
