"""The three ways in which the ECG screen shows a page."""

from abc import ABC, abstractmethod

from holterui.model.spans import Spans
from holterui.tui.review import Review
from holterui.tui.strips.leads import READABLE_MS_PER_DOT
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.stepping import next_step
from holterui.tui.widgets.disclosure import (
    LINE_ROWS,
    draw_disclosure,
    draw_surroundings,
    first_line_s,
    surroundings_rows,
)
from holterui.tui.widgets.strip import Strip

_BRAILLE_ZOOMS = tuple(READABLE_MS_PER_DOT / ms_per_dot for ms_per_dot in (60, 30, 20, 16, 12, 8, 4, 2))
_PAPER_ZOOMS = (0.25, 0.5, 1, 2, 4, 8)
# A nudge on paper is a quarter of a small square.
_PAPER_STEP_S = 0.01
_LINES_S = (10, 15, 20, 30, 60, 120)
_LEAST_RHYTHM_S = 10.5
_FEWEST_RHYTHM_ROWS, _MOST_RHYTHM_LINES = 6, 4
_NARROW_RHYTHM_ZOOM = READABLE_MS_PER_DOT / 20


class EcgView(ABC):
    """Each method gets the canvas that it is drawn on, as the page depends on its size."""

    # For the hint of the key that leads to it.
    name: str

    def __init__(self, review: Review) -> None:
        self.review = review

    @abstractmethod
    def line_s(self, canvas: Canvas) -> float: ...

    def lines(self, canvas: Canvas) -> int:
        return 1

    def page_s(self, canvas: Canvas) -> float:
        return self.line_s(canvas) * self.lines(canvas)

    def start_around(self, canvas: Canvas, time_s: float) -> float:
        """Of a page that has the moment in the middle of a line."""
        return max(time_s - (self.lines(canvas) // 2 + 0.5) * self.line_s(canvas), 0)

    @abstractmethod
    def zoom(self, canvas: Canvas, step: int) -> None:
        """In, for a step of 1."""

    @abstractmethod
    def draw(self, canvas: Canvas, start_s: float, span: Spans, chosen: Spans) -> list[str]:
        """`chosen` is the marked `span`, or else the beat at the cursor. Returns notes on the scale."""


class DisclosureView(EcgView):
    name = "disclosure"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._line_s: float = first_line_s(review)

    def line_s(self, canvas: Canvas) -> float:
        return self._line_s

    def lines(self, canvas: Canvas) -> int:
        return canvas.height // LINE_ROWS

    def start_around(self, canvas: Canvas, time_s: float) -> float:
        """Lines begin at round times."""
        return max(time_s - self.page_s(canvas) / 2, 0) // self._line_s * self._line_s

    def zoom(self, canvas: Canvas, step: int) -> None:
        self._line_s = next_step(_LINES_S, self._line_s, -step)

    def draw(self, canvas: Canvas, start_s: float, span: Spans, chosen: Spans) -> list[str]:
        draw_disclosure(canvas, self.review, start_s, self._line_s, span)
        gain = self.review.strip.gain
        return [f"{self.review.lead_name} · {self._line_s} s a line", f"gain ×{gain:g}" * (gain != 1)]


class _ZoomedView(EcgView):
    _zoom = 1.0

    def zoom(self, canvas: Canvas, step: int) -> None:
        self._zoom = next_step(_PAPER_ZOOMS if canvas.graphics else _BRAILLE_ZOOMS, self._zoom, step)


class StripView(_ZoomedView):
    """All the leads that fit, and where there is room the ECG around them."""

    name = "strip"

    def __init__(self, review: Review, around: DisclosureView) -> None:
        super().__init__(review)
        self._around = around

    def line_s(self, canvas: Canvas) -> float:
        return Strip(self._parts(canvas)[0], self.review).area.seconds / self._zoom

    def step_s(self, canvas: Canvas) -> float:
        """The least that the cursor can be seen to move."""
        return (_PAPER_STEP_S if canvas.graphics else READABLE_MS_PER_DOT / 1000) / self._zoom

    def draw(self, canvas: Canvas, start_s: float, span: Spans, chosen: Spans) -> list[str]:
        review, (body, around) = self.review, self._parts(canvas)
        strip = Strip(body, review)
        page_s = strip.area.seconds / self._zoom
        strip.draw(start_s, page_s, review.cursor_s, chosen, review.strip.callipers)
        draw_surroundings(
            around, review, (start_s, start_s + page_s), review.cursor_s, self._around.line_s(canvas)
        )
        return [f"{page_s:.1f} s a page", strip.area.scale_text(self._zoom)]

    def _parts(self, canvas: Canvas) -> list[Canvas]:
        return canvas.rows(None, surroundings_rows(canvas))


class RhythmView(_ZoomedView):
    """One lead with its labels, going on from line to line, so that a narrow terminal shows 10 s legibly."""

    name = "rhythm"

    def lines(self, canvas: Canvas) -> int:
        return max(min(canvas.height // _FEWEST_RHYTHM_ROWS, _MOST_RHYTHM_LINES), 1)

    def line_s(self, canvas: Canvas) -> float:
        line_s = self._strips(canvas)[0].area.seconds
        if not canvas.graphics:
            line_s = max(line_s / _NARROW_RHYTHM_ZOOM, _LEAST_RHYTHM_S / self.lines(canvas))
        return line_s / self._zoom

    def draw(self, canvas: Canvas, start_s: float, span: Spans, chosen: Spans) -> list[str]:
        review, strips, line_s = self.review, self._strips(canvas), self.line_s(canvas)
        for line, strip in enumerate(strips):
            if (first_s := start_s + line * line_s) < review.duration_s:
                strip.draw(first_s, line_s, review.cursor_s, chosen, review.strip.callipers)
        return [f"{self.page_s(canvas):.1f} s a page", strips[0].area.scale_text(self._zoom)]

    def _strips(self, canvas: Canvas) -> list[Strip]:
        lines = self.lines(canvas)
        return [
            Strip(part, self.review, [self.review.lead])
            for part in canvas.rows(*[canvas.height // lines] * lines)
        ]
