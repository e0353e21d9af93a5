"""Lasting noise in which artefacts pass for beats."""

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import Spans, runs

# Artefacts that pass for beats inflate the QRS size, and so hide the noise. They are known by this many
# doubtful detections among so many, with this share of the time loud.
_SWAMPED_UNSURE, _SWAMPED_BEATS, _SWAMPED_SHARE = 5, 60, 0.8
_SWAMPED_ISLAND_S = 8
_SURE_CERTAINTY = 0.9
# So many sure V beats, each interval within this share of the last, are a run whatever the noise.
_STEADY_RUN_BEATS, _STEADY_RUN_SHARE, _RUN_RR_S = 5, 0.2, 0.6
# A stretch without beats that is quiet for this long may be a pause.
_QUIET_S = 2
# A span from beat to beat is widened by this much, so that it holds both complexes whole.
HALF_QRS_S = 0.1


def swamped_time(beat_s: Floats, certainty: Floats, code: Ints, noisy: Spans, vf: Spans) -> Spans:
    """`noisy` is where every lead is noisy, and `code` holds the automatic labels."""
    unsure = np.flatnonzero(has_label(code, Label.ARTEFACT) | (certainty < _SURE_CERTAINTY))
    unsure = unsure[~vf.contains(beat_s[unsure])]
    first, last = unsure[: 1 - _SWAMPED_UNSURE], unsure[_SWAMPED_UNSURE - 1 :]
    first, last = first[last - first <= _SWAMPED_BEATS], last[last - first <= _SWAMPED_BEATS]
    around = (first + last) // 2 + np.array([[-1], [1]]) * _SWAMPED_BEATS // 2
    start_s, end_s = beat_s.take(around, mode="clip")
    noisy_s = (noisy & Spans.between(start_s, end_s)).seconds_within(start_s, end_s)
    is_noisy = noisy_s >= _SWAMPED_SHARE * (end_s - start_s)
    if not is_noisy.any():
        return Spans.of()
    swamped = Spans.between(start_s[is_noisy], end_s[is_noisy]) & noisy.bridged(_SWAMPED_ISLAND_S)
    # A quiet stretch between the artefacts with no beat in it is as likely an asystole here as anywhere.
    before = np.flatnonzero(np.diff(beat_s) >= _QUIET_S)
    silences = Spans(beat_s[before], beat_s[before + 1])
    silences = silences.select(
        silences.length_s - (noisy & silences).seconds_within(silences.start_s, silences.end_s) >= _QUIET_S
    )
    return (
        swamped
        - silences.widened(HALF_QRS_S, HALF_QRS_S)
        - _steady_runs(beat_s, has_label(code, Label.V) & (certainty >= _SURE_CERTAINTY))
    )


def _steady_runs(beat_s: Floats, is_v: Bools) -> Spans:
    at = np.flatnonzero(is_v)
    beat_s = beat_s[at]
    rr_s = np.where(np.diff(at) == 1, np.diff(beat_s), np.nan)
    first, after = runs((np.abs(np.diff(rr_s)) <= _STEADY_RUN_SHARE * rr_s[1:]) & (rr_s[1:] <= _RUN_RR_S))
    is_run = after - first + 2 >= _STEADY_RUN_BEATS
    return Spans.between(beat_s[first[is_run]], beat_s[after[is_run] + 1]).widened(HALF_QRS_S, HALF_QRS_S)
