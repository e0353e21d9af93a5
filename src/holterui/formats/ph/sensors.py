"""Which of a file's channels are pH sensors, in what order, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from holterui.formats.common.channels import (
    Site,
    listing,
    mv_per_unit,
    named_channels,
    role,
    role_by_title,
    site,
    unique_names,
)
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.limits import MAX_PH_SENSORS
from holterui.formats.common.signals import Channel
from holterui.model.arrays import Floats
from holterui.model.errors import InputError, OptionError
from holterui.model.wording import counted

_SENSOR_NAME = re.compile(r"sensor|probe|electrode|reflux|acid|^(raw )?mv$", re.I)
# As `pH<4` is, and `pH (5 cm > LES)` is not.
_DERIVED_NAME = re.compile(r"[<>≤≥]=? ?\d(?![\d.]* ?cm)|threshold|limit|flag|status|quality|alarm", re.I)
ZERO_WITHIN = 0.01
_PH_SCALE = (0, 14)
_GASTRIC_PH = 0.5  # a trace that stays under this is in volts


@dataclass(frozen=True, eq=False)
class Sensors:
    names: tuple[str, ...]
    unit: Literal["pH", "mV"]
    values: Floats  # sensors × samples
    warnings: tuple[str, ...]


def unnamed_sensors(channels: Sequence[Channel], numeric: Sequence[int]) -> list[int]:
    """A file that is given as a pH table need not call its columns so."""
    possible = [n for n in numeric if _may_be_ph(channels[n])]
    likely = [n for n in possible if _is_named_as_sensor(channels[n])]
    neutral = [n for n in numeric if role(channels[n]) == "maybe_ecg"]
    return likely or neutral or (possible if len(numeric) == 1 else [])


def _is_named_as_sensor(channel: Channel) -> bool:
    return site(channel.name) != Site.UNKNOWN or bool(_SENSOR_NAME.search(channel.name))


def _may_be_ph(channel: Channel) -> bool:
    named_otherwise = role_by_title(channel.name, "mV") in ("neural", "other", "button", "pacing")
    is_ecg = role(channel) == "ecg" and not _is_named_as_sensor(channel)
    return not named_otherwise and not is_ecg and (not channel.unit or mv_per_unit(channel.unit) is not None)


def choose_sensors(
    path: Path, channels: Sequence[Channel], options: InputCriteria, unnamed: Sequence[int] = ()
) -> list[int]:
    """The distal sensor comes first. `unnamed` are those to take where none is named as pH."""
    if options.ph_channels:
        chosen = named_channels(path, channels, options.ph_channels, "input.ph_channels", "pH")
    else:
        named = [
            n
            for n, channel in enumerate(channels)
            if not channel.flaw and not _DERIVED_NAME.search(channel.name) and role(channel) == "ph"
        ]
        # Where raw millivolts stand beside the recorder's own pH, the pH is what the lab means.
        calibrated = [
            n for n in named if (mv_per_unit(channels[n].unit) is None) == (options.ph_units != "mV")
        ]
        chosen = sorted(calibrated or named or unnamed, key=lambda n: _rank(channels[n].name))
    if not 0 < len(chosen) <= MAX_PH_SENSORS:
        has = f"{len(chosen)} pH channels, and the limit is {MAX_PH_SENSORS}" if chosen else "no pH channel"
        among = f"Its channels are {listing(channels, 'pH')}" if channels else "It has no column of values"
        raise _choice_error(f"{path}: it has {has}. {among}", channels, chosen or range(len(channels)))
    return chosen


def _choice_error(cause: str, channels: Sequence[Channel], among: Sequence[int]) -> OptionError:
    names = unique_names([channel.name for channel in channels], "pH")
    examples = ({"ph_channels": (names[n],)} for n in among)
    return OptionError(cause, ". Choose with --set input.ph_channels=NAME", *examples)


def _rank(name: str) -> tuple[Site, bool, str]:
    """By site, then corrected before raw, and then by the number in the name."""
    return site(name), "raw" in name.lower(), "".join(re.findall(r"\d", name)).zfill(4)


def measured(
    path: Path, channels: Sequence[Channel], chosen: Sequence[int], values: Floats, options: InputCriteria
) -> Sensors:
    """Those of the chosen sensors that have a value, in pH or in mV."""
    all_names = unique_names([channel.name for channel in channels], "pH")
    filled = ~np.isnan(values).all(axis=1)
    kept, empty = np.array(chosen)[filled], np.array(chosen)[~filled]
    if not len(kept):
        raise InputError(f"{path}: its channel {all_names[empty[0]]} holds no numbers")
    names, values = tuple(all_names[n] for n in kept), values[filled]
    warnings = tuple(f"The pH sensor {all_names[n]} has no values and is left out." for n in empty)
    if site(names[0]) >= Site.PROXIMAL:
        warnings += (
            f"By its name, {names[0]} is not in the distal oesophagus, for which the normal limits hold; "
            "--set input.ph_channels=NAME chooses another sensor.",
        )
    factors = [mv_per_unit(channels[n].unit) for n in kept]
    if options.ph_units is None and any(factors) != all(factors):
        raise _choice_error(f"{path}: {' and '.join(names)} differ in unit", channels, kept.tolist())
    if options.ph_units == "mV" or (options.ph_units is None and all(factors)):
        return Sensors(names, "mV", values * np.array([[factor or 1.0] for factor in factors]), warnings)
    if not options.ph_units:
        for name, sensor in zip(names, values, strict=True):
            _check_is_ph(path, name, sensor[~np.isnan(sensor)])
    if zeros := int((np.abs(values[0]) < ZERO_WITHIN).sum()):
        warnings += (
            f"{names[0]} is exactly 0 in {counted(zeros, 'sample')}. If the recorder marks dropouts so, keep "
            "them from counting as acid with --set 'ph.valid_ph=[0.1, 9]'.",
        )
    return Sensors(names, "pH", values, warnings)


def _check_is_ph(path: Path, name: str, values: Floats) -> None:
    """Some recorders mark a dropout by a value off the scale, so a third on it will do."""
    on_scale = values[(values >= _PH_SCALE[0]) & (values <= _PH_SCALE[1])]
    if 3 * len(on_scale) < len(values) or np.percentile(on_scale, 90) < _GASTRIC_PH:
        raise OptionError(
            f"{path}: {name} runs from {values.min():g} to {values.max():g}, which is not pH",
            "; for raw millivolts use --set input.ph_units=mV",
            {"ph_units": "mV"},
        )
