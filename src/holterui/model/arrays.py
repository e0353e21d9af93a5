"""Names for array types, and selecting rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def as_indices(keep: Bools | Ints | slice) -> Bools | Ints | slice:
    """For selecting from several columns: indices are several times faster than a mask with no long runs."""
    return np.flatnonzero(keep) if isinstance(keep, np.ndarray) and keep.dtype == bool else keep
