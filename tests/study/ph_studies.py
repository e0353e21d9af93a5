"""Small pH files and studies whose results can be worked out by hand."""

from datetime import datetime, timedelta

import numpy as np

from holterui.formats.ph import read_ph
from holterui.study.creation import Inputs, create_study
from holterui.study.criteria import Criteria
from holterui.study.ph_files import attach_ph
from holterui.study.session import Session


def ph_file(folder, pieces, start="2026-03-01T09:00", columns="pH", step_s=10):
    """Pieces are (the row's values, minutes). With no start, the times are elapsed."""
    values = [value for value, minutes in pieces for _ in range(round(minutes * 60 / step_s))]
    first = start and datetime.fromisoformat(start)
    times = (first + timedelta(seconds=n * step_s) if first else n * step_s for n in range(len(values)))
    rows = "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))
    path = folder / "probe.csv"
    path.write_text(f"{'time' if start else 'seconds'},{columns}\n{rows}")
    return path


def ecg_record(folder, start=""):
    """A minute at 100 Hz: a spike each second, and a pH channel that is acid from 10 s to 20 s."""
    sample = np.arange(6000)
    channels = [100 * (sample % 100 == 50), np.where(sample // 1000 == 1, 200, 650)]
    np.column_stack(channels).astype("<i2").tofile(folder / "both.dat")
    signals = (
        f"both.dat 16 100/{unit} 16 0 {counts[0]} {counts.sum() % 65536} 0 {name}\n"
        for unit, name, counts in zip(("mV", "pH"), ("II", "pH"), channels, strict=True)
    )
    (folder / "both.hea").write_text(f"both 2 100 6000 {start}\n{''.join(signals)}")
    return folder / "both.hea"


def diary_file(folder, *rows):
    path = folder / "card.csv"
    path.write_text("".join(f"{row}\n" for row in ("start,end,kind,text", *rows)))
    return path


def ph_study(ph, diary=None, start=None, criteria=None):
    return Session(create_study(Inputs(None, ph, diary, start, Criteria().changed(criteria or {}))))


def attach(session, path):
    session.apply(attach_ph(session.results, read_ph(path), path))
