"""Where to measure: the ends of the QRS complex on averaged beats, and each protocol's points."""

import numpy as np

from holterui.ecg.st.criteria import LevelCriteria
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.measurements import WINDOW_CENTRE, WINDOW_MS, WINDOW_STEP_MS

# In milliseconds from the beat's fiducial point. The slope runs from `slope_from` to `level`.
POINTS = np.dtype([(name, "f4") for name in ("r", "onset", "isoelectric", "j", "slope_from", "level")])

_R100_ISOELECTRIC_MS, _R100_LEVEL_MS = -64, 104
_R140_J_MS = 80
_AFTER_J_MS = {"j60": 60, "j80": 80, "r140": 60}
_FAST_BPM, _FAST_AFTER_J_MS = 105, 64
_SLOPE_MS, _SHORTEST_SLOPE_MS = 40, 16

# How far from its steepest point a QRS complex may start and end, in points of a window.
_STEEPEST_REACH, _ONSET_REACH, _END_REACH = 6, 16, 20
_BEND_WEIGHT = 0.3
# Quiet is this many points under a share of the peak activity, or under this many times the least.
_ONSET_SHARE, _END_SHARE = 0.06, 0.07
_OVER_QUIET = 1.25
_QUIET_POINTS = 3
# The slurred wave of a bundle branch block can be level for a while, so the quiet must last this many
# points if it is followed by this many times the activity.
_ONSET_QUIET, _END_QUIET, _AFTER_QUIET = 3, 6, 1.5
# Activity at a point takes in the point before, so it outlasts the complex.
_END_LAG_MS = 4

# The places tried for the isoelectric point. Each ms further from the onset counts as this much roughness,
# and a place that is this much rougher than the best has a sixteenth of its weight.
_PR_BEFORE_ONSET_MS = np.arange(12, 45, 4)
_PR_UV_PER_MS = 0.15
_PR_SOFTNESS_UV = 4.0
# A lower R wave than this share of the deepest wave is none, and the main deflection stands in for it.
_LEAST_R_SHARE = 0.15


def measuring_points(uv: Floats, bpm: Floats, reading: LevelCriteria) -> np.ndarray:
    """`POINTS` for averaged beats (beats × leads × window points; a lead that is left out is flat)."""
    points = np.empty(len(uv), POINTS)
    onset_ms, end_ms = _qrs_bounds(uv)
    flat_ms = _flattest_before(uv, onset_ms)
    r_ms = _r_peak(uv - level_at(uv, flat_ms)[:, :, None], onset_ms, end_ms)
    isoelectric_ms = r_ms + _R100_ISOELECTRIC_MS if reading.protocol == "r100" else flat_ms
    j_ms = r_ms + _R140_J_MS if reading.protocol == "r140" else end_ms
    if reading.isoelectric_ms is not None:
        isoelectric_ms = r_ms + reading.isoelectric_ms
    if reading.j_ms is not None:
        j_ms = r_ms + reading.j_ms
    if reading.level_ms is not None:
        level_ms = r_ms + reading.level_ms
    elif reading.protocol == "r100":
        level_ms = r_ms + _R100_LEVEL_MS
    else:
        is_fast = (bpm > _FAST_BPM) & (reading.protocol == "j80")
        level_ms = j_ms + np.where(is_fast, _FAST_AFTER_J_MS, _AFTER_J_MS[reading.protocol])
    points["r"], points["onset"], points["isoelectric"] = r_ms, onset_ms, isoelectric_ms
    points["j"], points["level"] = j_ms, level_ms
    points["slope_from"] = np.clip(j_ms, level_ms - _SLOPE_MS, level_ms - _SHORTEST_SLOPE_MS)
    return points


def _qrs_bounds(uv: Floats) -> tuple[Floats, Floats]:
    """The onset and the J point of averaged beats, common to their leads, in ms from the fiducial point.

    Activity is the length of the vector of every lead's slope and bend. Going outwards from its peak,
    the complex ends where it stays under a share of that peak, or near its quietest on that side.
    """
    slope = (uv[:, :, 2:] - uv[:, :, :-2]) / 2
    bend = uv[:, :, 2:] - 2 * uv[:, :, 1:-1] + uv[:, :, :-2]
    activity = np.pad(np.sqrt((slope**2 + _BEND_WEIGHT * bend**2).sum(axis=1)), ((0, 0), (1, 1)), "edge")
    first = WINDOW_CENTRE - _STEEPEST_REACH
    steepest = first + activity[:, first : WINDOW_CENTRE + _STEEPEST_REACH + 1].argmax(axis=1)
    before = np.take_along_axis(activity, steepest[:, None] - np.arange(_ONSET_REACH + _ONSET_QUIET), 1)
    after = np.take_along_axis(activity, steepest[:, None] + np.arange(_END_REACH + _END_QUIET), 1)
    return (
        WINDOW_MS[steepest] - WINDOW_STEP_MS * _points_to_quiet(before, _ONSET_SHARE, _ONSET_QUIET),
        WINDOW_MS[steepest] + WINDOW_STEP_MS * _points_to_quiet(after, _END_SHARE, _END_QUIET) - _END_LAG_MS,
    )


def level_at(uv: Floats | Ints, time_ms: Floats, smoothed: bool = True) -> Floats:
    """Beats × leads: each beat's level at its own time, weighted 1:2:1 with the levels 8 ms either side."""
    at = np.clip((time_ms - WINDOW_MS[0]) / WINDOW_STEP_MS, 1, len(WINDOW_MS) - 3)
    whole = at.astype(np.intp)
    part = (at - whole).astype(np.float32)
    beats, leads, points = uv.shape
    # Lead after lead in memory, as numpy is slow along so short an axis as that of the leads.
    first = points * np.arange(leads)[:, None] + (leads * points * np.arange(beats) + whole - 1)

    def tap(number: int) -> Floats:
        return np.asarray(uv.reshape(-1)[number:].take(first), np.float32)

    before, after = tap(1), tap(2)
    if smoothed:
        before, after = (tap(0) + 2 * before + after) / 4, (before + 2 * after + tap(3)) / 4
    return np.asarray(before + part * (after - before)).T


def between(start_ms: Floats, end_ms: Floats) -> Bools:
    """Beats × 1 × window points: whether each lies in its beat's span."""
    return ((start_ms[:, None] <= WINDOW_MS) & (end_ms[:, None] >= WINDOW_MS))[:, None]


def _points_to_quiet(outwards: Floats, share: float, quiet_points: int) -> Floats:
    """Where each row, which starts at its peak, first stays low; between points, by interpolation."""
    count = outwards.shape[1] - quiet_points + 1
    ahead = [
        outwards[:, at : at + count] / (1 if at < _QUIET_POINTS else _AFTER_QUIET)
        for at in range(quiet_points)
    ]
    held = np.maximum.reduce(ahead)
    limit = np.maximum(share * held[:, 0], _OVER_QUIET * held.min(axis=1))
    quiet = np.maximum((held <= limit[:, None]).argmax(axis=1), 1)
    loud, calm = (held[np.arange(len(held)), at] for at in (quiet - 1, quiet))
    return np.asarray(quiet - np.clip((limit - calm) / np.maximum(loud - calm, 1e-3), 0, 1))


def _flattest_before(uv: Floats, onset_ms: Floats) -> Floats:
    """Places that are nearly as flat share the choice, so that noise cannot flip it between two."""
    steps = np.abs(np.diff(uv, append=uv[:, :, -1:])).sum(axis=1, keepdims=True)
    times_ms = onset_ms[:, None] - _PR_BEFORE_ONSET_MS
    rough_uv = level_at(steps.repeat(times_ms.shape[1], axis=0), times_ms.ravel() - WINDOW_STEP_MS / 2)
    cost_uv = rough_uv.reshape(times_ms.shape) + _PR_UV_PER_MS * _PR_BEFORE_ONSET_MS
    weight = 1 / (1 + (cost_uv - cost_uv.min(axis=1, keepdims=True)) / _PR_SOFTNESS_UV) ** 4
    return np.asarray((weight * times_ms).sum(axis=1) / weight.sum(axis=1))


def _r_peak(uv: Floats, onset_ms: Floats, end_ms: Floats) -> Floats:
    """The top of the upward waves of all leads together, between points by a parabola."""
    qrs = uv * between(onset_ms, end_ms)
    upward = np.sqrt((np.maximum(qrs, 0) ** 2).sum(axis=1))
    top = np.clip(upward.argmax(axis=1), 1, len(WINDOW_MS) - 2)
    before, peak, after = (upward[np.arange(len(uv)), top + step] for step in (-1, 0, 1))
    part = (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-3)
    has_r = peak > -_LEAST_R_SHARE * qrs.min(axis=(1, 2))
    return np.where(has_r, WINDOW_MS[top] + WINDOW_STEP_MS * np.clip(part, -0.5, 0.5), 0)
