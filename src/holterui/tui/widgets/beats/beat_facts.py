"""One line about a beat, or about a marked span. Both come from samples, never from dots."""

import math

import numpy as np

from holterui.model.ecg.beats import UNMEASURED
from holterui.model.ecg.labels import CONDUCTED_LABELS, Label
from holterui.model.wording import confidence_word, counted, number_text
from holterui.study.stages.labelling.beats import beats, intervals
from holterui.study.stages.labelling.classes import classes
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.stages.signal.display import is_vf_wave
from holterui.study.stages.signal.measurements import classification
from holterui.study.stages.signal.recorder import ecg_facts, shown_signal
from holterui.study.stages.waves import is_p_conducted
from holterui.study.strip.measuring import LONGEST_IN_MS_S, cycle_text
from holterui.tui.review import Review
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.canvas import Piece


def beat_rr_ms(review: Review, at: int) -> float:
    """NaN for an artefact, and where the interval was not analysed."""
    rhythm, time_s = review[intervals], review[beats].time_s[at]
    real = int(np.searchsorted(rhythm.time_s, time_s))
    return (
        1000 * float(rhythm.rr_s[real]) if real < len(rhythm) and rhythm.time_s[real] == time_s else math.nan
    )


def rr_text(rr_ms: float) -> str:
    """As on the strip, with no comma."""
    return number_text(rr_ms).replace(",", "")


def beat_facts(review: Review, at: int) -> list[Piece]:
    found, measured = review[beats], review[classification]
    label, row, rr_ms = Label(found.code[at]), found.row[at], beat_rr_ms(review, at)
    if is_vf_wave(review.results, at):
        return [("VF ", "critical"), ("a wave of ventricular flutter or VF, not a beat", "text")]
    facts = [label.meaning]
    if not math.isnan(rr_ms):
        facts.append(f"RR {rr_ms:.0f} ms ({60000 / rr_ms:.0f}/min)")
    if found.edited[at]:
        facts.append("placed by the reviewer" if row == UNMEASURED else "labelled by the reviewer")
    elif found.code[at] == measured.code[row]:
        facts.append(f"{confidence_word(measured.confidence[row])} sure")
    facts.append(review[classes].name(review[classes].id[at]))
    # A P wave before any other beat did not conduct to it.
    if label in CONDUCTED_LABELS and row != UNMEASURED and not math.isnan(measured.pq_ms[row]):
        facts.append(f"PQ {measured.pq_ms[row]:.0f} ms")
    return [(f"{label.sign} ", LABEL_INKS[label]), (" · ".join(facts), "text")]


def p_wave_facts(review: Review, at: int | None) -> list[Piece]:
    if at is None:
        return [("P waves ", "key"), ("none at the cursor", "muted")]
    found = review[p_waves]
    facts = ["conducted" if review[is_p_conducted][at] else "not conducted"]
    if at and (pp_s := found.peak_s[at] - found.peak_s[at - 1]) < LONGEST_IN_MS_S:
        facts.append(f"PP {cycle_text(pp_s)}")
    facts.append("placed by the reviewer" if found.edited[at] else f"{confidence_word(found.score[at])} sure")
    return [("P wave ", "key"), (" · ".join(facts), "text")]


def span_facts(review: Review, anchor_s: float, cursor_s: float) -> list[Piece]:
    ecg, lead, length_s = review[ecg_facts], review.lead, abs(cursor_s - anchor_s)
    samples = [round(time_s * ecg.sampling_hz) for time_s in (anchor_s, cursor_s)]
    from_mv, to_mv = (float(review[shown_signal].read(at, at + 1)[lead, 0]) for at in samples)
    within = review[beats].between(min(anchor_s, cursor_s) - 0.001, max(anchor_s, cursor_s) + 0.001)
    height = f"{number_text(to_mv - from_mv, 2, ' mV')} in {ecg.leads[lead]}"
    return [
        ("Span ", "key"),
        (f"{cycle_text(length_s)} · {height} · {counted(within.stop - within.start, 'beat')}", "text"),
    ]
