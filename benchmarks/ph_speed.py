"""CPU time to analyse a 96-hour pH study, from its files to its summary, apart from start-up.

python benchmarks/ph_speed.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from holterui.model.clock import DAY_S
from holterui.study.creation import Inputs, create_study
from holterui.study.session import Session
from holterui.study.summary import summarise

DAYS, EPISODES_A_DAY, REPEATS = 4, 80, 3
DIARY_DAY = (
    "12:30,13:00,meal,",
    "14:10,,symptom,heartburn",
    "19:00,19:30,meal,",
    "21:05,,symptom,cough",
    "23:00,07:00,supine,",
    "07:30,07:50,meal,",
)


def write_study(folder: Path, step_s: int) -> Inputs:
    """Two sensors, with a date and time on every row."""
    rng, time_s = np.random.default_rng(0), np.arange(0, DAYS * DAY_S, step_s)
    ph = rng.normal(6.5, 0.1, (2, len(time_s)))
    for first in rng.integers(len(time_s), size=DAYS * EPISODES_A_DAY):
        ph[0, first : first + int(rng.exponential(70) / step_s)] -= 4
    stamps = np.datetime64("2026-03-01T09:00:00") + time_s
    rows = (f"{stamp},{low:.2f},{high:.2f}\n" for stamp, low, high in zip(stamps, *ph, strict=True))
    (folder / "ph.csv").write_text("time,pH distal,pH proximal\n" + "".join(rows))
    (folder / "diary.csv").write_text("\n".join(["start,end,kind,text", *DIARY_DAY * DAYS]))
    return Inputs(ph=folder / "ph.csv", diary=folder / "diary.csv")


def timed_s(inputs: Inputs, out: Path) -> tuple[float, float]:
    started_s = time.process_time()
    with Session(create_study(inputs, out)) as study:
        read_s = time.process_time()
        summarise(study.results)
    return read_s - started_s, time.process_time() - read_s


def main() -> None:
    for step_s in (6, 1):
        with tempfile.TemporaryDirectory() as name:
            inputs = write_study(Path(name), step_s)
            runs = [timed_s(inputs, Path(name, f"{run}.holter")) for run in range(REPEATS)]
        read_s, analysed_s = np.median(runs, axis=0)
        print(f"a sample every {step_s} s: read and stored in {read_s:.3f} s, analysed in {analysed_s:.3f} s")


if __name__ == "__main__":
    main()
