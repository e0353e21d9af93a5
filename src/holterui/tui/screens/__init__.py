"""The screens of a study. Each is imported when first wanted, which keeps the start quick."""

import importlib
from dataclasses import dataclass

from holterui.tui.screens.base import Screen


@dataclass(frozen=True)
class ScreenEntry:
    tab: str
    title: str
    class_name: str  # in the module that is named as the screen is
    under_more: bool = False


SCREENS = {
    "overview": ScreenEntry("Overview", "Overview and review queue", "OverviewScreen"),
    "ecg": ScreenEntry("ECG", "ECG strip and full disclosure", "EcgScreen"),
    "classes": ScreenEntry("Classes", "Classes of beat shape", "ClassesScreen"),
    "events": ScreenEntry("Events", "Events", "EventsScreen"),
    "af": ScreenEntry("AF", "AF: atrial fibrillation", "AfScreen"),
    "noise": ScreenEntry("Noise", "Noise and leads", "NoiseScreen"),
    "st": ScreenEntry("ST", "ST trend and episodes", "StScreen"),
    "ph": ScreenEntry("pH", "pH and reflux", "PhScreen"),
    "diary": ScreenEntry("Diary", "Diary and patient", "DiaryScreen"),
    "report": ScreenEntry("Report", "Report, signing and edit history", "ReportScreen"),
    "symptoms": ScreenEntry(
        "Symptoms", "Heart or gullet? What came with each symptom", "SymptomsScreen", True
    ),
    "hrv": ScreenEntry("HRV", "HRV: heart-rate variability", "HrvScreen", True),
    "averaging": ScreenEntry("Averaging", "Signal averaging and the His potential", "AveragingScreen", True),
    "recorder": ScreenEntry("Recorder", "Recorder correction", "RecorderScreen", True),
    "criteria": ScreenEntry("Criteria", "Criteria", "CriteriaScreen", True),
}


def screen_class(name: str) -> type[Screen]:
    found: type[Screen] = getattr(importlib.import_module(f"{__name__}.{name}"), SCREENS[name].class_name)
    return found
