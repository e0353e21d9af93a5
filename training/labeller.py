"""Train the labeller's networks. It needs PyTorch.

    python -m training.labeller DATA FOLDS_FOLDER

It writes `labeller0.npz` to `labeller3.npz` there, each without one fold of patients, and the weights
that ship, which are those four side by side.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from holterui.ecg.labelling import networks
from holterui.ecg.labelling.blocks import read_block
from holterui.ecg.labelling.dominant import BlockClasses, conducted_score, describe_classes, find_classes
from holterui.ecg.labelling.rhythm_features import rhythm_features
from holterui.ecg.labelling.shape_features import ShapeFeatures, shape_features
from holterui.model.labels import Label
from training.labeller_examples import FOLDS, Example, examples

SHAPE_STEPS, SHAPE_BATCH = 1500, 256
RHYTHM_STEPS, RHYTHM_BATCH, RHYTHM_BEATS = 900, 24, 64
LEAD_CHANNELS, POOLED_CHANNELS, BEAT_CHANNELS, RHYTHM_CHANNELS = 48, 32, 48, 24
IGNORED = -100
# By Label.
SHAPE_TARGET = np.array([0, 0, 0, 1, 2, IGNORED, IGNORED, 3])
RHYTHM_TARGET = np.array([0, 0, 1, 2, 3, IGNORED, IGNORED, IGNORED])
KIND_WEIGHT = {"real": 2.0, "altered": 1.0, "invented": 0.7}


@dataclass(frozen=True, eq=False)
class Lesson:
    """An example as the labeller reads it."""

    example: Example
    classes: BlockClasses
    features: ShapeFeatures
    lead_weight: np.ndarray

    def shape_shares(self, weights: networks.Weights) -> np.ndarray:
        leads = self.features.leads.astype(np.float32)
        return networks.shape_shares(leads, self.lead_weight, self.features.beats, weights)

    def rhythm_inputs(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the true beats, and their features."""
        rows = np.flatnonzero(shares[:, networks.ARTEFACT] < 0.5)
        time_s = self.example.detections.position / self.example.sampling_hz
        return rows, rhythm_features(time_s, shares, rows, self.classes, self.features)


def lesson_of(example: Example) -> Lesson:
    block = read_block(example.detections, example.windows, example.sampling_hz, slice(None))
    classes = describe_classes(block, find_classes(block))
    features = shape_features(block, classes, classes.wave[conducted_score(block, classes).argmax()])
    features = replace(features, leads=features.leads.astype(np.float16))
    return Lesson(replace(example, windows=None), classes, features, block.shapes.weight)


def label_weight(example: Example, cap: int) -> np.ndarray:
    """How much each beat counts: a patient's thousandth ectopic beat teaches less than their tenth."""
    count = np.bincount(example.truth)[example.truth]
    ectopic = np.isin(example.truth, [Label.S, Label.V, Label.F, Label.ARTEFACT])
    return KIND_WEIGHT[example.kind] * np.where(ectopic, 1.5 / np.sqrt(1 + count / cap), 1)


class Standardised(nn.Module):
    """A first layer on standardised inputs, some of which are dropped while it learns."""

    def __init__(self, sample: Tensor, outputs: int, dropped: float) -> None:
        super().__init__()
        self.mean, self.sd = sample.float().mean(0), sample.float().std(0) + 1e-3
        self.linear, self.dropped = nn.Linear(sample.shape[1], outputs), dropped

    def forward(self, inputs: Tensor) -> Tensor:
        # One draw serves every beat along the second axis, which is cheaper.
        kept = functional.dropout(
            torch.ones(len(inputs), *[1] * (inputs.dim() - 2), inputs.shape[-1]), self.dropped
        )
        return self.linear((inputs - self.mean) * (kept / self.sd))

    def matrix(self) -> Tensor:
        weight = self.linear.weight / self.sd
        return torch.cat([weight.T, (self.linear.bias - weight @ self.mean)[None]])


def weights_of(layers: nn.ModuleDict) -> dict[str, np.ndarray]:
    def matrix(layer):
        return (
            layer.matrix()
            if isinstance(layer, Standardised)
            else torch.cat([layer.weight.T, layer.bias[None]])
        )

    return {name: matrix(layer).detach().numpy()[None].copy() for name, layer in layers.items()}


def side_by_side(members: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.concatenate([member[name] for member in members]) for name in members[0]}


def fit(layers: nn.Module, loss_of_batch, steps: int, decay: float) -> None:
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=decay, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps, pct_start=0.1)
    for _ in range(steps):
        optimiser.zero_grad()
        loss_of_batch().backward()
        optimiser.step()
        schedule.step()


def shape_table(lessons: list[Lesson], rng: np.random.Generator) -> tuple[Tensor, ...]:
    """Beats padded to three leads, with how often to draw each. Few of the plainly normal ones are kept."""
    parts = []
    for lesson in lessons:
        example, features = lesson.example, lesson.features
        target = SHAPE_TARGET[example.truth]
        plain = (
            (target == networks.CONDUCTED) & (example.truth != Label.S) & (features.squared_distance < 0.06)
        )
        odd = (target == networks.CONDUCTED) & ~plain
        kept = np.where(plain, 0.06, np.where(odd, min(1, 400 / (odd.sum() + 1)), 1))
        rows = np.flatnonzero((rng.random(len(target)) < kept) & (target != IGNORED))
        padding = ((0, 0), (0, 3 - features.leads.shape[1]))
        leads, trust = (
            np.pad(features.leads[rows], (*padding, (0, 0)), "edge"),
            np.log(lesson.lead_weight[rows]),
        )
        trust = np.pad(trust, padding, constant_values=-50)
        fold, odds = np.full(len(rows), example.fold), label_weight(example, 100)[rows]
        parts.append((leads, trust, features.beats[rows], target[rows], odds, fold))
    return tuple(torch.from_numpy(np.concatenate(column)) for column in zip(*parts, strict=True))


def train_shape(table: tuple[Tensor, ...], left_out: int) -> dict[str, np.ndarray]:
    leads, log_weight, beats, target, odds, fold = table
    draws = torch.multinomial(odds * (fold != left_out), SHAPE_STEPS * SHAPE_BATCH, replacement=True)
    sample = draws[:20_000]
    beat_sample = torch.cat([torch.randn(len(sample), POOLED_CHANNELS), beats[sample]], 1)
    layers = nn.ModuleDict(
        {
            "lead1": Standardised(leads[sample, 0], LEAD_CHANNELS, 0.1),
            "attention": nn.Linear(LEAD_CHANNELS, networks.HEADS),
            "lead2": nn.Linear(LEAD_CHANNELS, POOLED_CHANNELS),
            "beat1": Standardised(beat_sample, BEAT_CHANNELS, 0.1),
            "beat2": nn.Linear(BEAT_CHANNELS, BEAT_CHANNELS // 2),
            "shape": nn.Linear(BEAT_CHANNELS // 2, 4),
        }
    )
    batches = iter(draws.split(SHAPE_BATCH))

    def loss() -> Tensor:
        rows = next(batches)
        state = layers["lead1"](leads[rows].float()).relu()
        trust = (layers["attention"](state) + log_weight[rows, :, None]).softmax(1)
        state = layers["lead2"](state).relu().unflatten(2, (networks.HEADS, -1))
        state = torch.cat([(trust[..., None] * state).sum(1).flatten(1), beats[rows]], 1)
        state = layers["beat2"](layers["beat1"](state).relu()).relu()
        return functional.cross_entropy(layers["shape"](state), target[rows], label_smoothing=0.004)

    fit(layers, loss, SHAPE_STEPS, decay=0.2)
    return weights_of(layers)


def rhythm_table(lessons: list[Lesson], shape_weights: list[networks.Weights]) -> tuple[Tensor, ...]:
    """All true beats in order, each read by the shape network that never saw its patient."""
    parts = []
    for lesson in lessons:
        example = lesson.example
        rows, inputs = lesson.rhythm_inputs(lesson.shape_shares(shape_weights[example.fold]))
        target = RHYTHM_TARGET[example.truth[rows]]
        # Stretches are drawn mostly around ectopic beats and what might pass for them.
        lively = (target > 0) | (inputs[:, 0] < -0.1) | (lesson.features.p_waves.score[rows] < 0.3)
        odds = KIND_WEIGHT[example.kind] * (0.03 + lively / (1 + lively.sum() / 100) ** 0.7)
        fold, weight = (
            np.full(len(rows), example.fold),
            label_weight(example, 100)[rows] / KIND_WEIGHT[example.kind],
        )
        parts.append((inputs, target, example.in_af[rows], weight.astype(np.float32), odds, fold))
    return tuple(torch.from_numpy(np.concatenate(column)) for column in zip(*parts, strict=True))


def train_rhythm(table: tuple[Tensor, ...], left_out: int) -> dict[str, np.ndarray]:
    inputs, target, in_af, weight, odds, fold = table
    draws = torch.multinomial(odds * (fold != left_out), RHYTHM_STEPS * RHYTHM_BATCH, replacement=True)
    weight = weight * (fold != left_out)
    layers = nn.ModuleDict(
        {"entry": Standardised(inputs[draws], RHYTHM_CHANNELS, 0.05)}
        | {f"context{step}": nn.Linear(3 * RHYTHM_CHANNELS, RHYTHM_CHANNELS) for step in networks.DILATIONS}
        | {"label": nn.Linear(RHYTHM_CHANNELS, len(networks.RHYTHM_LABELS))}
    )
    batches, along = iter(draws.split(RHYTHM_BATCH)), torch.arange(RHYTHM_BEATS) - RHYTHM_BEATS // 2

    def loss() -> Tensor:
        rows = (next(batches)[:, None] + along).clamp(0, len(target) - 1)
        state = layers["entry"](inputs[rows]).relu()
        for step in networks.DILATIONS:
            padded = torch.cat(
                [state[:, :1].expand(-1, step, -1), state, state[:, -1:].expand(-1, step, -1)], 1
            )
            taps = torch.cat([padded[:, : -2 * step], state, padded[:, 2 * step :]], 2)
            state = state + layers[f"context{step}"](taps).relu()
        logs = layers["label"](state).flatten(0, 1).T.log_softmax(0).T
        rows = rows.flatten()
        losses = functional.nll_loss(logs, target[rows], reduction="none")
        # Inside AF the engine turns S into N, so either will do; N is better, should it miss the AF.
        either = in_af[rows] & (target[rows] >= 0) & (target[rows] <= 1)
        losses = torch.where(either, -0.7 * logs[:, :2].logsumexp(1) - 0.3 * logs[:, 0], losses)
        return (losses * weight[rows]).mean()

    fit(layers, loss, RHYTHM_STEPS, decay=0.1)
    return weights_of(layers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of the databases")
    parser.add_argument("folds", type=Path, help="where to write each fold's weights")
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    lessons = [lesson_of(example) for example in examples(args.data)]
    table = shape_table(lessons, np.random.default_rng(0))
    shapes = [train_shape(table, fold) for fold in range(FOLDS)]
    table = rhythm_table(lessons, shapes)
    members = [shapes[fold] | train_rhythm(table, fold) for fold in range(FOLDS)]
    args.folds.mkdir(parents=True, exist_ok=True)
    for fold, member in enumerate(members):
        np.savez_compressed(args.folds / f"labeller{fold}.npz", **member)
    np.savez_compressed(networks.WEIGHTS_PATH, **side_by_side(members))


if __name__ == "__main__":
    main()
