"""Edits of the patient's details, the start time and the diary."""

from dataclasses import dataclass

from holterui.model.clock import Clock
from holterui.model.diary import Diary
from holterui.model.patient import NOBODY, Patient
from holterui.model.wording import counted
from holterui.study.edits.base import Edit


@dataclass(frozen=True)
class SetPatient(Edit, kind="set_patient"):
    patient: Patient

    def describe(self, clock: Clock) -> str:
        return "patient details changed"


@dataclass(frozen=True)
class SetStart(Edit, kind="set_start"):
    """Renames time 0. Written entries, and pH from a second recorder, keep their clock times."""

    start: str  # a `Clock.iso`

    def describe(self, clock: Clock) -> str:
        return f"start set to {self.start.replace('T', ' ')}"


@dataclass(frozen=True)
class ChangeDiary(Edit, kind="change_diary"):
    removed: Diary = ()
    added: Diary = ()
    file: str = ""  # that the added entries came from
    warnings: tuple[str, ...] = ()  # about that file
    patient: Patient = NOBODY  # as that file says

    def describe(self, clock: Clock) -> str:
        entries = self.added or self.removed
        several = counted(len(entries), "entry", "entries")
        if self.file:
            replaced = f" in place of {len(self.removed)}" if self.removed else ""
            return f"diary: {several} loaded from {self.file}{replaced}"
        verb = "changed" if self.removed and self.added else "added" if self.added else "deleted"
        if len(entries) == 1:
            entry = entries[0]
            name = entry.text if entry.kind == "symptom" and entry.text else entry.kind
            return f"diary: {name} at {clock.hm(entry.start_s)} {verb}"
        return f"diary: {several} {verb}"
