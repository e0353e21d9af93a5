"""How the rhythm changes the automatic labels of its beats."""

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.kinds import RHYTHMS
from holterui.model.ecg.labels import Label, has_label, is_conducted
from holterui.model.ecg.rhythms import Rhythms

_UNEVEN = tuple(key for key, kind in RHYTHMS.items() if kind.is_uneven)


def labels_in_named(code: Ints, time_s: Floats, named: Rhythms) -> Ints:
    """The beats of a span that the reviewer named take its label. Single PVCs keep theirs."""
    labelled = code.copy()
    for kind in named.kinds():
        if kind.beats is not None:
            gives_way = kind.beats is Label.ARTEFACT or is_conducted(code) | _in_groups(code, Label.V)
            labelled[named.only(kind.key).spans.covers_sorted(time_s) & gives_way] = kind.beats
    return labelled


def labels_in_underlying(code: Ints, time_s: Floats, underlying: Rhythms) -> Ints:
    """An S beat in an uneven rhythm, or a run of them in what the reviewer calls sinus, is a usual beat."""
    is_usual = underlying.only(*_UNEVEN).spans.covers_sorted(time_s) & has_label(code, Label.S)
    if len(sinus := underlying.only("sinus")):
        is_usual |= sinus.spans.covers_sorted(time_s) & _in_groups(code, Label.S)
    n, nb = (np.count_nonzero(has_label(code, label)) for label in (Label.N, Label.NB))
    labelled = code.copy()
    labelled[is_usual] = Label.NB if nb > n else Label.N
    return labelled


def _in_groups(code: Ints, label: Label) -> Bools:
    is_one = has_label(code, label)
    return np.asarray(is_one & (np.r_[False, is_one[:-1]] | np.r_[is_one[1:], False]))
