"""What a pacemaker did: each spike sorted by what followed it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from holterui.ecg.rhythm.pacemaker.spikes import VENTRICULAR_DELAY_S
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import Spans

SPIKE_KINDS = ("ventricular", "atrial", "artefact", "unidentified")
_VENTRICULAR, _ATRIAL, _ARTEFACT, _UNIDENTIFIED = range(len(SPIKE_KINDS))

# From an atrial spike to the main deflection of its beat.
_ATRIAL_DELAY_S = (0.10, 0.42)
# A pacemaker repeats its timing; interference does not.
_SAME_DELAY_S = 0.02
_MIN_STEADY_SPIKES = 8
# No pacemaker fires more often than this in a second, even in two chambers.
_MAX_SPIKES_A_SECOND = 6
# A spike that falls this soon after a beat could not have captured.
_REFRACTORY_S = 0.4
_LONGEST_ESCAPE_S = 2.1
# A pacemaker's spike comes no sooner than this share of its shortest usual interval.
_DUE_SHARE, _SHORTEST_USUAL_QUANTILE = 0.8, 0.05


@dataclass(frozen=True, eq=False)
class Pacing:
    spike_s: Floats
    spike_kind: Ints  # into SPIKE_KINDS
    paced_pct: float | None  # of all beats, those labelled P; None with no beats
    atrial_paced_pct: float | None  # of all beats, those after an atrial spike
    no_capture_s: Floats  # the spikes that should have started a beat and did not

    @property
    def counts(self) -> Mapping[str, int]:
        """The number of spikes of each kind."""
        counts = np.bincount(self.spike_kind, minlength=len(SPIKE_KINDS))
        return dict(zip(SPIKE_KINDS, counts.tolist(), strict=True))


def analyse_pacing(spike_s: Floats, intervals: Intervals, analysed: Spans) -> Pacing | None:
    """Sort the ascending spikes. None without a beat labelled P, steady atrial spikes or a train of spikes.

    Ventricular: the spike that starts a paced or fusion beat. Atrial: one that leads its beat by a
    PR interval which its neighbours repeat. Artefact: in a burst, or in time that was not analysed.
    """
    paced = has_label(intervals.code, Label.P)
    if not len(intervals) or not (paced.any() or len(spike_s) >= _MIN_STEADY_SPIKES):
        return None
    beat = np.searchsorted(intervals.time_s, spike_s + VENTRICULAR_DELAY_S[0])
    delay_s = np.r_[intervals.time_s, np.inf][beat] - spike_s
    first, after = np.searchsorted(spike_s, [spike_s - 0.5, spike_s + 0.5])
    artefact = (after - first > _MAX_SPIKES_A_SECOND) | ~analysed.contains(spike_s)

    captured = np.r_[paced | has_label(intervals.code, Label.F), False][beat]
    ventricular = _last_for_each_beat(captured & (delay_s <= VENTRICULAR_DELAY_S[1]), beat)
    leading = (delay_s >= _ATRIAL_DELAY_S[0]) & (delay_s <= _ATRIAL_DELAY_S[1])
    atrial = _last_for_each_beat(leading & ~ventricular & ~artefact, beat)
    atrial[atrial] = _repeats_delay(delay_s[atrial], beat[atrial])
    enough = max(_MIN_STEADY_SPIKES, int((~artefact).sum()) / 4)
    if not paced.any() and max(atrial.sum(), _clock_like(spike_s[~artefact])) < enough:
        return None

    kind = np.select([ventricular, atrial, artefact], [_VENTRICULAR, _ATRIAL, _ARTEFACT], _UNIDENTIFIED)
    # Of an atrial and a ventricular spike that both fail, only the second counts.
    idle = (kind == _UNIDENTIFIED) & (
        np.minimum(delay_s, np.diff(spike_s, append=np.inf)) > _ATRIAL_DELAY_S[1]
    )
    idle_s = spike_s[idle]
    since_beat_s = idle_s - np.r_[-np.inf, intervals.time_s][beat[idle]]
    wait_s = np.minimum(since_beat_s, np.diff(idle_s, prepend=-np.inf))
    failed = (since_beat_s > _earliest_s(intervals.rr_s[paced])) & (wait_s < _LONGEST_ESCAPE_S)
    failed &= ~(~analysed).overlaps(idle_s, idle_s + _ATRIAL_DELAY_S[1])
    return Pacing(
        spike_s,
        kind.astype(np.uint8),
        100 * float(paced.mean()),
        100 * int(atrial.sum()) / len(intervals),
        idle_s[failed],
    )


def _last_for_each_beat(chosen: Bools, beat: Ints) -> Bools:
    last = chosen.copy()
    last[chosen] = np.diff(beat[chosen], append=-1) != 0
    return last


def _repeats_delay(delay_s: Floats, beat: Ints) -> Bools:
    """Whether the spike before or after leads a nearby beat by the same time."""
    same = (np.abs(np.diff(delay_s)) <= _SAME_DELAY_S) & (np.diff(beat) <= 2)
    return np.asarray(np.r_[False, same] | np.r_[same, False])[: len(beat)]


def _clock_like(spike_s: Floats) -> int:
    """How many spikes repeat the interval before, at a rate that a pacemaker could have."""
    interval_s = np.diff(spike_s)
    plausible = (interval_s > _REFRACTORY_S) & (interval_s < _LONGEST_ESCAPE_S)
    return int((plausible[1:] & (np.abs(np.diff(interval_s)) <= _SAME_DELAY_S)).sum())


def _earliest_s(paced_rr_s: Floats) -> float:
    """How soon after a beat a spike can be the pacemaker's, and find the ventricle ready."""
    known_s = paced_rr_s[paced_rr_s < _LONGEST_ESCAPE_S]
    usual_s = float(np.quantile(known_s, _SHORTEST_USUAL_QUANTILE)) if len(known_s) else 0.0
    return max(_REFRACTORY_S, _DUE_SHARE * usual_s - VENTRICULAR_DELAY_S[1])
