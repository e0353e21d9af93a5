"""What a new study is made from, as `analyze` and `open` are told it."""

from pathlib import Path

from holterui.study.creation import Inputs
from holterui.study.criteria import criteria_from


def inputs_from(
    ecg: Path | None,
    ph: Path | None,
    diary: Path | None,
    start: str | None,
    same_patient: bool,
    criteria_file: Path | None,
    assignments: tuple[str, ...],
) -> Inputs:
    """All but `ecg` are the values of `input_options`."""
    return Inputs(ecg, ph, diary, start, criteria_from(criteria_file, assignments), same_patient)
