"""Which of a file's channels are ECG leads: those that are named so, or that show heartbeats."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from holterui.formats.common.channels import (
    ecg_channels,
    is_unknown,
    listing,
    mv_per_unit,
    named_channels,
    role,
    unique_names,
)
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.limits import MAX_LEADS, MAX_SAMPLING_HZ, MIN_SAMPLING_HZ
from holterui.formats.common.signals import Channel, Signals
from holterui.formats.ecg.likeness import shows_heartbeats
from holterui.model.errors import InputError, OptionError

_CHOOSE = "--set input.channels=NAME,NAME chooses the leads."
_TRIED_CHANNELS = 3


def possible_leads(path: Path, channels: Sequence[Channel], options: InputCriteria) -> list[int]:
    """By names and units alone. Channels of unknown names come in question only where there is no other."""
    if options.channels:
        return named_channels(path, channels, options.channels, "input.channels", "ECG")
    found = [number for number in ecg_channels(channels) if not channels[number].flaw]
    # A trend that is derived from the ECG is often named after it.
    found = [n for n in found if channels[n].sampling_hz >= MIN_SAMPLING_HZ] or found
    if not (found := found or _unknown(channels)):
        raise _no_lead(path, channels)
    return found


def choose_leads(signals: Signals, options: InputCriteria, trusted: bool) -> tuple[list[int], list[str]]:
    """The leads, and warnings of what is left out.

    A `trusted` format is made for ECGs: if none of its channels shows heartbeats, those that may be leads
    are taken for noisy ones.
    """
    path, channels = signals.path, signals.channels
    chosen = possible = possible_leads(path, channels, options)
    names, warnings = unique_names([channel.name for channel in channels], "ECG"), []
    if not options.channels:
        likely = ecg_channels(channels)
        chosen = [n for n in possible if _is_lead(signals, n, n in likely, options)]
        chosen = chosen or [
            n for n in _unknown(channels) if n not in possible and _is_lead(signals, n, False, options)
        ]
        if not chosen and trusted and (chosen := [n for n in possible if n in likely]):
            warnings.append("No channel is named as a lead or shows heartbeats: check that this is an ECG.")
        if not chosen:
            raise _no_lead(path, channels)
        if silent := [names[n] for n in possible if n in likely and n not in chosen]:
            warnings.append(f"Left out, with no lead's name and no heartbeats: {_some(silent)}; {_CHOOSE}")
        voltages = [
            n for n in _unknown(channels) if mv_per_unit(channels[n].unit) and n not in (*chosen, *likely)
        ]
        if voltages:
            warnings.append(
                f"Left out for want of a lead's name: {_some([names[n] for n in voltages])}; {_CHOOSE}"
            )
    if len(chosen) > MAX_LEADS:
        raise OptionError(
            f"{path}: it has {len(chosen)} ECG leads; the limit is {MAX_LEADS}",
            f". Choose with --set input.channels=NAME,NAME from {listing(channels, 'ECG')}",
            {"channels": (names[chosen[0]],)},
        )
    return chosen, [*_flaws(names, channels), *warnings]


def _is_lead(signals: Signals, number: int, is_likely: bool, options: InputCriteria) -> bool:
    channel = signals.channels[number]
    if role(channel) == "ecg":
        return True
    hz = options.sampling_hz or channel.sampling_hz
    shows = shows_heartbeats(signals, number, hz) if MIN_SAMPLING_HZ <= hz <= MAX_SAMPLING_HZ else None
    return is_likely if shows is None else shows


def _unknown(channels: Sequence[Channel]) -> list[int]:
    """Beside EEG, an unknown channel is most often more EEG, which may show the heart's artefact."""
    if any(role(channel) == "neural" for channel in channels):
        return []
    return [n for n, channel in enumerate(channels) if is_unknown(channel) and not channel.flaw]


def _flaws(names: Sequence[str], channels: Sequence[Channel]) -> Iterator[str]:
    pairs = zip(names, channels, strict=True)
    return (f"Channel {name} is left out: {channel.flaw}." for name, channel in pairs if channel.flaw)


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:MAX_LEADS])


def _no_lead(path: Path, channels: Sequence[Channel]) -> InputError:
    if not channels:
        return InputError(f"{path}: it has no column of values")
    listed = listing(channels, "ECG")
    cause = f"{path}: it has no ECG channel, by name or by heartbeats. Its channels are {listed}"
    if any(role(channel) == "ph" for channel in channels):
        return InputError(f"{cause}. For a pH study, give it with --ph")
    names = unique_names([channel.name for channel in channels], "ECG")
    usable = [n for n, channel in enumerate(channels) if not channel.flaw]
    usable.sort(key=lambda n: (not is_unknown(channels[n]), -channels[n].sampling_hz))
    examples = ({"channels": (names[n],)} for n in usable[:_TRIED_CHANNELS])
    return OptionError(cause, ". If one is ECG, choose it with --set input.channels=NAME", *examples)
