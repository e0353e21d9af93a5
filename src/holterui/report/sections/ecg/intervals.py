"""PR, QRS, QT and QTc."""

from collections.abc import Iterator

import numpy as np

from holterui.model.clock import length_text
from holterui.model.ecg.waves import AVERAGE_MS
from holterui.model.ticks import range_around
from holterui.model.wording import UNKNOWN, capitalised, counted, number_text
from holterui.report.charts import TITLE_MM, number_ticks, side_by_side
from holterui.report.document import Block, Figure, Paragraph
from holterui.report.sections.common import figures, note, table
from holterui.report.sections.ecg.trends import ecg_not_analysed, whole_study
from holterui.report.sketch import Sketch
from holterui.study.findings.intervals import (
    INTERVAL_TITLES,
    MOVED_POINTS,
    NO_WAVES,
    interval_limits_ms,
    moved_text,
    trend_range_ms,
)
from holterui.study.graph import Results
from holterui.study.stages.signal.display import averaged_leads_mv, averaged_span_ms, typical_row
from holterui.study.stages.signal.measurements import averages, has_waves
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.timeline import stamp
from holterui.study.stages.waves import interval_medians, interval_rules, point_ms, trend

_TREND_MM, _BOX_MM = 14, 36
_MOST_LEADS = 2
_SPREAD_PCT = (5, 95)


def interval_blocks(results: Results) -> Iterator[Block]:
    row = typical_row(results)
    if row is None:
        why = "No interval could be measured: there are too few clean, conducted beats"
        yield Paragraph(f"{why if results[has_waves] else NO_WAVES}.")
        return
    columns = figures(
        "Median, ms", f"{_SPREAD_PCT[0]}th to {_SPREAD_PCT[1]}th percentile, ms", "Averaged beats"
    )
    yield table(["Interval", *columns], (_cells(results, key) for key in INTERVAL_TITLES))
    moved = moved_text(results)
    yield note(
        "Measured on averages of clean, conducted beats. QTc is by Fridericia's rule, against the mean RR "
        f"of the {length_text(results[interval_rules].qtc_rr_s)} before."
        + f" {capitalised(moved)}."
        * bool(moved)
    )
    stack = whole_study(results)
    for key, title in INTERVAL_TITLES.items():
        y_range, limit_ms = trend_range_ms(results, key), interval_limits_ms(results).get(key, np.inf)
        chart = stack.chart(f"{title}, ms", "", _TREND_MM, y_range, [ecg_not_analysed(results)])
        if y_range[0] <= limit_ms <= y_range[1]:
            chart.level(limit_ms, "critical")
        chart.density(results[trend].time_s, getattr(results[trend], key), [(1, "rate")])
    yield stack.figure(
        "The intervals over the study", "a dot for each averaged beat; dashed: the limit, where it is near"
    )
    yield _beat_and_scatter(results, row)


def _cells(results: Results, key: str) -> tuple[str, ...]:
    values = getattr(results[trend], key)
    values = values[~np.isnan(values)]
    spread = " to ".join(map(number_text, np.percentile(values, _SPREAD_PCT))) if len(values) else UNKNOWN
    return (
        INTERVAL_TITLES[key],
        number_text(getattr(results[interval_medians], key)),
        spread,
        f"{len(values):,}",
    )


def _beat_and_scatter(results: Results, row: int) -> Figure:
    sketch, values, down_mm = Sketch(), results[trend], (TITLE_MM, TITLE_MM + _BOX_MM)
    leads, span_ms = (
        list(averaged_leads_mv(results, row).items())[:_MOST_LEADS],
        averaged_span_ms(results, row),
    )
    is_shown = (span_ms[0] <= AVERAGE_MS) & (span_ms[1] >= AVERAGE_MS)
    points_ms = results[point_ms][row, [point for point, _ in MOVED_POINTS.values()]]
    for place, (lead, mv) in enumerate(leads):
        chart = side_by_side(
            sketch, place, _MOST_LEADS + 1, down_mm, span_ms, range_around(mv[is_shown], -0.2, 0.2, 0.2)
        )
        chart.title(f"{results[ecg_facts].leads[lead]}, mV")
        chart.axes(number_ticks(span_ms, 5))
        chart.uprights(points_ms[~np.isnan(points_ms)], "critical")
        chart.line(AVERAGE_MS[is_shown], mv[is_shown], "trace", 0.3)
        chart.label_x(number_ticks(span_ms, 5), "ms")
    if not np.isnan(values.qtcf_ms).all():
        rr_range = range_around(values.rr_ms[~np.isnan(values.qt_ms)], 700, 900, 100)
        chart = side_by_side(
            sketch, _MOST_LEADS, _MOST_LEADS + 1, down_mm, rr_range, trend_range_ms(results, "qt_ms")
        )
        chart.title("QT against RR, ms")
        chart.axes(number_ticks(rr_range, 5))
        chart.density(values.rr_ms, values.qt_ms, [(1, "rate")])
        chart.label_x(number_ticks(rr_range, 5), "RR, ms")
    beats = counted(int(results[averages].beats[row]), "beat")
    remark = f"{beats} at {stamp(results, values.time_s[row])}; dashed: the measuring points"
    return Figure("A typical averaged beat", remark, sketch.done(down_mm[1] + 7.5))
