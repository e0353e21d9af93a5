"""The averaged beat of an episode, laid over one at rest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.st.points import between, level_at
from holterui.ecg.st.trend import StTrend
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.measurements import WINDOW_MS, WINDOW_STEP_MS

# A beat's fiducial point can move from one wave of its QRS complex to another.
_MOST_LAG_MS, _LAG_STEP_MS, _QRS_REACH_MS = 48, 2, 80
_LAGS_MS = np.arange(-_MOST_LAG_MS, _MOST_LAG_MS + 1, _LAG_STEP_MS)
_QRS = np.abs(WINDOW_MS) <= _QRS_REACH_MS
# Every time at which a lagged complex is read, and how many of them make a step of the window.
_FINE_MS = np.unique(WINDOW_MS[_QRS] + _LAGS_MS[:, None])
_FINE_STEPS = WINDOW_STEP_MS // _LAG_STEP_MS
_PAIRS_AT_ONCE = 64


@dataclass(frozen=True)
class Comparison:
    # Of the difference in the trend, what is left with both beats read at the same points.
    true_share: float
    widening_ms: float  # signed
    qrs_change_pct: float  # of all leads together, beyond what the ST shift itself carries along


def against_rest(trend: StTrend, lead: int, rows: list[int], rest_rows: Ints) -> list[list[Comparison]]:
    """For each row: with the last row at rest before it and the first after it, where there are any."""
    sides = [rest_rows[max(at - 1, 0) : at + 1].tolist() for at in np.searchsorted(rest_rows, rows)]
    pairs = np.array([(row, rest) for row, rests in zip(rows, sides, strict=True) for rest in rests])
    batches = (pairs[at : at + _PAIRS_AT_ONCE] for at in range(0, len(pairs), _PAIRS_AT_ONCE))
    compared = (each for batch in batches for each in _compare(trend, lead, *batch.T))
    return [[next(compared) for _ in rests] for rests in sides]


def _compare(trend: StTrend, lead: int, row: Ints, rest_row: Ints) -> Iterator[Comparison]:
    """Of pairs of rows. A lead that one of a pair lacks is left flat in both."""
    known = ~np.isnan(trend.level_mv[row] + trend.level_mv[rest_row])
    beat_uv, rest_uv = ((trend.beat_uv[at] * known[:, :, None]).astype(np.float32) for at in (row, rest_row))
    lag_ms = _lags_ms(beat_uv, rest_uv)
    change_uv = _read_at(beat_uv, WINDOW_MS + lag_ms[:, None]) - rest_uv
    own, rest = trend.points[row], trend.points[rest_row]
    isoelectric_uv, level_uv, j_uv = (
        np.array(
            [level_at(change_uv, at_ms) for at_ms in (rest[name], own[name] - lag_ms.astype(np.float32))]
        )
        for name in ("isoelectric", "level", "j")
    )
    shifts_uv = (level_uv - isoelectric_uv)[:, :, lead]
    measured_uv = 1000 * (trend.level_mv[row, lead] - trend.level_mv[rest_row, lead])
    true_share = np.divide(shifts_uv, measured_uv, out=np.ones_like(shifts_uv), where=measured_uv != 0)

    # Ischaemia carries the end of the QRS complex with it, so that much of a change is allowed.
    carried_uv = np.abs(j_uv[0] - isoelectric_uv[0])
    in_qrs = between(rest["onset"], rest["j"])
    excess_uv = (np.abs(change_uv - isoelectric_uv[0, :, :, None]) * in_qrs).max(axis=2) - carried_uv
    size_uv = np.ptp(rest_uv[:, :, _QRS], axis=2).sum(axis=1)
    return map(
        Comparison,
        true_share.max(axis=0).tolist(),
        (own["j"] - own["onset"] - rest["j"] + rest["onset"]).tolist(),
        (100 * np.maximum(excess_uv, 0).sum(axis=1) / np.maximum(size_uv, 1)).tolist(),
    )


def _lags_ms(beat_uv: Floats, rest_uv: Floats) -> Floats:
    """How much later each QRS complex lies in its window than that at rest, by their slopes."""
    fine_uv = _read_at(beat_uv, _FINE_MS[None])
    slopes = fine_uv[:, :, _FINE_STEPS:] - fine_uv[:, :, :-_FINE_STEPS]
    moved = sliding_window_view(slopes, len(_LAGS_MS), axis=2)[:, :, ::_FINE_STEPS]
    misfit = np.abs(moved - np.diff(rest_uv[:, :, _QRS])[..., None]).sum(axis=(1, 2))
    return np.asarray(_LAGS_MS[misfit.argmin(axis=1)], float)


def _read_at(uv: Floats, time_ms: Floats | Ints) -> Floats:
    """Beats × leads × times, from the times for each beat."""
    at = np.clip((time_ms[:, None] - WINDOW_MS[0]) / WINDOW_STEP_MS, 0, len(WINDOW_MS) - 1.001)
    whole = at.astype(int)
    before, after = (np.take_along_axis(uv, whole + step, axis=2) for step in (0, 1))
    return np.asarray(before + (at - whole) * (after - before))
