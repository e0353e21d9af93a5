"""Train the QRS network.

python -m training.detector DATA [--leave-out FOLD --out FOLDS/detectorFOLD.npz]
"""

import time

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from holterui.ecg.detection.network import (
    CONTEXT_FRAMES,
    FILTER_STEP,
    FILTER_TAPS,
    FRAME_SAMPLES,
    OFF_LEAD_PENALTY,
    PEAK_REACH,
    RHYTHM_DILATIONS,
    WEIGHTS_PATH,
)
from holterui.ecg.detection.resample import WORKING_HZ
from training import command, corpus
from training.detection.examples import SAMPLES, QrsExamples

FOLDS = 2
FILTERS, CHANNELS = 16, 16
STEPS, BATCH, HIGHEST_RATE = 36_000, 20, 0.008
# A beat counts as found by any frame this near it; frames further than the second figure hold no beat.
HIT_FRAMES, CLEAR_FRAMES = 0.95, 1.6


class QrsLayer(nn.Module):
    """A convolution over time, batch-normalised while it learns. Tensors are batch × channels × 1 × time."""

    def __init__(self, inputs: int, outputs: int, taps: int = 3, dilation: int = 1, stride: int = 1) -> None:
        super().__init__()
        padding = (0, (taps - 1) // 2 * dilation)
        self.conv = nn.Conv2d(inputs, outputs, (1, taps), (1, stride), padding, (1, dilation), bias=False)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02)

    def forward(self, x: Tensor) -> Tensor:
        return functional.relu(self.norm(self.conv(x)))

    def matrix(self) -> Tensor:
        gain = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
        bias = self.norm.bias - gain * self.norm.running_mean
        return as_matrix(self.conv.weight * gain[:, None, None, None], bias)


def as_matrix(weight: Tensor, bias: Tensor) -> Tensor:
    """Outputs × (taps × inputs, then the bias), as `network.py` multiplies it."""
    return torch.cat([weight[:, :, 0].transpose(1, 2).flatten(1), bias[:, None]], 1)


class QrsNetwork(nn.Module):
    """The twin of `holterui.ecg.detection.network`, which describes it."""

    def __init__(self) -> None:
        super().__init__()
        self.bank = nn.Parameter(wavelets())
        self.layers = nn.ModuleDict(
            {
                "shape1": QrsLayer(FILTERS, CHANNELS, taps=4, stride=2),
                "shape2": QrsLayer(CHANNELS, CHANNELS),
                "context1": QrsLayer(2 * CHANNELS, CHANNELS, taps=5),
                "context2": QrsLayer(CHANNELS, CHANNELS, taps=5, dilation=3),
            }
            | {f"rhythm{i}": QrsLayer(CHANNELS, CHANNELS, dilation=d) for i, d in enumerate(RHYTHM_DILATIONS)}
        )
        self.lead = nn.Linear(CHANNELS, CHANNELS + 1, bias=False)
        self.lead_context = nn.Linear(CHANNELS, CHANNELS + 1)
        self.beat = nn.Conv2d(CHANNELS, 1, 1)
        nn.init.constant_(self.beat.bias, -3)

    def filters(self) -> Tensor:
        """They sum to nothing, so the baseline is unseen; their gain puts a QRS on the logarithm's curve."""
        return 8 * (self.bank - self.bank.mean(1, keepdim=True))

    def forward(self, signal: Tensor, on: Tensor) -> Tensor:
        strips, leads, _ = signal.shape
        layers, before = self.layers, FILTER_TAPS // 2 + FILTER_STEP // 2
        padded = functional.pad(signal, (before, FILTER_TAPS - 1 - before), "replicate").flatten(0, 1)
        x = torch.log1p((padded.unfold(1, FILTER_TAPS, FILTER_STEP) @ self.filters().T).abs())
        x = layers["shape1"](x[:, None].permute(0, 3, 1, 2))
        x = x + layers["shape2"](x)
        pool = (1, CONTEXT_FRAMES)
        context = torch.cat([functional.avg_pool2d(x, pool), functional.max_pool2d(x, pool)], 1)
        context = layers["context1"](context)
        context = context + layers["context2"](context)
        x = self.lead(x.permute(0, 2, 3, 1)).view(strips, leads, -1, CONTEXT_FRAMES, CHANNELS + 1)
        x = x + self.lead_context(context.permute(0, 2, 3, 1)).view(strips, leads, -1, 1, CHANNELS + 1)
        x, trust = x.flatten(2, 3).split(CHANNELS, 3)
        share = (trust - OFF_LEAD_PENALTY * ~on[:, :, None, None]).softmax(1)
        x = (x.relu() * share).sum(1, keepdim=True).permute(0, 3, 1, 2)
        for index in range(len(RHYTHM_DILATIONS)):
            x = x + layers[f"rhythm{index}"](x)
        return self.beat(x)[:, 0, 0]

    def weights(self) -> dict[str, np.ndarray]:
        matrices = {name: layer.matrix() for name, layer in self.layers.items()}
        matrices["filters"] = self.filters()
        matrices["lead"] = self.lead.weight
        matrices["lead_context"] = torch.cat([self.lead_context.weight, self.lead_context.bias[:, None]], 1)
        matrices["beat"] = as_matrix(self.beat.weight, self.beat.bias)
        return {name: matrix.detach().contiguous().numpy() for name, matrix in matrices.items()}


def wavelets() -> Tensor:
    """The filters to start from: even and odd wavelets from 3 to 40 Hz."""
    time_s = (torch.arange(FILTER_TAPS) - FILTER_TAPS // 2) / WORKING_HZ
    hz = torch.logspace(np.log10(3), np.log10(40), FILTERS // 2)[:, None]
    turns, envelope = 2 * torch.pi * hz * time_s, torch.exp(-0.5 * (time_s * hz / 0.3) ** 2)
    bank = torch.cat([envelope * torch.cos(turns), envelope * torch.sin(turns)])
    return bank / bank.norm(dim=1, keepdim=True)


def draw_batch(examples: QrsExamples) -> tuple[Tensor, ...]:
    """Signals, the leads that are on, the frames without a beat, and each beat's strip and frame."""
    signal, on, strips = examples.draw(BATCH)
    frames = np.arange(SAMPLES // FRAME_SAMPLES)
    clear, rows, places = [], [], []
    for row, strip in enumerate(strips):
        at = strip.beats / FRAME_SAMPLES
        apart = np.abs(frames[:, None] - at).min(axis=1, initial=np.inf)
        clear.append((apart > CLEAR_FRAMES) & ~strip.unlabelled[::FRAME_SAMPLES])
        at = at[(at > PEAK_REACH) & (at < len(frames) - PEAK_REACH - 1)]
        rows += [row] * len(at)
        places += at.tolist()
    return tuple(map(torch.tensor, (signal, on, np.array(clear), rows, places)))


def loss_per_beat(logits: Tensor, clear: Tensor, rows: Tensor, places: Tensor) -> Tensor:
    """Missed beats, false beats, and a little for how far from its beat a peak's centre lies."""
    near = places.round().long()[:, None] + torch.arange(-PEAK_REACH, PEAK_REACH + 1)
    around, apart = logits[rows[:, None], near], near - places[:, None]
    missed = functional.softplus(-around.masked_fill(apart.abs() > HIT_FRAMES, -50).logsumexp(1))
    false = functional.softplus(logits[clear])
    misplaced = (around.softmax(1) * apart).sum(1).abs()
    return (missed.sum() + false.sum() + 0.05 * misplaced.sum()) / len(places)


def train(network: QrsNetwork, examples: QrsExamples, steps: int) -> None:
    rate, compiled = HIGHEST_RATE, torch.compile(network)
    optimiser = torch.optim.AdamW(network.parameters(), rate, weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, rate, total_steps=steps, pct_start=0.05, anneal_strategy="linear", cycle_momentum=False
    )
    losses = []
    for step in range(1, steps + 1):
        signal, on, *truth = draw_batch(examples)
        loss = loss_per_beat(compiled(signal, on), *truth)
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 0.5, error_if_nonfinite=True)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % 1000 == 0:
            print(f"step {step}: loss {np.mean(losses[-1000:]):.4f}, {time.process_time():.0f} s", flush=True)


def main() -> None:
    parser = command.new_parser(__doc__, WEIGHTS_PATH)
    parser.add_argument("--leave-out", type=int, choices=range(FOLDS), help="a fold of patients")
    parser.add_argument("--steps", type=int, default=STEPS)
    args = command.start(parser)
    records = [
        record for record in corpus.labelled_records(args.data, FOLDS) if record.fold != args.leave_out
    ]
    network = QrsNetwork().to(memory_format=torch.channels_last)
    train(network, QrsExamples(args.data, records, np.random.default_rng(args.seed)), args.steps)
    names = [*(record.name for record in records), *corpus.NOISE_RECORDS]
    command.save_weights(args.out, network.weights(), args, names)


if __name__ == "__main__":
    main()
