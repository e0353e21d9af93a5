"""The averaged beat that the reviewer kept."""

from collections.abc import Iterator

import numpy as np

from holterui.ecg.averaging.result import Average
from holterui.model.ticks import range_around
from holterui.model.wording import capitalised
from holterui.report.charts import TITLE_MM, number_ticks, side_by_side
from holterui.report.document import Block, Details, Figure, Paragraph
from holterui.report.sections.common import note
from holterui.report.sketch import Sketch
from holterui.report.thinning import simplified
from holterui.study.findings.averaging import HV_CAUTION, average_facts, band_text, intervals_text
from holterui.study.graph import Results
from holterui.study.stages.averaging import kept_average
from holterui.study.stages.timeline import stamp

_BOX_MM = 34
# The magnified trace spans this many times its noise, or more to hold what lies between H and V.
_NOISE_WIDTHS = 20
_CLEAR_OF_QRS_MS = 10


def averaging_blocks(results: Results) -> Iterator[Block]:
    average = results[kept_average]
    assert average
    yield Paragraph(f"{capitalised(intervals_text(average))}.")
    facts = [("Span", f"{stamp(results, average.start_s)} to {stamp(results, average.end_s)}")]
    facts += average_facts(average).items()
    yield Details((tuple(facts[:4]), tuple(facts[4:])))
    yield _traces(average)
    yield note(HV_CAUTION)


def _traces(average: Average) -> Figure:
    time_ms, onsets, filtered_uv = average.time_ms, average.onsets, average.trace_uv(average.lead)
    from_ms = onsets.v_ms if onsets.h_ms is None else onsets.h_ms
    his_uv = filtered_uv[(time_ms >= from_ms) & (time_ms < onsets.v_ms - _CLEAR_OF_QRS_MS)]
    reach_uv = max(_NOISE_WIDTHS * average.noise_uv, 1.5 * np.abs(his_uv).max(initial=1))
    surface_mv = average.trace_uv(average.trigger, filtered=False) / 1000
    traces = (
        (f"{average.trigger}, mV", "unfiltered", surface_mv, range_around(surface_mv, -0.1, 0.1, 0.1)),
        (
            f"{average.lead}, µV",
            f"{band_text(average)}; cut off at the frame",
            filtered_uv,
            (-reach_uv, reach_uv),
        ),
    )
    sketch, span_ms = Sketch(), (time_ms[0], time_ms[-1])
    named = {"P": onsets.p_ms, "H": onsets.h_ms, "V": onsets.v_ms}
    marks = {name: at_ms for name, at_ms in named.items() if at_ms is not None}
    for number, (title, remark, values, y_range) in enumerate(traces, 1):
        bottom_mm = number * (TITLE_MM + _BOX_MM)
        chart = side_by_side(sketch, 0, 1, (bottom_mm - _BOX_MM, bottom_mm), span_ms, y_range)
        chart.title(title, remark)
        chart.axes(number_ticks(span_ms, 16))
        chart.uprights(list(marks.values()), "critical")
        sketch.line(*simplified(chart.x(time_ms), chart.y(values), 0.02), "trace")
        for name, at_ms in marks.items():
            sketch.text(float(chart.x(at_ms)) - 0.8, chart.top + 3.2, name, "critical", "end", 8, True)
    chart.label_x(number_ticks(span_ms, 16), "ms from the onset of the QRS")
    return Figure("The averaged beat", "", sketch.done(chart.bottom + 7.5))
