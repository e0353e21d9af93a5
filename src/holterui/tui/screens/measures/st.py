"""The ST screen."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from holterui.ecg.st.criteria import PROTOCOLS
from holterui.ecg.st.episodes import StEpisode
from holterui.model.clock import HOUR_S, length_text
from holterui.model.errors import InputError
from holterui.study.editing import ecg_editing
from holterui.study.edits.st import JudgeStEpisode
from holterui.study.findings.st import PROTOCOL_TEXTS, protocol_text, signed_text, silent_text
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.roots import criteria
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import (
    found_st_episodes,
    ischaemic_time,
    st_episodes,
    st_resting,
    st_rules,
    st_trend,
)
from holterui.study.stages.timeline import has_ph
from holterui.tui.dialogs.st_forms import resting_level_form
from holterui.tui.review import Review
from holterui.tui.screens.common.labelling import StripScreen
from holterui.tui.screens.common.points import MOVING_HINTS, POINT_STEP_MS, PointsScreen
from holterui.tui.screens.common.timeline import TimelineScreen
from holterui.tui.toolkit.actions import Action, action
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.dialogs.choice import Choice
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following
from holterui.tui.toolkit.widgets.axes import GUTTER, time_axis
from holterui.tui.widgets.diary_track import draw_diary_track
from holterui.tui.widgets.measures.st_beat import MOVABLE_POINTS, ShownBeat, draw_averaged_beat
from holterui.tui.widgets.measures.st_chart import draw_episode_track, draw_st
from holterui.tui.widgets.measures.st_tables import beat_table, draw_beats, draw_episodes, episode_table
from holterui.tui.widgets.rate_chart import draw_rate
from holterui.tui.widgets.reflux.ph_chart import draw_reflux_track
from holterui.tui.widgets.strip import draw_context

_FEWEST_LEAD_ROWS = 6
_WIDE_COLUMNS = 120
# Measuring a longer study again is worth a progress bar.
_QUICK_S = 4 * HOUR_S
_POINT_TITLES = {name: title for name, (title, _) in MOVABLE_POINTS.items()}
_FOUND_POINTS = {f"st.{name}_ms": None for name in MOVABLE_POINTS}
_HINTS: tuple[Hint, ...] = (
    ("accept", "accept"),
    ("reject", "reject"),
    ("view", "view"),
    ("lead", "lead"),
    ("left right", "move"),
    ("zoom_in zoom_out", "zoom"),
    ("pane", "point"),
    ("decrease increase", "move it"),
    ("protocol", "protocol"),
    ("resting_level", "rest"),
    ("show", "ECG"),
)


class StScreen(TimelineScreen, StripScreen, PointsScreen):
    """Each lead's ST level in mV from the isoelectric line, one value for 30 s. The resting level is dotted,
    ▼ and ▲ mark episodes, and ░ what could not be measured. The averaged beat shows where it was read: I is
    the isoelectric point, J the end of the QRS complex and S the ST level. A point that you move is tried on
    that beat, and holds for the whole study once you accept it.
    """

    zooms_s = (600, 1800, 3600, 4 * 3600, 24 * 3600, math.inf)
    first_zoom_s = math.inf
    point_titles = _POINT_TITLES
    first_point = "j"
    needs = (st_trend,)

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._episodes, self._beats = episode_table(review), beat_table(review)
        self._episodes.on_click = self._go_to_episode
        self._beats.on_click = lambda index: review.move_to(review[intervals].time_s[index])
        self._view, self._is_roomy = "episodes", True
        self._shown_beat = lru_cache(1)(ShownBeat.of)

    @property
    def hints(self) -> tuple[Hint, ...]:
        row = "beat" if self._view == "beats" else "episode"
        return MOVING_HINTS if self.moved else (("up down", row), *_HINTS)

    def figures(self, results: Results) -> dict[str, str]:
        time = results[ischaemic_time]
        ischaemic = (
            "unknown" if time is None else length_text(time.total.total_s) if len(time.total) else "none"
        )
        return {"ST episodes": str(len(results[st_episodes])), "ischaemic time": ischaemic}

    def arrive(self) -> None:
        self.moved = {}
        if self.review[found_st_episodes] and not self.review.cursor_s:
            self._go_to_episode(0)
        self._show_lead_of_episode_at_cursor()
        super().arrive()

    def draw(self, canvas: Canvas) -> None:
        self._is_roomy = roomy = canvas.is_tall and canvas.width >= _WIDE_COLUMNS
        self._follow_cursor()
        if roomy:
            main, side = canvas.columns(None, 54)
            charts, detail = main.rows(None, canvas.height * 3 // 10)
            episodes, beat = side.rows(None, None)
        else:
            charts, detail = canvas.rows(None, max(canvas.height * 9 // 20, 9))
            episodes, beat = detail.columns(None, canvas.width * 2 // 5, gap=1)
        self._draw_charts(charts)
        if roomy or self._view == "episodes":
            self._draw_episodes(episodes)
            draw_averaged_beat(beat, self.review, self._beat, self.point)
        if self._view == "beats":
            title = f"{self.review.lead_name} beat by beat"
            note = "mV" + " · at: ms from the R peak" * roomy
            draw_beats(detail.titled(title, note), self.review, self._beats, self.review.lead)
        elif roomy or self._view == "ECG":
            draw_context(detail.titled("ECG"), self.review, self.review.cursor_s)

    @action("up", "Previous episode, or beat")
    def previous_row(self) -> None:
        self._step(-1)

    @action("down", "Next episode, or beat")
    def next_row(self) -> None:
        self._step(1)

    @action("view", "Show the table of beats, the ECG or the episodes")
    def next_view(self) -> None:
        # With room, the ECG is in view beside the episodes.
        self._view = following(
            ("episodes", "beats") if self._is_roomy else ("episodes", "beats", "ECG"), self._view
        )

    @action("accept", "Accept the episode and go on, or apply the moved points")
    def accept(self) -> None:
        if self.moved:
            self._measure_with(self.moved, "Points moved")
        else:
            self._judge(True)

    @action("reject", "Reject the episode and go on, or discard the moved points")
    def reject(self) -> None:
        if self.moved:
            self.discard_points()
        else:
            self._judge(False)

    @action("delete", "Put the measuring points back where the protocol has them")
    def reset_points(self) -> None:
        self._measure_with(_FOUND_POINTS, "Points as the protocol has them")

    @action("protocol", "Choose the protocol")
    def choose_protocol(self) -> None:
        offered = [
            Action(
                "",
                f"{name:<5}{PROTOCOL_TEXTS[name]}",
                partial(self._measure_with, {"st.protocol": name, **_FOUND_POINTS}, f"Protocol {name}"),
            )
            for name in PROTOCOLS
        ]
        self.review.shell.open(Choice("Read the ST level", offered, self.review.shell.keymap))

    @action("resting_level", "Set the lead's resting level")
    def set_resting_level(self) -> None:
        self.review.session.check_editable()
        self.review.shell.open(resting_level_form(self.review))

    @property
    def _beat(self) -> ShownBeat:
        review = self.review
        reading = review[criteria].changed(self.moved).st.reading if self.moved else review[st_rules].reading
        return self._shown_beat(
            review.results, self.review.lead, review[st_trend].row_at(review.cursor_s), reading
        )

    def _follow_cursor(self) -> None:
        """Choose the nearest beat and episode; of episodes as near, one in the chosen lead."""
        cursor_s, time_s = self.review.cursor_s, self.review[intervals].time_s
        first = max(int(np.searchsorted(time_s, cursor_s)) - 1, 0)
        if len(time_s):
            self._beats.index = first + int(np.abs(time_s[first : first + 2] - cursor_s).argmin())
        away = [
            (
                max(each.start_s - cursor_s, cursor_s - each.end_s, 0),
                each.lead != self.review.lead,
                at != self._episodes.index,
                at,
            )
            for at, each in enumerate(self.review[found_st_episodes])
        ]
        self._episodes.index = min(away)[-1] if away else 0

    def _step(self, step: int) -> None:
        self._follow_cursor()
        if self._view == "beats" and len(time_s := self.review[intervals].time_s):
            self._beats.move(step, len(time_s))
            self.review.move_to(time_s[self._beats.index])
            return
        episode, cursor_s = self._episode(), self.review.cursor_s
        is_ahead = episode.end_s >= cursor_s if step > 0 else episode.start_s <= cursor_s
        self._episodes.move(
            0 if is_ahead and not self._is_in_view(episode) else step, len(self.review[found_st_episodes])
        )
        self._go_to_episode(self._episodes.index)

    def _go_to_episode(self, index: int) -> None:
        episode, self._episodes.index = self.review[found_st_episodes][index], index
        self.review.bring_to_top(episode.lead)
        self.review.move_to(episode.extreme_s)

    def _show_lead_of_episode_at_cursor(self) -> None:
        here = [
            each for each in self.review[st_episodes] if each.start_s <= self.review.cursor_s <= each.end_s
        ]
        if here and all(each.lead != self.review.lead for each in here):
            self.review.bring_to_top(max(here, key=lambda each: abs(each.extreme_mv)).lead)

    def _episode(self) -> StEpisode:
        if not self.review[found_st_episodes]:
            raise InputError("There is no ST episode")
        self._follow_cursor()
        return self.review[found_st_episodes][self._episodes.index]

    def _is_in_view(self, episode: StEpisode) -> bool:
        return episode.lead == self.review.lead and episode.start_s <= self.review.cursor_s <= episode.end_s

    def _judge(self, on: bool) -> None:
        episode = self._episode()
        if not self._is_in_view(episode):
            raise self.not_in_episode(on, is_ahead=episode.end_s >= self.review.cursor_s)
        lead = self.review[ecg_facts].leads[episode.lead]
        self.review.apply(JudgeStEpisode(lead, episode.start_s, episode.end_s, on))
        self._go_to_episode(min(self._episodes.index + 1, len(self.review[found_st_episodes]) - 1))

    def move_point(self, step_ms: int) -> None:
        if not self._beat.is_measured:
            raise InputError("Put the cursor where ST is measured first")
        at_ms = POINT_STEP_MS * round(self._beat.point_ms(self.point) / POINT_STEP_MS) + step_ms
        self.try_point(f"st.{self.point}_ms", at_ms, f"R{at_ms:+d} ms")
        self._view = self._view if self._is_roomy else "episodes"

    def _measure_with(self, changes: dict[str, Any], saying: str) -> None:
        review, edit = self.review, ecg_editing.set_criteria(self.review.results, changes)
        review.session.check_editable()
        self.moved = {}
        if review.duration_s < _QUICK_S or not edit.changes:
            review.set_criteria(changes, saying)
        else:
            after = review.session.preview(edit)
            review.shell.run_job(
                "Measuring ST again", lambda _: after[st_trend], lambda _: review.apply(edit, saying)
            )

    def _draw_charts(self, canvas: Canvas) -> None:
        review, page = self.review, self.page
        rate_rows = 4 if self._is_roomy else 2
        top, rate, diary, reflux, axis = canvas.rows(None, rate_rows, 1, int(review[has_ph]), 1)
        leads = sorted(review.shown_leads[: max(top.height // _FEWEST_LEAD_ROWS, 1)])
        for lead, area in zip(leads, top.rows(*[None] * len(leads)), strict=True):
            resting = review[st_resting]
            note = f"mV · rest {signed_text(resting.usual_mv[lead])}" + " set by hand" * bool(
                resting.by_hand[lead]
            )
            if lead == leads[0]:
                note += f" · {protocol_text(review[st_rules])}"
            area = area.titled(review[ecg_facts].leads[lead], note, lead == self.review.lead)
            chart, track = area.rows(None, int(self._is_roomy))
            draw_st(chart, review, page, lead)
            draw_episode_track(track, review, page, lead)
        draw_rate(rate.titled("Heart rate", "/min") if self._is_roomy else rate, review, page)
        if not self._is_roomy:
            rate.text(GUTTER, 0, "rate", "accent")
        draw_diary_track(diary, review, page)
        if review[has_ph]:
            draw_reflux_track(reflux, review, page)
        time_axis(axis, review.clock, page)
        self.offer_moments(canvas, page)

    def _draw_episodes(self, canvas: Canvas) -> None:
        review, time = self.review, self.review[ischaemic_time]
        notes, empty = [""], "No ST episode." if time else "ST could not be measured."
        if time and len(time.total):
            total = f"{length_text(time.total.total_s)} ischaemic"
            notes = [f"{total}, {silent_text(review.results, time)}", total]
        focused = (
            self._view != "beats" and bool(review[found_st_episodes]) and self._is_in_view(self._episode())
        )
        draw_episodes(canvas.titled("Episodes", notes), review, self._episodes, focused, empty)
