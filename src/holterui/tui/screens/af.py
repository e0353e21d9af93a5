"""The AF screen."""

from holterui.model.clock import HOUR_S, length_text
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.model.wording import number_text, percent_text
from holterui.study import editing
from holterui.study.edits.rhythm import MarkAf
from holterui.study.stages.events import events, rate
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.underlying import af, af_burden_pct
from holterui.tui.actions import action
from holterui.tui.canvas import Canvas
from holterui.tui.review import Review
from holterui.tui.screens.labelling import StripScreen
from holterui.tui.screens.timeline import NOW_IN_VIEW, TimelineScreen
from holterui.tui.widgets.axes import labelled_track, time_axis
from holterui.tui.widgets.plot import Range
from holterui.tui.widgets.rate_chart import draw_rr
from holterui.tui.widgets.strip import draw_context
from holterui.tui.widgets.table import Cell, Column, Table

_SPLIT_GAP_S = 1.0
_IN_VIEW_S = 3.0


class AfScreen(TimelineScreen, StripScreen):
    """Each dot is one interval: a regular rhythm draws a thin line, S beats several lines, and AF a cloud.
    Intervals next to a V beat are faint. To add or clear AF, mark a span first, or type its times when
    asked. Trimming moves an end of the chosen episode to the cursor, inwards or outwards.
    """

    zooms_s = (60, 180, 600, 1800, 3600, 4 * 3600, 24 * 3600)
    first_zoom_s = 600
    hints = (
        ("up down", "episode"),
        ("left right", "move"),
        ("accept", "accept"),
        ("reject", "reject"),
        ("mark", "mark"),
        ("insert", "add AF"),
        ("delete", "clear"),
        ("trim_start trim_end", "trim"),
        ("split", "split"),
        ("zoom_in zoom_out", "zoom"),
        ("show", "ECG"),
    )

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        time = Column("Start", len(review.stamp(0)))
        self._table = Table([Column("", 1), time, Column("Length", right=True), Column("/min", 4, True, 34)])

    def arrive(self) -> None:
        if len(self.review[af]) and not self.review.cursor_s:
            self.review.move_to(self.review[af].start_s[0])
        super().arrive()

    def draw(self, canvas: Canvas) -> None:
        review, episodes = self.review, self.review[af]
        roomy = canvas.is_tall
        top, strip = canvas.rows(None, canvas.height * 3 // 10 if roomy else 6, gap=int(roomy))
        charts, side = top.columns(None, 38 if canvas.is_wide else 26, gap=1)
        whole, near = charts.rows(None, None) if roomy else charts.rows(5, None)
        self._draw_chart(whole.titled("RR, s", "whole study"), (0, review.duration_s), roomy)
        marked = f" · {length_text(self.marked.total_s)} marked" if len(self.marked) else ""
        self._draw_chart(near.titled("RR, s", length_text(self.page_s) + marked), self.page, with_axis=True)
        if len(episodes):
            self._table.index = self.review.nearest_span(self.review[af])
        side = side.titled(
            "AF", f"{percent_text(review[af_burden_pct])} of {'analysed' if canvas.is_wide else 'the'} time"
        )
        self._table.draw(side, len(episodes), self._row, empty="No AF episode.")
        draw_context(strip, review, review.cursor_s)

    @action("up", "Previous start or end of an episode")
    def previous_edge(self) -> None:
        edges_s = self.review[af].edges_s
        self._go_to_edge(edges_s[edges_s < self.review.cursor_s][-1:].tolist(), "earlier")

    @action("down", "Next start or end of an episode")
    def next_edge(self) -> None:
        edges_s = self.review[af].edges_s
        self._go_to_edge(edges_s[edges_s > self.review.cursor_s][:1].tolist(), "later")

    @action("accept", "Accept the episode, and go on")
    def accept(self) -> None:
        start_s, end_s = self._episode_in_view()
        self.review.apply(MarkAf(start_s, end_s, True), f"AF from {self.review.stamp(start_s)} accepted")
        later_s = self.review[af].start_s[self.review[af].start_s > start_s]
        self.review.move_to(later_s[0] if len(later_s) else self.review.cursor_s)

    @action("reject", "Reject the episode: none of it is AF")
    def reject(self) -> None:
        self._mark(*self._episode_in_view(), on=False)

    @action("insert", "Add AF over a span")
    def add(self) -> None:
        self.with_span("Add AF", lambda start_s, end_s: self._mark(start_s, end_s, on=True))

    @action("delete", "Clear AF from a span")
    def clear(self) -> None:
        self.with_span("Clear AF", lambda start_s, end_s: self._mark(start_s, end_s, on=False))

    @action("trim_start", "Move the episode's start to the cursor")
    def trim_start(self) -> None:
        (start_s, end_s), cursor_s = self._episode(), self.review.cursor_s
        if cursor_s >= end_s:
            raise InputError("The cursor is past the end of the episode")
        self._mark(start_s, cursor_s, on=cursor_s < start_s)

    @action("trim_end", "Move the episode's end to the cursor")
    def trim_end(self) -> None:
        (start_s, end_s), cursor_s = self._episode(), self.review.cursor_s
        if cursor_s <= start_s:
            raise InputError("The cursor is before the start of the episode")
        self._mark(end_s, cursor_s, on=cursor_s > end_s)

    @action("split", "Split the episode at the cursor")
    def split(self) -> None:
        (start_s, end_s), cursor_s = self._episode(), self.review.cursor_s
        if not start_s < cursor_s < end_s - _SPLIT_GAP_S:
            raise InputError("Put the cursor inside the episode first")
        self._mark(cursor_s, cursor_s + _SPLIT_GAP_S, on=False)

    def _mark(self, from_s: float, to_s: float, on: bool) -> None:
        if from_s == to_s:
            raise InputError("That end of the episode is at the cursor already")
        self.review.apply(editing.mark_af(self.review.results, min(from_s, to_s), max(from_s, to_s), on))

    def _go_to_edge(self, time_s: list[float], where: str) -> None:
        if not time_s:
            raise InputError(f"There is no {where} episode")
        self.review.move_to(time_s[0])
        super().arrive()

    def _episode(self) -> Range:
        if not len(self.review[af]):
            raise InputError("There is no AF episode")
        return list(self.review[af])[self.review.nearest_span(self.review[af])]

    def _episode_in_view(self) -> Range:
        """No verdict is taken on an episode that the user has not seen."""
        start_s, end_s = self._episode()
        if not start_s - _IN_VIEW_S <= self.review.cursor_s <= end_s + _IN_VIEW_S:
            self.review.move_to(start_s)
            super().arrive()
            raise InputError(NOW_IN_VIEW)
        return start_s, end_s

    def _draw_chart(self, canvas: Canvas, span: Range, with_axis: bool) -> None:
        area, band, axis = canvas.rows(None, 1, int(with_axis))
        is_near = span[1] - span[0] <= HOUR_S
        draw_rr(area, self.review, span, ectopics=is_near).shade(self.marked, "marked")
        row = labelled_track(band, "AF", span)
        row.fill(Spans.of([(0, self.review[ecg_facts].duration_s)]), "·", "rule")
        row.fill(self.review[af], "~", "af")
        row.shade(self.marked, "selected")
        time_axis(axis, self.review.clock, span)

    def _row(self, index: int) -> list[Cell]:
        episodes, this = self.review[af], slice(index, index + 1)
        start_s, end_s = episodes.start_s[this], episodes.end_s[this]
        return [
            ("✓" if self.review[events]["af"].accepted[index] else "", "good"),
            self.review.stamp(start_s[0]),
            length_text(end_s[0] - start_s[0]),
            number_text(self.review[rate].mean_between(start_s, end_s)[0]),
        ]
