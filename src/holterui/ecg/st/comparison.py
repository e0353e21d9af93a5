"""The averaged beat of an episode, laid over one at rest."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.st.points import between, level_at
from holterui.ecg.st.trend import StTrend
from holterui.model.arrays import Floats, Ints
from holterui.model.measurements import WINDOW_MS, WINDOW_STEP_MS

# A beat's position can move from one wave of its QRS complex to another.
_LAGS_MS = np.arange(-48, 49, 2)
_QRS = np.abs(WINDOW_MS) <= 80


@dataclass(frozen=True)
class Comparison:
    # Of the difference in the trend, what is left with both beats read at the same points.
    true_share: float
    widening_ms: float  # signed
    qrs_change_pct: float  # of all leads together, beyond what the ST shift itself carries along


def against_rest(trend: StTrend, lead: int, row: int, rest_rows: Ints) -> list[Comparison]:
    """With the last row at rest before it and the first after it, where there are any."""
    at = int(np.searchsorted(rest_rows, row))
    return [_compare(trend, lead, row, rest) for rest in rest_rows[max(at - 1, 0) : at + 1].tolist()]


def _compare(trend: StTrend, lead: int, row: int, rest_row: int) -> Comparison:
    known = ~np.isnan(trend.level_mv[row] + trend.level_mv[rest_row])
    beat_uv, rest_uv = trend.beat_uv[[row, rest_row]][:, known].astype(np.float32)
    lag_ms = _lag_ms(beat_uv, rest_uv)
    change_uv = _read_at(beat_uv, WINDOW_MS + lag_ms) - rest_uv
    own, rest = trend.points[row], trend.points[rest_row]
    isoelectric_uv, level_uv, j_uv = (
        level_at(np.array([change_uv] * 2), np.array([rest[name], own[name] - lag_ms]))
        for name in ("isoelectric", "level", "j")
    )
    shifts_uv = np.subtract(level_uv, isoelectric_uv)[:, known[:lead].sum()]
    measured_uv = 1000 * float(trend.level_mv[row, lead] - trend.level_mv[rest_row, lead])

    # Ischaemia carries the end of the QRS complex with it, so that much of a change is allowed.
    carried_uv = np.abs(j_uv[0] - isoelectric_uv[0])
    in_qrs = between(rest["onset"][None], rest["j"][None])[0, 0]
    excess_uv = np.abs(change_uv - isoelectric_uv[0, :, None])[:, in_qrs].max(axis=1, initial=0) - carried_uv
    size_uv = np.ptp(rest_uv[:, _QRS], axis=1).sum()
    return Comparison(
        true_share=float((shifts_uv / measured_uv).max()) if measured_uv else 1.0,
        widening_ms=float(own["j"] - own["onset"] - rest["j"] + rest["onset"]),
        qrs_change_pct=float(100 * np.maximum(excess_uv, 0).sum() / max(size_uv, 1)),
    )


def _lag_ms(beat_uv: Floats, rest_uv: Floats) -> float:
    """How much later the QRS complex lies in its window than that at rest, by their slopes."""
    moved = np.diff(_read_at(beat_uv, WINDOW_MS[_QRS] + _LAGS_MS[:, None]))
    return float(_LAGS_MS[np.abs(moved - np.diff(rest_uv[:, None, _QRS])).sum(axis=(0, 2)).argmin()])


def _read_at(uv: Floats, time_ms: Floats | Ints) -> Floats:
    at = np.clip((time_ms - WINDOW_MS[0]) / WINDOW_STEP_MS, 0, len(WINDOW_MS) - 1.001)
    whole = at.astype(int)
    return np.asarray(uv[:, whole] + (at - whole) * (uv[:, whole + 1] - uv[:, whole]))
