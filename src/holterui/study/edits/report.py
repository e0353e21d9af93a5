"""Edits of what the report holds."""

from dataclasses import dataclass

from holterui.model.clock import Clock
from holterui.study.edits.base import Edit

# The key and title of each section that may follow page one, in their order. Keys are stored.
SECTION_TITLES = {
    "trends": "Trends",
    "hourly": "Hourly table",
    "af": "Rhythms",
    "events": "Beats and events",
    "strips": "ECG strips",
    "classes": "Class shapes",
    "intervals": "PR, QRS and QT",
    "st": "ST segment",
    "hrv": "Heart-rate variability",
    "pacing": "Pacing",
    "ph": "Oesophageal pH",
    "symptoms": "Heart or gullet",
    "averaging": "Signal averaging",
    "diary": "Diary",
    "disclosure": "Full disclosure",
    "criteria": "Criteria and corrections",
    "edits": "Review and edits",
}


def _verdict(on: bool) -> str:
    return "put into the report" if on else "left out of the report"


@dataclass(frozen=True)
class ChooseSection(Edit, kind="choose_section"):
    section: str
    on: bool

    def describe(self, clock: Clock) -> str:
        return f"section {SECTION_TITLES.get(self.section, self.section)} {_verdict(self.on)}"


@dataclass(frozen=True)
class ChooseStrip(Edit, kind="choose_strip"):
    """Drops or restores an automatic strip. If an edit makes another moment the telling one, it shows."""

    role: str
    time_s: float
    on: bool

    def describe(self, clock: Clock) -> str:
        return f"automatic strip at {clock.hms(self.time_s)} {_verdict(self.on)}"


@dataclass(frozen=True)
class SetConclusion(Edit, kind="set_conclusion"):
    text: str

    def describe(self, clock: Clock) -> str:
        return "conclusion written" if self.text else "conclusion deleted"


@dataclass(frozen=True)
class WordSymptom(Edit, kind="word_symptom"):
    """Replaces the line of the symptom that starts at `time_s`. Without text, it is the automatic one."""

    time_s: float
    text: str

    def describe(self, clock: Clock) -> str:
        return f"line of the symptom at {clock.hm(self.time_s)} {'rewritten' if self.text else 'restored'}"
