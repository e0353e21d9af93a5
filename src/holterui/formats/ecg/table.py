"""An ECG table as `Signals`. Text cannot seek, so it is converted once into a cached copy."""

import json
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import BinaryIO, get_args

import numpy as np

from holterui.formats.common.channels import ecg_channels, role, unique_names
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.limits import MIN_SAMPLING_HZ
from holterui.formats.common.signals import Channel, Signals, Stretches
from holterui.formats.diary.table import is_diary
from holterui.formats.disk.cache import cached_copy
from holterui.formats.disk.files import is_file, read_exactly, size_of
from holterui.formats.ecg.conversion import SAMPLE, Converted, convert
from holterui.formats.ecg.lead_choice import choose_leads, possible_leads
from holterui.formats.ecg.leads import FileRecording, as_recording
from holterui.formats.ecg.likeness import shows_heartbeats
from holterui.formats.ecg.rate import Sampling
from holterui.formats.tables.columns import column_channels
from holterui.formats.tables.layout import TitlesFrom, open_table
from holterui.formats.tables.sheets import open_sheets
from holterui.formats.tables.table import InputTable
from holterui.formats.tables.time_column import TimeSource, find_time_source, value_columns
from holterui.formats.tables.timeline import stated_interval_s
from holterui.model.arrays import Floats
from holterui.model.clock import Clock
from holterui.model.errors import InputError

_TRAILER = struct.Struct("<Q")  # the size of the JSON that follows the samples
# From the lowest to the highest value of an ECG in mV; in V, µV or counts it is far outside.
_SWING_MV = (0.2, 20)
_TAKEN_AS_MV = "Its values have no unit and are taken as mV by their size; --set input.units says otherwise."


def open_ecg_table(path: Path, options: InputCriteria, most_blocks: int | None = None) -> FileRecording:
    """With `most_blocks`, only the table's beginning, which is held in memory."""
    table = ecg_table(path, options)
    source = find_time_source(table, options.time_columns)
    possible_leads(path, _channels(table, source), options)  # before the long conversion
    signals, facts = _signals(table, source, options, most_blocks)
    leads, warnings = choose_leads(signals, options, trusted=False)
    return _recording(signals, facts, options, leads, warnings)


def reopen_ecg_table(path: Path, options: InputCriteria, leads: Sequence[str], length: int) -> FileRecording:
    """Earlier releases took other lines for the titles, and put a later take straight after the first."""
    refusal = None
    for titles_from in get_args(TitlesFrom):
        try:
            table = open_table(path, options, _has_leads, titles_from=titles_from)
            source = find_time_source(table, options.time_columns)
            source = replace(source, restarts=source.restarts and titles_from == "facts")
            names = unique_names([channel.name for channel in _channels(table, source)], "ECG")
            if set(leads) <= set(names):
                signals, facts = _signals(table, source, options, None)
                if abs(signals.channels[0].length - length) <= 1:  # a cut-off last row
                    return _recording(signals, facts, options, [names.index(lead) for lead in leads], ())
        except InputError as error:
            refusal = refusal or error
    raise refusal or InputError(
        f"{path}: it no longer reads as {', '.join(leads)}; analyse it as a new study"
    )


def ecg_table(path: Path, options: InputCriteria) -> InputTable:
    if holds_only_a_diary(path, options):
        raise InputError(f"{path}: it is a diary, not an ECG; give it with --diary")
    return open_table(path, options, _has_leads)


def holds_only_a_diary(path: Path, options: InputCriteria) -> bool:
    sheets = open_sheets(path, options.encoding)
    if not any(map(is_diary, sheets)):
        return False
    with suppress(InputError):
        return len(sheets) == 1 or not telling_channels(path, options)
    return True


def telling_channels(path: Path, options: InputCriteria) -> list[Channel]:
    """The columns that say what a table is. It takes a name that is certain, or an ECG's stated rate."""
    return _telling(open_table(path, options, lambda table: bool(_telling(table))))


def shows_an_ecg(path: Path) -> bool:
    """Whether the beginning of a table has times and heartbeats, whatever its columns are called."""
    recording = open_ecg_table(path, InputCriteria(units="mV"), most_blocks=2)
    return any(shows_heartbeats(recording.signals, n, recording.file_hz) for n in recording.chosen)


def _telling(table: InputTable) -> list[Channel]:
    columns = [n for n in value_columns(table, find_time_source(table)) if table.columns[n].content != "text"]
    ecg_rate = (stated_interval_s(table) or 1) <= 1 / MIN_SAMPLING_HZ
    channels = column_channels(table, columns)
    return [each for each in channels if role(each) in ("ecg", "ph", *["maybe_ecg", "neural"] * ecg_rate)]


def _has_leads(table: InputTable) -> bool:
    return bool(ecg_channels(column_channels(table, value_columns(table, find_time_source(table)))))


def _channels(table: InputTable, source: TimeSource) -> list[Channel]:
    return column_channels(table, value_columns(table, source))


def _recording(
    signals: Signals, facts: Converted, options: InputCriteria, leads: Sequence[int], warnings: Sequence[str]
) -> FileRecording:
    if refusal := next(filter(None, (facts.refusals[n] for n in leads)), None):
        raise InputError(f"{signals.path}, {refusal}")
    channels = list(signals.channels)
    read = [n for n, each in enumerate(channels) if n in leads or role(each) in ("button", "pacing")]
    notes = [*signals.warnings, *filter(None, (facts.warnings[n] for n in read))]
    unitless = [n for n in leads if not channels[n].unit]
    if unitless and not (options.units or options.counts_per_mv):
        swing = max(facts.swings[n] for n in leads)
        if any(facts.fractional[n] for n in leads) and _SWING_MV[0] <= swing <= _SWING_MV[1]:
            channels = [
                replace(each, unit="mV") if n in unitless else each for n, each in enumerate(channels)
            ]
            notes.append(_TAKEN_AS_MV)
    return as_recording(
        replace(signals, channels=tuple(channels), warnings=tuple(notes)), options, leads, warnings
    )


def _signals(
    table: InputTable, source: TimeSource, options: InputCriteria, most_blocks: int | None
) -> tuple[Signals, Converted]:
    facts, stored = (
        _cached(table, source, options) if most_blocks is None else _held(table, source, options, most_blocks)
    )
    stretches = Stretches(np.array(facts.sampling.starts), np.array(facts.sampling.rows))
    channels = tuple(
        replace(each, sampling_hz=facts.sampling.hz, length=stretches.length)
        for each in _channels(table, source)
    )
    row_bytes = len(channels) * SAMPLE.itemsize

    def fill(chosen: Sequence[int], start: int, out: Floats) -> None:
        for row, part in stretches.parts(start, out):
            data = stored(row * row_bytes, part.shape[1] * row_bytes)
            part[...] = np.frombuffer(data, SAMPLE).reshape(-1, len(channels)).T[list(chosen)]

    clock, details = Clock.from_iso(facts.sampling.start), table.details
    warnings = (*table.warnings, *(sheet.unread_warning for sheet in table.unread), *facts.sampling.warnings)
    return Signals((table.path,), channels, fill, clock, details.patient, warnings, details.synthetic), facts


def _held(
    table: InputTable, source: TimeSource, options: InputCriteria, most_blocks: int
) -> tuple[Converted, Callable[[int, int], bytes]]:
    out = BytesIO()
    facts, data = convert(table, source, islice(table.blocks(), most_blocks), options, out), out.getvalue()
    return facts, lambda offset, count: data[offset : offset + count]


def _cached(
    table: InputTable, source: TimeSource, options: InputCriteria
) -> tuple[Converted, Callable[[int, int], bytes]]:
    def write(out: BinaryIO) -> None:
        text = json.dumps(asdict(convert(table, source, table.blocks(), options, out))).encode()
        out.write(text + _TRAILER.pack(len(text)))

    def stored(offset: int, count: int) -> bytes:
        read_exactly(table.path, size - 1, 1)  # fails if the recording has shrunk or gone
        return read_exactly(copy if is_file(copy) else make_copy(), offset, count)

    layout = (table.sheet.name, table.first_line, source, _channels(table, source))
    variant = (layout, options.sampling_hz, options.date_order, options.encoding, options.summer_time)
    make_copy = partial(cached_copy, table.path, variant, write)
    copy, size = make_copy(), size_of(table.path)
    return _read_facts(copy), stored


def _read_facts(copy: Path) -> Converted:
    end = size_of(copy) - _TRAILER.size
    try:
        (length,) = _TRAILER.unpack(read_exactly(copy, max(end, 0), _TRAILER.size))
        stored = json.loads(read_exactly(copy, max(end - length, 0), min(length, end)))
        return Converted(**stored | {"sampling": Sampling(**stored["sampling"])})
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{copy}: this working copy of a recording is damaged; delete it") from error
