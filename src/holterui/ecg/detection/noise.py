"""Deciding, from the measured noise, which time is analysed."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.quality import FLAT_PCT, MAX_NOISE_PCT
from holterui.ecg.detection.silences import Silences, doubtful_silences, lead_fault, possible_asystoles
from holterui.ecg.detection.swamping import HALF_QRS_S, swamped_time
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.ecg.measurements import Detections
from holterui.model.ecg.usable import Usable
from holterui.model.spans import Spans, runs

# Clean stretches this short, between noisy ones, go with the noise.
_ISLAND_S = 2
# Noise of this share of the QRS size, in every lead at once, is a tug on the cable.
_TRANSIENT_PCT = 200
# The rhythm cannot be read where this many successive detections are, on average, less certain than this.
_GUESSED_BEATS, _GUESSED_CERTAINTY = 7, 0.8


@dataclass(frozen=True, eq=False)
class NoiseEvidence:
    """What holds whatever the thresholds and the user's marks."""

    beat_s: Floats
    certainty: Floats
    code: Ints  # the automatic labels
    noise_pct: Floats  # leads × seconds
    guessed: Spans
    silences: Silences
    duration_s: float

    @classmethod
    def of(cls, found: Detections, code: Ints, sampling_hz: float, duration_s: float) -> "NoiseEvidence":
        beat_s, certainty = found.position / sampling_hz, found.certainty
        silences = Silences.between(beat_s, certainty, has_label(code, Label.ARTEFACT), duration_s)
        noise_pct = np.ascontiguousarray(found.second_noise_pct.T)
        return cls(beat_s, certainty, code, noise_pct, _guessed(beat_s, certainty), silences, duration_s)


def usable_time(
    evidence: NoiseEvidence,
    vf: Spans,
    leads: tuple[str, ...],
    rules: NoiseCriteria,
    marked_noise: Spans,
    marked_usable: Spans,
) -> Usable:
    """Which time is analysed, for each lead and in all.

    A lead is left out where it is off or over its threshold, unless that is fibrillation. All leads are
    left out where the detections are guesses or swamped, and where a stretch without beats may be a fault
    rather than a pause. A detection whose automatic label is artefact does not end such a stretch. The
    user's marks win over all this, except in a gap.
    """
    whole, beat_s = Spans.of([(0, evidence.duration_s)]), evidence.beat_s
    noise_of = {
        lead: noise
        for lead, noise in zip(leads, evidence.noise_pct, strict=True)
        if lead not in rules.leads_off
    }
    seen_vf = vf - _on_all([Spans.where(noise >= MAX_NOISE_PCT) for noise in noise_of.values()])
    noisy = {
        lead: (Spans.where(noise > rules.threshold_for(lead)).bridged(_ISLAND_S) - seen_vf)
        | Spans.where(noise >= FLAT_PCT)
        for lead, noise in noise_of.items()
    }
    silences = doubtful_silences(evidence.silences, noise_of, rules, seen_vf)
    loud = _on_all([Spans.where(noise > rules.swamped_pct) for noise in noise_of.values()])
    swamped = swamped_time(beat_s, evidence.certainty, evidence.code, loud - vf, vf)
    unreadable = (evidence.guessed | swamped | silences) - seen_vf
    gaps = {lead: Spans.where(np.isinf(noise)) for lead, noise in noise_of.items()}
    left_out = tuple(
        (((noisy[lead] | unreadable) - marked_usable) | marked_noise | gaps[lead]) & whole
        if lead in noise_of
        else whole
        for lead in leads
    )
    analysed = whole - _on_all(list(left_out))

    faults = _on_all([lead_fault(noise, beat_s, rules, lead) for lead, noise in noise_of.items()])
    transients = _on_all(
        [Spans.where((noise > _TRANSIENT_PCT) & (noise < FLAT_PCT)) for noise in noise_of.values()]
    )
    open_question = possible_asystoles(silences, faults | swamped, transients, vf) | vf
    return Usable(left_out, analysed, (open_question & whole) - analysed - marked_noise)


def minute_noise(detections: Detections) -> tuple[Floats, Floats]:
    """The least and the most noise in each minute, as minutes × leads; NaN with the lead off."""
    noise = np.where(detections.second_noise_pct < FLAT_PCT, detections.second_noise_pct, np.nan)
    minutes = np.arange(0, len(noise), 60)
    return np.fmin.reduceat(noise, minutes), np.fmax.reduceat(noise, minutes)


def _on_all(leads: list[Spans]) -> Spans:
    common = ~Spans.of()
    for spans in leads:
        common &= spans
    return common


def _guessed(beat_s: Floats, certainty: Floats) -> Spans:
    doubtful = np.flatnonzero(certainty < _GUESSED_CERTAINTY)
    # Only the stretches that hold a doubtful detection can be, and most hold none.
    holds_doubt = np.zeros(len(certainty), bool)
    for beat in range(_GUESSED_BEATS):
        holds_doubt[(doubtful - beat).clip(0)] = True
    starts = np.flatnonzero(holds_doubt[: 1 - _GUESSED_BEATS])
    totals = sum(certainty[starts + beat].astype(float) for beat in range(_GUESSED_BEATS))
    is_guessed = np.zeros(len(certainty), bool)
    is_guessed[starts] = totals < _GUESSED_BEATS * _GUESSED_CERTAINTY
    first, after = runs(is_guessed)
    return Spans.between(beat_s[first], beat_s[after + _GUESSED_BEATS - 2]).widened(HALF_QRS_S, HALF_QRS_S)
