"""The labels of one block's beats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling import networks
from holterui.ecg.labelling.blocks import Block
from holterui.ecg.labelling.dominant import BlockClasses
from holterui.ecg.labelling.paced import paced_share
from holterui.ecg.labelling.rhythm_features import rhythm_features
from holterui.ecg.labelling.shape_features import shape_features
from holterui.ecg.labelling.timing import prematurity_pct
from holterui.model.arrays import Floats, Ints
from holterui.model.labels import Label

_LABELS = np.array([*networks.RHYTHM_LABELS, Label.P, Label.ARTEFACT], np.uint8)
# P waves are not judged where even the best lead counts for less than this.
_LEAST_P_WEIGHT = 0.15


@dataclass(frozen=True, eq=False)
class Verdicts:
    code: Ints  # N stands for Nb too
    confidence: Floats
    ventricular: Floats  # the probability of V
    prematurity_pct: Floats
    pq_ms: Floats
    p_score: Floats


def judge(block: Block, classes: BlockClasses, dominant: Floats, weights: networks.Weights) -> Verdicts:
    """`dominant` is the window of the patient's own beat, in the block's leads and units."""
    shape = shape_features(block, classes, dominant)
    by_shape = networks.shape_shares(shape.leads, block.shapes.weight, shape.beats, weights)
    false = by_shape[:, networks.ARTEFACT]
    rows = np.flatnonzero(false < 0.5)
    shares = np.zeros((len(block), len(_LABELS)), np.float32)
    early_pct = np.full(len(block), np.nan, np.float32)
    if len(rows):
        inputs = rhythm_features(block.time_s, by_shape, rows, classes, shape)
        paced = paced_share(block, classes)[rows, None]
        shares[rows, :-1] = np.c_[(1 - paced) * networks.rhythm_shares(inputs, weights), paced]
    shares *= 1 - false[:, None]
    shares[:, -1] = np.where(false < 0.5, 0, false)
    code = _LABELS[shares.argmax(axis=1)]
    early_pct[rows] = prematurity_pct(block.time_s[rows], code[rows])
    quiet = block.shapes.weight.max(axis=1) >= _LEAST_P_WEIGHT
    return Verdicts(
        code=code,
        confidence=shares.max(axis=1),
        ventricular=shares[:, networks.RHYTHM_LABELS.index(Label.V)],
        prematurity_pct=early_pct,
        pq_ms=np.where(quiet, shape.p_waves.pq_ms, np.nan),
        p_score=np.where(quiet, shape.p_waves.score, np.nan),
    )
