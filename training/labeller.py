"""Train the labeller's networks.

    python -m training.labeller DATA FOLDS

Beside the weights that ship, it writes `labeller0.npz` to `labeller3.npz` in the folder FOLDS. Each is made
in the same way, without one fold of patients.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from holterui.ecg.labelling import networks
from holterui.ecg.labelling.beat_labels import true_rows
from holterui.ecg.labelling.blocks import read_block
from holterui.ecg.labelling.features.morphology_features import MorphologyFeatures, morphology_features
from holterui.ecg.labelling.features.rhythm_features import rhythm_features
from holterui.ecg.labelling.morphology.dominant import (
    BlockClasses,
    conducted_score,
    describe_classes,
    find_classes,
)
from holterui.ecg.labelling.networks import CONDUCTED
from holterui.ecg.weights import Weights
from holterui.model.ecg.labels import Label, has_label
from training import command, corpus
from training.labelling.calibration import UNCALIBRATED, calibration, left_out_outcomes
from training.labelling.examples import FOLDS, Example, examples
from training.labelling.networks import MorphologyNetwork, RhythmNetwork, fit

# Member m leaves out fold m % TEAMS. The last team's fold is empty, and its members ship.
ENSEMBLES = FOLDS + 1
MORPHOLOGY_MEMBERS, RHYTHM_MEMBERS = 4 * ENSEMBLES, 3 * ENSEMBLES
MORPHOLOGY_STEPS, MORPHOLOGY_BATCH = 3000, 192
RHYTHM_STEPS, RHYTHM_BATCH, RHYTHM_BEATS = 4500, 16, 32
KIND_WEIGHT = {"real": 2.0, "altered": 1.0, "invented": 0.2, "misleading": 0.3}
# Those in which cardiologists checked every beat.
_CHECKED_DATABASES = ("mitdb", "mitdb-paced", "svdb", "svdb-more")

# For each reference label, how far each output counts as right. The cardiologists of one database call
# N what those of another call S or V, so the small shares keep such beats from ruling the fit.
MORPHOLOGY_CREDIT = np.zeros((len(Label), 4), np.float32)
MORPHOLOGY_CREDIT[[Label.N, Label.NB, Label.S]] = 1, 0.005, 0.005, 0.001
MORPHOLOGY_CREDIT[Label.V] = 0.005, 1, 0.01, 0.001
MORPHOLOGY_CREDIT[Label.F] = 0.05, 0.05, 1, 0.001
MORPHOLOGY_CREDIT[Label.ARTEFACT] = 0.005, 0.005, 0.005, 1
RHYTHM_CREDIT = np.zeros((len(Label) + 1, 2), np.float32)
RHYTHM_CREDIT[[Label.N, Label.NB]] = 1, 0.06
RHYTHM_CREDIT[Label.S] = 0.03, 1
# Inside AF the engine turns S into N, so either will do; N is better, should it miss the AF.
CONDUCTED_IN_AF = len(Label)
RHYTHM_CREDIT[CONDUCTED_IN_AF] = 1, 0.3


@dataclass(frozen=True, eq=False)
class Prepared:
    """An example as the labeller reads it."""

    example: Example
    classes: BlockClasses
    features: MorphologyFeatures

    def rhythm_inputs(self, weights: Weights) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the true beats, and their features."""
        shares = networks.morphology_shares(self.features, weights)
        time_s = self.example.detections.position / self.example.sampling_hz
        rows = true_rows(time_s, shares)
        return rows, rhythm_features(time_s, shares, rows, self.classes, self.features)


def prepare(example: Example) -> Prepared:
    block = read_block(example.detections, example.windows, example.sampling_hz, slice(None))
    classes = describe_classes(block, find_classes(block))
    features = morphology_features(block, classes, classes.wave[conducted_score(block, classes).argmax()])
    features = replace(features, leads=features.leads.astype(np.float16))
    return Prepared(example if example.kind == "real" else replace(example, windows=None), classes, features)


def label_weight(example: Example) -> np.ndarray:
    """How much each beat counts: a patient's thousandth ectopic beat teaches less than their tenth."""
    count = np.bincount(example.truth)[example.truth]
    ectopic = has_label(example.truth, Label.S, Label.V, Label.F)
    weight = np.where(ectopic, 1.4 / np.sqrt(1 + count / 150), 1).astype(np.float32)
    # A missed run is the worst mistake; and the detector leaves few artefacts to learn from.
    weight[np.convolve(example.truth == Label.V, [1, 1, 1], "same") == 3] *= 2
    weight[example.truth == Label.ARTEFACT] *= 4
    return weight


def joined(parts: list[tuple[np.ndarray, ...]]) -> tuple[Tensor, ...]:
    return tuple(torch.from_numpy(np.concatenate(column)) for column in zip(*parts, strict=True))


def draw_rows(odds: Tensor, fold: Tensor, members: int, steps: int, batch: int) -> Tensor:
    """Steps × members × batch, never from a member's own fold."""
    rows = [
        torch.multinomial(odds * (fold != member % ENSEMBLES), steps * batch, True)
        for member in range(members)
    ]
    return torch.stack(rows).unflatten(1, (steps, batch)).transpose(0, 1)


def credit_loss(logits: Tensor, credit: Tensor) -> Tensor:
    """Each beat's cross-entropy, where more than one output may count as right; 0 where none does."""
    odds = (logits - logits.detach().amax(-1, keepdim=True)).exp()
    return -((odds * credit).sum(-1) / odds.sum(-1) + 1e-9).log() * credit.any(-1)


def fold_weights(weights: Weights, fold: int) -> Weights:
    return {name: layer[fold::ENSEMBLES] for name, layer in weights.items()}


def train_morphology(all_prepared: list[Prepared]) -> Weights:
    parts = []
    for prepared in all_prepared:
        example, features = prepared.example, prepared.features
        credit = MORPHOLOGY_CREDIT[example.truth[features.rows]]
        # A noisy record's many conducted beats count for less each, as ectopic beats do.
        conducted = credit[:, CONDUCTED] == 1
        odds = KIND_WEIGHT[example.kind] * label_weight(example)[features.rows] * credit.any(axis=1)
        odds[conducted] /= np.sqrt(1 + conducted.sum() / 400)
        padding = ((0, 0), (0, 3 - features.leads.shape[1]))
        leads = np.pad(features.leads, (*padding, (0, 0)))
        log_weight = np.pad(np.log(features.lead_weight), padding, constant_values=-60)
        parts.append((leads, log_weight, features.beats, credit, odds, np.full(len(odds), example.fold)))
    leads, log_weight, beats, credit, odds, fold = joined(parts)
    draws = draw_rows(odds, fold, MORPHOLOGY_MEMBERS, MORPHOLOGY_STEPS, MORPHOLOGY_BATCH)
    sample = draws[:10].flatten()
    network = MorphologyNetwork(MORPHOLOGY_MEMBERS, leads[sample, 0], beats[sample])

    def loss_at(step: int) -> Tensor:
        rows = draws[step]
        return credit_loss(network(leads[rows], log_weight[rows], beats[rows]), credit[rows]).mean()

    return fit(network, loss_at, MORPHOLOGY_STEPS, decay=0.2)


def train_rhythm(all_prepared: list[Prepared], morphology_weights: Weights) -> Weights:
    """Each beat is read first by the morphology networks that never saw its patient."""
    parts = []
    for prepared in all_prepared:
        example = prepared.example
        rows, inputs = prepared.rhythm_inputs(fold_weights(morphology_weights, example.fold))
        truth = example.truth[rows]
        credit = RHYTHM_CREDIT[np.where(example.in_af[rows] & (truth <= Label.S), CONDUCTED_IN_AF, truth)]
        # Stretches are drawn mostly around ectopic beats and what might pass for them.
        is_unusual = (
            (truth >= Label.S) | (inputs[:, CONDUCTED] < -0.1) | (prepared.features.p_waves.score[rows] < 0.3)
        )
        odds = KIND_WEIGHT[example.kind] * (0.05 + is_unusual / (1 + is_unusual.sum() / 100) ** 0.6)
        parts.append((inputs, credit, label_weight(example)[rows], odds, np.full(len(rows), example.fold)))
    inputs, credit, weight, odds, fold = joined(parts)
    draws = draw_rows(odds, fold, RHYTHM_MEMBERS, RHYTHM_STEPS, RHYTHM_BATCH)
    network = RhythmNetwork(RHYTHM_MEMBERS, inputs[draws.flatten()[:20_000]])
    reach = sum(networks.DILATIONS)
    along = torch.arange(-reach, RHYTHM_BEATS + reach) - RHYTHM_BEATS // 2
    left_out = (torch.arange(RHYTHM_MEMBERS) % ENSEMBLES)[:, None, None]

    def loss_at(step: int) -> Tensor:
        read = (draws[step, :, :, None] + along).clamp(0, len(inputs) - 1)
        rows = read[:, :, reach:-reach]
        return (
            credit_loss(network(inputs[read]), credit[rows]) * weight[rows] * (fold[rows] != left_out)
        ).mean()

    return fit(network, loss_at, RHYTHM_STEPS, decay=0.1)


def save(weights: Weights, real: list[Example], args: argparse.Namespace) -> None:
    """Each fold's confidence is calibrated on the other folds' patients, as read by networks new to them."""
    paths = [*(args.folds / f"labeller{fold}.npz" for fold in range(FOLDS)), args.out]

    def write(fold: int, shares: np.ndarray) -> None:
        names = [*(example.name for example in real if example.fold != fold), *corpus.NOISE_RECORDS]
        command.save_weights(paths[fold], {**fold_weights(weights, fold), "calibration": shares}, args, names)

    for fold in range(FOLDS):
        write(fold, UNCALIBRATED)
    checked = [example for example in real if example.name.split("/")[0] in _CHECKED_DATABASES]
    seen = [(example.fold, left_out_outcomes(example, paths[example.fold])) for example in checked]
    for fold in range(ENSEMBLES):
        write(fold, calibration([outcomes for other, outcomes in seen if other != fold]))


def main() -> None:
    parser = command.new_parser(__doc__, networks.WEIGHTS_PATH)
    parser.add_argument("folds", type=Path, help="where to write each fold's weights")
    args = command.start(parser)
    all_prepared = [prepare(example) for example in examples(args.data, np.random.default_rng(args.seed))]
    morphology_weights = train_morphology(
        [prepared for prepared in all_prepared if prepared.example.kind != "misleading"]
    )
    real = [prepared.example for prepared in all_prepared if prepared.example.kind == "real"]
    save({**morphology_weights, **train_rhythm(all_prepared, morphology_weights)}, real, args)


if __name__ == "__main__":
    main()
