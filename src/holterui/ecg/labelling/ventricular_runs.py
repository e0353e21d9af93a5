"""Keeping ventricular runs whole. The morphology network judges single beats, but a run is one event."""

import numpy as np

from holterui.ecg.matrices import probability
from holterui.model.arrays import Floats

# An interval ties two beats wholly up to the first of these, and not at all from the second.
_TYING_RR_S = (0.6, 1.0)
# Between these distances from the dominant beat, a beat goes from taking nothing from its neighbours to all.
_ECTOPIC_DISTANCE = (0.4, 0.8)
# The log odds of V that a beat gains for each V beat beside it, and for completing a run of three.
_BESIDE_V, _COMPLETES_RUN = 1.0, 2.0
_ROUNDS = 3
# Beats this near each other are of one morphology, if they are at least the second from the dominant beat.
_SAME_DISTANCE, _UNLIKE_DOMINANT = 0.45, 0.25
_LEAST_BEATS = 3
# A beat of a monomorphic tachycardia takes this share of its log odds from the mean, to which none adds more.
_RUN_SHARE, _MOST_LOG_ODDS = 0.85, 5


def log_odds_in_runs(log_odds: Floats, time_s: Floats, to_dominant: Floats, to_last: Floats) -> Floats:
    """The log odds that each beat is ventricular, given those of its neighbours. Distances are squared."""
    rr_s = np.diff(time_s, prepend=-np.inf)
    is_unlike = to_dominant > _UNLIKE_DOMINANT**2
    is_repeat = (to_last < _SAME_DISTANCE**2) & (rr_s < _TYING_RR_S[0]) & is_unlike & np.roll(is_unlike, 1)
    run = np.cumsum(~is_repeat) - 1
    beats = np.bincount(run)
    mean = np.bincount(run, log_odds.clip(-_MOST_LOG_ODDS, _MOST_LOG_ODDS)) / beats
    is_monomorphic = beats[run] >= _LEAST_BEATS
    alone = np.where(is_monomorphic, log_odds + _RUN_SHARE * (mean[run] - log_odds), log_odds)

    # Like beats have shared their odds already, and would only echo each other.
    tie = np.interp(rr_s, _TYING_RR_S, (1, 0)) * ~(is_repeat & is_monomorphic)
    ectopic = np.interp(np.sqrt(to_dominant.clip(0)), _ECTOPIC_DISTANCE, (0, 1))
    log_odds = alone
    for _ in range(_ROUNDS):
        is_v = probability(log_odds)
        before, after = np.roll(is_v, 1) * tie, np.roll(is_v * tie, -1)
        completes = np.max([before * after, before * np.roll(before, 1), after * np.roll(after, -1)], axis=0)
        log_odds = alone + ectopic * (_BESIDE_V * (before + after) + _COMPLETES_RUN * completes)
    return log_odds
