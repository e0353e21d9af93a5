"""Deciding whether the PR segment of an average holds a His deflection, and where it begins.

The segment is cut out of the unfiltered average first, so that neither the P wave nor the QRS can leak in.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.averaging.criteria import AveragingCriteria
from holterui.ecg.averaging.filters import smoothed
from holterui.ecg.averaging.stacking import Stack
from holterui.model.arrays import Floats

_STEP_MS = 0.5
_SHORTEST_SEGMENT_MS = 30
# The P wave of a healthy heart lasts this long, so anything earlier may be atrial.
_SHORTEST_PH_MS = 85
# A deflection needs this much of the segment on each side, to show that it stands alone.
_FLANK_MS = 6
# The segment ends this long before the QRS onset.
_QRS_GUARD_MS = 2
# The baseline is a polynomial, with one more degree for each such time.
_SLOW_MS_PER_DEGREE = 40
_TAIL_DECAYS_MS = (4, 10)
_HIS_WIDTHS_MS = (6, 8, 10, 12, 14, 17, 20, 24)
_RIVAL_WIDTHS_MS = (2, 6, 12, 18, 26)
_SLOW_WIDTHS_MS = (32, 42)
# The fit must be this many times the best one elsewhere in the segment.
_OVER_RIPPLE = 2.0
# And this many times that of its best rival, with this many SD of noise added in quadrature.
_OVER_RIVAL, _OVER_RIVAL_SD = 1.03, 3
_ONSET_REACH_MS = 4
_ONSET_SMOOTHING_MS = 2
# The first phase has risen at this many SD of the noise, kept within these shares of the peak.
_RISE_SD, _RISE_SHARES = 4, (0.35, 0.7)
_FOOT_SHARE = 0.2

# Of the share of its width that has passed, from 0 to 1.
Shape = Callable[[Floats], Floats]


def _phases(*sizes: float) -> Shape:
    """Half sines of alternating sign."""

    def shape(share: Floats) -> Floats:
        phase = np.minimum(share * len(sizes), len(sizes) - 1).astype(int)
        return np.asarray(np.sin(np.pi * len(sizes) * share) * np.array(sizes)[phase])

    return shape


def _step(share: Floats) -> Floats:
    return np.asarray(1 - np.cos(np.pi * share))


_HIS_SHAPES = (_phases(1), _phases(1, 1), _phases(1, 0.5), _phases(0.5, 1), _phases(0.5, 1, 0.5))


@dataclass(frozen=True)
class HisSearch:
    onset_ms: float | None
    verdict: str  # why there is none, or how clear it is


def find_his(
    stack: Stack, parts_uv: Floats, time_ms: Floats, p_ms: tuple[float, float], rules: AveragingCriteria
) -> HisSearch:
    """`parts_uv` are one lead's averages at `time_ms`, whose 0 is the QRS onset; `p_ms` bounds the P wave.

    Short deflections of one to three phases are fitted at every time, on top of a slow baseline and the
    atrial tail. The best must beat the noise of that same fit in the parts, every step and slow wave,
    and whatever ripple the rest of the segment holds.
    """
    shortest_ms, longest_ms = rules.hv_range_ms
    grid_ms = np.arange(max(p_ms[1], -longest_ms - 3 * _FLANK_MS), -_QRS_GUARD_MS, _STEP_MS)
    if len(grid_ms) * _STEP_MS < _SHORTEST_SEGMENT_MS:
        return HisSearch(None, "the P wave ends too near the QRS")
    slow = _slow_waves(grid_ms)
    fine_uv = smoothed(parts_uv, stack.hz, _STEP_MS)
    segment_uv = _without(np.array([np.interp(grid_ms, time_ms, part) for part in fine_uv]), slow)
    mean_uv = stack.mean(segment_uv)

    onset_ms, end_ms, waves = _placed(grid_ms, _HIS_SHAPES, _HIS_WIDTHS_MS)
    units, gain = _unit(_without(waves, slow))
    fits = units @ mean_uv
    inside = (onset_ms >= grid_ms[0] + _FLANK_MS) & (end_ms <= grid_ms[-1] - _FLANK_MS)
    best = np.unravel_index(np.where(inside, np.abs(fits), 0).argmax(), fits.shape)
    fit, size_uv = abs(fits[best]), abs(fits[best]) / gain[best]

    # Noise is pooled over time, but a glitch in a few beats shows only at its own time.
    variance = stack.variance(np.moveaxis(units[best[0]] @ segment_uv.T, -1, 0))
    noise = np.sqrt(max(variance[inside[best[0]]].mean(), variance[best[1]], 1e-12))
    clearance = fit / noise
    if clearance < rules.least_his_sd:
        return HisSearch(None, "no deflection clears the noise")

    apart = inside & ((end_ms <= onset_ms[best]) | (onset_ms >= end_ms[best]))
    rest_uv = mean_uv - fits[best] * units[best]
    ripple = np.abs(units @ rest_uv)[apart].max(initial=0)
    if size_uv < rules.least_his_uv or fit < _OVER_RIPPLE * ripple:
        return HisSearch(None, "no deflection stands out from the ripple")
    rival = np.hypot(_OVER_RIVAL * _best_rival(grid_ms, slow, mean_uv), _OVER_RIVAL_SD * noise)
    if fit < max(rival, np.abs(fits[~inside]).max()):
        return HisSearch(None, "the only deflection may be part of the P wave or the QRS")
    at_ms = _onset_ms(grid_ms, rest_uv + fits[best] / gain[best] * waves[best], onset_ms[best], end_ms[best])
    if not shortest_ms <= -at_ms <= longest_ms or at_ms - p_ms[0] < _SHORTEST_PH_MS:
        return HisSearch(None, f"the deflection {-at_ms:.0f} ms before the QRS is too early or late for His")
    return HisSearch(at_ms, f"a deflection of {size_uv:.1f} µV, {min(clearance, 999):.0f} SD over its noise")


def _slow_waves(grid_ms: Floats) -> Floats:
    """Orthonormal columns for the baseline, the atrial tail, and a QRS that sets in gently."""
    since_ms = grid_ms - grid_ms[0]
    degree = 1 + round(since_ms[-1] / _SLOW_MS_PER_DEGREE)
    baseline = np.vander(np.linspace(-1, 1, len(grid_ms)), degree + 1)
    tails = np.exp(-since_ms[:, None] / _TAIL_DECAYS_MS)
    return np.linalg.qr(np.column_stack([baseline, tails, tails[::-1, 0]]))[0]


def _placed(
    grid_ms: Floats, shapes: tuple[Shape, ...], widths_ms: tuple[int, ...]
) -> tuple[Floats, Floats, Floats]:
    """Onsets, ends and waves: a row for each shape and width, and a column for each time of its middle."""
    width_ms = np.array(widths_ms)[:, None]
    onset_ms = grid_ms - width_ms / 2
    share = np.clip(np.arange(1 - len(grid_ms), len(grid_ms)) * _STEP_MS / width_ms + 0.5, 0, 1)
    waves = sliding_window_view(np.concatenate([shape(share) for shape in shapes]), len(grid_ms), 1)[:, ::-1]
    return np.tile(onset_ms, (len(shapes), 1)), np.tile(onset_ms + width_ms, (len(shapes), 1)), waves


def _without(waves: Floats, slow: Floats) -> Floats:
    """What is left of each wave once the orthonormal columns of `slow` are fitted to it."""
    rows = waves.reshape(-1, len(slow))
    return np.asarray(rows - rows @ slow @ slow.T).reshape(waves.shape)


def _unit(waves: Floats) -> tuple[Floats, Floats]:
    """Each wave at length 1, and the length that it had."""
    length = np.sqrt(np.einsum("...t,...t->...", waves, waves)) + 1e-6
    return waves / length[..., None], length


def _onset_ms(grid_ms: Floats, trace_uv: Floats, start_ms: float, end_ms: float) -> float:
    """The foot of the first phase in a trace without its baseline, as the fitted shape is only a likeness."""
    near = (grid_ms >= start_ms - _ONSET_REACH_MS) & (grid_ms <= end_ms)
    smooth_uv = smoothed(trace_uv[None], 1000 / _STEP_MS, _ONSET_SMOOTHING_MS)[0]
    peak_uv = np.abs(smooth_uv[near]).max()
    limit_uv = np.clip(_RISE_SD * smooth_uv[~near].std(), *(share * peak_uv for share in _RISE_SHARES))
    rise = int((near & (np.abs(smooth_uv) >= limit_uv)).argmax())
    is_level = near & (smooth_uv * np.sign(smooth_uv[rise]) <= _FOOT_SHARE * peak_uv)
    level = np.flatnonzero(is_level[:rise])
    return float(grid_ms[level[-1]] if len(level) else start_ms)


def _best_rival(grid_ms: Floats, slow: Floats, mean_uv: Floats) -> float:
    """The best fit of what a His deflection is not: a step, a corner, or a slow wave."""
    steps = _placed(grid_ms, (_step,), _RIVAL_WIDTHS_MS)[2]
    slow_waves = _placed(grid_ms, (_phases(1), _phases(1, 1)), _SLOW_WIDTHS_MS)[2]
    rivals = np.concatenate([steps, steps.cumsum(axis=-1), slow_waves])
    return float(np.abs(_unit(_without(rivals, slow))[0] @ mean_uv).max())
