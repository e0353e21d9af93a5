"""How the ST level and the heart rate changed around each reflux episode."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats


@dataclass(frozen=True)
class MeanChange:
    count: int  # of episodes in which it could be measured
    mean: float | None
    sd: float | None


def change_after(onset_s: Floats, time_s: Floats, values: Floats, window_s: float, step_s: float) -> Floats:
    """The mean over the window from each onset less that over the window before, as onsets × columns.

    `values` is a trend, rows × columns, with a row every `step_s` centred on `time_s`. A change is NaN where
    under half of either window has values.
    """
    known = ~np.isnan(values)
    sums, counts = (
        np.vstack([np.zeros(values.shape[1]), np.cumsum(part, axis=0, dtype=float)])
        for part in (np.where(known, values, 0), known)
    )

    def mean_from(start_s: Floats) -> Floats:
        first, after = np.searchsorted(time_s, [start_s, start_s + window_s])
        count = counts[after] - counts[first]
        return np.asarray(
            (sums[after] - sums[first]) / np.where(count >= window_s / step_s / 2, count, np.nan)
        )

    return mean_from(onset_s) - mean_from(onset_s - window_s)


def mean_change(changes: Floats, group: Bools) -> MeanChange:
    known = changes[group & ~np.isnan(changes)]
    mean = float(known.mean()) if len(known) else None
    return MeanChange(len(known), mean, float(known.std(ddof=1)) if len(known) > 1 else None)
