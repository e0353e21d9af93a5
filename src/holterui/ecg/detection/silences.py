"""Stretches without beats: which are pauses, which are faults, and which cannot be told."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.quality import FLAT_PCT
from holterui.model.arrays import Bools, Floats
from holterui.model.spans import Spans

# A detection in unanalysed time that is at least this certain stays as a beat of unknown type.
PLAIN_BEAT_CERTAINTY = 0.6

# Between doubtful silences, the few beats of a stretch this short are in doubt too.
_BETWEEN_SILENCES_S = 4
# An interval this long might be called a pause. Near its ends lie the beats' own waves.
_SILENCE_S, _BEAT_WAVES_S = 1.8, 0.4
# Between less certain beats, which may be noise themselves, it must be quieter than the pause threshold.
_PAUSE_BEAT_CERTAINTY, _UNSURE_ENDS_SHARE = 0.95, 0.6
# With this long a quiet middle it is a pause even if a beat hides at one end, where the patient may stir.
_QUIET_MIDDLE_S, _MOVING_ENDS_S = 4, 2
# A silence with this much that is not plain noise is listed for review, however long the rest.
_LONG_CALM_S = 10
# With less it is at most a beat or two lost in noise, and too short to be an asystole.
_SHORT_CALM_S = 2
# One that starts with this much is listed too: a patient in asystole convulses only after some seconds.
_FIRST_CALM_S = 4
# A flat line is a fault if it began this soon after a transient, or this long before the beats ended.
_TRANSIENT_S, _DEAD_S = 2, 3
_SLOW_INTERVAL_S = 3.0
# A recorder that runs on this long after its first beat was started before it was connected.
_WORN_S = 600


@dataclass(frozen=True, eq=False)
class Silences:
    """The stretches without a true beat that are long enough to be called pauses."""

    start_s: Floats
    end_s: Floats
    has_sure_ends: Bools
    is_closed: Bools  # by a beat at either end
    disputed_s: Floats  # where the detector saw a beat, and only the labeller says otherwise

    @classmethod
    def between(cls, beat_s: Floats, certainty: Floats, artefact: Bools, duration_s: float) -> "Silences":
        edge_s = np.r_[-_BEAT_WAVES_S, beat_s[~artefact], duration_s + _BEAT_WAVES_S]
        long = np.flatnonzero(np.diff(edge_s) >= _SILENCE_S)
        start_s, end_s = edge_s[long], edge_s[long + 1]
        sure = np.r_[False, (certainty >= _PAUSE_BEAT_CERTAINTY)[~artefact], False]
        # The recording may start or end within an ordinary interval of a slow rhythm.
        closed = ((long > 0) & (long < len(edge_s) - 2)) | (end_s - start_s < _SLOW_INTERVAL_S)
        disputed_s = beat_s[artefact & (certainty >= PLAIN_BEAT_CERTAINTY)]
        return cls(start_s, end_s, sure[long] & sure[long + 1], closed, disputed_s)


def doubtful_silences(found: Silences, noise_of: dict[str, Floats], rules: NoiseCriteria, vf: Spans) -> Spans:
    """Those that may hide a beat, that last too long, or that never end."""
    start_s, end_s = found.start_s, found.end_s
    inner = start_s + _BEAT_WAVES_S, end_s - _BEAT_WAVES_S
    ends_s = np.clip((end_s - start_s - _QUIET_MIDDLE_S) / 2, _BEAT_WAVES_S, _MOVING_ENDS_S)
    middle = start_s + ends_s, end_s - ends_s
    quiet = np.zeros(len(start_s), bool)
    for lead, noise in noise_of.items():
        pause_pct = rules.pause_threshold_pct
        slightly_noisy, fairly_noisy, noisy = (
            Spans.where(noise > limit) - vf
            for limit in (_UNSURE_ENDS_SHARE * pause_pct, pause_pct, rules.threshold_for(lead))
        )
        hiding = np.where(
            found.has_sure_ends, fairly_noisy.overlaps(*middle), slightly_noisy.overlaps(*middle)
        )
        quiet |= ~(hiding | noisy.overlaps(*inner))
    quiet &= np.searchsorted(found.disputed_s, middle[0]) == np.searchsorted(found.disputed_s, middle[1])
    is_brief = end_s - start_s - vf.seconds_within(start_s, end_s) <= rules.longest_pause_s
    is_pause = quiet & found.is_closed & is_brief
    return Spans.between(inner[0][~is_pause], inner[1][~is_pause]).bridged(_BETWEEN_SILENCES_S)


def lead_fault(noise: Floats, beat_s: Floats, rules: NoiseCriteria, lead: str) -> Spans:
    """Where a lead shows a cause for having no beats: noise, a gap, or a flat line that no heart made.

    Asystole starts quietly, and with the last beat. A lead that comes off starts with a transient, and one
    that was never on is flat while the heart still beats.
    """
    is_flat, threshold_pct = (noise >= FLAT_PCT) & np.isfinite(noise), rules.threshold_for(lead)
    flat, transients = Spans.where(is_flat), Spans.where((noise > threshold_pct) & ~is_flat)
    beats_before, beats_within = np.searchsorted(beat_s, [flat.start_s, flat.start_s + _DEAD_S])
    is_dead = (np.searchsorted(beat_s, flat.end_s) > beats_within) | (beats_before == 0)
    explained = flat.select(is_dead | transients.overlaps(flat.start_s - _TRANSIENT_S, flat.start_s))
    return Spans.where((noise > min(threshold_pct, rules.silence_threshold_pct)) & ~is_flat) | explained


def possible_asystoles(silences: Spans, faults: Spans, transients: Spans, vf: Spans) -> Spans:
    """The silences that a fault in every lead does not explain.

    One that starts with one of the `transients` needs a long calm. After VF, a transient may be a shock.
    """
    start_s, end_s, faults = silences.start_s, silences.end_s, faults & silences
    calm_s = silences.length_s - faults.seconds_within(start_s, end_s)
    is_calm = calm_s >= np.clip(silences.length_s / 2, _SHORT_CALM_S, _LONG_CALM_S)
    is_calm &= (calm_s >= _LONG_CALM_S) | ~transients.overlaps(start_s, start_s + _TRANSIENT_S / 2)
    is_long = silences.length_s >= _FIRST_CALM_S
    starts_calm = ~faults.overlaps(start_s + _BEAT_WAVES_S, start_s + _FIRST_CALM_S)
    return silences.select(is_calm | (is_long & (starts_calm | vf.overlaps(start_s - _LONG_CALM_S, end_s))))


def before_the_patient(silences: Spans, calibration: Spans, duration_s: float) -> Spans:
    """The silences before the hook-up, and those that a calibration signal explains.

    Those are its margins, and the tape beyond it at either end. A short strip may well start in asystole.
    """
    is_hook_up = (silences.start_s <= 0) & (silences.end_s <= duration_s - _WORN_S)
    is_beside = calibration.widened(_BEAT_WAVES_S, _BEAT_WAVES_S).overlaps(silences.start_s, silences.end_s)
    is_leader = (silences.start_s <= 0) & calibration.overlaps(silences.end_s, silences.end_s + _BEAT_WAVES_S)
    is_tail = (silences.end_s >= duration_s) & (silences.length_s < _LONG_CALM_S)
    return silences.select(
        is_hook_up | (is_beside & ((silences.length_s < _SHORT_CALM_S) | is_leader | is_tail))
    )
