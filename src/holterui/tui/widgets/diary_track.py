"""The diary as one row under a chart."""

from collections.abc import Collection

from holterui.model.diary import DIARY_KINDS, DiaryKind
from holterui.ph.routine import spans_of
from holterui.study.stages.timeline import diary
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas, Piece
from holterui.tui.toolkit.widgets.axes import labelled_track
from holterui.tui.toolkit.widgets.plot import Plot, Range

# Where two fall in one cell, the later here is seen.
DIARY_SIGNS: dict[DiaryKind, Piece] = {
    "supine": ("▬", StudyInk.SUPINE),
    "note": ("n", "muted"),
    "activity": ("a", "accent"),
    "meal": ("M", StudyInk.MEAL),
    "medication": ("+", "warning"),
    "symptom": ("◆", StudyInk.SYMPTOM),
}
DIARY_LEGEND = "M meal, ▬ supine, ◆ symptom, a activity, + medication"


def draw_diary_track(
    row: Canvas, review: Review, span: Range, kinds: Collection[DiaryKind] = DIARY_KINDS, label: str = "diary"
) -> Plot:
    """It lines up with a chart of the same width."""
    plot, entries = labelled_track(row, label, span), review[diary]
    plot.canvas.fill("·", "rule")
    for kind, sign in DIARY_SIGNS.items():
        if kind in kinds:
            # A long symptom is marked at its start, so that it hides nothing else.
            if kind != "symptom":
                plot.fill(spans_of(entries, kind), *sign)
            moments = (e for e in entries if e.kind == kind and (e.end_s is None or kind == "symptom"))
            plot.ticks([entry.start_s for entry in moments], *sign)
    return plot
