"""The averaged beat at the cursor over the resting one, with the points at which it is measured."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.st.criteria import LevelCriteria
from holterui.ecg.st.shape import st_shape
from holterui.ecg.st.trend import StTrend
from holterui.model.arrays import Floats
from holterui.model.ecg.measurements import WINDOW_MS
from holterui.model.ticks import range_around
from holterui.model.wording import counted
from holterui.study.findings.st import signed_text
from holterui.study.graph import Results
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import resting_row, st_averaged_beat, st_resting, st_row, st_rules, st_trend
from holterui.tui.paper.plot import on_paper
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.widgets.axes import chart, labelled_track, value_axis
from holterui.tui.widgets.measures.point_marks import draw_point_mark

# By their names in `POINTS`: the title and the mark under the chart.
MOVABLE_POINTS = {"isoelectric": ("isoelectric", "I"), "j": ("J", "J"), "level": ("ST", "S")}
_SHOWN_MS = (-160.0, 300.0)
# The QRS complex is cut off, so that a tenth of a millivolt can be seen.
_LEAST_RANGE_MV = (-0.25, 0.35)


@dataclass(frozen=True, eq=False)
class ShownBeat:
    """What is drawn for one lead and row of the trend."""

    lead: int
    row: int
    values: StTrend  # of that row alone
    mv: Floats
    resting: tuple[Floats, Floats] | None  # times from its R peak, and millivolts

    @classmethod
    def of(cls, results: Results, lead: int, row: int, reading: LevelCriteria) -> "ShownBeat":
        at_rest, resting = resting_row(results, lead, row), None
        if at_rest is not None:
            r_ms = results[st_trend].points["r"][at_rest]
            resting = (WINDOW_MS - r_ms, st_averaged_beat(results, at_rest, reading)[lead])
        mv = st_averaged_beat(results, row, reading)[lead]
        return cls(lead, row, st_row(results, row, reading), mv, resting)

    @property
    def is_measured(self) -> bool:
        return not np.isnan(self.values.level_mv[0, self.lead])

    def point_ms(self, name: str) -> float:
        """From the R peak."""
        return float(self.values.points[name][0] - self.values.points["r"][0])


def draw_averaged_beat(canvas: Canvas, review: Review, beat: ShownBeat, chosen: str) -> None:
    name, count = review[ecg_facts].leads[beat.lead], int(beat.values.beats[0, beat.lead])
    note = "mean of " * (canvas.width >= 50) + f"{counted(count, 'beat')} · grey is rest"
    canvas = canvas.titled(name, note if beat.is_measured else "averaged beat")
    if not beat.is_measured:
        canvas.notice("ST cannot be measured here.", "Too few clean sinus beats agree.")
        return
    is_tall = canvas.height >= 11
    area, marks, axis, numbers = canvas.rows(None, 1, int(is_tall), 2 if is_tall else 1)
    time_ms = WINDOW_MS - beat.values.points["r"][0]
    segment = (time_ms >= beat.point_ms("j")) & (time_ms <= beat.point_ms("level") + 40)
    plot = on_paper(chart(area, _SHOWN_MS, range_around(1.2 * beat.mv[segment], *_LEAST_RANGE_MV, 0.05)))
    plot.level(0, "rule")
    if beat.resting:
        plot.line_within(*beat.resting, "faded")
    plot.on_top().line_within(time_ms, beat.mv, StudyInk.ST)
    row = labelled_track(marks, "", _SHOWN_MS)
    for point, (_, mark) in MOVABLE_POINTS.items():
        at_ms, is_chosen = beat.point_ms(point), point == chosen
        plot.cursor(at_ms, "cursor" if is_chosen else "muted", "│" if is_chosen else "┊")
        draw_point_mark(row, at_ms, mark, is_chosen)
    value_axis(axis, _SHOWN_MS, "ms")
    _draw_numbers(numbers, review, beat)


def _draw_numbers(canvas: Canvas, review: Review, beat: ShownBeat) -> None:
    level_mv, slope_mv_s = (
        float(each[0, beat.lead]) for each in (beat.values.level_mv, beat.values.slope_mv_s)
    )
    shape = st_shape(slope_mv_s, review[st_rules])
    slope = f" {signed_text(slope_mv_s, 1)} mV/s" * (canvas.width >= 50)
    canvas.pieces(
        1,
        0,
        [("ST ", "muted"), (signed_text(level_mv, unit=" mV"), StudyInk.ST), (f"  {shape}{slope}", "text")],
    )
    points = "  ".join(f"{mark} {beat.point_ms(name):+.0f}" for name, (_, mark) in MOVABLE_POINTS.items())
    rest = signed_text(review[st_resting].level_mv[beat.row, beat.lead], unit=" mV")
    canvas.text(1, 1, f"rest {rest}  {points} ms from R", "muted")
