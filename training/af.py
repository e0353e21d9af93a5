"""Train the AF network on the beat labels of ltafdb, nsrdb and svdb.

    python -m training.af DATA_FOLDER                     writes the weights that ship
    python -m training.af DATA_FOLDER --folds OUT_FOLDER  writes weights that each leave some patients out

mitdb and cpsc2021 are never trained on.
"""

import numpy as np
import torch
from torch import nn

from holterui.ecg.rhythm.fibrillation import af_network as network
from holterui.validate.reference import read_reference
from training.af_rhythms import CODE, RR, TRUTH, AfSampler, doubt_unexplained, stretch_of
from training.folds import label_files, parse_arguments, write_weights

CHANNELS, STEPS, BATCH, LENGTH, FOLDS = 24, 3000, 16, 320, 2
POOL = 16_000  # stretches; making one costs more than learning from it


class AfNetwork(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(
            nn.Conv1d(CHANNELS if layer else inputs, CHANNELS, 3, dilation=dilation, padding=dilation)
            for layer, dilation in enumerate(network.DILATIONS)
        )
        self.out = nn.Conv1d(CHANNELS, 1, 1)

    def forward(self, inputs):
        state = self.layers[0](inputs).relu()
        for layer in self.layers[1:]:
            state = state + layer(state).relu()
        return self.out(state)[:, 0]

    def weights(self) -> dict[str, np.ndarray]:
        found = {"out": self.out.weight[0, :, 0], "out_bias": self.out.bias}
        for index, layer in enumerate(self.layers):
            found |= {f"taps{index}": layer.weight.permute(2, 1, 0), f"bias{index}": layer.bias}
        units = network.WEIGHT_UNITS
        return {
            name: (value.detach() * units).round().contiguous().numpy() / units
            for name, value in found.items()
        }


def train(patients: list[np.ndarray], seed: int) -> dict[str, np.ndarray]:
    torch.manual_seed(seed)
    sampler = AfSampler(patients, seed)
    stretches = [sampler.draw(LENGTH) for _ in range(POOL)]
    inputs = torch.tensor(np.array([network.step_inputs(beats[RR], beats[CODE]) for beats in stretches]))
    truth = torch.tensor(np.array([beats[TRUTH] for beats in stretches], np.float32))
    model = AfNetwork(inputs.shape[1])
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=STEPS, pct_start=0.1)
    for _ in range(STEPS):
        batch = torch.randint(POOL, (BATCH,))
        known = ~truth[batch].isnan()
        loss = nn.functional.binary_cross_entropy_with_logits(
            model(inputs[batch])[known], truth[batch][known]
        )
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return model.weights()


def main() -> None:
    args = parse_arguments(__doc__, network.WEIGHTS_PATH)
    paths = label_files(args.data, "ltafdb", "nsrdb", "svdb")
    patients = {path: stretch_of(read_reference(path)[0]) for path in paths}
    for path, beats in patients.items():
        if path.parent.name == "svdb":
            doubt_unexplained(beats)
    write_weights(args, "af", patients, FOLDS, lambda kept: train(kept, args.seed))


if __name__ == "__main__":
    main()
