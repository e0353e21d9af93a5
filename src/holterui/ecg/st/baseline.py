"""The baseline: a cubic spline through the PR segments, which cannot bend the ST segment between them."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats

# PR segments further apart than this say nothing of the baseline between them.
KNOT_REACH_S = 3.0


@dataclass(frozen=True, eq=False)
class Baseline:
    """For each beat and lead, the piece from its PR segment to the next."""

    coefficients: tuple[Floats, Floats, Floats]  # of the first to the third power of seconds
    jumped: Bools

    def rise_mv(self, after_s: Floats) -> Floats:
        """Beats × leads: how far it has risen, for each beat at its own time after the PR segment."""
        linear, square, cube = self.coefficients
        time_s = after_s[:, None]
        return ((cube * time_s + square) * time_s + linear) * time_s


def spline_baseline(time_s: Floats, knot_mv: Floats, follows: Bools, jump_mv: float) -> Baseline:
    """A Hermite spline whose slope at a knot is that of the parabola through it and its neighbours.

    So each piece depends on four beats only. `knot_mv` is beats × leads, NaN where there is no knot, and
    `follows` says whether a beat continues the row before. With no next knot, the piece is level.
    """
    gap_s = np.diff(time_s, prepend=np.nan)
    is_joined = follows & (gap_s > 0) & (gap_s <= KNOT_REACH_S)
    gap_s = np.where(is_joined, gap_s, np.nan).astype(np.float32)[:, None]
    step_mv = knot_mv - np.roll(knot_mv, 1, axis=0)
    jumped = (np.abs(step_mv) >= jump_mv) & is_joined[:, None]
    # The slopes of the straight lines from the knot before, and to the next.
    chord_before = np.where(jumped, np.nan, step_mv / gap_s)
    chord, length_s = np.roll(chord_before, -1, axis=0), np.roll(gap_s, -1, axis=0)
    slope = (chord_before * length_s + chord * gap_s) / (gap_s + length_s)
    at_start, at_end = (np.where(np.isnan(at), chord, at) for at in (slope, np.roll(slope, -1, axis=0)))
    square = (3 * chord - 2 * at_start - at_end) / length_s
    cube = (at_start + at_end - 2 * chord) / length_s**2
    linear, square, cube = (np.where(np.isnan(chord), 0, term) for term in (at_start, square, cube))
    return Baseline((linear, square, cube), jumped)
