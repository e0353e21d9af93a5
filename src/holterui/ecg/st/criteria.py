"""The `[st]` criteria."""

from dataclasses import dataclass
from typing import Literal

from holterui.model.settings import setting


@dataclass(frozen=True)
class StCriteria:
    protocol: Literal["j60", "j80", "r100", "r140"] = setting("j60", "Where the levels are read")
