"""From a recipe to the files of a study."""

import csv
import re
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from holterui.formats.disk.atomic import cannot_write, written_whole
from holterui.formats.disk.files import is_file, read_head
from holterui.formats.wfdb.writer import annotation_bytes, header_text, write_signal
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress, no_progress
from holterui.simulate.ecg_record import EcgRecord
from holterui.simulate.oesophagus import ph_trace
from holterui.simulate.recipe import Ecg, Ph, Recipe, read_recipe
from holterui.simulate.timeline import Timeline, plan

# Every text file says this near its top, and only such files are ever replaced.
_MARK = "synthetic: made by holterui simulate and not from a patient"
_MARK_WITHIN_BYTES = 8192


@dataclass(frozen=True)
class Simulated:
    ecg: Path | None  # the WFDB header
    ph: Path | None
    diary: Path | None


def simulate(recipe: Path, folder: Path, progress: Progress = no_progress) -> Simulated:
    """Write what a recipe file describes into `folder`, named after that file."""
    name = re.sub(r"[^A-Za-z0-9_-]", "_", recipe.stem)
    return write_simulated(read_recipe(recipe), name, folder, progress)


def write_simulated(recipe: Recipe, name: str, folder: Path, progress: Progress = no_progress) -> Simulated:
    """No file takes its place until all are complete."""
    header, ph, diary = (folder / f"{name}{ending}" for ending in (".hea", "_ph.csv", "_diary.csv"))
    timeline = plan(recipe)
    made = Simulated(
        header if recipe.ecg else None, ph if recipe.ph else None, diary if timeline.diary else None
    )
    _refuse_to_replace_real_files(made)
    with ExitStack() as files:
        if recipe.ecg:
            # They take their places in reverse: the header, which makes it a record, comes last.
            paths = [header, header.with_suffix(".dat"), header.with_suffix(".atr")]
            drafts = [files.enter_context(written_whole(path)) for path in paths]
            _write_ecg(recipe, recipe.ecg, timeline, name, drafts, progress)
        if recipe.ph:
            _write_ph(recipe, recipe.ph, timeline, files.enter_context(written_whole(ph)))
        if timeline.diary:
            _write_diary(recipe, timeline, files.enter_context(written_whole(diary)))
        progress(1.0)
    return made


def _refuse_to_replace_real_files(made: Simulated) -> None:
    # Each file, and the one that would say that it is synthetic.
    marked_in = {path: path for path in (made.ecg, made.ph, made.diary) if path}
    if made.ecg:
        marked_in |= {made.ecg.with_suffix(suffix): made.ecg for suffix in (".dat", ".atr")}
    for path, marked in marked_in.items():
        try:
            is_real = path.exists() and not _is_marked(marked)
        except OSError as error:
            raise cannot_write(path, error) from error
        if is_real:
            raise InputError(f"{path}: exists and is not synthetic, so it is kept; choose another folder")


def _is_marked(path: Path) -> bool:
    return is_file(path) and _MARK.encode() in read_head(path, _MARK_WITHIN_BYTES)


def _write_ecg(
    recipe: Recipe, ecg: Ecg, timeline: Timeline, name: str, paths: list[Path], progress: Progress
) -> None:
    header, samples, labels = paths
    record = EcgRecord(recipe, ecg, timeline)
    signal = write_signal(samples, record.pieces(progress), len(ecg.leads), 1000 / ecg.resolution_uv)
    labels.write_bytes(annotation_bytes(record.labels()))
    comments = [_MARK, *(f"{key}: {value}" for key, value in asdict(recipe.patient).items() if value)]
    header.write_text(header_text(name, ecg.leads, ecg.sampling_hz, signal, recipe.clock, comments), "utf-8")


def _write_ph(recipe: Recipe, ph: Ph, timeline: Timeline, path: Path) -> None:
    time_s, level = ph_trace(recipe, ph, timeline)
    moments = np.datetime64(recipe.clock.moment(0), "s") + time_s.astype("timedelta64[s]")
    with path.open("w", encoding="utf-8") as file:
        file.write(f"# {_MARK}\ntime,pH\n")
        # In parts, as a month of rows would take much memory at once.
        for part in np.array_split(np.arange(len(level)), len(level) // 50_000 + 1):
            rows = zip(moments[part].tolist(), level[part].tolist(), strict=True)
            file.writelines(f"{moment},{value:.2f}\n" for moment, value in rows)


def _write_diary(recipe: Recipe, timeline: Timeline, path: Path) -> None:
    def moment(time_s: float | None) -> str:
        return "" if time_s is None else str(recipe.clock.moment(round(time_s)))

    with path.open("w", encoding="utf-8", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerows([("start", "end", "kind", "text"), (moment(0), "", "note", _MARK)])
        rows.writerows((moment(e.start_s), moment(e.end_s), e.kind, e.text) for e in timeline.diary)
