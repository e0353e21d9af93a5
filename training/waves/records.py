"""Every public record as the product sees it: at the working rate, with its beats found and labelled."""

import csv
import math
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from holterui.ecg.detection.chunks import read_chunk
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.detection.signal_pass import detect
from holterui.ecg.labelling.classify import classify
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label
from training.corpus import patient_of, read_whole

DATABASES = (
    *("ludb", "qtdb", "chapman", "cinc2017", "alarms", "healthy"),
    *("mitdb", "mitdb-paced", "svdb", "svdb-more", "cpsc2021", "ltafdb-hours"),
)
FOLDS = 3
# These are one person, and must share a fold.
_SAME_PATIENT = {"healthy/16265": "qtdb/sel16265"}


@dataclass(frozen=True, eq=False)
class WaveRecord:
    path: Path  # without a suffix
    fold: int
    diagnosis: str  # the words of its database for the whole record, if it has any
    mv: Floats  # leads × samples
    at: Floats  # the samples of the detections
    code: Ints  # their automatic labels
    morphology: Ints  # their main classes

    @property
    def database(self) -> str:
        return self.path.parent.name


def folds_of(data: Path) -> dict[str, int]:
    """By DATABASE/RECORD. Each database's patients are dealt in turn, in the order of their diagnoses."""
    folds = {}
    for database in DATABASES:
        said = _diagnoses(data / database)
        paths = sorted((data / database).glob("*.hea"), key=lambda path: (said.get(path.stem, ""), path))
        patients = list(dict.fromkeys(patient_of(path.with_suffix("")) for path in paths))
        for path in paths:
            folds[f"{database}/{path.stem}"] = patients.index(patient_of(path.with_suffix(""))) % FOLDS
    return folds | {name: folds[other] for name, other in _SAME_PATIENT.items() if other in folds}


def load_records(data: Path, work: Path) -> list[WaveRecord]:
    """They are kept in the folder `work`, for the next training."""
    kept = work / "records.pickle"
    if not kept.exists():
        said = {database: _diagnoses(data / database) for database in DATABASES}
        paths = {data / name: fold for name, fold in folds_of(data).items()}
        records = [
            _read(path, fold, said[path.parent.name].get(path.name, "")) for path, fold in paths.items()
        ]
        work.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps(records))
    return pickle.loads(kept.read_bytes())


def wave_marks(path: Path, suffix: str) -> dict[str, Floats]:
    """By `P`, `QRS` and `T`: rows of onset, peak and end in samples at the working rate, NaN if unmarked."""
    marks = wfdb.rdann(str(path), suffix)
    at = marks.sample * WORKING_HZ / wfdb.rdheader(str(path)).fs
    symbols, rows = ["", *marks.symbol, ""], {"P": [], "QRS": [], "T": []}
    for index, symbol in enumerate(marks.symbol):
        if symbol not in "()u":
            onset = at[index - 1] if symbols[index] == "(" else np.nan
            end = at[index + 1] if symbols[index + 2] == ")" else np.nan
            rows[{"p": "P", "t": "T"}.get(symbol, "QRS")].append((onset, at[index], end))
    return {wave: np.array(found).reshape(-1, 3) for wave, found in rows.items()}


def _diagnoses(folder: Path) -> dict[str, str]:
    if folder.name == "ludb":
        headers = {path.stem: path.read_text() for path in folder.glob("*.hea")}
        return {name: text.partition("<diagnoses>:")[2].lower() for name, text in headers.items()}
    if not (table := folder / "labels.csv").exists():
        return {}
    with table.open() as file:
        return {row[0]: " ".join(row[1:]) for row in csv.reader(file)}


def _read(path: Path, fold: int, diagnosis: str) -> WaveRecord:
    recording = read_whole(path)
    hz = recording.info.sampling_hz
    found, windows = detect(recording)
    classes = classify(found, windows, hz)
    mv = read_chunk(recording, 0, math.floor(recording.info.duration_s)).mv
    at = found.position * WORKING_HZ / hz
    kept = (classes.code != Label.ARTEFACT) & (at < mv.shape[1] - 1)
    morphology = classes.main_class[classes.fine_class]
    return WaveRecord(
        path, fold, diagnosis, mv.astype(np.float32), at[kept], classes.code[kept], morphology[kept]
    )
