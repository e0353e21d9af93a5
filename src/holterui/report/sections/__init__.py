"""The sections of a report: when a study has each, which report it is in, and its blocks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter

from holterui.model.clock import HOUR_S
from holterui.report.choice import MOST_STRIPS
from holterui.report.document import Block, Place
from holterui.report.sections.ecg.averaging import averaging_blocks
from holterui.report.sections.ecg.burdens import burden_blocks, episode_blocks
from holterui.report.sections.ecg.classes import class_blocks, morphology_blocks
from holterui.report.sections.ecg.disclosure import disclosure_blocks
from holterui.report.sections.ecg.hrv import hrv_blocks
from holterui.report.sections.ecg.intervals import interval_blocks
from holterui.report.sections.ecg.rhythm import event_blocks, pacing_blocks
from holterui.report.sections.ecg.st import st_blocks, st_episode_blocks
from holterui.report.sections.ecg.strips import more_strip_blocks, strip_blocks
from holterui.report.sections.ecg.trends import hourly_blocks, trend_blocks
from holterui.report.sections.over_time.days import day_blocks, day_edges_s
from holterui.report.sections.over_time.previous import previous_blocks
from holterui.report.sections.page_one.front import front_blocks
from holterui.report.sections.ph import ph_blocks, reflux_blocks
from holterui.report.sections.record import criteria_blocks, diary_blocks, edit_blocks
from holterui.report.sections.symptoms import ON_PAGE_ONE, around_blocks, joint_blocks
from holterui.study.edits.report import SECTION_TITLES
from holterui.study.graph import Results
from holterui.study.reporting.previous import Previous
from holterui.study.stages.averaging import kept_average
from holterui.study.stages.report import section_choices
from holterui.study.stages.rhythm.burdens import main_episodes, v_morphologies
from holterui.study.stages.rhythm.events import pacing
from holterui.study.stages.roots import has_ecg, source
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import st_episodes
from holterui.study.stages.symptoms import diary_symptoms, has_both
from holterui.study.stages.timeline import diary, has_ph
from holterui.study.storage.journal import Journal

FRONT = "summary"
_TITLES = {FRONT: "Summary", **SECTION_TITLES}
# This one and those after it are only in the full report.
_FIRST_EXTRA = "more_strips"
# Outside these lengths the hourly table says too little, or too much, for the short report.
_HOURLY_S = (2 * HOUR_S, 36 * HOUR_S)


@dataclass(frozen=True)
class _Sources:
    results: Results
    journal: Journal
    previous: Previous | None
    strips: int


@dataclass(frozen=True)
class _Section:
    blocks: Callable[[_Sources], Iterator[Block]]
    is_there: Callable[[Results], object] = itemgetter(has_ecg)
    # The section that it goes on from, and is left out with.
    sequel_of: str = ""
    # Unless the reviewer chooses. Without this, its place follows from the order of the titles.
    place: Callable[[Results], Place] | None = None


def _of_results(*makers: Callable[[Results], Iterator[Block]]) -> Callable[[_Sources], Iterator[Block]]:
    return lambda given: chain.from_iterable(make(given.results) for make in makers)


def _with_ecg(is_there: Callable[[Results], object]) -> Callable[[Results], object]:
    return lambda results: results[has_ecg] and is_there(results)


def _always(_: Results) -> bool:
    return True


def _previous_blocks(given: _Sources) -> Iterator[Block]:
    assert given.previous
    return previous_blocks(given.results, given.previous)


def _hourly_place(results: Results) -> Place:
    return "short" if _HOURLY_S[0] <= results[ecg_facts].duration_s <= _HOURLY_S[1] else "full"


_SECTIONS = {
    FRONT: _Section(lambda given: front_blocks(given.results, given.journal, given.previous), _always),
    "previous": _Section(_previous_blocks, _always),
    "strips": _Section(lambda given: strip_blocks(given.results, given.strips)),
    "morphologies": _Section(
        _of_results(morphology_blocks),
        _with_ecg(lambda results: any(each.is_main for each in results[v_morphologies])),
    ),
    "days": _Section(_of_results(day_blocks), lambda results: len(day_edges_s(results)) > 2),
    "trends": _Section(_of_results(trend_blocks, burden_blocks)),
    "hourly": _Section(_of_results(hourly_blocks), place=_hourly_place),
    "pacing": _Section(_of_results(pacing_blocks), _with_ecg(lambda results: results[pacing] is not None)),
    "st": _Section(_of_results(st_blocks), place=lambda results: "short" if results[st_episodes] else "full"),
    "ph": _Section(_of_results(ph_blocks), itemgetter(has_ph)),
    "symptoms": _Section(
        _of_results(joint_blocks),
        lambda results: results[has_both] or len(results[diary_symptoms]) > ON_PAGE_ONE,
    ),
    "averaging": _Section(_of_results(averaging_blocks), lambda results: results[kept_average] is not None),
    "more_strips": _Section(
        lambda given: more_strip_blocks(given.results, given.strips),
        _with_ecg(lambda results: results[source] is not None),
        sequel_of="strips",
    ),
    "af": _Section(_of_results(episode_blocks), _with_ecg(lambda results: len(results[main_episodes]))),
    "events": _Section(_of_results(event_blocks)),
    "classes": _Section(_of_results(class_blocks)),
    "intervals": _Section(_of_results(interval_blocks)),
    "st_episodes": _Section(
        _of_results(st_episode_blocks), _with_ecg(itemgetter(st_episodes)), sequel_of="st"
    ),
    "hrv": _Section(_of_results(hrv_blocks)),
    "reflux": _Section(_of_results(reflux_blocks), itemgetter(has_ph), sequel_of="ph"),
    "around_symptoms": _Section(
        _of_results(around_blocks),
        lambda results: results[has_both] or len(results[diary_symptoms]),
        sequel_of="symptoms",
    ),
    "diary": _Section(_of_results(diary_blocks), itemgetter(diary)),
    "disclosure": _Section(_of_results(disclosure_blocks), place=lambda _: "out"),
    "criteria": _Section(_of_results(criteria_blocks), _always),
    "edits": _Section(lambda given: edit_blocks(given.results, given.journal), _always),
}


def section_places(results: Results, has_previous: bool = False) -> dict[str, Place]:
    """Of those that this study has something for, by their keys and in their order, page one first."""
    keys = [key for key in _TITLES if has_previous or key != "previous"]
    return {key: _place(key, results) for key in keys if _SECTIONS[key].is_there(results)}


def _place(key: str, results: Results) -> Place:
    section, choices, keys = _SECTIONS[key], results[section_choices], list(_TITLES)
    if key in choices and key != FRONT:
        return "short" if choices[key] else "out"
    if not choices.get(section.sequel_of, True):
        return "out"
    if section.place:
        return section.place(results)
    return "short" if keys.index(key) < keys.index(_FIRST_EXTRA) else "full"


def section_title(key: str, results: Results) -> str:
    """With one signal, the question of heart or oesophagus cannot be put."""
    alone = {"symptoms": "Symptoms", "around_symptoms": "Around the symptoms"}
    return _TITLES[key] if results[has_both] else alone.get(key, _TITLES[key])


def section_blocks(
    key: str, results: Results, journal: Journal, previous: Previous | None = None, strips: int = MOST_STRIPS
) -> Iterator[Block]:
    """Each block is made only when it is asked for. `strips` is how many the short report has room for."""
    return _SECTIONS[key].blocks(_Sources(results, journal, previous, strips))
