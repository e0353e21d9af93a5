"""The stored results of the signal pass. Each table is loaded when a stage first needs it."""

from holterui.ecg.detection.signal_pass import detect
from holterui.ecg.labelling.classify import classify
from holterui.model.measurements import BeatWindows, Classification, Detections
from holterui.model.progress import Progress
from holterui.study.edits.analysis import Reanalyse
from holterui.study.graph import Results, stage, use
from holterui.study.stages.recorder import corrected, correction_key
from holterui.study.stages.roots import edits_of, has_ecg, store
from holterui.study.store import Store

_DETECTION_SHARE = 0.8
_reanalyses = edits_of(Reanalyse)


@stage
def pass_name(correction: str = use(correction_key), again: tuple[Reanalyse, ...] = use(_reanalyses)) -> str:
    """Every pass is kept under its own name, so that undo returns to exactly the earlier one."""
    return f"pass[{again[-1].version if again else ''}#{len(again)};{correction}]"


@stage
def detections(file: Store = use(store), name: str = use(pass_name)) -> Detections:
    return file.get_arrays(Detections, f"{name}/detections")


@stage
def beat_windows(file: Store = use(store), name: str = use(pass_name)) -> BeatWindows:
    return file.get_arrays(BeatWindows, f"{name}/windows")


@stage
def classification(file: Store = use(store), name: str = use(pass_name)) -> Classification:
    return file.get_arrays(Classification, f"{name}/classification")


def needs_pass(results: Results) -> bool:
    return results[has_ecg] and not results[store].has(f"{results[pass_name]}/detections")


def run_pass(results: Results, progress: Progress) -> None:
    """Read the whole signal once and store what the stages need."""
    recording, name = results[corrected], results[pass_name]
    found, windows = detect(recording, lambda share: progress(share * _DETECTION_SHARE))
    classes = classify(found, windows, recording.info.sampling_hz)
    progress(0.97)
    tables = {"detections": found, "windows": windows, "classification": classes}
    results[store].put_arrays({f"{name}/{key}": table for key, table in tables.items()})
    progress(1.0)
