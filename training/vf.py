"""Train the VF network on vfdb, mitdb, svdb, and two thirds of cudb, of alarms and of the noise records.

python -m training.vf DATA_FOLDER                     writes the weights that ship
python -m training.vf DATA_FOLDER --folds OUT_FOLDER  writes weights that each leave some patients out
"""

import csv
from pathlib import Path

import numpy as np
import torch
import wfdb
from torch import nn

from holterui.ecg.detection.resample import resample
from holterui.ecg.rhythm.fibrillation import vf_network as network
from holterui.validate.reference import read_reference
from training.corpus import NOISE_RECORDS
from training.folds import label_files, parse_arguments, write_weights
from training.vf_windows import VfPatient, VfSampler

CHANNELS = (2, 16, 16, 24, 24)
STEPS, BATCH, POOL, FOLDS = 4000, 64, 60_000, 3
# Of cudb and alarms, every third record is never learnt from.
HELD_BACK = slice(2, None, 3)
ALARM_S = 12


class VfNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleList(
            nn.Conv1d(CHANNELS[index], CHANNELS[index + 1], width, stride)
            for index, (width, stride) in enumerate(network.LAYERS)
        )
        self.out = nn.Linear(2 * CHANNELS[-1], 3)

    def forward(self, state):
        for layer in self.layers:
            state = layer(state).relu()
        return self.out(torch.cat([state.mean(2), state.amax(2)], 1))

    def weights(self) -> dict[str, np.ndarray]:
        found = {"out": self.out.weight.T, "out_bias": self.out.bias}
        for index, layer in enumerate(self.layers):
            found |= {f"taps{index}": layer.weight.permute(2, 1, 0).flatten(0, 1), f"bias{index}": layer.bias}
        return {name: value.detach().contiguous().numpy() for name, value in found.items()}


def train(
    patients: list[VfPatient], noise_mv: np.ndarray, artefacts: list[np.ndarray], seed: int
) -> dict[str, np.ndarray]:
    torch.manual_seed(seed)
    sampler = VfSampler(patients, noise_mv, artefacts, seed)
    waves, kinds = zip(*(sampler.draw() for _ in range(POOL)), strict=True)
    inputs = torch.tensor(network.window_inputs(np.array(waves, np.float32))).permute(0, 2, 1)
    truth = torch.tensor(np.array(kinds))
    # For each kind of window, the answers that are right; the last is for `NOT_FIBRILLATION`.
    allowed = torch.cat([torch.eye(3), 1 - torch.eye(3)[[network.FIBRILLATION]]]).log()
    model = VfNetwork()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=STEPS, pct_start=0.1)
    for _ in range(STEPS):
        batch = torch.randint(POOL, (BATCH,))
        polarity = torch.randn(BATCH, 1, 1).sign()
        loss = -(model(inputs[batch] * polarity).log_softmax(1) + allowed[truth[batch]]).logsumexp(1).mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return model.weights()


def read_signal(path: Path) -> np.ndarray:
    record = wfdb.rdrecord(str(path.with_suffix("")))
    return resample(np.nan_to_num(record.p_signal.T), record.fs)


def learnt_from(records: list) -> list:
    return [each for each in records if each not in records[HELD_BACK]]


def false_alarms(folder: Path) -> list[dict[str, str]]:
    with (folder / "labels.csv").open() as file:
        return [row for row in learnt_from(list(csv.DictReader(file))) if row["true"] == "False"]


def before_alarms(folder: Path, rows: list[dict[str, str]]) -> list[np.ndarray]:
    """The seconds before each, lead by lead: artefact or beats, but not fibrillation."""
    leads = []
    for row in rows:
        end = round(float(row["alarm_s"]) * network.VF_HZ)
        leads += list(read_signal(folder / f"{row['record']}.hea")[:, end - ALARM_S * network.VF_HZ : end])
    return [lead for lead in leads if np.ptp(lead) > 0]


def main() -> None:
    args = parse_arguments(__doc__, network.WEIGHTS_PATH)
    paths = label_files(args.data, "vfdb", "mitdb", "svdb")
    patients = {path: VfPatient(read_signal(path), read_reference(path)[0]) for path in paths}
    for path in learnt_from(label_files(args.data, "cudb")):
        patients[path] = VfPatient(read_signal(path), read_reference(path)[0], only_vf=True)
    alarms = false_alarms(args.data / "alarms")
    artefacts = before_alarms(args.data / "alarms", alarms)
    noise_mv = np.vstack([read_signal(args.data / "noise" / name) for name in ("em", "em", "ma")])
    noise_mv = noise_mv[:, : noise_mv.shape[1] * 2 // 3]
    others = [*(f"alarms/{row['record']}" for row in alarms), *NOISE_RECORDS]
    write_weights(
        args, "vf", patients, FOLDS, lambda kept: train(kept, noise_mv, artefacts, args.seed), others
    )


if __name__ == "__main__":
    main()
