"""The gallery of classes: a card for each, named in a rule that spans its main class."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.wording import confidence_word, counted
from holterui.study.stages.labelling.classes import class_confidence, classes
from holterui.tui.review import Review
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.widgets.table import draw_scroll_bar
from holterui.tui.widgets.beats.templates import draw_template

_DOUBTFUL = 0.9


class Gallery:
    def __init__(self, review: Review, choose: Callable[[int], None]) -> None:
        """`choose` gets the place in the order of a card that is clicked."""
        self._choose = choose
        self.across, self.down = 1, 1
        self._review = review
        self._top = 0
        self._ids: Ints = np.empty(0, int)
        self._members: dict[int, Ints] = {}

    def members(self, class_id: int) -> Ints:
        grouped = self._review[classes]
        # A class that is relabelled keeps its members.
        if self._ids is not grouped.id and not np.array_equal(self._ids, grouped.id):
            self._members = {}
        self._ids = grouped.id
        if class_id not in self._members:
            self._members[class_id] = grouped.members(class_id)
        return self._members[class_id]

    def draw(
        self, canvas: Canvas, order: Sequence[int], at: int, marked: Collection[int], focused: bool
    ) -> None:
        card_width, card_height = (20, 8) if canvas.height >= 16 else (16, 5)
        self.across, self.down = (
            max((canvas.width - 1) // card_width, 1),
            max(canvas.height // card_height, 1),
        )
        width, height = (canvas.width - 1) // self.across, canvas.height // self.down
        rows = -(-len(order) // self.across)
        self._top = max(
            min(self._top, at // self.across, rows - self.down), at // self.across - self.down + 1, 0
        )
        first = self._top * self.across
        for index in range(first, min(first + self.across * self.down, len(order))):
            row, column = divmod(index - first, self.across)
            card = canvas.part(column * width, row * height, width, height)
            self._draw_rule(card.row(0), order[index], order[index - 1] if index > first else None)
            self._draw_card(card.part(y=1, width=width - 1), order[index], order[index] in marked)
            self._offer(card, index)
            if index == at:
                card.text(0, 1, "›", "key")
                card.part(0, 1, width - 1, 1).shade("selected" if focused else "inactive")
        draw_scroll_bar(canvas, self._top, self.down, rows)

    def _offer(self, card: Canvas, index: int) -> None:
        card.on_click(lambda _x, _y: self._choose(index))

    def _draw_rule(self, row: Canvas, class_id: int, before: int | None) -> None:
        grouped = self._review[classes]
        code, main = grouped.code[class_id], grouped.main[class_id]
        row.fill("─", "rule")
        goes_on = before is not None and (grouped.code[before], grouped.main[before]) == (code, main)
        corner = "─ " if goes_on else "┌ "
        row.pieces(0, 0, [(corner, "rule"), (f"{grouped.name(class_id)} ", LABEL_INKS[code])])

    def _draw_card(self, card: Canvas, class_id: int, is_marked: bool) -> None:
        review, members = self._review, self.members(class_id)
        code, certainty = review[classes].code[class_id], review[class_confidence]
        draw_template(card.part(1, 1), review, members, LABEL_INKS[code])
        size = counted(len(members), "beat")
        if len(size) + 2 * is_marked + len("› 99% ") > card.width:
            size = f"{len(members):,}"
        card.pieces(1, 0, [("* " * is_marked, "key"), (size, "text")])
        sure = certainty.confidence[class_id]
        if not certainty.unreviewed[class_id]:
            card.right(0, "✓ ", "good")
        elif not np.isnan(sure):
            card.right(0, f"{confidence_word(sure)} ", "warning" if sure < _DOUBTFUL else "muted")
        if is_marked:
            card.row(0).shade("marked")
