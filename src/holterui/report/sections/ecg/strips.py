"""The ECG strips."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from holterui.model.ecg.labels import Label
from holterui.model.spans import Spans
from holterui.report.choice import (
    EDGE_S,
    MOST_STRIPS,
    MOST_SYMPTOM_STRIPS,
    STRIP_S,
    USUAL,
    WHOLE_S,
    ChosenStrip,
    front_strip,
    report_strips,
    symptoms_on_ecg,
)
from holterui.report.document import Block, Figure, Paragraph
from holterui.report.ecg_grid import MOST_LANES
from holterui.report.ecg_paper import draw_context, draw_strip
from holterui.report.sections.common import note
from holterui.report.sketch import Sketch
from holterui.study.graph import Results
from holterui.study.stages.rhythm.events import pacing
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.stages.roots import source
from holterui.study.stages.signal.noise import usable
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.symptoms import diary_symptoms
from holterui.study.stages.timeline import clock, has_ph, stamp

NO_RECORDING = Paragraph("The recording cannot be found, so no ECG can be printed.", "warning")

# Of many leads, these together show P waves, bundle branch block and the lateral wall best.
_RHYTHM_LEADS = ("ii", "mlii", "v1", "v5")
# Shown before the start, and after the end, of an event whose middle is skipped.
_LEAD_IN_S = 2.0
_SHORT_REPORT_LEADS = 2
# With more symptoms than this, page one has room for only one lead.
_FEW_SYMPTOMS = 4
# Leads that need more would push the strip off page one.
_TALLEST_ON_PAGE_ONE_MM = 100


def strip_blocks(results: Results, most: int = MOST_STRIPS) -> Iterator[Block]:
    """Those of the short report. That of page one comes again only where there is more of it to show."""
    if not results[source]:
        yield NO_RECORDING
        return
    legend = ", ".join(f"{label.sign} {label.meaning}" for label in Label)
    spikes = " A blue pointer is a pacemaker spike." if results[pacing] else ""
    waves = " Under them, p is a P wave and p× one that is not conducted." * bool(len(results[p_waves]))
    explanation = note(
        f"Labels: {legend}; between them, the interval in ms.{waves}{spikes} The pulse is 1 mV. "
        "Only baseline drift is filtered. Print at 100%."
    )
    strips, recorded = report_strips(results, most), len(results[ecg_facts].leads)
    front = front_strip(results, report_strips(results))
    unexplained = [explanation]
    for strip in strips:
        is_in_all = strip.kept or strip.role == USUAL
        leads = min(MOST_LANES if is_in_all else 1 if strip.is_minor else _SHORT_REPORT_LEADS, recorded)
        is_printed = strip == front and leads <= _front_leads(results, strip) and not _skips_middle(strip)
        if strip.place == "short" and not is_printed:
            yield from unexplained
            yield from strip_figures(results, strip, leads)
            unexplained = []


def more_strip_blocks(results: Results, most: int = MOST_STRIPS) -> Iterator[Block]:
    """Those that the full report adds."""
    for strip in report_strips(results, most):
        if strip.place == "full":
            yield from strip_figures(results, strip)
        elif strip.role == USUAL and strip.place == "short":
            yield from islice(strip_figures(results, strip, None), 1, None)
    if (count := len(symptoms_on_ecg(results))) > MOST_SYMPTOM_STRIPS:
        yield note(f"Of {count:,} symptoms, the {MOST_SYMPTOM_STRIPS} most telling have a strip.")


def front_figures(results: Results) -> Iterator[Figure]:
    """Of an event too long to show whole, only its start."""
    if strip := front_strip(results, report_strips(results)):
        figures = strip_figures(results, strip, _front_leads(results, strip))
        for figure in islice(figures, 1 if _skips_middle(strip) else None):
            yield replace(figure, true_scale=True)


def _front_leads(results: Results, strip: ChosenStrip) -> int:
    is_crowded = results[has_ph] or len(results[diary_symptoms]) > _FEW_SYMPTOMS
    if is_crowded or WHOLE_S < strip.end_s - strip.start_s <= 2 * WHOLE_S:
        return 1
    height_mm = next(strip_figures(results, strip, _SHORT_REPORT_LEADS)).drawing.height_mm
    return 1 if height_mm > _TALLEST_ON_PAGE_ONE_MM else _SHORT_REPORT_LEADS


def strip_figures(
    results: Results, strip: ChosenStrip, most_leads: int | None = MOST_LANES
) -> Iterator[Figure]:
    """A long event takes two strips. With no `most_leads`, there are as many as all the leads need."""
    duration_s = results[ecg_facts].duration_s
    starts_s = _starts_s(strip, duration_s)
    shown = Spans.of((start_s, start_s + STRIP_S) for start_s in starts_s)
    ranked = ranked_leads(results, shown, strip.lead)
    first, others = sorted(ranked[: most_leads or MOST_LANES]), sorted(ranked[MOST_LANES:]) * (not most_leads)
    groups = [first, *(others[at : at + MOST_LANES] for at in range(0, len(others), MOST_LANES))]
    parts = [(start_s, leads) for start_s in starts_s for leads in groups]
    skips_middle = _skips_middle(strip) and len(starts_s) > 1
    if skips_middle:
        opening = ", its start" if strip.start_s > EDGE_S else ", at the start of the recording"
        sequel = ", its end" if strip.end_s < duration_s - EDGE_S else ", at the end of the recording"
    else:
        opening, sequel = (", first part", ", continued") if len(starts_s) > 1 else ("", ", more leads")
    for number, (start_s, leads) in enumerate(parts):
        sketch = Sketch()
        bottom_mm = draw_strip(sketch, results, start_s, leads)
        if skips_middle or number == len(parts) - 1:
            near = Spans.of([(start_s, start_s + STRIP_S)]) if skips_middle else shown
            bottom_mm = draw_context(sketch, results, bottom_mm, near, ranked[0])
        when = _when(results, strip.end_s if number and skips_middle else strip.start_s)
        remark = " · ".join(filter(None, [strip.detail, when]))
        yield Figure(strip.title + (sequel if number else opening), remark, sketch.done(bottom_mm))


def _skips_middle(strip: ChosenStrip) -> bool:
    return strip.end_s - strip.start_s > 2 * WHOLE_S


def _when(results: Results, time_s: float) -> str:
    wall = results[clock]
    return f"{wall.moment(time_s):%Y-%m-%d %H:%M:%S}" if wall.start_date else stamp(results, time_s)


def ranked_leads(results: Results, shown: Spans, first: int | None = None) -> list[int]:
    """The best for a rhythm strip first; one that is mostly left out comes last."""
    names = [name.lower() for name in results[ecg_facts].leads]

    def rank(lead: int) -> tuple[bool, bool, int]:
        is_noisy = (results[usable].left_out[lead] & shown).total_s > shown.total_s / 2
        place = _RHYTHM_LEADS.index(names[lead]) if names[lead] in _RHYTHM_LEADS else len(_RHYTHM_LEADS)
        return lead != first, is_noisy, place

    return sorted(range(len(names)), key=rank)


def _starts_s(strip: ChosenStrip, duration_s: float) -> list[float]:
    def within(start_s: float, length_s: float) -> float:
        return max(min(start_s, duration_s - length_s), 0)

    length_s, middle_s = strip.end_s - strip.start_s, (strip.start_s + strip.end_s) / 2
    if length_s <= WHOLE_S or duration_s <= STRIP_S:
        return [within(middle_s - STRIP_S / 2, STRIP_S)]
    if length_s <= 2 * WHOLE_S:
        start_s = within(middle_s - STRIP_S, 2 * STRIP_S)
        return [start_s, start_s + STRIP_S]
    return [within(strip.start_s - _LEAD_IN_S, STRIP_S), within(strip.end_s + _LEAD_IN_S - STRIP_S, STRIP_S)]
