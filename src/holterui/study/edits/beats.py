"""Edits of beats and classes. A beat is named by its sample."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.clock import Clock
from holterui.model.wording import counted
from holterui.study.edits.base import Edit


@dataclass(frozen=True, eq=False)
class Relabel(Edit, kind="relabel"):
    samples: Ints
    label: str

    def describe(self, clock: Clock) -> str:
        return f"{counted(len(self.samples), 'beat')} labelled {self.label}"


@dataclass(frozen=True, eq=False)
class ConfirmBeats(Edit, kind="confirm_beats"):
    """Takes beats off the review queue. Their labels still follow AF and noise."""

    samples: Ints

    def describe(self, clock: Clock) -> str:
        return f"{counted(len(self.samples), 'beat')} accepted"


@dataclass(frozen=True, eq=False)
class PlaceBeat(Edit, kind="place_beat"):
    """Inserts a beat, or moves the one at `moved_from`."""

    sample: int
    label: str
    moved_from: int | None = None

    @property
    def samples(self) -> Ints:
        return np.array([self.sample])

    def describe(self, clock: Clock) -> str:
        return f"{self.label} beat {'inserted' if self.moved_from is None else 'moved'}"


@dataclass(frozen=True, eq=False)
class DeleteBeats(Edit, kind="delete_beats"):
    samples: Ints

    def describe(self, clock: Clock) -> str:
        return f"{counted(len(self.samples), 'beat')} deleted"


@dataclass(frozen=True, eq=False)
class Regroup(Edit, kind="regroup"):
    """Makes these beats one class with one label: a merge of classes, or a split from one."""

    samples: Ints
    label: str

    def describe(self, clock: Clock) -> str:
        return f"{counted(len(self.samples), 'beat')} made one {self.label} class"
