"""Deciding, from the measured noise, which time is analysed."""

import numpy as np

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.quality import FLAT_PCT, MAX_NOISE_PCT
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.labels import Label, has_label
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
# One that starts with this much is listed too: a patient in asystole convulses only after some seconds.
_FIRST_CALM_S = 4
# A flat line is a fault if it began this soon after a jolt, or this long before the beats ended.
_JOLT_S, _DEAD_S = 2, 3
# Artefacts that pass for beats inflate the QRS size, and so hide the noise. They are known by this many
# doubtful detections among so many, with this share of the time loud.
_SWAMPED_DOUBTS, _SWAMPED_BEATS, _SWAMPED_SHARE = 5, 60, 0.8
_SWAMPED_ISLAND_S = 8
_SURE_CERTAINTY = 0.9
# So many sure V beats, each interval within this share of the last, are a run whatever the noise.
_STEADY_RUN_BEATS, _STEADY_RUN_SHARE, _RUN_RR_S = 5, 0.2, 0.6


def usable_time(
    detections: Detections,
    code: Ints,
    vf: Spans,
    leads: tuple[str, ...],
    sampling_hz: float,
    duration_s: float,
    rules: NoiseCriteria,
    marked_noise: Spans,
    marked_usable: Spans,
) -> Usable:
    """Which time is analysed, for each lead and in all.

    A lead is left out where it is off or over its threshold, unless that is fibrillation. All leads are
    left out where the detections are guesses or swamped, and where a stretch without beats may be a fault
    rather than a pause. A detection whose automatic `code` is artefact does not end such a stretch. The
    user's marks win over all this, except in a gap.
    """
    whole, beat_s = Spans.of([(0, duration_s)]), detections.position / sampling_hz
    noise_of = {
        lead: np.ascontiguousarray(noise)
        for lead, noise in zip(leads, detections.second_noise_pct.T, strict=True)
        if lead not in rules.leads_off
    }
    artefact = has_label(code, Label.ARTEFACT)
    seen_vf = vf - _on_all([Spans.where(noise >= MAX_NOISE_PCT) for noise in noise_of.values()])
    noisy = {
        lead: (Spans.where(noise > rules.threshold_for(lead)).bridged(_ISLAND_S) - seen_vf)
        | Spans.where(noise >= FLAT_PCT)
        for lead, noise in noise_of.items()
    }
    silences = _doubtful_silences(
        beat_s, detections.certainty, artefact, duration_s, noise_of, rules, seen_vf
    )
    loud = _on_all([Spans.where(noise > rules.swamped_pct) for noise in noise_of.values()])
    swamped = _swamped(beat_s, detections.certainty, code, loud - vf, vf)
    unreadable = (_guessed(beat_s, detections.certainty) | swamped | silences) - seen_vf
    gaps = {lead: Spans.where(np.isinf(noise)) for lead, noise in noise_of.items()}
    left_out = tuple(
        (((noisy[lead] | unreadable) - marked_usable) | marked_noise | gaps[lead]) & whole
        if lead in noise_of
        else whole
        for lead in leads
    )
    analysed = whole - _on_all(list(left_out))

    faults = _on_all([_lead_fault(noise, beat_s, rules, lead) for lead, noise in noise_of.items()])
    open_question = _possible_asystoles(silences, faults | swamped, vf) | vf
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


def _swamped(beat_s: Floats, certainty: Floats, code: Ints, loud: Spans, vf: Spans) -> Spans:
    """Lasting noise in which artefacts cannot be told from beats."""
    doubts = np.flatnonzero(has_label(code, Label.ARTEFACT) | (certainty < _SURE_CERTAINTY))
    doubts = doubts[~vf.contains(beat_s[doubts])]
    first, last = doubts[: 1 - _SWAMPED_DOUBTS], doubts[_SWAMPED_DOUBTS - 1 :]
    first, last = first[last - first <= _SWAMPED_BEATS], last[last - first <= _SWAMPED_BEATS]
    around = (first + last) // 2 + np.array([[-1], [1]]) * _SWAMPED_BEATS // 2
    start_s, end_s = beat_s.take(around, mode="clip")
    loud_s = (loud & Spans.between(start_s, end_s)).seconds_within(start_s, end_s)
    is_loud = loud_s >= _SWAMPED_SHARE * (end_s - start_s)
    if not is_loud.any():
        return Spans.of()
    swamped = Spans.between(start_s[is_loud], end_s[is_loud]) & loud.bridged(_SWAMPED_ISLAND_S)
    # A lull between the artefacts with no beat in it is as likely an asystole here as anywhere.
    before = np.flatnonzero(np.diff(beat_s) >= _SILENCE_S)
    lulls = Spans(beat_s[before], beat_s[before + 1])
    lulls = lulls.select(
        lulls.length_s - (loud & lulls).seconds_within(lulls.start_s, lulls.end_s) >= _SHORT_CALM_S
    )
    return (
        swamped
        - lulls.widened(0.1, 0.1)
        - _steady_runs(beat_s, has_label(code, Label.V) & (certainty >= _SURE_CERTAINTY))
    )


def _steady_runs(beat_s: Floats, is_v: Bools) -> Spans:
    rr_s = np.where(is_v[1:] & is_v[:-1], np.diff(beat_s), np.nan)
    first, after = runs((np.abs(np.diff(rr_s)) <= _STEADY_RUN_SHARE * rr_s[1:]) & (rr_s[1:] <= _RUN_RR_S))
    is_run = after - first + 2 >= _STEADY_RUN_BEATS
    return Spans.between(beat_s[first[is_run]], beat_s[after[is_run] + 1]).widened(0.1, 0.1)


def _lead_fault(noise: Floats, beat_s: Floats, rules: NoiseCriteria, lead: str) -> Spans:
    """Where a lead shows a cause for having no beats: noise, a gap, or a flat line that no heart made.

    Asystole starts quietly, and with the last beat. A lead that comes off starts with a jolt, and one that
    was never on is flat while the heart still beats.
    """
    is_flat, threshold_pct = (noise >= FLAT_PCT) & np.isfinite(noise), rules.threshold_for(lead)
    flat, jolts = Spans.where(is_flat), Spans.where((noise > threshold_pct) & ~is_flat)
    beats_before, beats_within = np.searchsorted(beat_s, [flat.start_s, flat.start_s + _DEAD_S])
    is_dead = (np.searchsorted(beat_s, flat.end_s) > beats_within) | (beats_before == 0)
    explained = flat.select(is_dead | jolts.overlaps(flat.start_s - _JOLT_S, flat.start_s))
    return Spans.where((noise > min(threshold_pct, rules.silence_threshold_pct)) & ~is_flat) | explained


def _possible_asystoles(silences: Spans, faults: Spans, vf: Spans) -> Spans:
    """The silences that a fault in every lead does not explain. After VF, a jolt may be a shock."""
    start_s, end_s, faults = silences.start_s, silences.end_s, faults & silences
    calm_s = silences.length_s - faults.seconds_within(start_s, end_s)
    is_calm = calm_s >= np.clip(silences.length_s / 2, _SHORT_CALM_S, _LONG_CALM_S)
    is_long = silences.length_s >= _FIRST_CALM_S
    starts_calm = ~faults.overlaps(start_s + _BEAT_WAVES_S, start_s + _FIRST_CALM_S)
    return silences.select(is_calm | (is_long & (starts_calm | vf.overlaps(start_s - _LONG_CALM_S, end_s))))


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
