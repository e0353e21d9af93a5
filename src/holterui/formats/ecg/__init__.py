"""Opening an ECG recording in any format.

Every study that is reopened imports this module, so the readers of tables load only when a file is one.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Literal

from holterui.formats.common.advice import read_or_advise
from holterui.formats.common.channels import ecg_channels, role, unique_names
from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.common.signals import Channel
from holterui.formats.detect import DetectedFile, find_source, open_binary, parent_header
from holterui.formats.ecg.lead_choice import choose_leads
from holterui.formats.ecg.leads import FileRecording, as_recording
from holterui.model.ecg.recording import Recording
from holterui.model.errors import InputError

FileKind = Literal["ecg", "ph", "diary"]

_TRIED_BLOCKS = 16  # of a table, on which advice is tried


def open_recording(path: Path, options: InputCriteria = FROM_THE_FILE) -> Recording:
    """Read the header only, or convert a table once. No file stays open, so there is nothing to close."""
    source = find_source(path)
    if source.format != "text":
        return read_or_advise(source.path, options, partial(_binary_recording, source))
    from holterui.formats.ecg.table import open_ecg_table

    read = partial(open_ecg_table, source.path)
    return read_or_advise(source.path, options, read, partial(read, most_blocks=_TRIED_BLOCKS))


def reopen_recording(path: Path, options: InputCriteria, leads: Sequence[str], length: int) -> Recording:
    """With the leads that a study was made from, whichever would be chosen today."""
    source = find_source(path)
    if source.format == "text":
        from holterui.formats.ecg.table import reopen_ecg_table

        return reopen_ecg_table(source.path, options, leads, length)
    signals = open_binary(source, options)
    names = unique_names([channel.name for channel in signals.channels], "ECG")
    if missing := [lead for lead in leads if lead not in names]:
        raise InputError(f"{source.path}: it has no channel {missing[0]}")
    return as_recording(signals, options, [names.index(lead) for lead in leads])


def _binary_recording(source: DetectedFile, options: InputCriteria) -> Recording:
    signals = open_binary(source, options)
    return as_recording(signals, options, *choose_leads(signals, options, trusted=True))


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


def _recognise_binary(source: DetectedFile) -> FileKind | None:
    try:
        return _kind(open_binary(source, FROM_THE_FILE).channels)
    except InputError:
        return "ecg"


def _recognise_text(path: Path) -> FileKind | None:
    from holterui.formats.ecg.table import holds_only_a_diary, shows_an_ecg, telling_channels

    if holds_only_a_diary(path, FROM_THE_FILE):
        return "diary"
    return _kind(telling_channels(path, FROM_THE_FILE)) or ("ecg" if shows_an_ecg(path) else None)


def _kind(channels: Sequence[Channel]) -> FileKind | None:
    if ecg_channels(channels):
        return "ecg"
    return "ph" if any(role(channel) == "ph" for channel in channels) else None
