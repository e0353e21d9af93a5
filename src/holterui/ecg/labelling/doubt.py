"""Which classes most deserve the reviewer's eye."""

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.labels import Label, has_label

# A wrong S label matters less than a wrong V label.
_S_WEIGHT = 0.3


def review_weight(code: Ints, confidence: Floats, class_id: Ints, class_count: int) -> Floats:
    """Each class's weight in the review queue: about how many of its beats are wrongly labelled."""
    doubt = (1 - confidence) * np.where(has_label(code, Label.S), _S_WEIGHT, 1)
    return np.bincount(class_id, doubt, class_count).astype(np.float64)
