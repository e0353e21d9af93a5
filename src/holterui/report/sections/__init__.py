"""The sections of a report: when a study has each, and its blocks."""

from collections.abc import Callable, Iterator

from holterui.report.document import Block
from holterui.report.sections.averaging import averaging_blocks
from holterui.report.sections.burdens import rhythm_blocks
from holterui.report.sections.disclosure import disclosure_blocks
from holterui.report.sections.front import front_blocks
from holterui.report.sections.hrv import hrv_blocks
from holterui.report.sections.intervals import interval_blocks
from holterui.report.sections.ph import ph_blocks
from holterui.report.sections.record import criteria_blocks, diary_blocks, edit_blocks
from holterui.report.sections.rhythm import event_blocks, pacing_blocks
from holterui.report.sections.shapes import shape_blocks
from holterui.report.sections.st import st_blocks
from holterui.report.sections.strips import strip_blocks
from holterui.report.sections.symptoms import joint_blocks
from holterui.report.sections.trends import hourly_blocks, trend_blocks
from holterui.study.edits.report import SECTION_TITLES
from holterui.study.graph import Results
from holterui.study.journal import Journal
from holterui.study.stages.averaging import kept_average
from holterui.study.stages.events import pacing
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.symptoms import diary_symptoms, has_both
from holterui.study.stages.timeline import diary, has_ph

FRONT = "summary"
_TITLES = {FRONT: "Summary", **SECTION_TITLES}

_OF_RESULTS: dict[str, Callable[[Results], Iterator[Block]]] = {
    "trends": trend_blocks,
    "hourly": hourly_blocks,
    "events": event_blocks,
    "strips": strip_blocks,
    "classes": shape_blocks,
    "af": rhythm_blocks,
    "intervals": interval_blocks,
    "st": st_blocks,
    "hrv": hrv_blocks,
    "pacing": pacing_blocks,
    "ph": ph_blocks,
    "averaging": averaging_blocks,
    "symptoms": joint_blocks,
    "diary": diary_blocks,
    "disclosure": disclosure_blocks,
    "criteria": criteria_blocks,
}


def offered_sections(results: Results) -> list[str]:
    """The keys of those that this study has something for, in their order, page one first."""
    ecg = results[has_ecg]
    has = {
        FRONT: True,
        "pacing": ecg and results[pacing] is not None,
        "ph": results[has_ph],
        "averaging": results[kept_average] is not None,
        "symptoms": results[has_both] or bool(results[diary_symptoms]),
        "diary": bool(results[diary]),
        "criteria": True,
        "edits": True,
    }
    return [key for key in _TITLES if has.get(key, ecg)]


def section_title(key: str, results: Results) -> str:
    """With one signal, the question of heart or gullet cannot be put."""
    return "Symptoms" if key == "symptoms" and not results[has_both] else _TITLES[key]


def section_blocks(key: str, results: Results, journal: Journal, with_spare: bool = True) -> Iterator[Block]:
    """Each block is made only when it is asked for. `with_spare` adds the spare figures of page one."""
    if key == FRONT:
        return front_blocks(results, journal, with_spare)
    return edit_blocks(results, journal) if key == "edits" else _OF_RESULTS[key](results)
