"""The Overview screen."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal

from holterui.ecg.rhythm.rates import RateAt
from holterui.model.arrays import Ints
from holterui.model.errors import InputError
from holterui.model.wording import capitalised
from holterui.study.editing.verdicts import reject_rate
from holterui.study.findings import SLOW_FINDINGS, findings
from holterui.study.findings.base import Finding
from holterui.study.findings.review import unchecked_text
from holterui.study.findings.rhythm import rate_extremes
from holterui.study.findings.warnings import study_warnings
from holterui.study.graph import Results, only_if
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.labelling.classes import member_waveforms_mv, spread
from holterui.study.stages.review import review_queue, unchecked
from holterui.study.stages.rhythm.events import hourly
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.measurements import stored_windows
from holterui.study.stages.st import st_rules, st_trend
from holterui.tui.review import Review
from holterui.tui.screens.common.labelling import LABEL_HINT, LabellingScreen
from holterui.tui.screens.common.listing import ListKeys
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas, fitting, wrapped
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.axes import time_axis
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.beats.templates import draw_superimposed
from holterui.tui.widgets.hourly_table import hourly_row, hourly_table
from holterui.tui.widgets.measures.st_beat import ShownBeat, draw_averaged_beat
from holterui.tui.widgets.rate_chart import draw_rate
from holterui.tui.widgets.review_queue import QueueEntry
from holterui.tui.widgets.strip import analysed_leads_first, draw_context

Pane = Literal["queue", "findings", "hours"]
_PANES: tuple[Pane, ...] = ("queue", "findings", "hours")
_TITLE_WIDTH = 18
_TREND_STEPS = 120
_OVERLAID_BEATS = 30
_ST_BEAT_COLUMNS = 36
_ALL_PANES_ROWS, _HEADED_STRIP_ROWS = 28, 12
# The findings that can say that there was none.
_ABSENT_KEYS = ("af", "pause", "v_beats", "s_beats")
_QUEUE_DONE_HINTS: tuple[Hint, ...] = (("report", "report"), ("events", "events"), ("pane", "pane"))
_RATE_HINTS: tuple[Hint, ...] = (
    ("up down", "choose"),
    ("left right", "lowest, highest"),
    ("reject", "reject it"),
    ("pane", "pane"),
    ("show", "ECG"),
)


class OverviewScreen(ListKeys, LabellingScreen):
    """The findings, with ! before the critical ones; the heart rate; the hourly table; and what is still to
    review, the weightiest first. Work down that queue: accept an item, or give it its right label, and the
    next takes its place. Then sign on the Report screen.
    """

    needs_ecg = False
    needs = (*SLOW_FINDINGS, only_if(has_ecg, review_queue), only_if(has_ecg, p_waves))

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._pane: Pane = "queue" if review[has_ecg] else "findings"
        self._example = 0
        self._tables: dict[Pane, Table] = {
            "queue": Table([Column("", _TITLE_WIDTH + 2), Column("")], header=False),
            "findings": Table([Column("", _TITLE_WIDTH + 2), Column("")], header=False),
            "hours": hourly_table(review),
        }
        for pane, table in self._tables.items():
            table.on_click = partial(self._click_row, pane)
        self._text_width, self._is_drawn = 56, False
        self._findings = lru_cache(1)(_findings_and_warnings)
        self._shown_beat = lru_cache(1)(ShownBeat.of)

    @property
    def hints(self) -> tuple[Hint, ...]:
        if self._pane == "queue":
            return self._queue_hints()
        if self._extreme():
            return _RATE_HINTS
        of_the_ecg = (("pane", "pane"), ("left right", "move"), ("show", "ECG"))
        return (("up down", "choose"), *(of_the_ecg if self.review[has_ecg] else ()))

    def listed(self) -> tuple[Table, int]:
        if self._pane == "findings":
            return self._tables["findings"], len(self._finding_lines())
        rows = self.review[review_queue] if self._pane == "queue" else self.review[hourly].start_s
        return self._tables[self._pane], len(rows)

    def on_chosen(self) -> None:
        at, time_s = self._tables[self._pane].index, None
        self._example = 0
        if self._pane == "findings":
            time_s = self._finding_lines()[at][0].time_s
        elif self._pane == "hours":
            time_s = self.review[hourly].start_s[at]
        elif entry := self._entry():
            time_s = entry.span()[0]
        self.review.move_to(self.review.cursor_s if time_s is None else time_s)

    def arrive(self) -> None:
        if not self.review.cursor_s:
            self.on_chosen()

    def draw(self, canvas: Canvas) -> None:
        self._is_drawn = True
        if not self.review[has_ecg]:
            self._draw_findings(canvas)
        elif canvas.is_wide and canvas.height >= _ALL_PANES_ROWS:
            top, strip = canvas.rows(None, max(canvas.height * 3 // 11, 11) + 1)
            left, right = top.columns(None, max(canvas.width * 2 // 5, 72))
            self._text_width = left.width - self._fit_titles() - 5
            found, queue = left.rows(min(len(self._finding_lines()) + 2, left.height - 6), None)
            hours = min(len(self.review[hourly].start_s) + 2, right.height * 3 // 5)
            trend, table = right.rows(None, hours)
            self._draw_findings(found)
            self._draw_queue(queue)
            self._draw_trend(trend)
            self._draw_hours(table)
            self._draw_evidence(strip)
        else:
            self._draw_one_pane(canvas)

    def strip_time_s(self) -> float:
        entry = self._entry()
        return entry.span(self._example)[0] if entry else self.review.cursor_s

    def chosen_beats(self) -> Ints:
        return self._chosen_entry().beats()

    @property
    def labels_classes(self) -> bool:
        return self._chosen_entry().item.subject == "class"

    def after_labelling(self) -> None:
        self.move_in_list(0)

    @action("pane", "Next pane: queue, findings, heart rate and hours")
    def next_pane(self) -> None:
        if self.review[has_ecg]:
            self._pane, self._example = following(_PANES, self._pane), 0
            self._show_extreme()

    @action("left", "Previous example of the class, or earlier along the trend")
    def left(self) -> None:
        self._sideways(-1)

    @action("right", "Next example of the class, or later along the trend")
    def right(self) -> None:
        self._sideways(1)

    @action("accept", "Accept the item as it is")
    def accept(self) -> None:
        self.review.apply(self._chosen_entry().verdict(accept=True))
        self.move_in_list(0)

    @action("reject", "Reject the event or episode; among the findings, the lowest or highest rate")
    def reject(self) -> None:
        if not (shown := self._extreme()):
            self.review.apply(self._chosen_entry().verdict(accept=False))
            self.move_in_list(0)
        elif shown[1].time_s != self.review.cursor_s:
            keys = self.review.shell.keymap.shown("left", "right")
            raise InputError(f"Nothing was rejected: first show the lowest or highest rate, with {keys}")
        else:
            self.review.apply(
                reject_rate(shown[1]), f"{shown[0].title()} rate of {shown[1].bpm:.0f} rejected"
            )
            if following_one := self._extreme():
                self.review.move_to(following_one[1].time_s)

    @action("show", "Open the item: its class, its rhythm or ST episode, or its ECG")
    def open(self) -> None:
        if entry := self._entry():
            self.review.go(entry.screen, entry.span(self._example)[0])
        else:
            self.show_ecg()

    def _queue_hints(self) -> tuple[Hint, ...]:
        """Only the keys that the chosen item takes."""
        if not self._is_drawn:
            # The queue may still be being worked out.
            return ()
        if not (entry := self._entry()):
            return _QUEUE_DONE_HINTS
        judging = [*entry.verdict_hints, *[LABEL_HINT] * entry.takes_a_label]
        example = [("left right", "example")] * (entry.item.subject == "class")
        return (("up down", "choose"), *judging, *example, ("pane", "pane"), ("show", "open"))

    def _click_row(self, pane: Pane, index: int) -> None:
        self._pane = pane
        self.choose_row(index)

    def _entry(self) -> QueueEntry | None:
        queue = self.review[review_queue] if self._pane == "queue" else ()
        at = min(self._tables["queue"].index, len(queue) - 1)
        return QueueEntry(self.review.results, queue[at]) if queue else None

    def _chosen_entry(self) -> QueueEntry:
        if entry := self._entry():
            return entry
        if self._pane == "queue":
            raise InputError("The review queue is done")
        raise InputError("Choose an item of the review queue first")

    def _sideways(self, step: int) -> None:
        if entry := self._entry():
            self._example += step
            self.review.move_to(entry.span(self._example)[0])
        elif shown := self._extreme():
            self._example += step * (shown[1].time_s == self.review.cursor_s)
            self._show_extreme()
        else:
            self.review.move_to(self.review.cursor_s + step * self.review.duration_s / _TREND_STEPS)

    def _extreme(self) -> tuple[str, RateAt] | None:
        """The lowest or highest rate of the chosen finding, with that word."""
        if self._pane != "findings":
            return None
        lines = self._finding_lines()
        key = lines[min(self._tables["findings"].index, len(lines) - 1)][0].key
        extremes = list(rate_extremes(self.review.results, key).items())
        return extremes[self._example % len(extremes)] if extremes else None

    def _show_extreme(self) -> None:
        if shown := self._extreme():
            self.review.move_to(shown[1].time_s)
            self.review.shell.say(f"Showing the {shown[0]} rate, {shown[1].bpm:.0f}/min", "muted")

    def _fit_titles(self) -> int:
        """Widens the lists' first column for a long title, and returns the width."""
        width = max([_TITLE_WIDTH, *(len(each.title) for each in self._findings(self.review.results))])
        for pane in _PANES[:2]:
            self._tables[pane].columns = [Column("", width + 2), Column("")]
        return width

    def _finding_lines(self) -> list[tuple[Finding, bool, str]]:
        """Each finding's wrapped lines, with whether it is the first."""
        return [
            (finding, not number, line)
            for finding in self._findings(self.review.results)
            for number, line in enumerate(wrapped(finding.text, self._text_width))
        ]

    def _draw_one_pane(self, canvas: Canvas) -> None:
        if self._pane == "findings":
            self._draw_findings(canvas)
        elif self._pane == "hours":
            trend, table = canvas.rows(None, min(len(self.review[hourly].start_s) + 2, canvas.height // 2))
            self._draw_trend(trend)
            self._draw_hours(table)
        else:
            found, queue, strip = canvas.rows(
                None, max(canvas.height // 5, 4), max(canvas.height * 3 // 10, 7)
            )
            self._draw_findings(found)
            self._draw_queue(queue)
            self._draw_evidence(strip)

    def _draw_findings(self, canvas: Canvas) -> None:
        self._text_width = canvas.width - self._fit_titles() - 5
        lines = self._finding_lines()

        def row(index: int) -> list[Cell]:
            finding, is_first, line = lines[index]
            title = f"{'!' if finding.critical else ' '} {finding.title}" if is_first else ""
            ink: Ink = (
                "critical"
                if finding.critical
                else "warning"
                if finding.key == "warning" or not finding.certain
                else "accent"
            )
            return [(title, ink), line]

        focused, note = self._pane == "findings", ""
        if not focused and any(finding.critical for finding, *_ in lines[canvas.height - 1 :]):
            count = sum(each.critical for each in self._findings(self.review.results))
            note = f"{count} critical · {self.review.shell.keymap.shown('pane')} shows them all"
        self._tables["findings"].draw(
            canvas.titled("Findings", note, focused), len(lines), row, focused, pointer=focused
        )

    def _draw_queue(self, canvas: Canvas) -> None:
        queue, focused = self.review[review_queue], self._pane == "queue"
        table, area = self._tables["queue"], canvas.titled("To review", f"{len(queue):,} left", focused)

        def row(index: int) -> list[Cell]:
            entry = QueueEntry(self.review.results, queue[index])
            return [entry.title, fitting(entry.details(), table.areas(area)[-1].width)]

        table.draw(area, len(queue), row, focused, empty="" if queue else self._after_queue())

    def _after_queue(self) -> str:
        if unseen := unchecked_text(self.review.results):
            ways = (
                "7 for ST episodes" if each == "ST" else "4 for the events" for each in self.review[unchecked]
            )
            return f"No verdict yet: {unseen}. Press {', or '.join(dict.fromkeys(ways))}."
        return "The queue is done. Press 0 to read and sign the report, or 4 for the other events."

    def _draw_trend(self, canvas: Canvas) -> None:
        area, axis = canvas.titled("Heart rate", "beats a minute").rows(None, 1)
        draw_rate(area, self.review, (0, self.review.duration_s))
        time_axis(axis, self.review.clock, (0, self.review.duration_s))

    def _draw_hours(self, canvas: Canvas) -> None:
        focused, count = self._pane == "hours", len(self.review[hourly].start_s)
        area = canvas.titled("By the hour", "", focused)
        self._tables["hours"].draw(
            area, count, lambda at: hourly_row(self.review, at), focused, pointer=focused
        )

    def _draw_evidence(self, canvas: Canvas) -> None:
        review, entry = self.review, self._entry()
        start_s, end_s = entry.span(self._example) if entry else (review.cursor_s,) * 2
        leads = analysed_leads_first(review, start_s)
        if entry and entry.item.subject == "class":
            canvas, overlay = canvas.columns(None, canvas.width // 5)
            waveforms = member_waveforms_mv(
                review[stored_windows], review[beats].row[spread(entry.beats(), _OVERLAID_BEATS)]
            )
            if len(waveforms):
                draw_superimposed(overlay.titled("Overlaid"), review, waveforms, waveforms[:0], "text", leads)
        elif entry and entry.item.subject == "st":
            canvas, side = canvas.columns(None, max(canvas.width // 3, _ST_BEAT_COLUMNS))
            episode = entry.st_event.largest
            row = review[st_trend].row_at(episode.extreme_s)
            shown = self._shown_beat(review.results, episode.lead, row, review[st_rules].reading)
            draw_averaged_beat(side, review, shown, "")
            leads = list(dict.fromkeys([episode.lead, *leads]))
        if canvas.height >= _HEADED_STRIP_ROWS:
            canvas = canvas.titled("ECG", entry.title[0] if entry else "")
        draw_context(canvas, review, start_s, end_s, leads)


def _findings_and_warnings(results: Results) -> list[Finding]:
    warnings = (Finding("Warning", text) for text in study_warnings(results))
    return [*map(_for_columns, findings(results)), *warnings]


def _for_columns(finding: Finding) -> Finding:
    """In a column of its own, the `was seen` of `No AF was seen` would read as the opposite."""
    if finding.key not in _ABSENT_KEYS or not finding.title.startswith("No "):
        return finding
    return replace(finding, title=capitalised(finding.title.removeprefix("No ")), text=f"none {finding.text}")
