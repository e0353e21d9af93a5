"""Deciding which candidates are beats."""

import numpy as np

from holterui.ecg.detection.alignment import Aligner
from holterui.ecg.detection.qrs import Candidates
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Floats

REFRACTORY_S = 0.16


def select_beats(
    mv: Floats, candidates: Candidates, weight: Floats, aligner: Aligner
) -> tuple[Floats, Floats]:
    aligned = aligner.align(mv, candidates.at, weight, candidates.logit > 3)
    keep = np.flatnonzero(candidates.logit > 0)
    keep = keep[np.argsort(aligned.at[keep])]
    keep = keep[np.diff(aligned.at[keep], prepend=-99) > REFRACTORY_S * WORKING_HZ]
    return aligned.at[keep], 1 / (1 + np.exp(-candidates.logit[keep]))
