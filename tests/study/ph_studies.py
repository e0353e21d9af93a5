"""Small pH files and studies whose results can be worked out by hand."""

from datetime import datetime, timedelta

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


def diary_file(folder, *rows):
    path = folder / "card.csv"
    path.write_text("".join(f"{row}\n" for row in ("start,end,kind,text", *rows)))
    return path


def ph_study(ph, diary=None, start=None, criteria=None):
    return Session(create_study(Inputs(None, ph, diary, start, Criteria().changed(criteria or {}))))


def attach(session, path):
    session.apply(attach_ph(session.results, read_ph(path), path))
