"""Which classes most deserve the reviewer's eye."""

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label

# How much a wrong label matters, by Label: least in S, where it is mostly a matter of N or S.
_ERROR_COST = np.ones(len(Label), np.float32)
_ERROR_COST[[Label.S, Label.F]] = 0.4, 0.7
# From this mean doubt on, a whole class may well be wrong.
_WHOLLY_DOUBTFUL = 0.2
# However sure the labeller is, about this share of ectopic beats lies in classes that it has misread whole.
_MISREAD = np.zeros(len(Label), np.float32)
_MISREAD[[Label.V, Label.F, Label.S, Label.P]] = 0.04, 0.04, 0.02, 0.005


def review_weight(code: Ints, confidence: Floats, class_id: Ints, class_count: int) -> Floats:
    """Each class's weight in the review queue: about how many wrong labels relabelling it may mend.

    The few wrong beats of a large, sure class add up, but relabelling that class would not mend them.
    """
    doubt = 1 - confidence
    size = np.bincount(class_id, minlength=class_count)
    whole = np.minimum(np.bincount(class_id, doubt, class_count) / size.clip(1) / _WHOLLY_DOUBTFUL, 1) ** 2
    doubtful, misread = (
        np.bincount(class_id, share, class_count) for share in (doubt * _ERROR_COST[code], _MISREAD[code])
    )
    return np.asarray(whole * doubtful + misread)
