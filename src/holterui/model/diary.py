"""The patient's diary."""

from dataclasses import dataclass
from typing import Literal, get_args

DiaryKind = Literal["meal", "supine", "symptom", "activity", "medication", "note"]
DIARY_KINDS: tuple[DiaryKind, ...] = get_args(DiaryKind)
# The symptom's name where the patient pressed the recorder's event button.
BUTTON_TEXT = "event button"


@dataclass(frozen=True)
class DiaryEntry:
    """Times are seconds from the study's start. A symptom's `text` is its name."""

    start_s: float
    end_s: float | None
    kind: DiaryKind
    text: str = ""


# In order of their start.
Diary = tuple[DiaryEntry, ...]
