"""Atrial fibrillation: evidence for each second, and the episodes that follow from it."""

import numpy as np

from holterui.ecg.rhythm.af_criteria import AfCriteria
from holterui.model.arrays import Floats, Ints
from holterui.model.beats import Intervals
from holterui.model.labels import Label, has_label
from holterui.model.measurements import Classification
from holterui.model.spans import Spans

__all__ = ["AfCriteria", "af_episodes", "af_evidence", "evidence_windows"]

WINDOW_S = 60
_REACH_S = 15


def evidence_windows(duration_s: float) -> tuple[Floats, Floats]:
    """The start and end of all that each window's evidence depends on."""
    start_s = np.arange(0.0, duration_s, WINDOW_S)
    return start_s - _REACH_S - 10, start_s + WINDOW_S + _REACH_S + 10


def af_evidence(intervals: Intervals, classification: Classification | None, windows: Ints) -> Floats:
    """Windows × `WINDOW_S`: the log-odds of AF in each second, NaN where the beats say nothing."""
    second = windows[:, None] * WINDOW_S + np.arange(WINDOW_S) + 0.5
    conducted = has_label(intervals.code, Label.N, Label.NB, Label.S)
    rr_s = np.where(conducted & np.r_[False, conducted][:-1] & (intervals.rr_s < 3), intervals.rr_s, np.nan)
    change = np.abs(np.diff(np.log(rr_s), prepend=np.nan))
    first, after = np.searchsorted(intervals.time_s, [second - _REACH_S, second + _REACH_S])
    known, uneven = (np.r_[0, np.cumsum(mask)] for mask in (change >= 0, change > 0.06))
    count = known[after] - known[first]
    share = (uneven[after] - uneven[first]) / np.maximum(count, 1)
    return np.where(count >= 8, 20 * (share - 0.55), np.nan).astype(np.float32)


def af_episodes(evidence: Floats, intervals: Intervals, analysed: Spans, rules: AfCriteria) -> Spans:
    """The episodes in the evidence of all windows."""
    threshold = np.log(rules.threshold_pct / (100 - rules.threshold_pct))
    found = Spans.where(evidence.ravel() > threshold).bridged(10) & analysed
    return found.select(found.length_s >= rules.min_episode_s)
