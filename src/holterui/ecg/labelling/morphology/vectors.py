"""The QRS morphology of a beat as a short vector, and the distance between morphologies."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from holterui.ecg.matrices import product
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.measurements import WINDOW_MS, WINDOW_STEP_MS

TINY = 1e-6
# Along an axis this short, such as that of the leads, `einsum` is slow.
_SHORT_AXIS = 4
# From these on, a product for each group is quicker than one product that is mostly with zeros.
_MANY_GROUPS, _MANY_VALUES = 12, 100_000
# A network's inputs by name. It learns them in this order, so a change needs a new training.
Features = dict[str, Floats]


def as_matrix(features: Features, rows: Ints | slice = slice(None)) -> Floats:
    """With the features along a new last axis."""
    return np.stack([value[rows] for value in features.values()], axis=-1, dtype=np.float32)


def smoother(at_ms: Floats | Ints, sigma_ms: float) -> Floats:
    """The matrix, window points × `at_ms`, that samples a window after Gaussian smoothing."""
    # Cutting the tails keeps denormal numbers, which are very slow, out of the products.
    spread = np.abs(WINDOW_MS[:, None] - at_ms) / sigma_ms
    kernel = np.exp(-0.5 * spread**2) * (spread < 5)
    return np.asarray(kernel / kernel.sum(axis=0), np.float32)


def project(windows: Floats, matrix: Floats) -> Floats:
    """`windows @ matrix` as one product, which is several times faster than a stack of them."""
    return product(windows.reshape(-1, len(matrix)), matrix).reshape(*windows.shape[:-1], matrix.shape[1])


def dot(first: Floats, second: Floats) -> Floats:
    """The sum of products along the last axis."""
    if first.shape[-1] <= _SHORT_AXIS:
        terms = first * second
        return np.asarray(terms @ np.ones(terms.shape[-1], terms.dtype))
    products: Floats = np.einsum("...i,...i->...", first, second)
    return products


QRS_MS = np.arange(-96, 137, WINDOW_STEP_MS)
_DRIFT_SIGMA_MS = 70


def _qrs_filter(shift_ms: int) -> Floats:
    """The matrix that takes a window to its QRS morphology, free of what is slower than about 2.5 Hz."""
    taper = np.minimum(1, np.minimum(QRS_MS - QRS_MS[0] + 16, QRS_MS[-1] - QRS_MS + 16) / 48)
    at_ms = QRS_MS + shift_ms
    return np.asarray((smoother(at_ms, 5) - smoother(at_ms, _DRIFT_SIGMA_MS)) * taper, np.float32)


QRS_FILTER = _qrs_filter(0)
# One morphology can be marked at its R wave in one beat and at its S wave in the next.
SHIFTS_MS = np.array([0, -4, 4, -8, 8, -16, 16, -24, 24, -32, 32, -44, 44, -56, 56])
_SHIFTED_FILTERS = np.stack([_qrs_filter(shift_ms) for shift_ms in SHIFTS_MS])


def shifted_qrs(waves: Floats) -> Floats:
    """The QRS morphologies of windows at each of `SHIFTS_MS`, which becomes the first axis."""
    shifted = waves.reshape(-1, len(WINDOW_MS)) @ _SHIFTED_FILTERS
    return shifted.reshape(len(SHIFTS_MS), *waves.shape[:-1], len(QRS_MS))


@dataclass(frozen=True, eq=False)
class Morphologies:
    qrs: Floats  # morphologies × leads × points, in units of the lead's usual QRS size
    weight: Floats  # morphologies × leads: 1 on a clean lead, near 0 on one that is off

    def __len__(self) -> int:
        return len(self.qrs)

    def __getitem__(self, rows: Ints | Bools | slice) -> Morphologies:
        return Morphologies(self.qrs[rows], self.weight[rows])

    def squared_distance(self, others: Floats) -> Floats:
        """To each of `others`, over this side's good leads, as a share of the pair's mean energy.

        Morphologies of one size are 2 × (1 − correlation) apart.
        """
        flat = (len(self), others[0].size)
        weighted = (self.qrs * self.weight[:, :, None]).reshape(flat)
        energy = self.weight @ dot(others, others).T
        energy += dot(weighted, self.qrs.reshape(flat))[:, None] + TINY**2
        distance = product(weighted, -4 * others.reshape(len(others), -1).T)
        distance /= energy
        distance += 2
        return distance

    def paired_squared_distance(self, partners: Floats) -> Floats:
        """The same, from each morphology to its own partner."""
        gap = self.qrs - partners
        energy = dot(self.weight, dot(self.qrs, self.qrs) + dot(partners, partners))
        return 2 * dot(self.weight, dot(gap, gap)) / (energy + TINY**2)

    def aligned_squared_distance(self, waves: Floats) -> Floats:
        """The same, to whole windows, each shifted to where it fits best."""
        distance = np.full((len(self), len(waves)), np.inf, np.float32)
        for others in shifted_qrs(waves):
            np.minimum(distance, self.squared_distance(others), out=distance)
        return np.maximum(distance, 0)


def group_means(values: Floats, weight: Floats, group: Ints, count: int) -> tuple[Floats, Floats]:
    """The weighted mean of `values` (rows × leads × points) in each group, and its total weight by lead."""
    sums = np.empty((count, *values.shape[1:]), np.float32)
    if count >= _MANY_GROUPS and values.size >= _MANY_VALUES:
        order = np.argsort(group.astype(np.min_scalar_type(count)), kind="stable")
        rows, shares = values.take(order, 0).transpose(1, 0, 2), weight.T.take(order, 1).astype(np.float32)
        for out, (first, after) in zip(
            sums, pairwise(np.searchsorted(group[order], range(count + 1))), strict=True
        ):
            np.matmul(shares[:, None, first:after], rows[:, first:after], out=out[:, None])
    else:
        member = np.zeros((count, len(group)), np.float32)
        for lead in range(values.shape[1]):
            member[group, np.arange(len(group))] = weight[:, lead]
            sums[:, lead] = member @ values[:, lead]
    total = np.column_stack([np.bincount(group, lead, count) for lead in weight.T]).astype(np.float32)
    return sums / np.maximum(total, TINY**2)[:, :, None], total


def class_means(values: Floats, group: Ints, weight: Floats) -> Floats:
    """The weighted mean of each column of `values` (beats × columns) in each class."""
    return group_means(values[:, None], weight[:, None], group, int(group.max()) + 1)[0][:, 0]


def running_mean(waves: Floats, weight: Floats, start: Floats, beats: int) -> Floats:
    """For each stretch of `beats` beats, the weighted mean window of it and its two neighbours.

    `start` counts as two beats, so it stands in where there is no weight.
    """
    whole, (leads, points) = len(waves) // beats, waves.shape[1:]
    sums, total = (
        np.zeros((whole + 3, leads, points), np.float32),
        np.zeros((whole + 3, leads, 1), np.float32),
    )
    share = weight[: whole * beats].reshape(whole, beats, leads).transpose(0, 2, 1).copy()
    stretches = waves[: whole * beats].reshape(whole, beats, leads, points).transpose(0, 2, 1, 3)
    sums[1:-2], total[1:-2] = (share[:, :, None] @ stretches)[:, :, 0], share.sum(axis=2, keepdims=True)
    return np.asarray(
        (sums[:-2] + sums[1:-1] + sums[2:] + 2 * start) / (total[:-2] + total[1:-1] + total[2:] + 2)
    )
