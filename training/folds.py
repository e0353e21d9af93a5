"""The command line that the AF and VF trainers share."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch


def parse_arguments(description: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--folds", type=Path)
    torch.set_num_threads(1)
    return parser.parse_args()


def label_files(data: Path, *databases: str) -> list[Path]:
    return [path for name in databases for path in sorted((data / name).glob("*.atr"))]


def write_folds(
    folder: Path, patients: dict[Path, object], count: int, train: Callable[[list], dict]
) -> None:
    """For each record, as DATABASE/RECORD.npz, weights that were trained without it."""
    for fold in range(count):
        left_out = list(patients)[fold::count]
        weights = train([patient for path, patient in patients.items() if path not in left_out])
        for path in left_out:
            target = folder / path.parent.name / f"{path.stem}.npz"
            target.parent.mkdir(parents=True, exist_ok=True)
            np.savez_compressed(target, **weights)
