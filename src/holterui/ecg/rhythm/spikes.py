"""Pacemaker spikes in one chunk of signal at the recording's own rate.

Before detection: `find_spikes`, then `remove_spikes` at those samples and at any marker channel's.
After it: `score_spikes`.
"""

import numpy as np

from holterui.model.arrays import Floats, Ints

_HALF_WIDTH_S = 0.005
_MIN_HEIGHT_MV = 0.5


def find_spikes(mv: Floats, sampling_hz: float) -> Ints:
    """The samples of pulses too narrow to come from the heart. `mv` is leads × samples; NaN is ignored."""
    step = max(1, round(_HALF_WIDTH_S * sampling_hz))
    if sampling_hz < 200 or mv.shape[1] <= 2 * step:
        return np.empty(0, np.int64)
    slope = mv[:, step:] - mv[:, :-step]
    sharp = np.flatnonzero((slope[:, step:] * slope[:, :-step] < -(_MIN_HEIGHT_MV**2) * 4).any(0)) + step
    return sharp[np.diff(sharp, prepend=-np.inf) > 4 * step]


def remove_spikes(mv: Floats, sampling_hz: float, spike_sample: Ints) -> None:
    """Draw a straight line through each spike, in place."""
    reach = max(2, round(2 * _HALF_WIDTH_S * sampling_hz))
    at = spike_sample[(spike_sample >= reach) & (spike_sample < mv.shape[1] - reach), None]
    offset = np.arange(-reach, reach + 1)
    before, after = mv[:, at - reach], mv[:, at + reach]
    mv[:, at + offset] = before + (after - before) * (offset + reach) / (2 * reach)


def score_spikes(
    mv: Floats, sampling_hz: float, beat_position: Floats, spike_sample: Ints
) -> tuple[Floats, Floats]:
    """Each beat's `spike_score`, and the positions of all spikes, with blunt ones found at the beats.

    `mv` is the chunk after `remove_spikes`, and `spike_sample` what was removed, ascending. Positions
    count samples from the chunk's start.
    """
    first, after = np.searchsorted(
        spike_sample, [beat_position - 0.12 * sampling_hz, beat_position + 0.02 * sampling_hz]
    )
    return (after > first).astype(np.float32), spike_sample.astype(float)
