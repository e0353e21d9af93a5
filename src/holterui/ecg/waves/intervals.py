"""PR, QRS, QT and QTc, from the averaged beats."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.waves.criteria import IntervalCriteria
from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.waves import Averages, Fiducial

# A point that is less certain than this is not measured.
_MOST_SPREAD_MS = {
    Fiducial.P_ONSET: 50,
    Fiducial.P_END: 50,
    Fiducial.QRS_ONSET: 40,
    Fiducial.QRS_END: 50,
    Fiducial.T_END: 48,
}
_LEAST_T_OVER_NOISE = 5
# A shorter interval was mismeasured, as PR is on the slurred start of a very wide complex.
_SHORTEST_INTERVAL_MS = 40
# Medians are no finer than this, so that no diagnosis rests on a millisecond that cannot be measured.
_RESOLUTION_MS = 4.0


@dataclass(frozen=True, eq=False)
class IntervalTrend:
    """One row for each averaged beat. A value is NaN where it was not measured."""

    time_s: Floats  # the middle of the beats that were averaged
    weight_s: Floats  # the time that each stands for, as they lie closer where the rhythm changes
    rr_ms: Floats  # the mean of the minutes before
    pr_ms: Floats
    qrs_ms: Floats
    qt_ms: Floats
    qtcf_ms: Floats  # by Fridericia's rule

    def median(self, values: Floats) -> float | None:
        """Of one of its columns, over the time of the study."""
        known = np.flatnonzero(~np.isnan(values))
        if not len(known):
            return None
        ranked = known[np.argsort(values[known])]
        so_far_s = self.weight_s[ranked].cumsum()
        return float(np.interp(so_far_s[-1] / 2, so_far_s - self.weight_s[ranked] / 2, values[ranked]))


@dataclass(frozen=True)
class IntervalMedians:
    pr_ms: float | None = None
    qrs_ms: float | None = None
    qt_ms: float | None = None
    qtcf_ms: float | None = None

    @classmethod
    def of(cls, trend: IntervalTrend) -> "IntervalMedians":
        medians = map(trend.median, (trend.pr_ms, trend.qrs_ms, trend.qt_ms, trend.qtcf_ms))
        return cls(*(ms and _RESOLUTION_MS * round(ms / _RESOLUTION_MS) for ms in medians))


def measured_points_ms(averages: Averages, rules: IntervalCriteria) -> Floats:
    """Averages × points, as the reviewer moved them; NaN where a point is unclear or its T wave flat."""
    point_ms = averages.point_ms.astype(float)
    for point, most_ms in _MOST_SPREAD_MS.items():
        point_ms[averages.spread_ms[:, point] > most_ms, point] = np.nan
    is_flat = averages.t_uv < np.maximum(rules.flat_t_uv, _LEAST_T_OVER_NOISE * averages.t_noise_uv)
    point_ms[is_flat, Fiducial.T_PEAK :] = np.nan
    moved = [Fiducial.P_ONSET, Fiducial.QRS_ONSET, Fiducial.QRS_END, Fiducial.T_END]
    point_ms[:, moved] += (rules.p_onset_ms, rules.qrs_onset_ms, rules.qrs_end_ms, rules.t_end_ms)
    return point_ms


def interval_trend(
    averages: Averages, point_ms: Floats, rr_ms: Floats, counts: Bools, has_pr: Bools, has_qt: Bools
) -> IntervalTrend:
    """Only the averages that `counts` names give anything, and only some of those PR and QT."""
    time_s = (averages.start_s + averages.end_s) / 2
    edges_s = np.r_[
        averages.start_s[:1], (averages.end_s[:-1] + averages.start_s[1:]) / 2, averages.end_s[-1:]
    ]

    def between(first: Fiducial, last: Fiducial, is_measured: Bools) -> Floats:
        length_ms = point_ms[:, last] - point_ms[:, first]
        return np.where(counts & is_measured & (length_ms >= _SHORTEST_INTERVAL_MS), length_ms, np.nan)

    qt_ms = between(Fiducial.QRS_ONSET, Fiducial.T_END, has_qt)
    return IntervalTrend(
        time_s=time_s,
        weight_s=np.diff(edges_s),
        rr_ms=rr_ms,
        pr_ms=between(Fiducial.P_ONSET, Fiducial.QRS_ONSET, has_pr),
        qrs_ms=between(Fiducial.QRS_ONSET, Fiducial.QRS_END, counts),
        qt_ms=qt_ms,
        qtcf_ms=qt_ms / np.cbrt(rr_ms / 1000),
    )
