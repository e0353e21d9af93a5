"""A stretch of signal onto which waves are added."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.model.arrays import Floats

# From shares of a wave's length (waves × samples, 0 to 1) to its parts there (waves × samples × parts).
# It is 0 at both ends.
Profile = Callable[[Floats], Floats]

# No wave of a beat lies further than this from the beat.
REACH_S = 1.0


class SignalBuffer:
    def __init__(self, start: int, stop: int, leads: int, sampling_hz: float) -> None:
        self.start, self.stop, self.sampling_hz = start, stop, sampling_hz
        self.start_s, self.end_s = start / sampling_hz, stop / sampling_hz
        self._margin = int(3 * REACH_S * sampling_hz)
        self._padded = np.zeros((leads, stop - start + 2 * self._margin), np.float32)
        self.mv: Floats = self._padded[:, self._margin : -self._margin]

    def time_s(self) -> Floats:
        return np.arange(self.start, self.stop) / self.sampling_hz

    def overlap(self, start_s: float, end_s: float) -> slice | None:
        """The samples of this stretch that lie in a span, if there are any."""
        first, after = (round(time_s * self.sampling_hz) - self.start for time_s in (start_s, end_s))
        first, after = max(first, 0), min(after, self.stop - self.start)
        return slice(first, after) if first < after else None

    def add_waves(self, start_s: Floats, length_s: Floats | float, profile: Profile, view: Floats) -> None:
        """Add a wave at each ascending time, which may lie between samples.

        `view` is waves × parts × leads: how much of each part of the profile each lead shows.
        """
        position = start_s * self.sampling_hz
        first = np.ceil(position)
        length = np.asarray(length_s * self.sampling_hz, np.float32).reshape(-1, 1)
        width = int(length.max()) + 1
        since = np.arange(width, dtype=np.float32) + (first - position).astype(np.float32)[:, None]
        parts = profile(np.minimum(since / length, 1))
        mv = view.astype(np.float32).transpose(0, 2, 1) @ parts.transpose(0, 2, 1)
        column = first.astype(int) - self.start + self._margin
        # One indexed addition must not touch a sample twice, so waves that overlap take turns.
        turns = int((np.searchsorted(column, column + width) - np.arange(len(column))).max())
        windows = sliding_window_view(self._padded, width, axis=1, writeable=True).transpose(1, 0, 2)
        for turn in range(turns):
            windows[column[turn::turns]] += mv[turn::turns]


def smooth_step(share: Floats) -> Floats:
    """0 up to 0, 1 from 1, and an S between."""
    share = share.clip(0, 1)
    return np.asarray(share * share * (3 - 2 * share))
