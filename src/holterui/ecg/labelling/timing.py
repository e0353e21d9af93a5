"""How early each beat comes, and the labels under another limit for S beats."""

import numpy as np

from holterui.ecg.labelling.criteria import BeatCriteria
from holterui.model.arrays import Floats, Ints
from holterui.model.labels import Label, has_label, is_sinus
from holterui.model.measurements import Classification


def prematurity_pct(time_s: Floats) -> Floats:
    """How much shorter each interval is than the median of the 15 around it."""
    if len(time_s) < 3:
        return np.full(len(time_s), np.nan, np.float32)
    rr_s = np.diff(time_s)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(rr_s, 7, "reflect"), 15)
    return np.r_[np.nan, 100 * (1 - rr_s / np.median(around, axis=1))].astype(np.float32)


def apply_criteria(classification: Classification, rules: BeatCriteria) -> Ints:
    """The automatic labels under `rules`.

    The default limit leaves the labeller's own reading, which weighs more than timing. A higher one
    drops the S beats that are less early than it; a lower one adds the sinus beats that are as early.
    """
    code = classification.code.copy()
    early_pct, default_pct = classification.prematurity_pct, BeatCriteria().s_early_pct
    if rules.s_early_pct < default_pct:
        code[is_sinus(code) & (early_pct >= rules.s_early_pct)] = Label.S
    elif rules.s_early_pct > default_pct:
        dropped = has_label(code, Label.S) & (early_pct < rules.s_early_pct)
        classes = len(classification.class_width_ms)
        n, nb = (
            np.bincount(classification.fine_class[has_label(code, label)], minlength=classes)
            for label in (Label.N, Label.NB)
        )
        code[dropped] = np.where(nb > n, Label.NB, Label.N)[classification.fine_class[dropped]]
    return code
