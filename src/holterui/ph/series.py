"""One sensor's pH against time, and when it was at each level."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats
from holterui.model.spans import Spans, runs
from holterui.ph.criteria import PhCriteria

# Sums of sampling intervals such as 0.1 s miss a round length by less than this.
TIME_SLACK_S = 1e-6
# A swallow lifts the pH for a moment even where the probe is in the stomach.
_STOMACH_BRIDGE_S = 60


@dataclass(frozen=True, eq=False)
class PhSeries:
    """Sample `n` lasts from `edges_s[n]` to `edges_s[n + 1]`. Gaps and uncalibrated millivolts are NaN."""

    sensor: str
    edges_s: Floats
    ph: Floats

    @property
    def time_s(self) -> Floats:
        return self.edges_s[:-1]

    @property
    def span(self) -> tuple[float, float]:
        return float(self.edges_s[0]), float(self.edges_s[-1])

    def where(self, mask: Bools) -> Spans:
        first, after = runs(mask)
        return Spans.between(self.edges_s[first], self.edges_s[after])

    def at(self, time_s: float) -> float:
        """NaN outside the trace."""
        sample = int(np.searchsorted(self.edges_s, time_s, "right")) - 1
        return float(self.ph[sample]) if 0 <= sample < len(self.ph) else np.nan

    def lowest(self, spans: Spans) -> Floats:
        """In each of some spans that lie within the trace."""
        first = np.searchsorted(self.edges_s, spans.start_s, "right") - 1
        after = np.searchsorted(self.edges_s, spans.end_s, "left")
        bounds = np.column_stack([first, after]).ravel()
        return np.asarray(np.fmin.reduceat(np.append(self.ph, np.nan), bounds)[::2])


@dataclass(frozen=True)
class Levels:
    """All that the analysis needs of the samples, so that an edit need not look at them again."""

    valid: Spans
    acid: Spans
    cleared: Spans  # over the pH that ends an episode
    gastric: Spans


def levels_of(series: PhSeries, rules: PhCriteria) -> Levels:
    valid = (series.ph >= rules.valid_ph[0]) & (series.ph <= rules.valid_ph[1])
    return Levels(
        valid=series.where(valid),
        acid=series.where(valid & (series.ph < rules.acid_ph)),
        cleared=series.where(valid & (series.ph > rules.recovery_ph)),
        gastric=series.where(valid & (series.ph < rules.stomach_ph)),
    )


def in_stomach(levels: Levels, excluded: Spans, rules: PhCriteria) -> Spans:
    """Stays at a gastric pH that are too long for most reflux: the probe may have slipped."""
    stays = (levels.gastric - excluded).bridged(_STOMACH_BRIDGE_S)
    return stays.select(stays.length_s >= rules.stomach_s - TIME_SLACK_S)
