"""Deciding, from the measured noise, which time is analysed."""

import numpy as np

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.quality import FLAT_PCT, MAX_NOISE_PCT
from holterui.ecg.rhythm.vf import vf_spans
from holterui.model.arrays import Bools, Floats
from holterui.model.measurements import Detections
from holterui.model.spans import Spans, runs
from holterui.model.usable import Usable

# A detection in unanalysed time that is at least this certain stays as a beat of unknown type.
PLAIN_BEAT_CERTAINTY = 0.6

# Clean stretches this short, between noisy ones, go with the noise.
_ISLAND_S = 2
# Between doubtful silences, the few beats of a stretch this short are in doubt too.
_BETWEEN_SILENCES_S = 4
# The rhythm cannot be read where this many successive detections are, on average, less certain than this.
_GUESSED_BEATS, _GUESSED_CERTAINTY = 7, 0.8
# An interval this long might be called a pause. Near its ends lie the beats' own waves.
_SILENCE_S, _BEAT_WAVES_S = 1.8, 0.4
# Between less certain beats, which may be noise themselves, it must be quieter than the pause threshold.
_PAUSE_BEAT_CERTAINTY, _UNSURE_ENDS_SHARE = 0.95, 0.6
# With this long a quiet middle it is a pause even if a beat hides at one end, where the patient may stir.
_QUIET_MIDDLE_S, _STIRRING_ENDS_S = 4, 2
# A silence with this much that is not plain noise is listed for review, however long the rest.
_LONG_CALM_S = 10
# With less it is at most a beat or two lost in noise, and too short to be an asystole.
_SHORT_CALM_S = 2


def usable_time(
    detections: Detections,
    artefact: Bools,
    leads: tuple[str, ...],
    sampling_hz: float,
    duration_s: float,
    rules: NoiseCriteria,
    marked_noise: Spans,
    marked_usable: Spans,
) -> Usable:
    """Which time is analysed, for each lead and in all.

    A lead is left out where it is off or over its threshold, unless that is fibrillation. All leads are
    left out where the detections are guesses, and where a stretch without beats may be a fault rather than
    a pause. A detection that is an `artefact` does not end such a stretch. The user's marks win over all
    this, except in a gap.
    """
    whole, beat_s = Spans.of([(0, duration_s)]), detections.position / sampling_hz
    noise_of = {
        lead: np.ascontiguousarray(noise)
        for lead, noise in zip(leads, detections.second_noise_pct.T, strict=True)
        if lead not in rules.leads_off
    }
    vf = vf_spans(detections.second_vf_score)
    seen_vf = vf - _on_all([Spans.where(noise >= MAX_NOISE_PCT) for noise in noise_of.values()])
    noisy = {
        lead: (Spans.where(noise > rules.threshold_for(lead)).bridged(_ISLAND_S) - seen_vf)
        | Spans.where(noise >= FLAT_PCT)
        for lead, noise in noise_of.items()
    }
    silences = _doubtful_silences(
        beat_s, detections.certainty, artefact, duration_s, noise_of, rules, seen_vf
    )
    unreadable = (_guessed(beat_s, detections.certainty) | silences) - seen_vf
    gaps = {lead: Spans.where(np.isinf(noise)) for lead, noise in noise_of.items()}
    left_out = tuple(
        (((noisy[lead] | unreadable) - marked_usable) | marked_noise | gaps[lead]) & whole
        if lead in noise_of
        else whole
        for lead in leads
    )
    analysed = whole - _on_all(list(left_out))

    # A silence that is mostly plain noise, or a gap, is no question for the reviewer.
    plain = _on_all(
        [
            Spans.where((noise > rules.threshold_for(lead)) & (noise < FLAT_PCT)) | gaps[lead]
            for lead, noise in noise_of.items()
        ]
    )
    calm_s = silences.length_s - plain.seconds_within(silences.start_s, silences.end_s)
    open_question = (
        silences.select(calm_s >= np.clip(silences.length_s / 2, _SHORT_CALM_S, _LONG_CALM_S)) | vf
    )
    return Usable(left_out, analysed, (open_question & whole) - analysed - marked_noise)


def before_the_patient(silences: Spans, calibration: Spans, duration_s: float) -> Spans:
    """The silences that a calibration signal explains: its margins, and the tape beyond it at either end."""
    is_beside = calibration.widened(_BEAT_WAVES_S, _BEAT_WAVES_S).overlaps(silences.start_s, silences.end_s)
    is_leader = (silences.start_s <= 0) & calibration.overlaps(silences.end_s, silences.end_s + _BEAT_WAVES_S)
    is_tail = (silences.end_s >= duration_s) & (silences.length_s < _LONG_CALM_S)
    return silences.select(is_beside & ((silences.length_s < _SHORT_CALM_S) | is_leader | is_tail))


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
    total = np.r_[0, np.cumsum(certainty, dtype=float)]
    first, after = runs(
        total[_GUESSED_BEATS:] - total[:-_GUESSED_BEATS] < _GUESSED_BEATS * _GUESSED_CERTAINTY
    )
    return Spans.between(beat_s[first], beat_s[after + _GUESSED_BEATS - 2]).widened(0.1, 0.1)


def _doubtful_silences(
    beat_s: Floats,
    certainty: Floats,
    artefact: Bools,
    duration_s: float,
    noise_of: dict[str, Floats],
    rules: NoiseCriteria,
    vf: Spans,
) -> Spans:
    """The stretches without a beat that may hide one, that last too long, or that never end."""
    disputed_s = beat_s[artefact & (certainty >= PLAIN_BEAT_CERTAINTY)]
    beat_s, certainty = beat_s[~artefact], certainty[~artefact]
    edge_s = np.r_[-_BEAT_WAVES_S, beat_s, duration_s + _BEAT_WAVES_S]
    long = np.flatnonzero(np.diff(edge_s) >= _SILENCE_S)
    start_s, end_s = edge_s[long], edge_s[long + 1]
    inner = start_s + _BEAT_WAVES_S, end_s - _BEAT_WAVES_S
    ends_s = np.clip((end_s - start_s - _QUIET_MIDDLE_S) / 2, _BEAT_WAVES_S, _STIRRING_ENDS_S)
    middle = start_s + ends_s, end_s - ends_s
    sure = np.r_[False, certainty >= _PAUSE_BEAT_CERTAINTY, False]
    sure_ends = sure[long] & sure[long + 1]
    quiet = np.zeros(len(long), bool)
    for lead, noise in noise_of.items():
        pause_pct = rules.pause_threshold_pct
        audible, stirring, noisy = (
            Spans.where(noise > limit) - vf
            for limit in (_UNSURE_ENDS_SHARE * pause_pct, pause_pct, rules.threshold_for(lead))
        )
        hiding = np.where(sure_ends, stirring.overlaps(*middle), audible.overlaps(*middle))
        quiet |= ~(hiding | noisy.overlaps(*inner))
    # The detector saw a beat there, and only the labeller says otherwise.
    quiet &= np.searchsorted(disputed_s, middle[0]) == np.searchsorted(disputed_s, middle[1])
    closed = (long > 0) & (long < len(beat_s))
    believed = quiet & closed & (end_s - start_s - vf.seconds_within(start_s, end_s) <= rules.longest_pause_s)
    return Spans.between(inner[0][~believed], inner[1][~believed]).bridged(_BETWEEN_SILENCES_S)
