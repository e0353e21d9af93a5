"""What the reviewer chose and wrote for the report."""

from holterui.study.edits.report import SECTION_TITLES, ChooseSection, ChooseStrip, SetConclusion
from holterui.study.graph import stage, use
from holterui.study.stages.roots import edits_of

_OFF_AT_FIRST = ("disclosure",)

_section_edits = edits_of(ChooseSection)
_strip_edits = edits_of(ChooseStrip)
_conclusion_edits = edits_of(SetConclusion)


@stage
def chosen_sections(changes: tuple[ChooseSection, ...] = use(_section_edits)) -> frozenset[str]:
    latest = {edit.section: edit.on for edit in changes}
    return frozenset(key for key in SECTION_TITLES if latest.get(key, key not in _OFF_AT_FIRST))


@stage
def dropped_strips(changes: tuple[ChooseStrip, ...] = use(_strip_edits)) -> frozenset[tuple[str, float]]:
    """Each by its role and its time."""
    latest = {(edit.role, edit.time_s): edit.on for edit in changes}
    return frozenset(strip for strip, on in latest.items() if not on)


@stage
def conclusion(changes: tuple[SetConclusion, ...] = use(_conclusion_edits)) -> str:
    return changes[-1].text if changes else ""
