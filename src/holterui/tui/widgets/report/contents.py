"""The rows of the Report screen's list of contents."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from holterui.report.choice import ChosenStrip, front_strip, report_strips
from holterui.report.document import Block, Place
from holterui.report.history import signatures
from holterui.report.sections import FRONT, section_blocks, section_places, section_title
from holterui.report.sections.page_one.front import front_blocks
from holterui.report.signing import signed_document
from holterui.study.edits.base import Edit
from holterui.study.edits.report import ChooseSection
from holterui.study.reporting.previous import Previous
from holterui.study.session import Session


@dataclass(frozen=True)
class Item:
    title: str
    place: Place
    blocks: Callable[[], Iterable[Block]] = tuple
    switch: Edit | None = None  # that puts it into the short report, or leaves it out
    strip: ChosenStrip | None = None
    is_on_page_one: bool = False


def contents(session: Session, previous: Previous | None) -> list[Item]:
    """Of a signed study, the sections that were signed."""
    results, journal = session.results, session.journal
    if journal.signed:
        document = signed_document(session, len(signatures(journal)), full=True)
        return [
            Item(s.title, "full" if s.is_extra else "short", s.blocks.__iter__) for s in document.sections
        ]
    items, places = [], section_places(results, previous is not None)
    for key, place in places.items():
        switch = None if key == FRONT else ChooseSection(key, place != "short")
        blocks = partial(section_blocks, key, results, journal, previous)
        if key == FRONT:
            blocks = partial(front_blocks, results, journal, previous, draws=False)
        items.append(Item(section_title(key, results), place, blocks, switch))
        if key == "strips" and place != "out":
            strips = report_strips(results)
            front = front_strip(results, strips)
            items += [Item(s.title, s.place, tuple, s.switched(), s, s == front) for s in strips]
    return items
