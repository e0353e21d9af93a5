"""Rhythms, P waves and intervals against cardiologists' labels, on patients left out of training.

    python -m benchmarks.wave_accuracy DATA FOLDS [PART ...]

FOLDS holds `delineator0.npz` to `delineator2.npz`, each trained with `--leave-out` and that number.
It also holds `atrial0.npz`. Only zio, from which no network learns, is read by the weights that ship.
"""

import argparse
import csv
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import wfdb

import holterui
from holterui.ecg.waves import atrial_network, delineation, search
from holterui.model.ecg.kinds import AV_BLOCKS
from holterui.model.spans import Spans
from tests.ecg.waves.dropped_beats import dropping, with_beats_dropped
from tools import score_rhythms, score_waves
from training.waves.records import folds_of

SHIPPED = atrial_network.WEIGHTS_PATH, delineation.WEIGHTS_PATH
WITHOUT_BLOCK = ("mitdb", "svdb", "svdb-more", "healthy")
# Their rhythm is sinus throughout, with few ectopic beats.
STEADY = ("healthy/*", *(f"mitdb/{name}" for name in (101, 112, 115, 122, 230)))
# Each is made twice in a record, with P waves left and taken out: its seconds, and which beats are dropped.
DROPS = {
    "one beat": (3, "x......."),
    "2:1": (150, "x."),
    "4:3": (30, "x..."),
    "three in a row": (5, "xxx........."),
}


class Bench:
    def __init__(self, data: Path, folds: Path, scratch: Path) -> None:
        self.data, self.folds, self.scratch, self.fold_of = data, folds, scratch, folds_of(data)

    def leave_out(self, name: str) -> None:
        """`name` is DATABASE/RECORD."""
        delineation.WEIGHTS_PATH = self.folds / f"delineator{self.fold_of.get(name, 0)}.npz"
        atrial_network.WEIGHTS_PATH = self.folds / "atrial0.npz"

    def left_out(self, database: str) -> Path:
        """A folder like the database's, with only the records of fold 0."""
        folder = self.scratch / database
        folder.mkdir()
        for path in (self.data / database).iterdir():
            if self.fold_of.get(f"{database}/{path.stem}") == 0:
                (folder / path.name).symlink_to(path.resolve())
        if (table := self.data / database / "labels.csv").exists():
            with table.open() as given, (folder / table.name).open("w") as kept:
                rows = csv.reader(given)
                csv.writer(kept).writerows(
                    row for row in rows if self.fold_of.get(f"{database}/{row[0]}", 0) == 0
                )
        return folder

    def analysed(self, header: Path) -> tuple[dict, np.ndarray]:
        """The summary of the ECG, and the times of its beats."""
        with (
            tempfile.TemporaryDirectory() as folder,
            holterui.analyze(header, out=Path(folder, "s.holter")) as study,
        ):
            ecg = study.summary()["ecg"]
            return ecg, study.beats.sample[study.beats.label != "A"] / ecg["sampling_hz"]


def show(title: str, figures: dict) -> None:
    for name, row in figures.items():
        print(
            f"{title:10}{name:14}",
            *(f"{key} {value}" for key, value in row.items() if key != "wrong"),
            flush=True,
        )


def strips(bench: Bench) -> None:
    atrial_network.WEIGHTS_PATH, delineation.WEIGHTS_PATH = SHIPPED
    show("zio", score_rhythms.zio(bench.data / "zio"))
    bench.leave_out("")
    show("cinc2017", score_rhythms.cinc2017(bench.left_out("cinc2017")))
    show("chapman", score_rhythms.chapman(bench.left_out("chapman")))
    # The delineator learns from none of them.
    show("all", {"first_degree": score_rhythms.chapman(bench.data / "chapman")["first_degree"]})


def found_by_left_out(record: Path):
    BENCH.leave_out(f"{record.parent.name}/{record.name}")
    return score_waves.found(record)


def waves(bench: Bench) -> None:
    """P waves on fold 0, and the intervals of every patient by the delineator that left them out."""
    show("ludb", {"p": score_waves.score(bench.left_out("ludb"), found_by_left_out)["p"]})
    for database in ("ludb", "qtdb"):
        figures = score_waves.score(bench.data / database, found_by_left_out)
        show(database, {name: row for name, row in figures.items() if name != "p"})


def false_blocks(bench: Bench) -> None:
    names = [name for name in bench.fold_of if name.partition("/")[0] in WITHOUT_BLOCK]
    for name in names:
        bench.leave_out(name)
        spans = bench.analysed(bench.data / f"{name}.hea")[0]["rhythms"]
        if blocks := Counter((span["kind"], span["certain"]) for span in spans if span["kind"] in AV_BLOCKS):
            print(f"{name} of fold {bench.fold_of[name]}: {dict(blocks)}", flush=True)
    print(f"of {len(names)} records, {sum(bench.fold_of[name] == 0 for name in names)} in fold 0")


def made_blocks(bench: Bench) -> None:
    """Searched as a recording of a day is: only where it changes."""
    search.WHOLE_S, rng, tally = 0, np.random.default_rng(0), Counter()
    for header in (path for pattern in STEADY for path in sorted(bench.data.glob(f"{pattern}.hea"))):
        bench.leave_out(name := f"{header.parent.name}/{header.stem}")
        record, beat_s = wfdb.rdrecord(str(header.with_suffix(""))), bench.analysed(header)[1]
        mv, start_s, made = record.p_signal.T, record.sig_len / record.fs - 1500, {}
        for kind, keep_p in ((kind, keep_p) for kind in DROPS for keep_p in (True, False)):
            seconds, pattern = DROPS[kind]
            dropped = dropping(beat_s, start_s, seconds, pattern)
            mv = with_beats_dropped(mv, record.fs, beat_s, dropped, keep_p, rng)
            made[kind, keep_p], start_s = beat_s[dropped], start_s + seconds + 120
        leads = [f"ECG{lead}" for lead in range(len(mv))]
        wfdb.wrsamp(
            "made", record.fs, ["mV"] * len(mv), leads, mv.T, fmt=["16"] * len(mv), write_dir=bench.scratch
        )
        events = bench.analysed(bench.scratch / "made.hea")[0]["events"]
        blocks = Spans.of(
            (event["start_s"], event["end_s"]) for event in events if event["kind"] in AV_BLOCKS
        )
        for key, dropped_s in made.items():
            is_named = blocks.contains(dropped_s)
            for group in {"all", "fold 0" if bench.fold_of[name] == 0 else "all"}:
                tally.update({(group, *key, "episodes"): 1, (group, *key, "named"): int(is_named.any())})
                tally.update(
                    {(group, *key, "beats"): len(is_named), (group, *key, "within"): int(is_named.sum())}
                )
    for group, kind, keep_p in sorted({key[:3] for key in tally}):
        counts = (tally[group, kind, keep_p, what] for what in ("named", "episodes", "within", "beats"))
        text = "block in {} of {} episodes, over {} of {} dropped beats".format(*counts)
        print(f"{group:8}{kind:16}{'P left' if keep_p else 'P taken out':13}{text}")


PARTS = {"strips": strips, "waves": waves, "false": false_blocks, "made": made_blocks}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for folder in ("data", "folds"):
        parser.add_argument(folder, type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        BENCH = Bench(arguments.data, arguments.folds, Path(scratch))
        for part in arguments.parts or PARTS:
            PARTS[part](BENCH)
