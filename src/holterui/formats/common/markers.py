"""The moments that a marker channel marks."""

import numpy as np

from holterui.formats.common.signals import BLOCK_VALUES, Signals
from holterui.model.arrays import Floats

_LEAST_RESTING_SHARE = 0.7
_LEAST_BAND_IN_NOISE = 5
_RESTING_BAND = 0.25  # of the largest departure from rest


def mark_times_s(signals: Signals, number: int) -> Floats | None:
    """When the channel leaves its resting level; None where it has none, and so is no marker channel.

    Rest is the median. In a channel that is not exactly level at rest, a mark must reach a quarter
    of the largest departure.
    """
    channel = signals.channels[number]
    starts = range(0, channel.length, BLOCK_VALUES)

    def block(start: int) -> Floats:
        values: Floats = signals.read([number], start, min(start + BLOCK_VALUES, channel.length))[0]
        return values

    stride = 6 * len(starts) - 5  # keeps one block whole, and a sixth of a block's worth of many
    low, high, probes = np.inf, -np.inf, [np.empty(0, np.float32)]
    for values in map(block, starts):
        values = values[~np.isnan(values)]
        low, high = values.min(initial=low), values.max(initial=high)
        probes.append(values[::stride].copy())
    probe = np.concatenate(probes).astype(float)
    if not len(probe):
        return None
    rest = np.median(probe)
    level = np.mean(probe == rest) >= _LEAST_RESTING_SHARE
    noise = np.percentile(np.abs(probe - rest), 100 * _LEAST_RESTING_SHARE)
    band = max(high - rest, rest - low) * (0 if level else _RESTING_BAND)
    if not level and band < _LEAST_BAND_IN_NOISE * noise:
        return None
    onsets, was_on = [], False
    for start in starts:
        on = np.abs(block(start) - rest) > band
        onsets.append(start + np.flatnonzero(on & ~np.r_[was_on, on[:-1]]))
        was_on = bool(on[-1])
    return np.concatenate(onsets) / channel.sampling_hz
