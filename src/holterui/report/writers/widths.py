"""Sharing a line among the columns of a table."""

from collections.abc import Sequence

import numpy as np


def narrowed(wanted: Sequence[float], room: float) -> list[float]:
    """The widest columns give way first, until all fit in `room`."""
    widths = np.sort(wanted)
    caps = (room - np.r_[0, np.cumsum(widths)[:-1]]) / np.arange(len(widths), 0, -1)
    cap = next((float(cap) for cap, width in zip(caps, widths, strict=True) if cap < width), np.inf)
    return [min(width, cap) for width in wanted]
