"""Reading the reference labels of a WFDB record."""

from pathlib import Path

from holterui.model.errors import InputError
from holterui.validate.labels import Labels, labels_from_marks


def read_reference(path: Path) -> tuple[Labels, float]:
    """The labels in an annotation file, and the record's length in seconds."""
    import wfdb

    record = str(path.absolute().with_suffix(""))
    try:
        header = wfdb.rdheader(record)
        marks = wfdb.rdann(record, path.suffix[1:])
    except Exception as error:
        raise InputError(f"{path}: {error}") from error
    length = header.sig_len or int(marks.sample.max(initial=0)) + 1
    return labels_from_marks(
        marks.sample, marks.symbol, marks.aux_note, header.fs, length
    ), length / header.fs
