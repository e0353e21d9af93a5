"""A section of the report on the screen: its text as the text report has it, its drawings in dots."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from holterui.model.spans import ranges
from holterui.report.document import WIDTH_MM, Block, Drawing, Figure, Heading, Lines, Table
from holterui.report.palette import Colour
from holterui.report.writers.text import Line, block_lines
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas, text_width, wrapped
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.plot import Plot
from holterui.tui.toolkit.widgets.table import draw_scroll_bar
from holterui.tui.widgets.disclosure import draw_surroundings, first_line_s, surroundings_rows
from holterui.tui.widgets.strip import draw_context

_ROW_MM = 2.8
_DOT_MM = 0.6
_LEAD_ROWS = 12
# In less, a table scrolls sideways rather than be squeezed.
_NARROWEST_TABLE = 76
# Grids and tints have no ink: in dots they would hide the traces.
_INKS: Mapping[Colour, Ink] = {
    "text": "text", "muted": "muted", "faint": "faded", "accent": "accent", "critical": "critical",
    "trace": "trace", "rate": StudyInk.RATE, "S": StudyInk.S, "V": StudyInk.V, "P": StudyInk.P,
    "af": StudyInk.AF, "st": StudyInk.ST, "ph": StudyInk.PH, "acid": StudyInk.ACID, "meal": StudyInk.MEAL,
    "supine": StudyInk.SUPINE, "symptom": StudyInk.SYMPTOM,
}  # fmt: skip


class Preview:
    """Blocks are made and drawn only as far down as the user has scrolled."""

    def __init__(self, blocks: Iterable[Block], top: int = 0) -> None:
        self.top, self.left, self.page_rows = top, 0, 10
        self._unread = iter(blocks)
        self._blocks: list[Block] = []
        self._drawn: list[Canvas] = []
        self._width = 0

    def draw(self, canvas: Canvas) -> None:
        if self._width != canvas.width - 2:
            self._width, self._drawn = canvas.width - 2, []
        self.page_rows = max(canvas.height - 1, 1)
        rows = self._draw_down_to(max(self.top, 0) + canvas.height + 1)
        self.top = max(min(self.top, rows - canvas.height), 0)
        self.left = max(min(self.left, max((each.width for each in self._drawn), default=0) - self._width), 0)
        y = -self.top
        for drawn in self._drawn:
            x = min(self.left, drawn.width - self._width)
            part = drawn.part(x, max(-y, 0), self._width, max(canvas.height - max(y, 0), 0))
            canvas.part(0, max(y, 0), part.width, part.height).paste(part)
            if x + self._width < drawn.width:
                canvas.part(self._width, max(y, 0), 1, part.height).fill("›", "key")
            y += drawn.height
        draw_scroll_bar(canvas, self.top, canvas.height, rows)

    def _draw_down_to(self, wanted: int) -> int:
        rows = sum(drawn.height for drawn in self._drawn)
        while rows < wanted:
            if len(self._drawn) == len(self._blocks):
                if (block := next(self._unread, None)) is None:
                    break
                self._blocks.append(block)
            self._drawn.append(_drawn(self._blocks[len(self._drawn)], self._width))
            rows += self._drawn[-1].height
        return rows


def titled_in_full(canvas: Canvas, title: str, notes: Sequence[str], focused: bool) -> Canvas:
    """As `Canvas.titled`, but a note that fits in none of its wordings goes under the heading."""
    if text_width(f"▶ {title} · {notes[-1]}") <= canvas.width:
        return canvas.titled(title, notes, focused)
    area = canvas.titled(title, focused=focused)
    return area.part(y=area.paragraph(0, notes[0], "muted"))


def draw_strip_preview(canvas: Canvas, review: Review, span: tuple[float, float], lead: int | None) -> None:
    """`lead` must be among those shown. A tall canvas also gets the ECG around the strip."""
    if review.session.lacks_recording:
        canvas.notice("The recording cannot be found.")
        return
    leads = review.shown_leads if lead is None else list(dict.fromkeys([lead, *review.shown_leads]))
    around_rows = surroundings_rows(canvas)
    strip, around = canvas.rows(min(_LEAD_ROWS * len(leads) + 3, canvas.height - around_rows), around_rows)
    page = draw_context(strip, review, *span, leads)
    draw_surroundings(around, review, page, sum(page) / 2, first_line_s(review))


def _drawn(block: Block, width: int) -> Canvas:
    if isinstance(block, Figure):
        # Page one is for reading here; its figures come again in their sections.
        return Canvas.blank(width, 0) if block.spare or block.true_scale else _figure(block, width)
    is_wide = isinstance(block, Table) and block.has_header
    lines: list[Line] = block_lines(block, max(width, _NARROWEST_TABLE * is_wide))
    width = max([width, *(text_width(text.rstrip()) for text, _ in lines)])
    canvas = Canvas.blank(width, len(lines) + (bool(lines) and not isinstance(block, Heading)))
    for y, (text, tone) in enumerate(lines):
        canvas.text(0, y, text.rstrip().replace("-", "─") if tone == "rule" else text.rstrip(), tone)
    return canvas


def _figure(figure: Figure, width: int) -> Canvas:
    is_remark_beside = text_width(f"{figure.title}  {figure.remark}") <= width
    heading_rows = 1 if is_remark_beside else 1 + len(wrapped(figure.remark, width))
    rows, above = math.ceil(figure.drawing.height_mm / _ROW_MM), heading_rows * bool(figure.title)
    canvas = Canvas.blank(width, above + rows + 1)
    if figure.title:
        end = canvas.text(0, 0, figure.title, "heading")
        (canvas.part(x=end + 2) if is_remark_beside else canvas.part(y=1)).paragraph(
            0, figure.remark, "muted"
        )
    _draw(Plot(canvas.part(y=above, height=rows), (0, WIDTH_MM), (-rows * _ROW_MM, 0)), figure.drawing)
    return canvas


def _draw(plot: Plot, drawing: Drawing) -> None:
    for colour, ink in _INKS.items():
        if dots := [_along(each, drawing.steps_per_mm) for each in drawing.lines if each.colour == colour]:
            x_mm, y_mm = np.hstack(dots)
            plot.points(x_mm, -y_mm, ink)
    canvas, taken = plot.canvas, np.zeros(plot.canvas.chars.shape, bool)
    for each in sorted(drawing.lettering, key=lambda each: not each.bold):
        size, y = text_width(each.text), plot.row(0.8 - each.y_mm)
        x = plot.column(each.x_mm) - {"start": 0, "middle": size // 2, "end": size - 1}[each.anchor]
        x = max(min(x, canvas.width - size), 0)
        if not taken[y, max(x - 1, 0) : x + size + 1].any():
            taken[y, x : canvas.text(x, y, each.text, _INKS.get(each.colour, "muted"))] = True


def _along(lines: Lines, steps_per_mm: int) -> np.ndarray:
    """Points no more than a dot apart along every line, as rows of x and y in millimetres."""
    points = np.array(lines.points()) / steps_per_mm
    moves = np.diff(points, append=points[:, -1:])
    moves[:, np.cumsum(lines.counts) - 1] = 0
    counts = (np.abs(moves).max(axis=0) / (_DOT_MM * (3 if lines.dashed else 1))).astype(np.intp) + 1
    share = ranges(np.zeros_like(counts), counts) / np.repeat(counts, counts)
    return np.asarray(np.repeat(points, counts, axis=1) + share * np.repeat(moves, counts, axis=1))
