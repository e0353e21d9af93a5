"""The Rhythm screen."""

from functools import partial

import numpy as np

from holterui.model.clock import HOUR_S, length_text
from holterui.model.ecg.kinds import EPISODE_KINDS, Kind
from holterui.model.ecg.naming import listed_names
from holterui.model.errors import InputError
from holterui.model.wording import capitalised, number_text, percent_text
from holterui.study.editing import ecg_editing
from holterui.study.editing.verdicts import episode_span, judge_event, resize_episode
from holterui.study.findings.episodes import burden_cells
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.burdens import Burden, Episodes, burdens, episodes_of, main_episodes
from holterui.study.stages.rhythm.rhythms import (
    rhythms,
)
from holterui.study.stages.signal.measurements import has_waves
from holterui.tui.dialogs.rhythm_menu import rhythm_menu
from holterui.tui.review import Review
from holterui.tui.screens.common.labelling import StripScreen
from holterui.tui.screens.common.timeline import SpanScreen
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas, fitting
from holterui.tui.toolkit.stepping import following
from holterui.tui.toolkit.widgets.axes import labelled_track, time_axis
from holterui.tui.toolkit.widgets.plot import Range
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.event_words import SHORT_LENGTH_WIDTH, short_length
from holterui.tui.widgets.rate_chart import draw_rr
from holterui.tui.widgets.rhythm_track import draw_rhythm_track, kind_ink, rhythm_ink, verdict_sign
from holterui.tui.widgets.strip import draw_context

_SPLIT_GAP_S = 1.0
_IN_VIEW_S = 3.0
# Of the list of episodes: with room, and without it beside the times and the names.
_WIDE_LIST_WIDTH, _LIST_WIDTH = 54, 13
_LEAST_NAME_WIDTH = 8


class RhythmScreen(SpanScreen, StripScreen):
    """Each dot is one interval: a regular rhythm draws a thin line, S beats several lines, and AF a cloud.
    Intervals next to a V beat are faint. Under the dots is the rhythm, in the signs that the list of rhythms
    gives. To name a span, or to add or clear AF, mark it first or type its times when asked; inside an
    episode, naming acts on that. Trimming moves an end of the chosen episode to the cursor, inwards or
    outwards. Accepting and rejecting need the cursor in the episode.
    """

    zooms_s = (60, 180, 600, 1800, 3600, 4 * 3600, 24 * 3600)
    first_zoom_s = 600
    hints = (
        ("up down", "episode"),
        ("left right", "move"),
        ("accept", "accept"),
        ("reject", "reject"),
        ("mark", "mark"),
        ("change", "name"),
        ("pane", "kind"),
        ("insert", "add AF"),
        ("delete", "clear AF"),
        ("trim_start trim_end", "trim"),
        ("split", "split"),
        ("zoom_in zoom_out", "zoom"),
        ("show", "ECG"),
    )

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._table = Table([])
        figures = [Column("n", 5, True), Column("Time", 11, True), Column("Share", 6, True)]
        self._burdens = Table([Column("", 1), Column("Rhythm"), *figures])
        self._table.on_click = self._go_to_episode
        self._burdens.on_click = lambda index: self._list_kind(review[burdens][index].rhythm.key)
        self._kind = ""  # the one rhythm that is listed; without it, the main episodes are

    def arrive(self) -> None:
        self._kind = ""
        if len(episodes := self._listed()) and not self.review.cursor_s:
            self.review.move_to(episodes.spans.start_s[0])
        super().arrive()

    def draw(self, canvas: Canvas) -> None:
        review, episodes, shares = self.review, self._listed(), self.review[burdens]
        roomy = canvas.is_tall
        top, strip = canvas.rows(None, canvas.height // 3 if roomy else 6, gap=int(roomy))
        charts, side = top.columns(None, self._lay_out_list(canvas.is_wide), gap=1)
        whole, near = charts.rows(None, None) if roomy else charts.rows(5, None)
        self._draw_chart(whole.titled("RR, s", "whole study"), (0, review.duration_s), roomy)
        marked = f" · {length_text(self.marked.total_s)} marked" if len(self.marked) else ""
        self._draw_chart(near.titled("RR, s", length_text(self.page_s) + marked), self.page, with_axis=True)
        if roomy and canvas.is_wide:
            summary, side = side.rows(min(len(shares) + 2, side.height // 2), None)
            self._draw_burdens(summary.titled("Rhythms", "share of the analysed time"), shares)
        if len(episodes):
            self._table.index = review.nearest_span(episodes.spans)
        side = side.titled("Episodes", self._notes(episodes, shares))
        name_width = self._table.areas(side)[2].width
        self._table.draw(
            side,
            len(episodes),
            lambda at: self._row(episodes, at, name_width, canvas.is_wide),
            focused=self._is_in_episode(),
            empty="No AF, flutter or block."
            if review[has_waves]
            else "No AF. Block and flutter were not looked for.",
        )
        draw_context(strip, review, review.cursor_s)

    @action("up", "Previous start or end of an episode")
    def previous_edge(self) -> None:
        edges_s = np.sort(self._listed().spans.edges_s)
        self._go_to_edge(edges_s[edges_s < self.review.cursor_s][-1:].tolist(), "earlier")

    @action("down", "Next start or end of an episode")
    def next_edge(self) -> None:
        edges_s = np.sort(self._listed().spans.edges_s)
        self._go_to_edge(edges_s[edges_s > self.review.cursor_s][:1].tolist(), "later")

    @action("pane", "List the episodes of the next rhythm alone, runs and asystole among them")
    def next_kind(self) -> None:
        self._list_kind(following(["", *self._kinds()], self._kind if self._kind in self._kinds() else ""))

    @action("accept", "Accept the episode, and go on")
    def accept(self) -> None:
        self._judge(accept=True)

    @action("reject", "Reject the episode, as none of it is that rhythm, and go on")
    def reject(self) -> None:
        self._judge(accept=False)

    @action("change", "Name the rhythm of the marked span, or of the episode at the cursor")
    def name(self) -> None:
        def ask(start_s: float, end_s: float) -> None:
            self.review.shell.open(rhythm_menu(self.review, start_s, end_s))

        if self.anchor_s is None and len(self._listed()):
            start_s, end_s = episode_span(self.review.results, *self._episode())
            if start_s <= self.review.cursor_s <= end_s:
                return ask(start_s, end_s)
        return self.with_span("Name a span", ask)

    @action("insert", "Add AF over a span")
    def add(self) -> None:
        self.with_span("Add AF", partial(self._mark_af, on=True))

    @action("delete", "Clear AF from a span")
    def clear(self) -> None:
        self.with_span("Clear AF", partial(self._mark_af, on=False))

    @action("trim_start", "Move the episode's start to the cursor")
    def trim_start(self) -> None:
        (start_s, end_s), cursor_s = episode_span(self.review.results, *self._episode()), self.review.cursor_s
        if cursor_s >= end_s:
            raise InputError("The cursor is past the end of the episode")
        self._resize(start_s, cursor_s, on=cursor_s < start_s)

    @action("trim_end", "Move the episode's end to the cursor")
    def trim_end(self) -> None:
        (start_s, end_s), cursor_s = episode_span(self.review.results, *self._episode()), self.review.cursor_s
        if cursor_s <= start_s:
            raise InputError("The cursor is before the start of the episode")
        self._resize(end_s, cursor_s, on=cursor_s > end_s)

    @action("split", "Split the episode at the cursor")
    def split(self) -> None:
        (start_s, end_s), cursor_s = episode_span(self.review.results, *self._episode()), self.review.cursor_s
        if not start_s < cursor_s < end_s - _SPLIT_GAP_S:
            raise InputError("Put the cursor inside the episode first")
        self._resize(cursor_s, cursor_s + _SPLIT_GAP_S, on=False)

    def _mark_af(self, start_s: float, end_s: float, on: bool) -> None:
        self.review.apply(ecg_editing.mark_af(self.review.results, start_s, end_s, on))

    def _resize(self, from_s: float, to_s: float, on: bool) -> None:
        if from_s == to_s:
            raise InputError("That end of the episode is at the cursor already")
        span = (min(from_s, to_s), max(from_s, to_s))
        self.review.apply(resize_episode(self.review.results, *self._episode(), span, on))

    def _go_to_edge(self, time_s: list[float], where: str) -> None:
        if not time_s:
            raise InputError(f"There is no {where} episode")
        self.review.move_to(time_s[0])
        super().arrive()

    def _kinds(self) -> list[str]:
        return list(dict.fromkeys(each.rhythm.key for each in self.review[burdens] if each.episodes))

    def _listed(self) -> Episodes:
        if self._kind and self._kind not in self._kinds():
            self._kind = ""
        return episodes_of(self.review.results, self._kind) if self._kind else self.review[main_episodes]

    def _episode(self) -> tuple[Kind, int]:
        if not len(episodes := self._listed()):
            raise InputError("There is no episode")
        return episodes[self.review.nearest_span(episodes.spans)]

    def _is_in_episode(self) -> bool:
        if not len(self._listed()):
            return False
        start_s, end_s = episode_span(self.review.results, *self._episode())
        return start_s - _IN_VIEW_S <= self.review.cursor_s <= end_s + _IN_VIEW_S

    def _judge(self, accept: bool) -> None:
        review, (kind, at) = self.review, self._episode()
        start_s, verdict = review[events][kind.key].start_s[at], "accepted" if accept else "rejected"
        if self.anchor_s is not None:
            keys = review.shell.keymap.shown
            raise InputError(
                f"Nothing was {verdict}: a verdict is for a whole episode, and a span is marked. "
                f"{keys('change')} names it, {keys('delete')} clears its AF, {keys('mark')} unmarks it"
            )
        if not self._is_in_episode():
            raise self.not_in_episode(accept, is_ahead=start_s > review.cursor_s)
        edit = judge_event(review.results, kind.key, at, accept)
        review.apply(edit, f"{kind.title} from {review.stamp(start_s)} {verdict}")
        starts_s = self._listed().spans.start_s
        review.move_to(next(iter(starts_s[starts_s > start_s]), review.cursor_s))

    def _go_to_episode(self, index: int) -> None:
        self._go_to_edge([self._listed().spans.start_s[index]], "")

    def _list_kind(self, key: str) -> None:
        self._kind = key
        if len(episodes := self._listed()):
            self._go_to_episode(self.review.nearest_span(episodes.spans))

    def _draw_chart(self, canvas: Canvas, span: Range, with_axis: bool) -> None:
        area, band, axis = canvas.rows(None, 1, int(with_axis))
        is_near = span[1] - span[0] <= HOUR_S
        draw_rr(area, self.review, span, ectopics=is_near).shade(self.marked, "marked")
        row = labelled_track(band, "", span)
        draw_rhythm_track(row, self.review[rhythms])
        row.shade(self.marked, "selected")
        time_axis(axis, self.review.clock, span)
        self.offer_moments(canvas, span)

    def _lay_out_list(self, is_wide: bool) -> int:
        """Returns its width, which with little room is what the titles of the listed rhythms need."""
        time = Column("Start", time_width := len(self.review.stamp(0)))
        length = Column("Length", 11 if is_wide else SHORT_LENGTH_WIDTH, True)
        rate = Column("/min", 4, True, _WIDE_LIST_WIDTH)
        self._table.columns = [Column("", 1), time, Column("Rhythm"), length, rate]
        if is_wide:
            return _WIDE_LIST_WIDTH
        kinds = [EPISODE_KINDS[key] for key in self._kinds()]
        return _LIST_WIDTH + time_width + max([_LEAST_NAME_WIDTH, *(len(kind.title) for kind in kinds)])

    def _notes(self, episodes: Episodes, shares: tuple[Burden, ...]) -> list[str]:
        """The chosen episode's rhythm, with its burden."""
        rhythm = episodes[self._table.index][0].rhythm if len(episodes) else None
        if rhythm is None:
            return [""]
        burden = [percent_text(each.pct) for each in shares if each.rhythm is rhythm and each.pct is not None]
        return [
            " ".join([*["only"] * bool(self._kind), name, *burden]) for name in (rhythm.name, rhythm.short)
        ]

    def _draw_burdens(self, canvas: Canvas, shares: tuple[Burden, ...]) -> None:
        def row(index: int) -> list[Cell]:
            each = shares[index]
            name = capitalised(each.rhythm.name) + "?" * (not each.certain)
            figures = burden_cells(each)[1:]
            return [
                (each.rhythm.sign, rhythm_ink(each.rhythm)),
                (name, "critical" if each.critical else "text"),
                *figures,
            ]

        keys = [each.rhythm.key for each in shares]
        self._burdens.index = keys.index(self._kind) if self._kind else 0
        self._burdens.draw(canvas, len(shares), row, focused=False, pointer=bool(self._kind))

    def _row(self, episodes: Episodes, index: int, name_width: int, is_wide: bool) -> list[Cell]:
        kind, at = episodes[index]
        found = self.review[events][kind.key]
        return [
            verdict_sign(found, at),
            self.review.stamp(found.start_s[at]),
            (fitting(listed_names(kind, found, at), name_width), kind_ink(kind)),
            (length_text if is_wide else short_length)(found.length_s[at]),
            number_text(found.rate_bpm[at]),
        ]
