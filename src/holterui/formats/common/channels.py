"""Telling from its name and unit what a channel holds."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import Literal

from holterui.formats.common.signals import Channel
from holterui.formats.languages import is_word
from holterui.model.errors import InputError
from holterui.model.wording import plain_text

Role = Literal["ecg", "maybe_ecg", "ph", "pacing", "button", "neural", "other"]

_MV_PER_UNIT = {
    **dict.fromkeys(["v", "volt", "volts"], 1e3),
    **dict.fromkeys(["mv", "millivolt", "millivolts"], 1.0),
    **dict.fromkeys(["uv", "μv", "microv", "microvolt", "microvolts", "mikrovolt", "mcv"], 1e-3),
    **dict.fromkeys(["nv", "nanovolt", "nanovolts"], 1e-6),
}
_COUNT_UNITS = {
    "", "adu", "adc", "au", "a.u.", "bit", "bits", "count", "counts", "lsb", "raw", "unit", "units",
    "no_units",
}  # fmt: skip

# Matched against a name's lower-case words and numbers; the first that fits decides.
_NAMES: tuple[tuple[Role, str], ...] = (
    ("ph", r"\bp ?h\b"),
    ("pacing", r"\b(pace|paced|pacer|pacing|pacemaker|pm|spikes?|schrittmacher)\b"),
    ("button", r"\b(button|btn|marker|marks?|events?|evt|taste)\b"),
    (
        "other",
        r"\b(acc|accel|accelero\w*|acceleration|gyr\w*|magnet\w*|mag|activity|actig\w*|motion|steps|pos"
        r"|position|posture|resp\w*|breath\w*|edr|flow|airflow|nasal|thor|thorax|thoracic|abd|abdo\w*"
        r"|effort|snor\w*|pleth\w*|ppg|spo|sao|osat|pulse|co|etco|abp|art|bp|nibp|pap|cvp|icp|press\w*"
        r"|temp\w*|hr|hrv|rr|rri|ibi|bpm|rate|batt\w*|status|quality|trigger|sync|annotations?|labels?|imp"
        r"|impedance|eda|gsr|pcg|scg|sound|audio|mic|light|sine|square|ramp|off|time|timestamp|index"
        r"|counter|n ?seq|digital|belt|rsp|pzt|bvp|atmung)\b",
    ),
    ("ecg", r"\b(ecg|ekg|electrocardio\w*|holter)"),
    (
        "neural",
        r"\b(eeg|eog|emg|egg|meg|chin|leg|loc|roc|fp [12]|(fp|f|c|p|o)z|(af|f|fc|cp|p|po|t|tp|ft) \d"
        r"|o [12])\b",
    ),
    (
        "ecg",
        r"^(lead |mod |ml ?|d ?)?(i{1,3}|av[rlf]|v( \d( r)?)?|v[xyz]|(ml|mcl|mv|cm|cc|cs|cb|ch ?v|d) \d|mcl"
        r"|e ?s|a ?[si]|o?eso\w*|his|hbe|lead( \d+| [a-z])?)( \d+)?$",
    ),
    (
        "maybe_ecg",
        r"^((ch|chan|channel|kanal|canal|sig|signal|col|column|c|value|voltage|amplitude|samples?) ?)?\d*$",
    ),
    ("maybe_ecg", r"^([xyz]$|(i{1,3}|av[rlf]|v \d|ch \d+|(ra|la|ll) (ra|la|ll))\b)"),
)


class Site(IntEnum):
    """Where a pH sensor lies, in the order in which sensors are preferred."""

    DISTAL = 0
    OESOPHAGUS = 1
    UNKNOWN = 2
    PROXIMAL = 3
    STOMACH = 4


# The first that fits decides: `proximal oesophagus` is proximal.
_SITES = (
    (Site.STOMACH, r"gastr(?!o-?o?eso)|stomach|magen|estoma"),
    (Site.PROXIMAL, r"prox|upper|pharyn|\bues\b|\boben\b"),
    (Site.DISTAL, r"dist|lower|\bunten\b"),
    (Site.OESOPHAGUS, r"[eöœ]s[oó](ph|f)|(?<![a-z])o?eso(?![a-z])"),
)


def site(name: str) -> Site:
    return next((found for found, pattern in _SITES if re.search(pattern, name, re.I)), Site.UNKNOWN)


def mv_per_unit(unit: str) -> float | None:
    """None where the unit is not a voltage."""
    return _MV_PER_UNIT.get(unicodedata.normalize("NFKC", unit).replace(" ", "").lower())


def role_by_title(name: str, unit: str = "") -> Role:
    return role(Channel(name, unit, 0.0, 0))


def role(channel: Channel) -> Role:
    unit = channel.unit.strip().lower()
    if unit == "ph":
        return "ph"
    named = _role_by_name(channel.name) or _role_by_name(channel.sensor or "?", weak=False)
    if named in ("ph", "pacing", "button", "neural", "other"):
        return named
    if mv_per_unit(unit) is None and unit not in _COUNT_UNITS:
        # A micro sign seldom survives in a header; the user is then asked for the unit.
        return "ecg" if named == "ecg" and re.fullmatch(r".{0,2}v|\?+|-|n/?a|nu", unit) else "other"
    return named or ("maybe_ecg" if mv_per_unit(unit) == 1 else "other")


def _role_by_name(name: str, weak: bool = True) -> Role | None:
    parts = re.findall(r"[^\W\d_]+|\d+|\?", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", name).lower())
    found = next((kind for kind, pattern in _NAMES if re.search(pattern, " ".join(parts))), None)
    if not found and len(parts) > 1 and parts[0] != "lead" and is_word("labels", "lead", parts[0]):
        return _role_by_name(" ".join(["lead", *parts[1:]]), weak)
    return found if weak or found != "maybe_ecg" else None


def ecg_channels(channels: Sequence[Channel]) -> list[int]:
    """A channel that only may be ECG counts, unless there is EEG or EMG beside it or it has no unit."""
    roles = [role(channel) for channel in channels]
    certain = "ecg" in roles

    def counts(channel: Channel, kind: Role) -> bool:
        if kind == "maybe_ecg":
            return "neural" not in roles and not (certain and mv_per_unit(channel.unit) is None)
        return kind == "ecg"

    return [number for number, kind in enumerate(roles) if counts(channels[number], kind)]


def is_unknown(channel: Channel) -> bool:
    """Whether it is a voltage or raw counts, and its name does not speak for or against its being ECG."""
    is_possible = mv_per_unit(channel.unit) is not None or channel.unit.strip().lower() in _COUNT_UNITS
    return (
        is_possible and _role_by_name(channel.name) is None and _role_by_name(channel.sensor or "?") is None
    )


def unique_names(names: Sequence[str], blank: str) -> list[str]:
    """Printable names, each different: a repeated one gets `#2`, and a missing one `blank` and its number."""
    seen: Counter[str] = Counter()
    unique: list[str] = []
    for number, name in enumerate(names, 1):
        base = candidate = printable(name)[:40] or f"{blank}{number}"
        while candidate in unique:
            seen[base] += 1
            candidate = f"{base}#{seen[base] + 1}"
        unique.append(candidate)
    return unique


def printable(text: str) -> str:
    """Text from a file on one line, without anything that a terminal would obey."""
    return " ".join(plain_text(re.sub(r"\x1b\[[\d;]*m", "", text)).split())


def listing(channels: Sequence[Channel], blank: str, most: int = 24) -> str:
    """The channels for a message, with the numbers and names that choose them."""
    items = []
    for number, name in enumerate(unique_names([channel.name for channel in channels[:most]], blank)):
        notes = ", ".join(filter(None, [printable(channels[number].unit)[:20], channels[number].flaw]))
        items.append(f"{number + 1} {name}" + f" ({notes})" * bool(notes))
    return ", ".join(items) + f" and {len(channels) - most} more" * (len(channels) > most)


def named_channels(
    path: Path, channels: Sequence[Channel], wanted: Sequence[str], option: str, blank: str
) -> list[int]:
    """The channels that the user chose by name or, failing that, by number from 1."""
    names = [name.casefold() for name in unique_names([channel.name for channel in channels], blank)]
    numbers = [str(number + 1) for number in range(len(channels))]
    chosen = []
    for word in (printable(word).casefold() for word in wanted):
        if word not in names and word not in numbers:
            raise InputError(
                f"{path}: {option} names {word!r}, but its channels are {listing(channels, blank)}"
            )
        chosen.append((names if word in names else numbers).index(word))
        if channels[chosen[-1]].flaw:
            raise InputError(f"{path}: channel {word!r} cannot be read: {channels[chosen[-1]].flaw}")
    return list(dict.fromkeys(chosen))
