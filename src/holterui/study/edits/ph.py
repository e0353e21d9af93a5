"""Edits of the pH study."""

from dataclasses import dataclass

from holterui.model.clock import Clock
from holterui.study.edits.base import Edit
from holterui.study.facts import PhFacts


@dataclass(frozen=True)
class AttachPh(Edit, kind="attach_ph"):
    ph: PhFacts

    def describe(self, clock: Clock) -> str:
        return "pH trace added"
