"""Make the DATA folder, which training, benchmarks and tests read, from the published databases.

    python -m tools.lay_out_data PUBLISHED DATA [FOLDER ...]

PUBLISHED holds each database, unpacked at any depth, under its `source` name in records.toml. Nothing is
downloaded. A FOLDER that DATA already has is left as it is. Each is compared with the copy that the
project's figures come from. See docs/data.md.
"""

import argparse
import csv
import hashlib
import json
import re
import shutil
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import wfdb
from scipy.io import loadmat

RECORDS_PATH = Path(__file__).with_name("records.toml")
# The challenge's alarms ring 5 minutes into a record, and 2 minutes before that are kept.
PUBLISHED_ALARM_S, ALARM_S = 300, 120
ZIO_HZ, ZIO_READERS = 200, 6
TWELVE_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
INDEPENDENT_LEADS = ("I", "II", *TWELVE_LEADS[6:])
ST_SAMPLES_AVERAGED = 5
CHECKSUM_MODULUS = 1 << 16


class Source:
    """A published database. Its files are found by name, however it was unpacked.

    Of two with one name, the one nearer the top is the database's own.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        deepest_first = sorted(folder.rglob("*"), key=lambda path: (-len(path.parts), path))
        self.files = {path.name: path for path in deepest_first}

    def file(self, name: str) -> Path:
        if name not in self.files:
            raise FileNotFoundError(f"{self.folder} holds no {name}")
        return self.files[name]

    def record(self, name: str) -> str:
        return str(self.file(f"{name}.hea").with_suffix(""))

    def matlab_mv(self, name: str) -> np.ndarray:
        """Samples by leads. The header is not asked: wfdb cannot parse every one of them."""
        return loadmat(self.file(f"{name}.mat"))["val"].T / 1000


def write_signal(record: Path, mv: np.ndarray, hz: float, leads: list[str], counts_per_mv: float) -> None:
    count = len(leads)
    wfdb.wrsamp(
        record.name,
        hz,
        ["mV"] * count,
        leads,
        mv,
        fmt=["16"] * count,
        adc_gain=[counts_per_mv] * count,
        baseline=[0] * count,
        write_dir=str(record.parent),
    )


def write_table(out: Path, titles: str, rows: list[tuple]) -> None:
    with (out / "labels.csv").open("w", newline="") as file:
        csv.writer(file).writerows([titles.split(), *rows])


def check_whole(source: Source, name: str) -> None:
    """The fingerprint of a signal is taken from its header, so the samples must be those that it gives."""
    path = source.file(f"{name}.dat")
    try:
        signal = wfdb.rdrecord(source.record(name), physical=False)
        is_whole = not ((signal.d_signal.sum(axis=0) - signal.checksum) % CHECKSUM_MODULUS).any()
    except ValueError:  # too few samples
        is_whole = False
    if not is_whole:
        raise OSError(f"{path}: is not whole, as its samples are not those that its header gives")


def copied(source: Source, names: list[str], out: Path, suffixes: str = "hea dat atr") -> None:
    """A file of labels may be missing: some records of qtdb have no beat labels."""
    for name in names:
        source.record(name)
        if "dat" in suffixes.split():
            check_whole(source, name)
        for file in (f"{name}.{suffix}" for suffix in suffixes.split()):
            if file in source.files:
                shutil.copyfile(source.file(file), out / file)


def write_marks(record: Path, marks: wfdb.Annotation, sample: np.ndarray, hz: float) -> None:
    """The first of `marks`, as many as there are new samples."""
    kept = {
        key: getattr(marks, key)[: len(sample)] for key in ("symbol", "subtype", "chan", "num", "aux_note")
    }
    wfdb.wrann(record.name, marks.extension, sample, fs=hz, write_dir=str(record.parent), **kept)


def first_part(source: Source, names: list[str], out: Path, samples: int, labelled: bool) -> None:
    for name in names:
        signal = wfdb.rdrecord(source.record(name), sampto=samples, physical=False)
        count = signal.n_sig
        wfdb.wrsamp(
            name,
            signal.fs,
            ["mV"] * count,
            [f"ECG{lead + 1}" for lead in range(count)],
            d_signal=signal.d_signal,
            fmt=["16"] * count,
            adc_gain=signal.adc_gain,
            baseline=signal.baseline,
            write_dir=str(out),
        )
        if labelled:
            marks = wfdb.rdann(source.record(name), "atr")
            write_marks(out / name, marks, marks.sample[marks.sample < samples], signal.fs)


def reduced_st(source: Source, names: list[str], out: Path) -> None:
    for name in names:
        signal = wfdb.rdrecord(source.record(name), channels=[0])
        mv = signal.p_signal[: signal.sig_len - signal.sig_len % ST_SAMPLES_AVERAGED]
        hz = signal.fs / ST_SAMPLES_AVERAGED
        write_signal(
            out / name, mv.reshape(-1, ST_SAMPLES_AVERAGED, 1).mean(axis=1), hz, signal.sig_name, 1000
        )
        for annotator in ("atr", "sta"):
            marks = wfdb.rdann(source.record(name), annotator)
            write_marks(out / name, marks, marks.sample // ST_SAMPLES_AVERAGED, hz)


def alarms(source: Source, names: list[str], out: Path) -> None:
    rows = []
    for name in names:
        signal = wfdb.rdrecord(source.record(name))
        leads = [lead for lead, unit in enumerate(signal.units) if unit == "mV"][:2]
        mv = signal.p_signal[round((PUBLISHED_ALARM_S - ALARM_S) * signal.fs) :, leads]
        write_signal(out / name, mv, signal.fs, [signal.sig_name[lead] for lead in leads], 400)
        alarm, verdict = signal.comments[:2]
        rows.append((name, alarm, ALARM_S, verdict == "True alarm"))
    write_table(out, "record alarm alarm_s true", rows)


def cinc2017(source: Source, names: list[str], out: Path) -> None:
    # The validation set's file of this name has only some rows. The training set's names each subfolder.
    tables = [path.read_text().split() for path in source.folder.rglob(source.file("REFERENCE-v2.csv").name)]
    rhythm = dict(row.rpartition("/")[2].split(",") for row in max(tables, key=len))
    for name in names:
        write_signal(out / name, source.matlab_mv(name), 300, ["ECG"], 500)
    write_table(out, "record rhythm", [(name, rhythm[name]) for name in names])


def chapman(source: Source, names: list[str], out: Path) -> None:
    words, rows = {}, []
    with source.file("ConditionNames_SNOMED-CT.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            words.setdefault(row["Snomed_CT"].strip(), row["Full Name"].strip().lower())
    for name in names:
        mv = source.matlab_mv(name)[:, [TWELVE_LEADS.index(lead) for lead in INDEPENDENT_LEADS]]
        write_signal(out / name, mv, 500, list(INDEPENDENT_LEADS), 205)
        codes = re.search(r"Dx:\s*([\d,]*)", source.file(f"{name}.hea").read_text())[1].split(",")
        rows.append((name, "; ".join(words.get(code, code) for code in codes)))
    write_table(out, "record diagnoses", rows)


def zio_episodes(source: Source, strip: Path) -> Iterator[tuple]:
    endings = {"consensus": "grp*"} | {f"reader{n}": f"rev{n}" for n in range(ZIO_READERS)}
    for reader, ending in endings.items():
        found = sorted(strip.parent.glob(f"{strip.stem}_{ending}.episodes.json"))
        if not found:
            raise FileNotFoundError(f"{source.folder} holds no {strip.stem}_{ending}.episodes.json")
        for episode in sorted(json.loads(found[0].read_text())["episodes"], key=lambda each: each["onset"]):
            yield reader, (episode["onset"] - 1) / ZIO_HZ, episode["offset"] / ZIO_HZ, episode["rhythm_name"]


def zio(source: Source, names: list[str], out: Path) -> None:
    """Our strips lost their published names, so each is listed as NAME:FIRST_SAMPLE:CHECKSUM."""
    strips, rows = {}, []
    for path in source.folder.rglob("*.ecg"):
        counts = np.fromfile(path, "<i2")
        strips[f"{counts[0]}:{counts.sum(dtype=int) % CHECKSUM_MODULUS}"] = path, counts
    for name, _, key in (entry.partition(":") for entry in names):
        if key not in strips:
            raise FileNotFoundError(f"{source.folder} holds no strip with the samples of {name}")
        path, counts = strips[key]
        write_signal(out / name, counts[:, None] / 1000, ZIO_HZ, ["ECG"], 1000)
        rows += [(name, *episode) for episode in zio_episodes(source, path)]
    write_table(out, "record reader start_s end_s rhythm", rows)


# Any other folder is copied as it was published.
RECIPES: dict[str, Callable[[Source, list[str], Path], None]] = {
    "alarms": alarms,
    "chapman": chapman,
    "cinc2017": cinc2017,
    "healthy": partial(first_part, samples=1_000_000, labelled=False),
    "ltafdb": partial(copied, suffixes="hea atr"),
    "ltafdb-hours": partial(first_part, samples=460_800, labelled=True),
    "ltstdb-50hz": reduced_st,
    "ludb": partial(copied, suffixes="hea dat " + " ".join(TWELVE_LEADS).lower()),
    "nsrdb": partial(copied, suffixes="hea atr"),
    "ptbdb": partial(copied, suffixes="hea dat xyz"),
    "qtdb": partial(copied, suffixes="hea dat atr q1c"),
    "zio": zio,
}


def fingerprints(folder: Path) -> dict[str, str]:
    """Of the signals, by their headers' lengths and checksums, and of the labels, by their files."""
    signals, labels = hashlib.sha256(), hashlib.sha256()
    for path in sorted(folder.iterdir()):
        if path.suffix == ".hea":
            header = wfdb.rdheader(str(path.with_suffix("")))
            sums = [checksum % CHECKSUM_MODULUS for checksum in header.checksum]
            signals.update(f"{path.stem} {header.sig_len} {sums}\n".encode())
        elif path.suffix not in (".dat", ".xyz"):
            labels.update(path.read_text().encode() if path.suffix == ".csv" else path.read_bytes())
    return {"signals": signals.hexdigest()[:12], "labels": labels.hexdigest()[:12]}


def lay_out(published: Path, out: Path, listed: dict) -> None:
    """A failure leaves no half-made folder, which a later run would take for whole."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out.parent) as scratch:
        (made := Path(scratch, out.name)).mkdir()
        RECIPES.get(out.name, copied)(Source(published / listed["source"]), listed["records"].split(), made)
        made.rename(out)


def main(arguments: list[str]) -> int:
    folders = tomllib.loads(RECORDS_PATH.read_text())
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("published", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("folders", nargs="*", metavar="FOLDER", help=", ".join(folders))
    given, status = parser.parse_args(arguments), 0
    if unknown := sorted(set(given.folders) - set(folders)):
        parser.error(f"records.toml lists no {', '.join(unknown)}")
    for name in given.folders or folders:
        try:
            if not (given.data / name).exists():
                lay_out(given.published, given.data / name, folders[name])
        except OSError as error:
            print(f"{name:14}not made: {error}", flush=True)
            status = 1
            continue
        found = fingerprints(given.data / name)
        verdicts = (f"{part} {'match' if found[part] == folders[name][part] else 'differ'}" for part in found)
        print(f"{name:14}{', '.join(verdicts)}", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
