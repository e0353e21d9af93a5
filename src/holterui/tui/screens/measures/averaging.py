"""The Averaging screen."""

from dataclasses import replace
from typing import Any

import numpy as np

from holterui.ecg.averaging.average import Request
from holterui.ecg.averaging.leads import usual_his_lead, usual_trigger
from holterui.ecg.averaging.result import LEAST_HIS_HZ, Average
from holterui.model.errors import InputError
from holterui.model.wording import counted
from holterui.study.edits.averaging import KeepAverage
from holterui.study.findings.averaging import HV_CAUTION, average_facts, intervals_text
from holterui.study.stages.averaging import average_in_study, averaging_rules, kept_average
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.tui.dialogs.averaging_form import averaging_form
from holterui.tui.review import Review
from holterui.tui.screens.common.base import Screen
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following
from holterui.tui.toolkit.widgets.plot import Range
from holterui.tui.widgets.measures.averaged_leads import draw_averaged
from holterui.tui.widgets.strip import draw_context

_USUAL_SPAN_S = 300
_REACHES_UV = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_FIELDS = {"P": "p_ms", "H": "h_ms", "V": "v_ms"}
_LONG_STEP_MS = 10
# Where an added onset starts: the usual PH and HV, and H's share of the way back from V to P.
_USUAL_PH_MS, _USUAL_HV_MS, _USUAL_HV_SHARE = 120, 50, 0.3
_FIRST_HINTS: tuple[Hint, ...] = (("accept", "average"), ("change", "settings"))
_HINTS: tuple[Hint, ...] = (
    *_FIRST_HINTS,
    ("up down", "onset"),
    ("left right", "move"),
    ("keep_strip", "keep"),
    ("decrease increase", "gain"),
    ("zoom_in zoom_out", "zoom"),
    ("view", "filter"),
    ("insert delete", "add, remove"),
    ("lead", "leads"),
)


class AveragingScreen(Screen):
    """Averaging the normal beats of a span lowers the noise by the root of their number, until a His
    potential of a few µV can show between the P wave and the QRS. The onsets are suggestions: move them,
    then keep the measurement for the report. H is suggested only where a deflection clears the noise and the
    ripple, and only at 1,000 Hz or more.
    """

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._unkept: Average | None = None
        self._request: Request | None = None
        self._onset = "H"
        self._gain_steps = 0
        self._zoom = 1  # the whole beat, from the P wave, or around the chosen onset
        self._first_other = 0
        self._filtered = True

    @property
    def hints(self) -> tuple[Hint, ...]:
        return _HINTS if self._unkept or self.review[kept_average] else (*_FIRST_HINTS, ("go_to", "time"))

    def unapplied(self) -> str:
        if self._unkept is None:
            return ""
        earlier = ", which still has the one kept before" * bool(self.review[kept_average])
        return f"The averaged measurement is not kept for the report{earlier}"

    def click_ecg(self, time_s: float) -> None:
        self.review.move_to(time_s)

    def draw(self, canvas: Canvas) -> None:
        average = self._unkept or self.review[kept_average]
        if average is None:
            self._draw_introduction(canvas)
            return
        if canvas.is_wide:
            charts, facts = canvas.columns(None, 44)
            self._draw_facts(facts, average)
        else:
            facts, charts = canvas.rows(2, None)
            self._draw_brief(facts, average)
        others = [lead for lead in average.leads if lead != average.lead]
        turn = self._first_other % max(len(others), 1)
        shown = (self._page_ms(average), self._reach_uv(average), self._filtered)
        draw_averaged(charts, average, others[turn:] + others[:turn], *shown, self._cursors_ms, self._chosen)

    @action("accept", "Average the five minutes from the cursor, with the last settings")
    def average_here(self) -> None:
        self._run(self._request_here())

    @action("change", "Choose the span, leads, band, notch and rejection limit, and average")
    def choose(self) -> None:
        self.review.shell.open(averaging_form(self.review, self._request or self._request_here(), self._run))

    @action("keep_strip", "Keep the measurement for the report, or drop the kept one")
    def keep(self) -> None:
        average, is_kept = self._average, self._unkept is None
        self.review.apply(KeepAverage(None if is_kept else average))
        self._unkept = average if is_kept else None

    @action("up", "Choose the onset before")
    def previous_onset(self) -> None:
        self._choose_onset(-1)

    @action("down", "Choose the next onset")
    def next_onset(self) -> None:
        self._choose_onset(1)

    @action("left", "Move the onset 1 ms earlier")
    def earlier(self) -> None:
        self._move(-1)

    @action("right", "Move the onset 1 ms later")
    def later(self) -> None:
        self._move(1)

    @action("page_back", "Move the onset 10 ms earlier")
    def much_earlier(self) -> None:
        self._move(-_LONG_STEP_MS)

    @action("page_on", "Move the onset 10 ms later")
    def much_later(self) -> None:
        self._move(_LONG_STEP_MS)

    @action("insert", "Add the missing P or H onset")
    def add_onset(self) -> None:
        onsets = self._average.onsets
        if onsets.p_ms is None:
            self._place(
                "P", (onsets.v_ms - _USUAL_HV_MS if onsets.h_ms is None else onsets.h_ms) - _USUAL_PH_MS
            )
        elif onsets.h_ms is not None:
            raise InputError("P, H and V are all there")
        elif self._average.sampling_hz < LEAST_HIS_HZ:
            raise InputError(f"HV needs a recording at {LEAST_HIS_HZ:,} Hz or more")
        else:
            self._place("H", onsets.v_ms - round((onsets.v_ms - onsets.p_ms) * _USUAL_HV_SHARE))

    @action("delete", "Remove the chosen P or H onset")
    def remove_onset(self) -> None:
        if self._chosen == "V":
            raise InputError("V can be moved, but not removed")
        self._place(self._chosen, None)

    @action("increase", "More gain")
    def more_gain(self) -> None:
        self._gain_steps += self._reach_uv(self._average) > _REACHES_UV[0]

    @action("decrease", "Less gain")
    def less_gain(self) -> None:
        self._gain_steps -= self._reach_uv(self._average) < _REACHES_UV[-1]

    @action("zoom_in", "Zoom in")
    def zoom_in(self) -> None:
        self._zoom = min(self._zoom + 1, 2)

    @action("zoom_out", "Zoom out")
    def zoom_out(self) -> None:
        self._zoom = max(self._zoom - 1, 0)

    @action("view", "Show the leads filtered or unfiltered")
    def other_view(self) -> None:
        self._filtered, self._gain_steps = not self._filtered, 0

    @action("lead", "Show the next of the other leads")
    def next_lead(self) -> None:
        self._first_other += 1

    @property
    def _average(self) -> Average:
        if average := self._unkept or self.review[kept_average]:
            return average
        raise InputError(f"Nothing is averaged yet: press {self.review.shell.keymap.shown('accept')}")

    @property
    def _cursors_ms(self) -> dict[str, float]:
        every = {name: getattr(self._average.onsets, field) for name, field in _FIELDS.items()}
        return {name: at_ms for name, at_ms in every.items() if at_ms is not None}

    @property
    def _chosen(self) -> str:
        return self._onset if self._onset in self._cursors_ms else "V"

    def _choose_onset(self, step: int) -> None:
        self._onset = following(self._cursors_ms, self._chosen, step)

    def _move(self, by_ms: float) -> None:
        time_ms = self._average.time_ms
        self._place(self._chosen, float(np.clip(self._cursors_ms[self._chosen] + by_ms, *time_ms[[0, -1]])))

    def _place(self, name: str, at_ms: float | None) -> None:
        changes: dict[str, Any] = {_FIELDS[name]: at_ms}
        try:
            onsets = replace(self._average.onsets, **changes)
        except ValueError:
            raise InputError("The onsets must stay in the order P, H, V") from None
        self._unkept, self._onset = replace(self._average, onsets=onsets), name

    def _request_here(self) -> Request:
        ecg = self.review[ecg_facts]
        start_s = max(min(self.review.cursor_s, ecg.duration_s - _USUAL_SPAN_S), 0)
        end_s = min(start_s + _USUAL_SPAN_S, ecg.duration_s)
        if self._request:
            return replace(self._request, start_s=start_s, end_s=end_s)
        lead, trigger = (ecg.leads.index(usual(ecg.leads)) for usual in (usual_his_lead, usual_trigger))
        return Request(start_s, end_s, lead, trigger, self.review[averaging_rules])

    def _run(self, request: Request) -> None:
        def done(average: Average) -> None:
            self._unkept, self._onset, self._gain_steps = average, "H", 0
            advice = f"{self.review.shell.keymap.shown('keep_strip')} keeps the measurement for the report"
            self.review.shell.say(f"{counted(average.beats_used, 'beat')} averaged. {advice}", "warning")

        results, self._request = self.review.session.results, request
        self.review.shell.run_job(
            "Averaging", lambda progress: average_in_study(results, request, progress), done
        )

    def _page_ms(self, average: Average) -> Range:
        first_ms, last_ms = average.time_ms[[0, -1]].tolist()
        low_ms, high_ms = min(self._cursors_ms.values()), average.onsets.v_ms
        here_ms = round(self._cursors_ms[self._chosen] / 40) * 40
        from_p = (min(low_ms // 40 * 40, -200) - 40, high_ms // 40 * 40 + 60)
        start_ms, end_ms = ((first_ms, last_ms), from_p, (here_ms - 60, here_ms + 60))[self._zoom]
        return max(start_ms, first_ms), min(end_ms, last_ms)

    def _reach_uv(self, average: Average) -> int:
        """At first, what fits the end of the PR segment or, unfiltered, the P wave."""
        time_ms = average.time_ms
        own = (time_ms > (-60 if self._filtered else -250)) & (time_ms < -5)
        size_uv = max(np.abs(average.trace_uv(average.lead, self._filtered)[own]).max(), 8 * average.noise_uv)
        step = int(np.searchsorted(_REACHES_UV, 1.1 * size_uv)) - self._gain_steps
        return _REACHES_UV[min(max(step, 0), len(_REACHES_UV) - 1)]

    def _span_text(self, start_s: float, end_s: float) -> str:
        return f"{self.review.stamp(start_s)} to {self.review.stamp(end_s)}"

    def _draw_introduction(self, canvas: Canvas) -> None:
        request, ecg, keys = self._request_here(), self.review[ecg_facts], self.review.shell.keymap
        top, strip = canvas.rows(11, None)
        slow = (
            f"At {ecg.sampling_hz:g} Hz the beats can be averaged, but HV needs {LEAST_HIS_HZ:,} Hz or more."
        )
        top.notice(
            f"Press {keys.shown('accept')} to average the normal beats from "
            f"{self._span_text(request.start_s, request.end_s)} and look at lead {ecg.leads[request.lead]}.",
            f"Press {keys.shown('change')} to choose the span, leads, band, notch and rejection limit.",
            *[slow] * (ecg.sampling_hz < LEAST_HIS_HZ),
        )
        draw_context(strip.titled("ECG"), self.review, self.review.cursor_s)

    def _draw_facts(self, canvas: Canvas, average: Average) -> None:
        canvas = canvas.titled("Measurement", self._state)
        y = canvas.paragraph(0, intervals_text(average), "heading")
        if average.suggested.h_ms is not None:
            y = canvas.paragraph(y, f"Suggested from {average.verdict}", "muted")
        onsets = "  ".join(f"{name} {round(at_ms, 1):g}" for name, at_ms in self._cursors_ms.items())
        facts = {"Onsets": f"{onsets} ms", "Span": self._span_text(average.start_s, average.end_s)}
        y += 1
        for title, text in (facts | average_facts(average)).items():
            canvas.text(0, y, title, "muted")
            y = canvas.part(x=10).paragraph(y, text)
        canvas.paragraph(y + 1, HV_CAUTION, "muted")

    def _draw_brief(self, canvas: Canvas, average: Average) -> None:
        canvas.text(0, 0, intervals_text(average), "heading")
        beats = f"{average.beats_used:,} beats used, {average.beats_rejected:,} rejected"
        canvas.text(0, 1, f"{beats}, {self._span_text(average.start_s, average.end_s)}")
        canvas.right(1, self._state, "muted")

    @property
    def _state(self) -> str:
        return "not kept" if self._unkept else "kept for the report"
