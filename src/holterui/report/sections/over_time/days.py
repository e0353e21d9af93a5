"""A study of several days, day by day."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.clock import DAY_S, length_text
from holterui.model.ecg.labels import Label, has_label
from holterui.model.wording import UNKNOWN, number_text, percent_text
from holterui.ph.days import SHORTEST_DAY_S, days_of
from holterui.report.charts import TITLE_MM, Chart, number_ticks, side_by_side
from holterui.report.document import Block, Figure
from holterui.report.palette import Colour
from holterui.report.sections.common import figures, note, table
from holterui.report.sketch import Sketch
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.ph import ph_rules, ph_scorer
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.underlying import af
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.timeline import clock, duration_s, first_s, has_ph, ph_span, stamp

_ACROSS = 3
_BOX_MM, _ROW_MM = 22, 34
# Over more days there is no room for a figure above each bar.
_MOST_LETTERED_DAYS = 7


@dataclass(frozen=True, eq=False)
class _Series:
    """A value for each day; NaN where its signal was not analysed."""

    title: str
    colour: Colour
    values: Floats
    texts: Sequence[str]
    least_top: float  # of its chart, so that a trifle does not fill it
    limits: Sequence[float] = ()
    ranges: tuple[Floats, Floats] | None = None


def day_edges_s(results: Results) -> Floats:
    """Of periods of 24 h over the whole study. They are the pH's own days, where it has a trace."""
    start_s, end_s, origin_s = results[first_s], results[duration_s], results[ph_span][0]
    earlier = math.floor((origin_s - start_s - SHORTEST_DAY_S) / DAY_S) + 1
    later = days_of((origin_s - earlier * DAY_S, end_s))
    return np.array([start_s, *(edge_s for _, edge_s in later)])


def day_blocks(results: Results) -> Iterator[Block]:
    edges_s = day_edges_s(results)
    series = [*(_of_ecg(results, edges_s) if results[has_ecg] else ())]
    series += _of_ph(results, edges_s) if results[has_ph] else ()
    wall = results[clock]
    names = [f"d{wall.day_number(start_s)}" for start_s in edges_s[:-1]]
    yield _chart(series, names, f"each day is the 24 h from {wall.hm(edges_s[1])}")
    columns = {each.title: each.texts for each in series}
    if results[has_ecg]:
        seconds = results[analysed].seconds_within(edges_s[:-1], edges_s[1:])
        columns = {"ECG analysed": [length_text(each) if each else UNKNOWN for each in seconds]} | columns
        starts = (stamp(results, start_s, seconds=False) for start_s in edges_s[:-1])
        yield table(["From", *figures(*columns)], zip(starts, *columns.values(), strict=True))
        yield note(
            "The rate is the mean, with the lowest and highest. ? after the AF burden marks a day with "
            "flutter or possible AF, and after the pauses one with possible asystole."
        )


def _of_ecg(results: Results, edges_s: Floats) -> Iterator[_Series]:
    start_s, end_s, rhythm, found = edges_s[:-1], edges_s[1:], results[intervals], results[events]
    mean, (low, high) = results[rate].mean_between(start_s, end_s), results[rate].range_within(edges_s)
    texts = [
        UNKNOWN if np.isnan(each[0]) else "{} ({}–{})".format(*map(number_text, each))
        for each in zip(mean, low, high, strict=True)
    ]
    yield _Series("Heart rate, /min", "rate", mean, texts, 100, ranges=(low, high))
    known = np.where(np.isnan(mean), np.nan, 1)
    beats = np.maximum(np.histogram(rhythm.time_s, edges_s)[0], 1)
    foci: tuple[tuple[Label, str, Colour], ...] = ((Label.V, "PVC", "V"), (Label.S, "PAC", "S"))
    for label, name, colour in foci:
        counts = np.histogram(rhythm.time_s[has_label(rhythm.code, label)], edges_s)[0]
        yield _shares(f"{name} burden", colour, known * 100 * counts / beats, 1)
    clean_s = np.maximum(results[analysed].seconds_within(start_s, end_s), 1)
    af_s = (results[af] & results[analysed]).seconds_within(start_s, end_s)
    burden = _shares("AF burden", "af", known * 100 * af_s / clean_s, 5)
    maybe_af = found["af"].select(~found["af"].certain).spans | found["flutter"].spans
    marks = zip(burden.texts, maybe_af.overlaps(start_s, end_s), strict=True)
    yield replace(burden, texts=[text + "?" * bool(is_unsure) for text, is_unsure in marks])
    pauses, unclear = (np.histogram(found[key].start_s, edges_s)[0] for key in ("pause", "unclear"))
    texts = [number_text(n) + "?" * bool(unsure) for n, unsure in zip(known * pauses, unclear, strict=True)]
    yield _Series("Pauses", "critical", known * pauses, texts, 4)


def _of_ph(results: Results, edges_s: Floats) -> Iterator[_Series]:
    days = [results[ph_scorer](span) for span in pairwise(edges_s.tolist())]
    rules = results[ph_rules]
    total = np.array([day.total_pct for day in days], float)
    yield _shares("Acid exposure", "acid", total, 8, rules.lyon_pct * rules.gives_verdicts)
    if not results[has_ecg]:
        yield _shares("Acid, supine", "supine", np.array([day.supine_pct for day in days], float), 8)
        episodes = np.array([day.episodes for day in days], float)
        yield _Series("Reflux episodes", "ph", episodes, [*map(number_text, episodes)], 40)


def _shares(title: str, colour: Colour, pct: Floats, least: float, limits: Sequence[float] = ()) -> _Series:
    return _Series(title, colour, pct, [percent_text(each) if each else "0" for each in pct], least, limits)


def _chart(series: Sequence[_Series], names: Sequence[str], remark: str) -> Figure:
    sketch, count = Sketch(), len(names)
    for place, each in enumerate(series):
        top_mm = TITLE_MM + _ROW_MM * (place // _ACROSS)
        highest = np.fmax.reduce(each.ranges[1] if each.ranges else each.values, initial=each.least_top)
        y_range = (0, 1.2 * float(highest))
        chart = side_by_side(
            sketch, place % _ACROSS, _ACROSS, (top_mm, top_mm + _BOX_MM), (0, count), y_range
        )
        chart.title(each.title)
        chart.axes([], number_ticks(y_range, 4))
        _draw_days(chart, each)
        chart.label_x([(at + 0.5, name) for at, name in enumerate(names)][:: math.ceil(count / 8)])
    remark += "; dashed: the Lyon limits" * any(each.limits for each in series)
    return Figure("The days side by side", remark, sketch.done(top_mm + _BOX_MM + 5))


def _draw_days(chart: Chart, series: _Series) -> None:
    middle, known = np.arange(len(series.values)) + 0.5, ~np.isnan(series.values)
    left, right, y = chart.x(middle - 0.3), chart.x(middle + 0.3), chart.y(np.nan_to_num(series.values))
    above = y
    if series.ranges:
        low, above = (chart.y(np.nan_to_num(each)) for each in series.ranges)
        chart.sketch.boxes(left[known], low[known], right[known], above[known], "rate_tint")
        chart.sketch.rules(left[known], y[known], right[known], y[known], series.colour, 0.6)
    else:
        chart.sketch.boxes(left[known], chart.bottom, right[known], y[known], series.colour)
    for limit in series.limits:
        chart.level(limit, "muted")
    if len(middle) <= _MOST_LETTERED_DAYS:
        for x_mm, y_mm, text in zip(
            chart.x(middle), y if series.ranges else above, series.texts, strict=True
        ):
            if series.limits:
                chart.sketch.boxes(x_mm - 3.2, y_mm - 3, x_mm + 3.2, y_mm - 0.3, "paper")
            chart.sketch.text(x_mm, y_mm - 0.9, text.split()[0], "text", "middle", 6, True)
