"""Heads of tables that are not `label: value` lines, said again as such lines.

To add a device, add a function to `_DEVICES`. It gets the file's first lines, and returns None unless they
are that device's.
"""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

# Lines to read in place of the first so many.
Restated = tuple[list[str], int]

_SEARCHED_LINES = 12


def restated(lines: Sequence[str]) -> Restated:
    return next(filter(None, (device(lines) for device in _DEVICES)), ([], 0))


def _acqknowledge(lines: Sequence[str]) -> Restated | None:
    """Biopac: the interval, a count of channels, two lines for each, the titles, and a row of lengths."""
    for at, line in enumerate(lines[1:_SEARCHED_LINES], 1):
        interval = re.match(r'"?([\d.,]{1,24} ?\w{1,12})/sample', lines[at - 1])
        count = re.match(r'"?(\d{1,3}) channels?\W*$', line)
        if interval and count:
            end = at + 1 + 2 * int(count[1])
            described = [each.strip('\t,;" ') for each in lines[at + 1 : end]]
            facts = [
                f"Interval: {interval[1]}",
                _listing("Channels", described[::2]),
                _listing("Units", described[1::2]),
            ]
            titles, lengths = [*lines[end : end + 2], "", ""][:2]
            if not re.search(r"CH\d", titles):
                return [*lines[: at - 1], *facts], end
            has_lengths = (
                re.fullmatch(r'[\t,;" ]*([1-9]\d+( samples)?[\t,;" ]+)+', lengths[:2000] + "\t") is not None
            )
            return [*lines[: at - 1], *facts, titles], end + 1 + has_lengths
    return None


def _json_head(lines: Sequence[str]) -> Restated | None:
    """A line of JSON, whose keys are labels. OpenSignals has an object for each device in it."""
    for at, line in enumerate(lines[:_SEARCHED_LINES]):
        if (text := line.lstrip("#% ").rstrip("\t,; ")).startswith("{"):
            try:
                objects = list(_objects(json.loads(text)))
            except (ValueError, RecursionError):
                return None
            facts = [
                _listing(f"# {key}", value if isinstance(value, list) else [value])
                for each in objects
                for key, value in each.items()
                if not isinstance(value, dict)
            ]
            columns = [name for each in objects for name in _opensignals_columns(each)]
            return [*lines[:at], *[_listing("# Channels", columns)] * bool(columns), *facts], at + 1
    return None


def _opensignals_columns(device: dict[str, Any]) -> list[str]:
    """Only the labelled columns have a sensor; `I1` and `O2` are switches, not leads or EEG."""
    columns, labels, sensors = (device.get(key) for key in ("column", "label", "sensor"))
    if not (isinstance(columns, list) and isinstance(labels, list) and isinstance(sensors, list)):
        return []
    named = [f"{sensor} {label}" for sensor, label in zip(sensors, labels, strict=False)]
    return [f"digital {name}" for name in columns[: max(len(columns) - len(named), 0)]] + named


def _objects(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
        for inner in value.values():
            yield from _objects(inner)


def _listing(label: str, values: Sequence[object]) -> str:
    return f"{label}: " + "\t".join(" ".join(str(value).split()) or "*" for value in values)


_DEVICES: tuple[Callable[[Sequence[str]], Restated | None], ...] = (_acqknowledge, _json_head)
