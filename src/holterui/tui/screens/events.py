"""The Events screen."""

from functools import partial

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import (
    EVENT_KINDS,
    Kind,
)
from holterui.model.errors import InputError
from holterui.study.editing.verdicts import event_beats, has_beats, judge_event
from holterui.study.stages.rhythm.all_events import events
from holterui.tui.review import Review
from holterui.tui.screens.common.labelling import LABEL_HINT, LabellingScreen
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas, fitting
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.widgets.axes import time_axis
from holterui.tui.toolkit.widgets.plot import track
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.event_words import event_sizes, verdict_hints
from holterui.tui.widgets.rhythm_track import kind_ink, verdict_sign
from holterui.tui.widgets.strip import analysed_leads_first, draw_context

_KIND_WIDTH = 19
_COUNT_WIDTH = 6
# Of the list of events, beside its times: for `23 h 08 min at 124/min`, and with room for a detail too.
_LIST_WIDTH, _WIDE_LIST_WIDTH = 27, 48


class EventsScreen(LabellingScreen):
    """Each kind of event that the study has, with a bar of when; beside it that kind's events, worst first.
    Accepting marks an event as seen. Rejecting takes it out of every count and leaves its beats as they are;
    where they are wrong, relabel them instead. Accepting "Asystole or fault?" makes it a pause.
    """

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        group = Column("", 11, from_width=90)
        columns = [Column("Kind", _KIND_WIDTH), Column("Count", _COUNT_WIDTH, right=True), Column("")]
        self._kinds_table = Table([group, *columns])
        self._table = Table([Column("", 1), Column("Time", len(review.stamp(0))), Column("Size")])
        self._kinds_table.on_click = lambda index: self._choose_kind(index - self._kinds_table.index)
        self._table.on_click = lambda index: self._choose(index - self._table.index)
        self._key = ""
        self._by_time = False
        self._sorted: tuple[EventList, bool, Ints] | None = None

    @property
    def hints(self) -> list[Hint]:
        if not self._kinds():
            return []
        kind, found, at = self._chosen()
        judging = [*verdict_hints(kind.key, bool(found.certain[at])), *[LABEL_HINT] * has_beats(kind.key)]
        others = [("show", "ECG"), ("order", "order"), ("keep_strip", "keep")]
        return [("up down", "kind"), ("left right", "event"), *judging, *others]

    def arrive(self) -> None:
        if self._kinds():
            self._choose(0)

    def draw(self, canvas: Canvas) -> None:
        kinds = self._kinds()
        if not kinds:
            canvas.notice("No event was found.")
            return
        kind, found, at = self._chosen()
        top, strip = canvas.rows(min(max(len(kinds) + 2, 12), canvas.height * 11 // 20), None)
        list_width = len(self.review.stamp(0)) + (_WIDE_LIST_WIDTH if canvas.is_wide else _LIST_WIDTH)
        left, right = top.columns(None, list_width, gap=1)
        self._draw_kinds(left.titled("Events"), kinds)
        place = f"{self._table.index + 1:,} of {len(found):,}"
        right = right.titled(kind.title, [f"{place}, {'by time' if self._by_time else 'worst first'}", place])
        self._table.draw(right, len(found), partial(self._event_row, self._table.areas(right)[-1].width))
        strip = strip.titled(
            f"{kind.title_if(bool(found.certain[at]))} at {self.review.stamp(found.start_s[at])}",
            event_sizes(kind.key, found, at),
        )
        leads = analysed_leads_first(self.review, found.start_s[at])
        draw_context(strip, self.review, found.start_s[at], found.end_s[at], leads)

    def chosen_beats(self) -> Ints:
        kind, _, at = self._chosen()
        return event_beats(self.review.results, kind.key, at)

    def after_labelling(self) -> None:
        self.arrive()

    @action("up", "Previous kind")
    def previous_kind(self) -> None:
        self._choose_kind(-1)

    @action("down", "Next kind")
    def next_kind(self) -> None:
        self._choose_kind(1)

    @action("left", "Previous event")
    def previous_event(self) -> None:
        self._choose(-1)

    @action("right", "Next event")
    def next_event(self) -> None:
        self._choose(1)

    @action("page_back", "A page of events back")
    def page_back(self) -> None:
        self._choose(-self._table.page_rows)

    @action("page_on", "A page of events on")
    def page_on(self) -> None:
        self._choose(self._table.page_rows)

    @action("first", "First event")
    def to_first(self) -> None:
        self._choose(-self._table.index)

    @action("last", "Last event")
    def to_last(self) -> None:
        self._choose(len(self._chosen()[1]))

    @action("order", "Order worst first, or by time")
    def switch_order(self) -> None:
        self._by_time = not self._by_time
        self.to_first()

    @action("accept", "Accept the event, and go on")
    def accept(self) -> None:
        self._judge(accept=True)

    @action("reject", "Reject the event")
    def reject(self) -> None:
        self._judge(accept=False)

    def _judge(self, accept: bool) -> None:
        kind, found, at = self._chosen()
        self.review.apply(judge_event(self.review.results, kind.key, at, accept))
        if self._kinds():
            self._choose(int(len(self.review[events][kind.key]) == len(found)))

    def _kinds(self) -> list[Kind]:
        return [kind for key, kind in EVENT_KINDS.items() if len(self.review[events][key])]

    def _chosen(self) -> tuple[Kind, EventList, int]:
        """The selection, moved to the nearest thing left where an edit took it away."""
        kinds = self._kinds()
        if not kinds:
            raise InputError("There is no event")
        keys = [kind.key for kind in kinds]
        if self._key not in keys:
            self._key, self._table.index = keys[min(self._kinds_table.index, len(keys) - 1)], 0
        self._kinds_table.index = keys.index(self._key)
        found = self.review[events][self._key]
        self._table.move(0, len(found))
        return EVENT_KINDS[self._key], found, int(self._order()[self._table.index])

    def _order(self) -> Ints:
        found = self.review[events][self._key]
        if self._sorted is None or self._sorted[0] is not found or self._sorted[1] != self._by_time:
            order = np.arange(len(found)) if self._by_time else found.worst_first(EVENT_KINDS[self._key])
            self._sorted = (found, self._by_time, order)
        return self._sorted[2]

    def _choose(self, step: int) -> None:
        self._table.move(step, len(self._chosen()[1]))
        _, found, at = self._chosen()
        self.review.move_to(found.start_s[at])

    def _choose_kind(self, step: int) -> None:
        self._chosen()
        self._kinds_table.move(step, len(self._kinds()))
        self._key, self._table.index = self._kinds()[self._kinds_table.index].key, 0
        self._choose(0)

    def _draw_kinds(self, canvas: Canvas, kinds: list[Kind]) -> None:
        def row(index: int) -> list[Cell]:
            kind, found = kinds[index], self.review[events][kinds[index].key]
            starts_group = not index or kinds[index - 1].group != kind.group
            title = kind.title if found.certain.any() else f"{kind.title.removesuffix('?')}?"
            return [
                (kind.group * starts_group, "muted"),
                (title, "critical" if found.critical.any() else "text"),
                f"{len(found):,}",
                "",
            ]

        shown = self._kinds_table.draw(canvas, len(kinds), row)
        bars, whole = self._kinds_table.areas(canvas)[-1], (0, self.review.duration_s)
        time_axis(bars.row(0), self.review.clock, whole, indent=0)
        for y, index in enumerate(shown, 1):
            found, ink = self.review[events][kinds[index].key], kind_ink(kinds[index])
            bar = track(bars.row(y), whole)
            bar.canvas.fill("·", "rule")
            bar.fill(found.spans, "▄", ink)
            bar.ticks(found.start_s, "▄", ink)
            if index == self._kinds_table.index:
                bar.ticks([found.start_s[self._chosen()[2]]], "█", "cursor")

    def _event_row(self, size_width: int, index: int) -> list[Cell]:
        found, at = self.review[events][self._key], int(self._order()[index])
        return [
            verdict_sign(found, at),
            self.review.stamp(found.start_s[at]),
            fitting(event_sizes(self._key, found, at), size_width),
        ]
