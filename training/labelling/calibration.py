"""Making "sure" honest: how often a label is right in a new patient, by the networks' own confidence."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import isotonic_regression

from holterui.ecg.labelling.classify import classify
from holterui.ecg.labelling.networks import CALIBRATED_AT
from holterui.model.ecg.labels import Label, is_conducted
from training.labelling.examples import Example

UNCALIBRATED = np.tile(np.float32(CALIBRATED_AT), (len(Label), 1))
# Where few beats speak, the networks' own confidence counts as this many.
_PRIOR_BEATS = 5
# A patient's beats are right or wrong together, so beyond this many of a label each counts for less.
_FULL_WEIGHT_BEATS = 150


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Of those beats of one record whose label can be checked."""

    code: np.ndarray  # N stands for Nb too
    confidence: np.ndarray
    is_right: np.ndarray


def outcomes(code: np.ndarray, confidence: np.ndarray, truth: np.ndarray, in_af: np.ndarray) -> Outcomes:
    """As in EC57, V for a fusion is neither right nor wrong. In AF, N and S are the same."""
    code, truth = (np.where(each == Label.NB, Label.N, each) for each in (code, truth))
    is_open = (truth == Label.UNKNOWN) | (code == Label.UNKNOWN) | ((code == Label.V) & (truth == Label.F))
    is_open |= in_af & is_conducted(code) & is_conducted(truth)
    return Outcomes(code[~is_open], confidence[~is_open], (code == truth)[~is_open])


def left_out_outcomes(example: Example, weights: Path) -> Outcomes:
    labelled = classify(example.detections, example.windows, example.sampling_hz, weights)
    return outcomes(labelled.code, labelled.confidence, example.truth, example.in_af)


def calibration(records: list[Outcomes]) -> np.ndarray:
    """Labels × `CALIBRATED_AT`: the share that is right, which never falls as the confidence rises."""
    total, right = np.full(UNCALIBRATED.shape, float(_PRIOR_BEATS)), _PRIOR_BEATS * UNCALIBRATED.astype(float)
    for record in records:
        weight = 1 / np.sqrt(1 + np.bincount(record.code)[record.code] / _FULL_WEIGHT_BEATS)
        for knot, hat in enumerate(np.eye(len(CALIBRATED_AT))):
            near = weight * np.interp(record.confidence, CALIBRATED_AT, hat)
            total[:, knot] += np.bincount(record.code, near, len(Label))
            right[:, knot] += np.bincount(record.code, near * record.is_right, len(Label))
    rows = [isotonic_regression(hits / size, weights=size).x for hits, size in zip(right, total, strict=True)]
    return np.array(rows, np.float32)
