"""Which classes most deserve the reviewer's eye."""

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.labels import Label

# How much a wrong label matters, by Label: most in V, and least in S, where it is mostly a matter of N or S.
_STAKE = np.ones(len(Label), np.float32)
_STAKE[[Label.S, Label.F]] = 0.4, 0.7
# From this mean doubt on, a whole class may well be wrong.
_WHOLLY_DOUBTFUL = 0.2


def review_weight(code: Ints, confidence: Floats, class_id: Ints, class_count: int) -> Floats:
    """Each class's weight in the review queue: about how many wrong labels relabelling it may mend.

    The few wrong beats of a large, sure class add up, but relabelling that class would not mend them.
    """
    doubt = 1 - confidence
    mean_doubt = np.bincount(class_id, doubt, class_count) / np.bincount(
        class_id, minlength=class_count
    ).clip(1)
    at_stake = np.bincount(class_id, doubt * _STAKE[code], class_count)
    return np.asarray(at_stake * np.minimum(mean_doubt / _WHOLLY_DOUBTFUL, 1) ** 2)
