"""The QRS shape of a beat as a short vector, and the distance between shapes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.measurements import WINDOW_MS, WINDOW_STEP_MS


def smoother(at_ms: Floats | Ints, sigma_ms: float) -> Floats:
    """The matrix, window points × `at_ms`, that samples a window after Gaussian smoothing."""
    kernel = np.exp(-0.5 * ((WINDOW_MS[:, None] - at_ms) / sigma_ms) ** 2)
    return np.asarray(kernel / kernel.sum(axis=0), np.float32)


def project(windows: Floats, matrix: Floats) -> Floats:
    """`windows @ matrix` as one product, which is several times faster than a stack of them."""
    return (windows.reshape(-1, len(matrix)) @ matrix).reshape(*windows.shape[:-1], matrix.shape[1])


QRS_MS = np.arange(-96, 137, WINDOW_STEP_MS)
_DRIFT_SIGMA_MS = 70


def qrs_filter(shift_ms: float = 0) -> Floats:
    """The matrix that takes a window to its QRS shape, free of what is slower than about 2.5 Hz."""
    taper = np.minimum(1, np.minimum(QRS_MS - QRS_MS[0] + 16, QRS_MS[-1] - QRS_MS + 16) / 48)
    at_ms = QRS_MS + shift_ms
    return np.asarray((smoother(at_ms, 4) - smoother(at_ms, _DRIFT_SIGMA_MS)) * taper, np.float32)


QRS_FILTER = qrs_filter()


@dataclass(frozen=True, eq=False)
class Shapes:
    qrs: Floats  # shapes × leads × points, in units of the lead's usual QRS size
    weight: Floats  # shapes × leads: 1 on a clean lead, 0 on one that is off

    def __len__(self) -> int:
        return len(self.qrs)

    def __getitem__(self, rows: Ints | Bools | slice) -> Shapes:
        return Shapes(self.qrs[rows], self.weight[rows])

    def squared_distance(self, others: Floats) -> Floats:
        """To each of `others`, over this side's good leads, as a share of the pair's mean energy."""
        weighted = (self.qrs * self.weight[:, :, None]).reshape(len(self), -1)
        own = np.einsum("ij,ij->i", weighted, self.qrs.reshape(len(self), -1)) + np.float32(1e-9)
        energy = self.weight @ np.einsum("klp,klp->lk", others, others)
        energy += own[:, None]
        distance: Floats = weighted @ (-4 * others.reshape(len(others), -1).T)
        distance /= energy
        distance += 2
        return distance


def group_means(values: Floats, weight: Floats, group: Ints, count: int) -> tuple[Floats, Floats]:
    """The weighted mean of `values` (rows × leads × points) in each group, and its total weight by lead."""
    member = np.zeros((count, len(group)), np.float32)
    sums = np.empty((count, *values.shape[1:]), np.float32)
    rows = np.arange(len(group))
    for lead in range(values.shape[1]):
        member[group, rows] = weight[:, lead]
        sums[:, lead] = member @ values[:, lead]
    total = np.stack([np.bincount(group, lead, count) for lead in weight.T], axis=1).astype(np.float32)
    return sums / np.maximum(total, 1e-9)[:, :, None], total
