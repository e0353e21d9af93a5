"""The templates of the main classes, and the ventricular beats by morphology."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.labels import Label
from holterui.model.ecg.measurements import WINDOW_MS
from holterui.model.spans import INSTANT_S, Spans
from holterui.model.wording import number_text, percent_text
from holterui.report.document import WIDTH_MM, Block, Figure, Paragraph
from holterui.report.ecg_grid import MOST_LANES, Lanes
from holterui.report.palette import LABEL_COLOURS
from holterui.report.sections.common import figures, note, table
from holterui.report.sections.ecg.strips import ranked_leads
from holterui.report.sketch import Sketch
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beat_total, beats, intervals
from holterui.study.stages.labelling.classes import UNSORTED, classes, template_mv
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.burdens import v_morphologies
from holterui.study.stages.signal.measurements import beat_windows
from holterui.study.stages.signal.recorder import ecg_facts, polarity
from holterui.study.strip.scale import MM_PER_S, scale_text

_ACROSS = 6
_CARD_MM, _CARD_STEP_MM = 25, 30
_MOST_OF_A_LABEL = {Label.V: 6, Label.N: 3, Label.NB: 3, Label.P: 3}
_MOST_OF_OTHERS = 2


@dataclass(frozen=True, eq=False)
class _Card:
    label: Label
    count: int
    mv: Floats  # leads × points
    number: int | None = None  # of a ventricular morphology


def class_blocks(results: Results) -> Iterator[Block]:
    cards, families = _cards(results)
    if not cards:
        yield Paragraph("No beats were sorted by shape.")
        return
    leads = _best_leads(results, MOST_LANES)
    for first in range(0, len(cards), _ACROSS):
        yield _row(
            results, cards[first : first + _ACROSS], leads, "The median beat of each main class" * (not first)
        )
    if len(cards) < families:
        yield note(f"The largest of each label are shown: {len(cards)} of {families:,} main classes.")


def morphology_blocks(results: Results) -> Iterator[Block]:
    every, grouped = results[v_morphologies], results[classes]
    main = [each for each in every if each.is_main][: _ACROSS - 1]
    time_s, total = results[beats].time_s, sum(each.count for each in every)
    rows = []
    for number, each in enumerate(main, 1):
        own_s = time_s[_members(results, Label.V, each.main_class)]
        cells = (f"{each.count:,}", percent_text(each.burden_pct), percent_text(100 * each.count / total))
        rows.append((f"Morphology {number}", *cells, *_timing_cells(results, own_s)))
    if rest := total - sum(each.count for each in main):
        shares = (percent_text(100 * rest / whole) for whole in (results[beat_total], total))
        rows.append(("Other shapes", f"{rest:,}", *shares, "", "", ""))
    columns = figures("Beats", "Burden", "Of V beats", "In couplets", "In runs", "Median coupling, ms")
    yield table(["", *columns], rows)
    usual = next((at for at in grouped.in_order if grouped.code[at] in (Label.N, Label.NB, Label.P)), None)
    cards = [] if usual is None else _card(results, Label(grouped.code[usual]), int(grouped.main[usual]))
    cards += [card for n, each in enumerate(main, 1) for card in _card(results, Label.V, each.main_class, n)]
    if cards:
        title = "The median beat of each" + ", after the usual one" * (usual is not None)
        yield _row(results, cards, _best_leads(results, 2), title)
    yield note(
        "Burdens are of all beats. Shapes are sorted coarsely, so two that are alike may count as one."
    )


def _timing_cells(results: Results, own_s: Floats) -> list[str]:
    """Of some V beats: how many are in couplets, how many in runs, and the coupling of the rest."""
    found, rhythm = results[events], results[intervals]
    in_couplet, in_vt, in_run = (
        found[key].spans.widened(INSTANT_S, INSTANT_S).contains(own_s) for key in ("v_couplet", "vt", "v_run")
    )
    rr_s = rhythm.rr_s[np.searchsorted(rhythm.time_s, own_s[~(in_couplet | in_vt | in_run)])]
    rr_s = rr_s[~np.isnan(rr_s)]
    coupling = number_text(1000 * float(np.median(rr_s)) if len(rr_s) else None)
    return [f"{in_couplet.sum():,}", f"{(in_vt | in_run).sum():,}", coupling]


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
            cards += _card(results, label, main)
    return cards, len(families)


def _members(results: Results, label: Label, main: int) -> Bools:
    grouped = results[classes]
    return np.asarray(((grouped.code == label) & (grouped.main == main))[grouped.id])


def _card(results: Results, label: Label, main: int, number: int | None = None) -> list[_Card]:
    """None where no member was measured."""
    rows = results[beats].row[_members(results, label, main)]
    mv = template_mv(results[beat_windows], rows)
    return [] if mv is None else [_Card(label, len(rows), mv * results[polarity][:, None], number)]


def _best_leads(results: Results, most: int) -> list[int]:
    return sorted(ranked_leads(results, Spans.of([(0, results[ecg_facts].duration_s)]))[:most])


def _row(results: Results, cards: list[_Card], leads: list[int], title: str) -> Figure:
    sketch, lanes = Sketch(), Lanes.holding(np.hstack([card.mv[leads] for card in cards]), 4, 10)
    for lead, zero_mm in zip(leads, lanes.baselines_mm, strict=True):
        sketch.text(0, zero_mm + 0.8, results[ecg_facts].leads[lead][:6], "accent", size_pt=7.5, bold=True)
    for place, card in enumerate(cards):
        left_mm = WIDTH_MM - _CARD_MM - (_ACROSS - 1 - place) * _CARD_STEP_MM
        lanes.draw_grid(sketch, (left_mm, left_mm + _CARD_MM))
        share = percent_text(100 * card.count / results[beat_total])
        sketch.text(
            left_mm,
            3,
            f"{card.label.text} {card.number or ''}".strip(),
            LABEL_COLOURS[card.label],
            size_pt=8.5,
            bold=True,
        )
        sketch.text(left_mm + _CARD_MM, 3, f"{card.count:,} ({share})", "text", "end", 6)
        sketch.text(
            left_mm + 0.5, lanes.bottom_mm - 1, lanes.cut_off_text(card.mv[leads]), "critical", size_pt=5.5
        )
        for lane, lead in enumerate(leads):
            lanes.draw_trace(sketch, lane, left_mm + 11 + WINDOW_MS * MM_PER_S / 1000, card.mv[lead])
    return Figure(title, scale_text(), sketch.done(lanes.bottom_mm))
