"""Pacemaker spikes that a narrow-band recorder has blunted to about 20 ms.

Such a spike is no sharper than some R waves. What marks it is its place: it rises out of a quiet
baseline, and a wide complex follows. A notched or noisy QRS complex looks alike now and then, so spikes
are believed only in a lead where many are plain, few are half-way, and they come in runs.
"""

import numpy as np

from holterui.model.arrays import Floats, Ints

_MIN_HZ = 200
_BEST_HZ = 360
_BEND_MS = 5.6
# Around the beat's main deflection.
_SEARCH_MS = (-170, 40)
# Around the spike.
_BEFORE_MS, _SPIKE_MS, _AFTER_MS = (-60, -17), (-14, 14), (65, 160)
_MIN_BEND_MV = 0.15

# The limits between which a trait goes from ruling a spike out to being all that it should be. Sizes
# are shares of the spike's height; prominence is its bend over the mean bend before it.
_SHARPNESS = (0.3, 0.45)
_SWING_BEFORE = (0.4, 0.2)
_SWING_AFTER = (0.2, 0.45)
_PROMINENCE = (5.0, 10.0)

_PLAIN = 0.9
_MIN_PLAIN_SPIKES = 8
# Most patients have no pacemaker, so a lead is first tried on every fifth beat.
_PROBE_STEP = 5


def samples_around(mv: Floats, at: Ints, first: int, last: int) -> Floats:
    """Offsets from `first` to `last` × `at`, in which order numpy reduces short stretches fastest."""
    return mv.take(at + np.arange(first, last + 1)[:, None], mode="clip")


def bends(mv: Floats, step: int) -> Floats:
    """The size of the second difference over `step` samples, along the first axis."""
    slope = mv[step:] - mv[:-step]
    bend = slope[step:] - slope[:-step]
    return np.asarray(np.abs(bend, out=bend))


def find_blunt_spikes(mv: Floats, sampling_hz: float, beat_position: Floats) -> tuple[Floats, Ints]:
    """For each beat, from 0 to 1 that such a spike starts it, and the spike's sample."""
    nothing = np.zeros(len(beat_position), np.float32), np.zeros(len(beat_position), np.int64)
    if sampling_hz < _MIN_HZ or len(beat_position) < _MIN_PLAIN_SPIKES or not mv.size:
        return nothing
    stride = max(round(sampling_hz / _BEST_HZ), 1)
    beat = np.rint(beat_position / stride).astype(np.int64)
    accepted = []
    for lead in map(np.ascontiguousarray, mv[:, ::stride]):
        if (_lead_features(lead, sampling_hz / stride, beat[::_PROBE_STEP])[0] >= _PLAIN).sum() > 1:
            score, at = _lead_features(lead, sampling_hz / stride, beat)
            if _is_pacemaker(score):
                accepted.append((score, at))
    if not accepted:
        return nothing
    score, at = (np.array(column) for column in zip(*accepted, strict=True))
    # Where a pacemaker is known to be at work, a spike that noise has half hidden is likely one too.
    return np.sqrt(score.max(axis=0)), at[score.argmax(axis=0), np.arange(len(beat))] * stride


def _lead_features(mv: Floats, sampling_hz: float, beat: Ints) -> tuple[Floats, Ints]:
    """The score and the sample of the sharpest bend of each beat."""

    def samples(time_ms: float) -> int:
        return round(time_ms * sampling_hz / 1000)

    def around(at: Ints, span_ms: tuple[float, float]) -> Floats:
        return samples_around(mv, at, samples(span_ms[0]), samples(span_ms[1]))

    step = samples(_BEND_MS)
    bend = bends(around(beat, _SEARCH_MS), step)
    at, bend_mv = beat + samples(_SEARCH_MS[0]) + step + bend.argmax(axis=0), bend.max(axis=0)

    height_mv = np.ptp(around(at, _SPIKE_MS), axis=0) + 1e-6
    # A bend grows about in step with the spacing that it is measured over.
    sharpness = bend_mv / height_mv * (_BEND_MS * sampling_hz / 1000 / step)
    before = around(at, _BEFORE_MS)
    score = _ramp(sharpness, _SHARPNESS) * _ramp(np.ptp(before, axis=0) / height_mv, _SWING_BEFORE)
    left = np.flatnonzero((score > 0) & (bend_mv > _MIN_BEND_MV))
    final = np.zeros(len(beat), np.float32)
    if not len(left):
        return final, at
    final[left] = (
        score[left]
        * _ramp(np.ptp(around(at[left], _AFTER_MS), axis=0) / height_mv[left], _SWING_AFTER)
        * _ramp(bend_mv[left] / (bends(before[:, left], step).mean(axis=0) + 1e-6), _PROMINENCE)
    )
    return np.nan_to_num(final), at


def _ramp(feature: Floats, limits: tuple[float, float]) -> Floats:
    return np.clip((feature - limits[0]) / (limits[1] - limits[0]), 0, 1)


def _is_pacemaker(score: Floats) -> bool:
    """Two shares are each near 1 for a pacemaker, and seldom over a half for a mimic; they must sum to 1."""
    plain = score >= _PLAIN
    if (count := int(plain.sum())) < _MIN_PLAIN_SPIKES:
        return False
    clear_cut = count / int((score > 0).sum())
    in_runs = int((plain[:-2] & (plain[1:-1] | plain[2:])).sum()) / count
    return clear_cut + in_runs >= 1
