"""The cells of a table: numbers as people write them, and column titles with their units."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from holterui.formats.common.channels import Site, mv_per_unit, printable, site
from holterui.model.arrays import Floats
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S

_MISSING = {
    "", "-", "--", "---", "\u2013", "\u2014", ".", "?", "*",
    "na", "n/a", "#n/a", "#nv", "nan", "null", "none",
}  # fmt: skip
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?P<fraction>(?!\1)[.,]\d*)?")
_LARGEST = 1e20

_SECONDS_PER_UNIT = {
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["us", "µs", "μs", "usec", "microseconds"], 1e-6),
    **dict.fromkeys(["ms", "msec", "millis", "millisec", "millisecond", "milliseconds"], 1e-3),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sek", "sekunden"], 1.0),
    **dict.fromkeys(["min", "mins", "minute", "minutes", "minuten"], float(MINUTE_S)),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std", "stunden"], float(HOUR_S)),
    **dict.fromkeys(["d", "days"], float(DAY_S)),
}


def seconds_per_unit(unit: str) -> float | None:
    """A unit may be a multiple, like `0.004 sec`."""
    scaled = re.fullmatch(r"(\d{1,6}(?:[.,]\d{1,15})?) (\w+)", unit.strip())
    if scaled and (factor := number(scaled[1])) and (unit_s := _SECONDS_PER_UNIT.get(scaled[2].lower())):
        return factor * unit_s
    return _SECONDS_PER_UNIT.get(unit.strip(" .").lower())


def means_minutes_first(unit: str) -> bool:
    """Whether under this unit `12:30` is minutes and seconds."""
    return unit.lower().startswith(("mm:ss", "min:s"))


def bare(cell: str) -> str:
    """Without the spaces, quotes and brackets that exports put around a value."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return cell.strip().removeprefix("=").strip("\"'[] \t\u00a0")


def is_missing(cell: str) -> bool:
    return bare(cell).lower() in _MISSING


def number(cell: str, grouping: str = "") -> float | None:
    """NaN for a missing value and None for text. `grouping` is the mark that in 1,234 means thousands."""
    text = bare(cell).lower()
    if text in _MISSING:
        return math.nan
    text = re.sub(r"\s", " ", text).replace("\u2212", "-")
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped["fraction"] or grouped[1] not in ".," or grouped[1] == grouping or len(text) > 8):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) and abs(float(text)) < _LARGEST else None


def is_number(cell: str) -> bool:
    value = number(cell)
    return value is not None and not math.isnan(value)


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that some cell uses in a way that cannot mean thousands; empty if none does."""
    for text in map(bare, cells):
        grouped = _GROUPED.fullmatch(text)
        if grouped and grouped["fraction"]:
            return grouped["fraction"][0]
        if not grouped and is_number(text) and (mark := re.search("[.,]", text)):
            return mark[0]
    return ""


def grouping_mark(cells: Sequence[str], table_decimal: str) -> str:
    """What marks thousands in a column, judging by some of its cells and the table's decimal mark."""
    if own := decimal_mark(cells):
        return "," if own == "." else "."
    if table_decimal:
        return "," if table_decimal == "." else "."
    values = [bare(cell) for cell in cells if is_number(cell)]
    hundreds = any(re.fullmatch(r"[-+]?\d{3}", text) for text in values)
    return next((mark[0] for text in values if hundreds and (mark := re.search("[.,]", text))), "")


def numbers(cells: Sequence[str], grouping: str) -> tuple[Floats, list[int]]:
    """A column's values, and the rows that hold text. Text and missing values are NaN."""
    joined = "\n".join(cells)
    if "_" not in joined and not (grouping and grouping in joined):
        plain = joined.replace(",", ".").split("\n") if "," in joined else cells
        plain = [cell or "nan" for cell in plain] if "\n\n" in f"\n{joined}\n" else plain
        with suppress(ValueError):
            values = np.fromiter(map(float, plain), float, len(cells))
            if not (np.abs(values) >= _LARGEST).any():
                return values, []
    known = {cell: number(cell, grouping) for cell in set(cells)}
    found = [known[cell] for cell in cells]
    return np.array(found, float), [row for row, value in enumerate(found) if value is None]


@dataclass(frozen=True)
class Title:
    name: str
    unit: str

    @property
    def says_elapsed(self) -> bool:
        return bool(re.search(r"elapsed|duration|offset|relative|since", f"{self.name} {self.unit}", re.I))


def is_unit(text: str) -> bool:
    return mv_per_unit(text) is not None or seconds_per_unit(text) is not None


def split_title(cell: str) -> Title:
    """`ECG (mV)`, `time [s]`, `time_s`, `II / uV` and `time in minutes` all have a unit."""
    text = unicodedata.normalize("NFKC", printable(cell)).strip("\"' ").lstrip("#% ")[:200]
    if bracketed := re.fullmatch(r"(.*?)[ _]*[(\[]([^()\[\]]*)[)\]]", text):
        unit = bracketed[2].strip().removeprefix("in ")
        names_a_sensor = re.search(r"\d|eso|lead", unit.lower()) or site(unit) != Site.UNKNOWN
        if is_unit(unit) or not names_a_sensor:
            return Title(bracketed[1], unit)
    ending = re.fullmatch(r"(.+?)(?: in |[ _/,.-]+|(?<=[a-z]{3})(?=[A-Z]))([^\W\d_]+)", text)
    if ending and text.endswith("_V") and not re.search("ecg|ekg|lead", ending[1].lower()):
        return Title(ending[1], "V")
    # In `ECG V` the V is a lead, and `P H` is not in hours.
    if ending and is_unit(ending[2]) and ending[2] not in ("v", "V", "d", "D", "H", "HR"):
        return Title(ending[1], ending[2])
    return Title(text, text if is_unit(text) and text.lower() not in ("v", "d", "hr") else "")
