"""Deciding, from the measured noise, which time is analysed."""

import numpy as np

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.quality import FLAT_PCT
from holterui.model.arrays import Floats
from holterui.model.measurements import Detections
from holterui.model.spans import Spans
from holterui.model.usable import Usable

# A detection in unanalysed time that is at least this certain stays as a beat of unknown type.
PLAIN_BEAT_CERTAINTY = 0.6


def usable_time(
    detections: Detections,
    leads: tuple[str, ...],
    sampling_hz: float,
    duration_s: float,
    rules: NoiseCriteria,
    marked_noise: Spans,
    marked_usable: Spans,
) -> Usable:
    """Leave out each lead where its noise is over its threshold. The user's marks win, except in a gap."""
    whole = Spans.of([(0, duration_s)])
    left_out, analysed = [], Spans.of()
    for lead, noise in zip(leads, detections.second_noise_pct.T, strict=True):
        out = (Spans.where(noise > rules.threshold_for(lead)) - marked_usable) | marked_noise
        out = whole if lead in rules.leads_off else (out | Spans.where(np.isinf(noise))) & whole
        left_out.append(out)
        analysed |= whole - out
    return Usable(tuple(left_out), analysed, Spans.of())


def minute_noise(detections: Detections) -> tuple[Floats, Floats]:
    """The least and the most noise in each minute, as minutes × leads; NaN with the lead off."""
    noise = np.where(detections.second_noise_pct < FLAT_PCT, detections.second_noise_pct, np.nan)
    minutes = np.arange(0, len(noise), 60)
    return np.fmin.reduceat(noise, minutes), np.fmax.reduceat(noise, minutes)
