"""The sections of a report: when a study has each, and its blocks."""

from collections.abc import Callable, Iterator

from holterui.report.document import Block
from holterui.report.sections.averaging import averaging_blocks
from holterui.report.sections.disclosure import disclosure_blocks
from holterui.report.sections.front import front_blocks
from holterui.report.sections.hrv import hrv_blocks
from holterui.report.sections.ph import ph_blocks
from holterui.report.sections.record import criteria_blocks, diary_blocks, edit_blocks
from holterui.report.sections.rhythm import af_blocks, event_blocks, pacing_blocks
from holterui.report.sections.shapes import shape_blocks
from holterui.report.sections.st import st_blocks
from holterui.report.sections.strips import strip_blocks
from holterui.report.sections.trends import hourly_blocks, trend_blocks
from holterui.study.edits.report import SECTION_TITLES
from holterui.study.graph import Results, only_if
from holterui.study.journal import Journal
from holterui.study.stages.averaging import kept_average
from holterui.study.stages.beats import af
from holterui.study.stages.events import pacing
from holterui.study.stages.hrv import hrv
from holterui.study.stages.review import review_queue
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.st import st_episodes
from holterui.study.stages.timeline import diary, has_ph

FRONT = "summary"
TITLES = {FRONT: "Summary", **SECTION_TITLES}
SLOW_STAGES = (only_if(has_ecg, st_episodes), only_if(has_ecg, hrv), only_if(has_ecg, review_queue))

_OF_RESULTS: dict[str, Callable[[Results], Iterator[Block]]] = {
    "trends": trend_blocks,
    "hourly": hourly_blocks,
    "events": event_blocks,
    "strips": strip_blocks,
    "classes": shape_blocks,
    "af": af_blocks,
    "st": st_blocks,
    "hrv": hrv_blocks,
    "pacing": pacing_blocks,
    "ph": ph_blocks,
    "averaging": averaging_blocks,
    "diary": diary_blocks,
    "disclosure": disclosure_blocks,
    "criteria": criteria_blocks,
}
_OF_THE_JOURNAL = {FRONT: front_blocks, "edits": edit_blocks}


def offered_sections(results: Results) -> list[str]:
    """The keys of those that this study has something for, in their order, page one first."""
    ecg = results[has_ecg]
    has = {
        FRONT: True,
        "af": ecg and len(results[af]) > 0,
        "pacing": ecg and results[pacing] is not None,
        "ph": results[has_ph],
        "averaging": results[kept_average] is not None,
        "diary": bool(results[diary]),
        "criteria": True,
        "edits": True,
    }
    return [key for key in TITLES if has.get(key, ecg) and (key in _OF_RESULTS or key in _OF_THE_JOURNAL)]


def section_blocks(key: str, results: Results, journal: Journal) -> Iterator[Block]:
    """Each block is made only when it is asked for."""
    return _OF_THE_JOURNAL[key](results, journal) if key in _OF_THE_JOURNAL else _OF_RESULTS[key](results)
