"""Reading a pH trace from a table, or from a channel of a recording."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from holterui.formats.channels import listing, mv_per_unit, named_channels, role, unique_names
from holterui.formats.columns import column_channels
from holterui.formats.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.detect import find_source, open_binary
from holterui.formats.limits import MAX_DURATION_S, MAX_PH_SENSORS, MAX_TEXT_BYTES, check_duration
from holterui.formats.ph_table import read_samples
from holterui.formats.signals import BLOCK_VALUES, Channel, Signals
from holterui.formats.stamps import find_time_source, value_columns
from holterui.formats.table import Table, open_table
from holterui.formats.text import check_size
from holterui.model.arrays import Floats
from holterui.model.clock import length_text
from holterui.model.errors import InputError
from holterui.model.ph_trace import PhTrace

_SENSOR_NAME = re.compile(
    r"distal|proximal|o?esophag|gastr|sensor|probe|electrode|reflux|acid|^(raw )?mv$", re.I
)
_PH_SCALE = (0, 14)
_GASTRIC_PH = 0.5  # a trace that stays under this is in volts
_ZERO_WITHIN = 0.01
_FASTEST_KEPT_HZ = 10
_COARSE_STEP_S = 15
# A stored 4.0 must not come back as 3.9999.
_DECIMALS = 3


def read_ph(path: Path, options: InputCriteria = FROM_THE_FILE) -> PhTrace:
    """The distal sensor comes first, where the sensors' names tell."""
    source = find_source(path)
    if source.format == "text":
        return _from_table(open_table(source.path, options), options)
    return _from_signals(open_binary(source, options), options)


def has_ph_channel(path: Path) -> bool:
    """Whether a channel or column is named or measured as pH. False for a file that cannot be read."""
    try:
        source = find_source(path)
        if source.format == "text":
            table = open_table(source.path, FROM_THE_FILE)
            return "ph" in map(role, column_channels(table, value_columns(table, find_time_source(table))))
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
    return any((np.abs(block) > _ZERO_WITHIN).any() for block in blocks)


def _from_table(table: Table, options: InputCriteria) -> PhTrace:
    check_size(table.path, MAX_TEXT_BYTES)
    source = find_time_source(table)
    columns = value_columns(table, source)
    channels = column_channels(table, columns)
    numeric = [n for n, column in enumerate(columns) if table.columns[column].content != "text"]
    # A file that is given as a pH table need not call its columns so.
    likely = [n for n in numeric if _SENSOR_NAME.search(channels[n].name) and _may_be_ph(channels[n])]
    rest = [
        n
        for n in numeric
        if role(channels[n]) == "maybe_ecg" or (len(numeric) == 1 and _may_be_ph(channels[n]))
    ]
    chosen = _choose(table.path, channels, likely or rest, options)
    if not options.ph_units:
        _check_not_split(table, columns[chosen[0]])
    line, values = read_samples(table, source, [columns[n] for n in chosen], options)
    chosen, values, empty = _without_empty(table.path, channels, chosen, values)
    sensors, unit, values = _measured(table.path, channels, chosen, values, options)
    warnings = (*line.warnings, *empty, *_coarse(float(np.median(np.diff(line.time_s)))))
    end_s = float(line.time_s[-1])
    return PhTrace(
        line.time_s[:-1], values, end_s, sensors, unit, line.clock, warnings, table.details.synthetic
    )


def _check_not_split(table: Table, column: int) -> None:
    """Between commas, `6,52` is two whole numbers, of which the first looks like a pH."""
    cells = [[cell for cell in own.sample if cell] for own in table.columns[column : column + 2]]
    if (
        table.delimiter == ","
        and len(cells) == 2
        and all(own and all(map(str.isdigit, own)) for own in cells)
    ):
        raise InputError(
            f"{table.path}: {cells[0][0]},{cells[1][0]} looks like one pH with a decimal comma, which needs "
            "quotes, or semicolons between columns; if the pH is in whole numbers, use --set "
            "input.ph_units=pH"
        )


def _may_be_ph(channel: Channel) -> bool:
    named_otherwise = role(Channel(channel.name, "mV", 0.0, 0)) in ("neural", "other", "button", "pacing")
    is_ecg = role(channel) == "ecg" and not _SENSOR_NAME.search(channel.name)
    return not named_otherwise and not is_ecg and (not channel.unit or mv_per_unit(channel.unit) is not None)


def _from_signals(signals: Signals, options: InputCriteria) -> PhTrace:
    chosen = _choose(signals.path, signals.channels, [], options)
    fastest = max((signals.channels[n] for n in chosen), key=lambda channel: channel.sampling_hz)
    if not fastest.length or not fastest.sampling_hz:
        raise InputError(f"{signals.path}: it holds no samples")
    end_s = fastest.length / fastest.sampling_hz
    check_duration(signals.path, end_s)
    traces = [_slowed(signals, number) for number in chosen]
    time_s = max((own_s for own_s, _ in traces), key=len)
    values = np.array([own[np.searchsorted(own_s, time_s + 1e-9) - 1] for own_s, own in traces], float)
    chosen, values, empty = _without_empty(signals.path, signals.channels, chosen, values)
    sensors, unit, values = _measured(signals.path, signals.channels, chosen, values, options)
    warnings = (*signals.warnings, *empty, *_coarse(1 / fastest.sampling_hz))
    return PhTrace(
        time_s, values.round(_DECIMALS), end_s, sensors, unit, signals.clock, warnings, signals.synthetic
    )


def _slowed(signals: Signals, number: int) -> tuple[Floats, Floats]:
    """Times and values. A channel that is stored at an ECG's rate gives the median of each second."""
    channel = signals.channels[number]
    group = min(round(channel.sampling_hz), channel.length) if channel.sampling_hz > _FASTEST_KEPT_HZ else 1
    length, step = channel.length // group * group, -(-BLOCK_VALUES // group) * group
    blocks = (
        signals.read([number], at, min(at + step, length)).reshape(-1, group) for at in range(0, length, step)
    )
    values = np.concatenate([np.sort(block)[:, group // 2].copy() for block in blocks])
    return np.arange(len(values)) * group / channel.sampling_hz, values


def _choose(
    path: Path, channels: Sequence[Channel], otherwise: list[int], options: InputCriteria
) -> list[int]:
    if options.ph_channels:
        chosen = named_channels(path, channels, options.ph_channels, "input.ph_channels", "pH")
    else:
        named = [n for n, channel in enumerate(channels) if role(channel) == "ph" and not channel.flaw]
        # Where raw millivolts stand beside the recorder's own pH, the pH is what the lab means.
        calibrated = [
            n for n in named if (mv_per_unit(channels[n].unit) is None) == (options.ph_units != "mV")
        ]
        chosen = sorted(calibrated or named or otherwise, key=lambda n: _rank(channels[n].name.lower()))
    if not 0 < len(chosen) <= MAX_PH_SENSORS:
        has = f"{len(chosen)} pH channels, and the limit is {MAX_PH_SENSORS}" if chosen else "no pH channel"
        among = f"Its channels are {listing(channels, 'pH')}. Choose with --set input.ph_channels=NAME"
        raise InputError(f"{path}: it has {has}. {among if channels else 'It has no column of values'}")
    return chosen


def _rank(name: str) -> tuple[int, str]:
    """Distal, then unspecified in the order of their numbers, then proximal, then gastric."""
    place = 0 if "dist" in name else 3 if re.search("gastr|stomach", name) else 2 if "prox" in name else 1
    return place, "".join(re.findall(r"\d", name)).zfill(4)


def _without_empty(
    path: Path, channels: Sequence[Channel], chosen: list[int], values: Floats
) -> tuple[list[int], Floats, list[str]]:
    """The sensors that have a value, their values, and a warning for each other."""
    filled = ~np.isnan(values).all(axis=1)
    names = unique_names([channel.name for channel in channels], "pH")
    empty = [names[n] for n in np.array(chosen)[~filled]]
    if not filled.any():
        raise InputError(f"{path}: its channel {empty[0]} holds no numbers")
    warnings = [f"The pH sensor {name} has no values and is left out." for name in empty]
    return np.array(chosen)[filled].tolist(), values[filled], warnings


def _measured(
    path: Path, channels: Sequence[Channel], chosen: list[int], values: Floats, options: InputCriteria
) -> tuple[tuple[str, ...], Literal["pH", "mV"], Floats]:
    """The sensors' names, their unit, and the values in it."""
    all_names = unique_names([channel.name for channel in channels], "pH")
    names = tuple(all_names[n] for n in chosen)
    factors = [mv_per_unit(channels[n].unit) for n in chosen]
    if options.ph_units is None and any(factors) != all(factors):
        raise InputError(
            f"{path}: {' and '.join(names)} differ in unit; choose with --set input.ph_channels=NAME"
        )
    if options.ph_units == "mV" or (options.ph_units is None and all(factors)):
        return names, "mV", values * np.array([[factor or 1.0] for factor in factors])
    known = [sensor[~np.isnan(sensor)] for sensor in values]
    for name, sensor in zip(names, known, strict=True):
        if not options.ph_units and not _is_ph(sensor):
            raise InputError(
                f"{path}: {name} runs from {sensor.min():g} to {sensor.max():g}, which is not pH; "
                "for raw millivolts use --set input.ph_units=mV"
            )
    return names, "pH", values


def _is_ph(values: Floats) -> bool:
    """Some recorders mark a dropout by a value off the scale, so not all need lie on it."""
    on_scale = values[(values >= _PH_SCALE[0]) & (values <= _PH_SCALE[1])]
    return 3 * len(on_scale) >= len(values) and bool(np.percentile(on_scale, 90) >= _GASTRIC_PH)


def _coarse(step_s: float) -> tuple[str, ...]:
    warning = f"The pH is sampled only every {length_text(step_s)}: short episodes are missed."
    return (warning,) * (step_s > _COARSE_STEP_S)
