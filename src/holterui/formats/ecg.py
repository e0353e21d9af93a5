"""Opening an ECG recording in any format."""

from pathlib import Path

from holterui.formats.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.files import is_file
from holterui.formats.leads import FileRecording, as_recording
from holterui.formats.wfdb_record import open_wfdb
from holterui.model.recording import Recording


def open_recording(path: Path, options: InputCriteria = FROM_THE_FILE) -> Recording:
    """Read the header only. The recording holds no file open, so there is nothing to close."""
    header = next((p for p in (Path(f"{path}.hea"), path.with_suffix(".hea")) if is_file(p)), path)
    return as_recording(open_wfdb(header.absolute(), options.encoding), options)


def verify(recording: Recording) -> tuple[str, ...]:
    """The warnings that take a reading of the whole signal to find."""
    return recording.signals.verify() if isinstance(recording, FileRecording) else ()
