"""The top of every screen: the patient, the counts, the clock, the tabs and the whole-study bar."""

from collections.abc import Callable
from functools import partial

import numpy as np

from holterui.model.ecg.kinds import (
    KINDS_BY_SEVERITY,
    RUNS,
)
from holterui.model.ecg.labels import Label
from holterui.model.spans import Spans
from holterui.study.findings.warnings import is_synthetic
from holterui.study.stages.labelling.beats import beat_total, label_counts
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.signal.recorder import correction_note, ecg_facts
from holterui.study.stages.timeline import diary, patient, study_name
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.screens import SCREENS
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.canvas import Canvas, Piece, text_width
from holterui.tui.toolkit.widgets.plot import Plot, track
from holterui.tui.widgets.rhythm_track import kind_ink

_LEGEND: list[Piece] = [
    *(("! ", "critical"), ("critical  ", "muted"), ("^ ", StudyInk.S), ("run  ", "muted")),
    *(("~ ", StudyInk.AF), ("AF  ", "muted"), ("░ ", StudyInk.NOISE), ("noise  ", "muted")),
    *(("◆ ", StudyInk.SYMPTOM), ("symptom", "muted")),
]
_ALWAYS_COUNTED = (Label.N, Label.S, Label.V)
_COMMON_SHARE = 0.01
# A name up to this long is shown whole, at the cost of the rarer counts.
_NAME_CELLS = 26
_SPACED_HEIGHT = 34


def masthead_height(canvas: Canvas) -> int:
    """With room, a blank row follows it."""
    return 4 if canvas.height >= _SPACED_HEIGHT else 3


def draw_masthead(
    canvas: Canvas, review: Review, click_tab: Callable[[str], None], click_bar: Callable[[float], None]
) -> None:
    _draw_bar(canvas.row(2), review).on_click(click_bar)
    _draw_tabs(canvas.row(1), review, click_tab)
    # Last, since it says whether anything drawn so far is provisional.
    _draw_heading(canvas.row(0), review)


def _draw_heading(row: Canvas, review: Review) -> None:
    row.shade("bar")
    flags: list[Piece] = [(f"{flag} ", "warning") for flag in _flags(review, row.is_wide)]
    time: Piece = (f" {review.stamp(review.cursor_s)} ", "heading")
    who, name = review[patient], review[study_name]
    room = row.width - min(text_width(who.name or name), _NAME_CELLS) - 2 - _width([*flags, time])
    counts = next((pieces for pieces in _counts(review) if _width(pieces) <= room), [])
    x = row.width - _width([*flags, *counts, time])
    row.pieces(x, 0, [*flags, *counts, time])
    details = [who.id, who.sex and f"sex {who.sex}", who.born and f"born {who.born}", who.name and name]
    left = row.part(1, width=x - 2)
    end = left.text(0, 0, who.name or name, "heading")
    for detail in filter(None, details):
        if end + text_width(detail) + 3 <= left.width:
            end = left.text(end, 0, f" · {detail}", "muted")


def _flags(review: Review, roomy: bool) -> list[str]:
    flags = {
        "UPDATING": review.results.put_off,
        "NOT SAVED": review.screen_named(review.screen).unapplied(),
        "SYNTHETIC": is_synthetic(review.results),
        "CORRECTED" + " RECORDER" * roomy: review[has_ecg] and review[correction_note],
        review.session.journal.state.upper(): review.session.journal.state
        in ("ready", "sent back", "signed"),
        "READ-ONLY": review.session.read_only,
    }
    return [flag for flag, is_on in flags.items() if is_on]


def _counts(review: Review) -> list[list[Piece]]:
    """The fullest line first, then shorter ones."""
    if not review[has_ecg]:
        return []
    counts = review[label_counts]
    present = [label for label in Label if counts[label] or label in _ALWAYS_COUNTED]

    def pieces(label: Label) -> list[Piece]:
        return [(f" {label.sign} ", LABEL_INKS[label]), (f"{counts[label]:,} ", "text")]

    least = _COMMON_SHARE * review[beat_total]
    common = [label for label in present if label in _ALWAYS_COUNTED or counts[label] >= least]
    choices = (present, common, _ALWAYS_COUNTED[1:])
    return [[piece for label in labels for piece in pieces(label)] for labels in choices]


def _draw_tabs(row: Canvas, review: Review, click: Callable[[str], None]) -> None:
    keymap, current, gap = review.shell.keymap, SCREENS[review.screen], " " * (row.is_wide)
    tabs = [(name, entry.tab) for name, entry in SCREENS.items() if not entry.under_more]
    tabs.append(("more", current.tab if current.under_more else "More"))
    x = int(sum(len(tab) + 2 for _, tab in tabs) <= row.width)
    for name, tab in tabs:
        is_current = tab == current.tab
        pieces: list[Piece] = [
            (gap + keymap.shown(name) + gap, "key"),
            (tab + gap, "heading" if is_current else "muted"),
        ]
        end = row.pieces(x, 0, pieces)
        row.part(x, width=end - x).on_click(partial(lambda name, *_: click(name), name))
        if is_current:
            row.part(x, width=end - x).shade("selected")
        x = end + 1
    legend = _LEGEND if review[has_ecg] else _LEGEND[-2:]
    if x + _width(legend) < row.width:
        row.pieces(row.width - _width(legend) - 1, 0, legend)


def _draw_bar(row: Canvas, review: Review) -> Plot:
    first = row.text(1, 0, f"{review.clock.hm(review.whole[0])} ", "muted")
    last = row.right(0, f" {review.stamp(review.duration_s, seconds=False)} ", "muted")
    bar = track(row.part(first, width=last - first), review.whole)
    bar.canvas.fill("─", "rule")
    if review[has_ecg]:
        _mark_ecg(bar, review)
    bar.ticks([entry.start_s for entry in review[diary] if entry.kind == "symptom"], "◆", StudyInk.SYMPTOM)
    if review[has_ecg]:
        found = review[events]
        critical = [
            found[kind.key].start_s[found[kind.key].critical]
            for kind in KINDS_BY_SEVERITY
            if kind.key != "af"
        ]
        bar.ticks(np.concatenate(critical), "!", "critical")
    bar.ticks([review.cursor_s], "█", "cursor")
    return bar


def _mark_ecg(bar: Plot, review: Review) -> None:
    bar.fill_where_much(Spans.of([(0, review[ecg_facts].duration_s)]) - review[analysed], "░", StudyInk.NOISE)
    for kind in reversed(KINDS_BY_SEVERITY):
        found = review[events][kind.key]
        if not (kind.rhythm and len(found)):
            continue
        if kind.is_lasting or kind.is_urgent:
            bar.fill(found.spans, kind.rhythm.sign, "critical" if kind.is_urgent else kind_ink(kind))
        elif kind.rhythm.key in RUNS:
            bar.ticks(found.start_s, "^", StudyInk.S)


def _width(pieces: list[Piece]) -> int:
    return sum(text_width(text) for text, _ in pieces)
