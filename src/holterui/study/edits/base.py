"""What every edit has."""

from abc import ABC, abstractmethod
from typing import ClassVar

from holterui.model.clock import Clock

EDIT_KINDS: dict[str, type["Edit"]] = {}


class Edit(ABC):
    """A decision of the reviewer: a frozen dataclass that names samples or times, never rows or classes.

    Its `kind` and its fields, in the types that `settings.build` reads, are the stored format: they
    never change, and a new field needs a default.
    """

    kind: ClassVar[str]

    def __init_subclass__(cls, kind: str) -> None:
        cls.kind = kind
        EDIT_KINDS[kind] = cls

    @abstractmethod
    def describe(self, clock: Clock) -> str:
        """A few words for the edit history."""
