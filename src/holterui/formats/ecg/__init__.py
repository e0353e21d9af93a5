"""Opening an ECG recording in any format.

Every study that is reopened imports this module, so the readers of tables load only when a file is one.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from holterui.formats.common.channels import ecg_channels, role
from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.common.signals import Channel
from holterui.formats.detect import Source, find_source, open_binary, parent_header
from holterui.formats.ecg.leads import FileRecording, as_recording
from holterui.model.errors import InputError
from holterui.model.recording import Recording

FileKind = Literal["ecg", "ph", "diary"]


def open_recording(path: Path, options: InputCriteria = FROM_THE_FILE) -> Recording:
    """Read the header only, or convert a table once. No file stays open, so there is nothing to close."""
    source = find_source(path)
    if source.format != "text":
        return as_recording(open_binary(source, options), options)
    from holterui.formats.ecg.table import open_ecg_table

    return as_recording(open_ecg_table(source.path, options), options)


def verify(recording: Recording) -> tuple[str, ...]:
    """The warnings that take a reading of the signal to find."""
    return recording.verify() if isinstance(recording, FileRecording) else ()


def recognise(path: Path) -> FileKind | None:
    """What a file holds, from its first bytes. Of a recording's files, only the one that opens it counts.

    A damaged recording is still "ecg", so that opening it can say what is wrong.
    """
    try:
        source = find_source(path)
        if source.path != path.absolute() or (source.format == "wfdb" and parent_header(source.path)):
            return None
        return _recognise_text(source.path) if source.format == "text" else _recognise_binary(source)
    except InputError:
        return None


def _recognise_binary(source: Source) -> FileKind | None:
    try:
        return _kind(open_binary(source, FROM_THE_FILE).channels)
    except InputError:
        return "ecg"


def _recognise_text(path: Path) -> FileKind | None:
    from holterui.formats.diary.table import is_diary
    from holterui.formats.ecg.table import telling_channels

    return "diary" if is_diary(path) else _kind(telling_channels(path))


def _kind(channels: Sequence[Channel]) -> FileKind | None:
    if ecg_channels(channels):
        return "ecg"
    return "ph" if any(role(channel) == "ph" for channel in channels) else None
