"""The rows of the Report screen's list of contents."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from holterui.report.choice import Strip, report_strips
from holterui.report.document import Block
from holterui.report.history import signatures
from holterui.report.sections import FRONT, offered_sections, section_blocks, section_title
from holterui.report.sections.strips import strip_figures
from holterui.report.signing import signed_document
from holterui.study.edits.base import Edit
from holterui.study.edits.report import ChooseSection
from holterui.study.session import Session
from holterui.study.stages.report import chosen_sections


@dataclass(frozen=True)
class Item:
    title: str
    on: bool
    blocks: Callable[[], Iterable[Block]]
    switch: Edit | None = None  # that puts it in or leaves it out
    strip: Strip | None = None


def contents(session: Session) -> list[Item]:
    """Of a signed study, the sections that were signed."""
    results, journal = session.results, session.journal
    if journal.signed:
        document = signed_document(session, len(signatures(journal)))
        return [Item(each.title, True, each.blocks.__iter__) for each in document.sections]
    items = []
    for key in offered_sections(results):
        on = key == FRONT or key in results[chosen_sections]
        switch = None if key == FRONT else ChooseSection(key, not on)
        items.append(
            Item(
                section_title(key, results),
                on,
                partial(section_blocks, key, results, journal, with_spare=False),
                switch,
            )
        )
        if key == "strips" and on:
            items += [
                Item(each.title, each.on, partial(strip_figures, results, each), each.switched(), each)
                for each in report_strips(results)
            ]
    return items
