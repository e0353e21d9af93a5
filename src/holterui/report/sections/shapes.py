"""The shapes of the main classes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.labels import Label
from holterui.model.measurements import WINDOW_MS
from holterui.model.spans import Spans
from holterui.model.wording import percent_text
from holterui.report.document import WIDTH_MM, Block, Figure, Paragraph
from holterui.report.ecg_grid import MM_PER_S, MOST_LANES, SCALE_TEXT, Lanes
from holterui.report.palette import LABEL_COLOURS
from holterui.report.sections.common import note
from holterui.report.sections.strips import ranked_leads
from holterui.report.sketch import Sketch
from holterui.study.graph import Results
from holterui.study.stages.beats import beat_total, beats
from holterui.study.stages.classes import UNSORTED, classes, typical_shape_mv
from holterui.study.stages.measurements import beat_windows
from holterui.study.stages.recorder import ecg_facts, polarity

_ACROSS = 6
_CARD_MM, _CARD_STEP_MM = 25, 30
_MOST_OF_A_LABEL = {Label.V: 6, Label.N: 3, Label.NB: 3, Label.P: 3}
_MOST_OF_OTHERS = 2


@dataclass(frozen=True, eq=False)
class _Card:
    label: Label
    count: int
    mv: Floats  # leads × points


def shape_blocks(results: Results) -> Iterator[Block]:
    cards, families = _cards(results)
    if not cards:
        yield Paragraph("No beats were sorted by shape.")
        return
    leads = sorted(ranked_leads(results, Spans.of([(0, results[ecg_facts].duration_s)]))[:MOST_LANES])
    for first in range(0, len(cards), _ACROSS):
        yield _row(results, cards[first : first + _ACROSS], leads, is_first=not first)
    if len(cards) < families:
        yield note(f"The largest of each label are shown: {len(cards)} of {families:,} main classes.")


def _cards(results: Results) -> tuple[list[_Card], int]:
    """The largest main classes of each label, and how many there are in all."""
    grouped = results[classes]
    ids = [
        at for at in grouped.in_order if grouped.main[at] != UNSORTED and grouped.code[at] != Label.ARTEFACT
    ]
    families = dict.fromkeys((Label(grouped.code[at]), int(grouped.main[at])) for at in ids)
    cards: list[_Card] = []
    for label, main in families:
        if sum(card.label is label for card in cards) < _MOST_OF_A_LABEL.get(label, _MOST_OF_OTHERS):
            rows = results[beats].row[((grouped.code == label) & (grouped.main == main))[grouped.id]]
            if (mv := typical_shape_mv(results[beat_windows], rows)) is not None:
                cards.append(_Card(label, len(rows), mv * results[polarity][:, None]))
    return cards, len(families)


def _row(results: Results, cards: list[_Card], leads: list[int], is_first: bool) -> Figure:
    sketch, lanes = Sketch(), Lanes.holding(np.hstack([card.mv[leads] for card in cards]), 4, 10)
    for lead, zero_mm in zip(leads, lanes.baselines_mm, strict=True):
        sketch.text(0, zero_mm + 0.8, results[ecg_facts].leads[lead][:6], "accent", size_pt=7.5, bold=True)
    for place, card in enumerate(cards):
        left_mm = WIDTH_MM - _CARD_MM - (_ACROSS - 1 - place) * _CARD_STEP_MM
        lanes.draw_grid(sketch, (left_mm, left_mm + _CARD_MM))
        share = percent_text(100 * card.count / results[beat_total])
        sketch.text(left_mm, 3, card.label.text, LABEL_COLOURS[card.label], size_pt=8.5, bold=True)
        sketch.text(left_mm + _CARD_MM, 3, f"{card.count:,} ({share})", "text", "end")
        sketch.text(
            left_mm + 0.5, lanes.bottom_mm - 1, lanes.cut_off_text(card.mv[leads]), "critical", size_pt=5.5
        )
        for lane, lead in enumerate(leads):
            lanes.draw_trace(sketch, lane, left_mm + 11 + WINDOW_MS * MM_PER_S / 1000, card.mv[lead])
    return Figure("The median beat of each main class" * is_first, SCALE_TEXT, sketch.done(lanes.bottom_mm))
