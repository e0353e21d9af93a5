"""Reading a pH trace from a table, or from a channel of a recording."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from holterui.formats.common.advice import read_or_advise
from holterui.formats.common.channels import mv_per_unit, role
from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.common.limits import MAX_DURATION_S, MAX_TEXT_BYTES, check_duration
from holterui.formats.common.signals import BLOCK_VALUES, Signals
from holterui.formats.common.text import check_size
from holterui.formats.detect import find_source, open_binary
from holterui.formats.ph.event_columns import EventColumns
from holterui.formats.ph.events import is_event_list, signal_events, table_events
from holterui.formats.ph.row_times import FASTEST_KEPT_HZ, read_samples
from holterui.formats.ph.sensors import ZERO_WITHIN, choose_sensors, measured, unnamed_sensors
from holterui.formats.tables.columns import column_channels
from holterui.formats.tables.layout import open_table
from holterui.formats.tables.sheets import Sheet, open_sheets
from holterui.formats.tables.table import InputTable
from holterui.formats.tables.time_column import find_time_source, value_columns
from holterui.model.arrays import Floats
from holterui.model.clock import length_text
from holterui.model.errors import InputError, OptionError
from holterui.model.ph_trace import PhTrace

_IMPEDANCE = re.compile(r"^z ?\d|^imp(?![a-z])|imp[eé]dan|impeden|^mii", re.IGNORECASE)
_COARSE_STEP_S = 15
# A stored 4.0 must not come back as 3.9999.
_DECIMALS = 3


def read_ph(path: Path, options: InputCriteria = FROM_THE_FILE) -> PhTrace:
    """The distal sensor comes first, where the sensors' names tell."""
    source = find_source(path)
    if source.format != "text":
        return read_or_advise(source.path, options, lambda own: _from_signals(open_binary(source, own), own))
    check_size(source.path, MAX_TEXT_BYTES)
    sheets = open_sheets(source.path, options.encoding, sections=True)
    return read_or_advise(
        source.path, options, lambda own: read_ph_table(ph_table(source.path, own, sheets), own, sheets)
    )


def ph_table(path: Path, options: InputCriteria, sheets: Sequence[Sheet] | None = None) -> InputTable:
    return open_table(path, options, _has_ph_column, sheets)


def has_ph_channel(path: Path) -> bool:
    """Whether a channel or column is named or measured as pH. False for a file that cannot be read."""
    try:
        source = find_source(path)
        if source.format == "text":
            return _has_ph_column(ph_table(source.path, FROM_THE_FILE))
        signals = open_binary(source, FROM_THE_FILE)
        return any(
            role(channel) == "ph" and _is_in_use(signals, n) for n, channel in enumerate(signals.channels)
        )
    except InputError:
        return False


def _is_in_use(signals: Signals, number: int) -> bool:
    """A recorder with no probe plugged in stores zeros or gaps throughout."""
    channel = signals.channels[number]
    blocks = (signals.read([number], at, at + BLOCK_VALUES) for at in range(0, channel.length, BLOCK_VALUES))
    if channel.flaw or channel.length > MAX_DURATION_S * channel.sampling_hz:
        return False
    return any((np.abs(block) > ZERO_WITHIN).any() for block in blocks)


def _has_ph_column(table: InputTable) -> bool:
    return "ph" in map(role, column_channels(table, value_columns(table, find_time_source(table))))


def read_ph_table(
    table: InputTable, options: InputCriteria, sheets: Sequence[Sheet] = (), most_blocks: int | None = None
) -> PhTrace:
    """The patient's buttons may be in its columns, or in another of the file's `sheets`."""
    source = find_time_source(table, options.ph_time_columns)
    columns = value_columns(table, source)
    channels = column_channels(table, columns)
    numeric = [n for n, column in enumerate(columns) if table.columns[column].content != "text"]
    chosen = choose_sensors(table.path, channels, options, unnamed_sensors(channels, numeric))
    if not options.ph_units:
        _check_not_split(table, columns[chosen[0]])
    read = [columns[n] for n in chosen]
    events = EventColumns(table, [column for column in columns if column not in read])
    samples = read_samples(table, source, read, options, events.watch(islice(table.blocks(), most_blocks)))
    line, sensors = samples.line, measured(table.path, channels, chosen, samples.values, options)
    lists = [sheet for sheet in sheets if sheet is not table.sheet and is_event_list(sheet)]
    diary, notes = table_events(events, lists, source, samples, options)
    unread = [sheet for sheet in table.unread if sheet not in lists]
    names = [*(sheet.name for sheet in unread), *(channel.name for channel in channels)]
    warnings = (
        *table.warnings,
        *line.warnings,
        *["A diary file is moved to that clock; type other entries on it."] * bool(line.changes),
        *sensors.warnings,
        *_coarse(float(np.median(np.diff(line.time_s)))),
        *(sheet.unread_warning for sheet in unread if not _IMPEDANCE.search(sheet.name)),
        *["Its impedance is not analysed."] * any(map(_IMPEDANCE.search, names)),
        *notes,
    )
    time_s, details = line.time_s, table.details
    return PhTrace(
        time_s[:-1], sensors.values, float(time_s[-1]), sensors.names, sensors.unit, line.clock, warnings,
        details.synthetic, details.patient, diary, line.changes,
    )  # fmt: skip


def _check_not_split(table: InputTable, column: int) -> None:
    """Between commas, `6,52` is two whole numbers, of which the first looks like a pH."""
    pair = table.columns[column : column + 2]
    if table.delimiter != "," or len(pair) < 2:
        return
    wholes, fractions = ([cell for cell in own.sample if cell] for own in pair)
    if not (wholes and fractions and all(map(str.isdigit, [*fractions, *(n.lstrip("-") for n in wholes)]))):
        return
    if any(cell[0] == "-" for cell in wholes) and len(set(fractions)) <= 2:
        return  # signed millivolts, beside a marker or the like that hardly varies
    # Decimals of two places soon start with a zero, which a sensor's whole millivolts never do.
    padded = any(len(cell) > 1 and cell[0] == "0" for cell in fractions)
    if all(mv_per_unit(own.unit) for own in pair) and not padded and max(map(len, fractions)) > 1:
        return
    raise OptionError(
        f"{table.path}: {wholes[0]},{fractions[0]} looks like one value with a decimal comma, which needs "
        "quotes, or semicolons between columns",
        ". If these are two whole numbers, say so by giving the unit: --set input.ph_units=mV (or pH)",
        {"ph_units": "mV"},
    )


def _from_signals(signals: Signals, options: InputCriteria) -> PhTrace:
    chosen = choose_sensors(signals.path, signals.channels, options)
    fastest = max((signals.channels[n] for n in chosen), key=lambda channel: channel.sampling_hz)
    if not fastest.length or not fastest.sampling_hz:
        raise InputError(f"{signals.path}: it holds no samples")
    end_s = fastest.length / fastest.sampling_hz
    check_duration(signals.path, end_s)
    traces = [_slowed(signals, number) for number in chosen]
    time_s = max((own_s for own_s, _ in traces), key=len)
    values = np.array([own[np.searchsorted(own_s, time_s + 1e-9) - 1] for own_s, own in traces], float)
    sensors = measured(signals.path, signals.channels, chosen, values, options)
    diary, notes = signal_events(signals, chosen, end_s)
    warnings = (*signals.warnings, *sensors.warnings, *_coarse(1 / fastest.sampling_hz))
    return PhTrace(
        time_s, sensors.values.round(_DECIMALS), end_s, sensors.names, sensors.unit, signals.clock,
        (*warnings, *notes), signals.synthetic, signals.patient, diary,
    )  # fmt: skip


def _slowed(signals: Signals, number: int) -> tuple[Floats, Floats]:
    """Times and values. A channel that is stored at an ECG's rate gives the median of each second."""
    channel = signals.channels[number]
    group = min(round(channel.sampling_hz), channel.length) if channel.sampling_hz > FASTEST_KEPT_HZ else 1
    length, step = channel.length // group * group, -(-BLOCK_VALUES // group) * group
    blocks = (
        signals.read([number], at, min(at + step, length)).reshape(-1, group) for at in range(0, length, step)
    )
    values = np.concatenate([np.sort(block)[:, group // 2].copy() for block in blocks])
    return np.arange(len(values)) * group / channel.sampling_hz, values


def _coarse(step_s: float) -> tuple[str, ...]:
    warning = f"The pH is sampled only every {length_text(step_s)}: short episodes are missed."
    return (warning,) * (step_s > _COARSE_STEP_S)
