"""Where the P wave and the QRS of an averaged beat begin. Positions are points of the average."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.averaging.filters import smoothed
from holterui.ecg.detection.filters import edge_padded
from holterui.model.arrays import Floats
from holterui.model.spans import Spans

_QRS_REACH_MS = 60
_EARLIEST_QRS_MS = 160
_QRS_SHARE = 0.025
_QUIET_MS = 12
_NOISE_SD = 4
_SHORTEST_PQ_MS = 50
# At a fast heart rate and at a slow one.
_LONGEST_PQ_MS = (200, 350)
_QT_AT_60_MS = 420
_SMALLEST_P_UV = 20
_P_SLOPE_SHARE, _P_RISE_SHARE = 0.2, 0.25
_P_GAP_MS = 30
_LATEST_FALL_MS = 105
_SPIKE_MS = 20
_FOOT_MS = 10


def qrs_onset(fast_uv: Floats, noise_uv: float, position: int, hz: float) -> int:
    """From the RMS over the leads of the forward-filtered average, around the beat's `position`.

    Going back from the peak, the QRS begins where that has become small and stays so.
    """
    per_ms = hz / 1000
    reach, quiet = round(_QRS_REACH_MS * per_ms), round(_QUIET_MS * per_ms)
    peak = position - reach + int(fast_uv[position - reach : position + reach].argmax())
    earliest = position - round(_EARLIEST_QRS_MS * per_ms)
    loudest_uv = sliding_window_view(fast_uv[earliest - quiet : peak], quiet).max(axis=1)
    limit_uv = max(_QRS_SHARE * fast_uv[peak], _NOISE_SD * noise_uv, loudest_uv.min())
    return _foot(fast_uv, earliest + int(np.flatnonzero(loudest_uv <= limit_uv)[-1]), noise_uv, hz)


def p_wave(
    raw_uv: Floats, fast_uv: Floats, noise_uv: float, qrs: int, rr_s: float, hz: float
) -> tuple[int, int] | None:
    """Its onset and end: the largest stretch before `qrs` in which any lead (a row of `raw_uv`) is steep."""
    per_ms = hz / 1000
    after_t_ms = np.clip(1000 * rr_s - _QT_AT_60_MS * np.sqrt(rr_s), *_LONGEST_PQ_MS)
    first = qrs - round(after_t_ms * per_ms)
    # A running median takes out a His deflection, however large, and keeps the corners of the P wave.
    reach = round(_SPIKE_MS * per_ms / 2)
    around_uv = sliding_window_view(edge_padded(raw_uv[:, first:qrs], reach), 2 * reach + 1, axis=1)
    slow_uv = smoothed(np.median(around_uv, axis=2), hz, _SPIKE_MS)
    slope = np.diff(slow_uv, axis=1)
    slope -= np.median(slope, axis=1, keepdims=True)
    has_p = np.ptp(slope.cumsum(axis=1), axis=1) >= max(_SMALLEST_P_UV, 2 * _NOISE_SD * noise_uv)
    if not has_p.any():
        return None
    steepness = np.abs(slope[has_p])
    steepness = (steepness / steepness.max(axis=1, keepdims=True)).mean(axis=0)
    steep = Spans.where(steepness > _P_SLOPE_SHARE * steepness.max()).bridged(_P_GAP_MS * per_ms)
    start = int(max(steep, key=lambda span: steepness[int(span[0]) : int(span[1])].sum())[0])
    # A flat top can part the fall of the P wave from its rise.
    end = int(steep.end_s[steep.start_s < start + _LATEST_FALL_MS * per_ms].max())
    if start == 0 or first + start > qrs - _SHORTEST_PQ_MS * per_ms:
        return None
    # Smoothing moved the start; the forward-filtered trace has nothing before the true one.
    near = slice(first + start - reach, first + start + 2 * reach)
    peak_uv = fast_uv[near].max()
    limit_uv = np.clip(_NOISE_SD * noise_uv, _P_RISE_SHARE * peak_uv, peak_uv)
    rise = near.start + int((fast_uv[near] >= limit_uv).argmax())
    return _foot(fast_uv, rise, noise_uv, hz), first + end


def _foot(fast_uv: Floats, rise: int, noise_uv: float, hz: float) -> int:
    """Going back a little from `rise`: the last point that does not stand out from the level before it."""
    length = round(_FOOT_MS * hz / 1000)
    level_uv = np.median(fast_uv[rise - 2 * length : rise - length // 2]) + 2 * noise_uv
    below = np.flatnonzero(fast_uv[rise - length : rise + 1] <= level_uv)
    return rise - length + (int(below[-1]) if len(below) else 0)
