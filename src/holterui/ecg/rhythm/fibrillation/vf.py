"""Ventricular flutter and fibrillation: a score for each second, and the episodes."""

import numpy as np

from holterui.ecg.rhythm.fibrillation.vf_network import BEATS, FIBRILLATION, VF_HZ, WINDOW_S, read_windows
from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.labels import is_sinus
from holterui.model.ecg.measurements import Classification, Detections
from holterui.model.spans import Spans

__all__ = ["VF_HZ", "VF_MARGIN_S", "conducted_time", "vf_scores", "vf_spans"]

# A second's score depends on this much signal on either side.
VF_MARGIN_S = WINDOW_S // 2

# Root mean squares of the slope. The second is that of a 4 Hz wave of 0.25 mV from peak to peak; the
# ripple of a recorder on a nearly flat lead stays under it.
_LIVE_MV_S, _FIBRILLATING_MV_S = 0.8, 2.2
# Squared mean over mean square of the slope's size: 0.81 for a sine, under 0.35 for beats on a baseline.
_MIN_FORM_FACTOR = 0.42
# Below this a lead plainly rests between beats, so the heart is not fibrillating.
_RESTING = 0.22
# A wave that ends each half second further off than this share of its path is a wandering baseline.
_MOST_DRIFT = 0.45
# The slope's centre frequency; muscle noise and mains hum lie above it.
_MAX_CENTRE_HZ = 20.0

# An episode is a stretch of likely seconds, with short breaks, that holds enough sure ones.
_LIKELY, _SURE = 0.3, 0.9
_MIN_SURE_S = 3
_BRIDGE_S = 3

# Waves of fibrillation are detected and labelled too. A conducted beat is a sure one that is true to a class
# with this share of its members outside fibrillation, and that follows another such at a sinus interval.
_SURE_BEAT, _MOST_ODDNESS, _LEAST_OUTSIDE_SHARE = 0.95, 2.0, 0.5
_CONDUCTED_RR_S = (0.35, 1.5)
# From before its QRS complex to its T wave.
_BEAT_S = (0.1, 0.2)


def vf_scores(mv: Floats) -> Floats:
    """From 0 to 1 for each whole second of `mv`: that it is flutter or fibrillation.

    `mv` is leads × samples at `VF_HZ`, in millivolts, with or without its baseline. A lead that is
    off is NaN or constant there. Seconds in which some lead swings slowly and without rest go to a
    network, which reads each lead as fibrillation, beats or noise. A noisy lead abstains, and one that
    shows beats outvotes one that fibrillates, which is how tremor and atrial flutter look.
    """
    seconds = mv.shape[1] // VF_HZ
    score = np.zeros(seconds, np.float32)
    if seconds < WINDOW_S:
        return score
    live, large, swinging = _screen(mv[:, : seconds * VF_HZ].reshape(len(mv), seconds, VF_HZ))
    lead, first = np.nonzero(live & swinging)
    if not len(lead):
        return score
    windows = np.lib.stride_tricks.sliding_window_view(mv, WINDOW_S * VF_HZ, axis=1)[:, ::VF_HZ]
    votes = np.zeros((*live.shape, 3), np.float32)
    votes[lead, first] = read_windows(windows[lead, first])
    fibrillation, beats = votes[..., FIBRILLATION] * large, votes[..., BEATS]
    support = (fibrillation**2).sum(0)
    share = support / (support + (beats**2).sum(0) + 1e-6)
    score[VF_MARGIN_S:-VF_MARGIN_S] = fibrillation.max(0) * share
    return score


def conducted_time(found: Detections, classes: Classification, sampling_hz: float) -> Spans:
    """Where the patient's own beats come between bursts that would pass for one episode."""
    episodes = vf_spans(found.second_vf_score)
    if not len(episodes):
        return episodes
    beat_s = found.position / sampling_hz
    is_outside = ~episodes.covers_sorted(beat_s)
    outside_share = np.bincount(classes.fine_class, is_outside) / np.maximum(
        np.bincount(classes.fine_class), 1
    )
    is_own = is_sinus(classes.code) & (found.certainty >= _SURE_BEAT) & (classes.oddness <= _MOST_ODDNESS)
    is_own &= outside_share[classes.fine_class] >= _LEAST_OUTSIDE_SHARE
    rr_s = np.diff(beat_s)
    at = np.flatnonzero(
        is_own[:-1] & is_own[1:] & (rr_s >= _CONDUCTED_RR_S[0]) & (rr_s <= _CONDUCTED_RR_S[1])
    )
    return Spans.between(beat_s[at] - _BEAT_S[0], beat_s[at + 1] + _BEAT_S[1]) & episodes


def vf_spans(second_vf_score: Floats, conducted: Spans | None = None) -> Spans:
    """The episodes in the scores of a whole recording. `conducted` beats end one."""
    likely = Spans.where(second_vf_score > _LIKELY).bridged(_BRIDGE_S) - (conducted or Spans.of())
    sure_s = Spans.where(second_vf_score > _SURE).seconds_within(likely.start_s, likely.end_s)
    return likely.select(sure_s >= _MIN_SURE_S)


def _screen(mv: Floats) -> tuple[Bools, Bools, Bools]:
    """For each window of leads × seconds × samples: the live leads, the large ones, and if it swings."""
    slope = mv[..., 2:] - mv[..., :-2]
    power = _window_mean(np.vecdot(slope, slope) / slope.shape[-1]) + 1e-12
    lagged = _window_mean(np.vecdot(slope[..., 1:], slope[..., :-1]) / (slope.shape[-1] - 1))
    size = _window_mean(np.abs(slope, out=slope) @ np.full(slope.shape[-1], 1 / slope.shape[-1], slope.dtype))
    live, large = (power > (least * 2 / VF_HZ) ** 2 for least in (_LIVE_MV_S, _FIBRILLATING_MV_S))
    half = VF_HZ // 2
    drift = _window_mean(np.abs(mv[..., half] - mv[..., 0]) + np.abs(mv[..., -1] - mv[..., half]))
    large &= drift < _MOST_DRIFT * size * half
    slow = lagged > power * np.cos(2 * np.pi * _MAX_CENTRE_HZ / VF_HZ)
    oscillating, resting = size**2 > _MIN_FORM_FACTOR * power, size**2 < _RESTING * power
    return live, large, (large & slow & oscillating).any(0) & (2 * (live & resting).sum(0) < live.sum(0))


def _window_mean(by_second: Floats) -> Floats:
    windows = by_second.shape[1] - WINDOW_S + 1
    return np.asarray(sum(by_second[:, first : first + windows] for first in range(WINDOW_S)) / WINDOW_S)
