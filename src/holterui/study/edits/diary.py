"""Edits of the patient's details, the start time and the diary."""

from dataclasses import dataclass

from holterui.model.clock import Clock
from holterui.model.diary import Diary
from holterui.model.patient import Patient
from holterui.model.wording import counted
from holterui.study.edits.base import Edit


@dataclass(frozen=True)
class SetPatient(Edit, kind="set_patient"):
    patient: Patient

    def describe(self, clock: Clock) -> str:
        return "patient details changed"


@dataclass(frozen=True)
class SetStart(Edit, kind="set_start"):
    start: str  # a `Clock.iso`

    def describe(self, clock: Clock) -> str:
        return f"start set to {self.start.replace('T', ' ')}"


@dataclass(frozen=True)
class ChangeDiary(Edit, kind="change_diary"):
    removed: Diary = ()
    added: Diary = ()

    def describe(self, clock: Clock) -> str:
        verb = "changed" if self.removed and self.added else "added" if self.added else "deleted"
        entries = self.added or self.removed
        if len(entries) == 1:
            return f"diary: {entries[0].kind} at {clock.hm(entries[0].start_s)} {verb}"
        return f"diary: {counted(len(entries), 'entry', 'entries')} {verb}"
