"""Choosing the NN intervals."""

from dataclasses import replace

import numpy as np

from holterui.model.beats import Intervals
from holterui.model.labels import is_sinus
from holterui.model.spans import Spans


def nn_intervals(rhythm: Intervals, af: Spans) -> Intervals:
    """The same beats, with NaN for each interval that is not between two N or Nb beats outside AF."""
    sinus = is_sinus(rhythm.code) & ~af.covers_sorted(rhythm.time_s)
    is_nn = sinus & np.r_[False, sinus][:-1]
    return replace(rhythm, rr_s=np.where(is_nn, rhythm.rr_s, np.nan))
