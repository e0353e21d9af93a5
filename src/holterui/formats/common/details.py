"""Facts in `key: value` lines: a WFDB header's comments, or the rows above a table."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

from holterui.formats.common.channels import printable
from holterui.formats.common.criteria import DateOrder
from holterui.formats.common.times import parse_date
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_KEYS = {
    "name": r"patient ?name|姓名",
    "id": r"patient ?id|mrn|hospital (number|no)",
    "born": r"born|dob|date of birth|birth ?date",
    "sex": r"sex|gender",
    "indication": r"indications?",
    "medication": r"medications?",
    "rate": r"sampl\w* ?(rate|freq\w*)|fs|sampling hz",
    "interval": r"sampl\w* ?(interval|period)",
    "unit": r"units?",
    "date": r"(start|study|recording|recorded|record) ?date",
    "start": r"(recording |study )?(start|started|begin)( ?(time|date ?time|at))?|recorded( at| on)?",
}
# These may be of something else, as a heart rate or the date of an export is, so they yield to the above.
_VAGUE_KEYS = {
    "name": r"name|patient",
    "id": r"id",
    "rate": r"rate|frequency",
    "interval": r"interval|period",
    "date": r"date",
}
_PAIR = re.compile(r"([^:=,;\t]{1,40}?)\s*[:=,;\t][\s,;]*(.*)")
_UNKNOWN = {"", "n/a", "na", "x", "?", "-", "unknown", "(none)"}
_SEXES = {"f": "F", "female": "F", "w": "F", "m": "M", "male": "M", "x": "X", "other": "X"}


@dataclass(frozen=True)
class Details:
    values: Mapping[str, str]  # by the keys of _KEYS; a unit in the key's brackets is put after the value
    patient: Patient
    synthetic: bool


def is_detail(line: str) -> bool:
    """Whether a line states a fact, and so is not a row of column titles like `date,time,pH`."""
    facts = [pair for keys in (_KEYS, _VAGUE_KEYS) for pair in _pairs(_cleaned(line), keys)]
    said = any(
        key == "unit" or re.match(r"\d", value) or re.search(r"^[^,;\t(]*[:=]", line) for key, value in facts
    )
    return said or _cleaned(line).lower().startswith("synthetic")


def field_text(field: bytes) -> str:
    """A text field of a binary header. It should be ASCII, but holds UTF-8 or Windows' Latin as often."""
    try:
        return printable(field.decode())
    except UnicodeDecodeError:
        return printable(field.decode("cp1252", "replace"))


def _cleaned(line: str) -> str:
    return line[:500].replace('"', "").strip().lstrip("#%/ \t")


def read_details(lines: Iterable[str], date_order: DateOrder | None) -> Details:
    lines = list(map(_cleaned, lines))
    values: dict[str, str] = {}
    for keys, line in product((_KEYS, _VAGUE_KEYS), lines):
        if age_and_sex := re.match(r"-?\d{1,3} ([MF])\b", line):  # as in the MIT-BIH databases
            values.setdefault("sex", age_and_sex[1])
        for key, value in _pairs(line, keys):
            if value.lower() not in _UNKNOWN or (key, value.lower()) == ("sex", "x"):
                values.setdefault(key, value)
    patient = Patient(
        name=values.get("name", ""),
        id=values.get("id", ""),
        born=birth_date(values.get("born", ""), date_order),
        sex=_SEXES.get(values.get("sex", "").lower(), ""),
        indication=values.get("indication", ""),
        medication=values.get("medication", ""),
    )
    return Details(values, patient, any(line.lower().startswith("synthetic") for line in lines))


def _pairs(line: str, keys: Mapping[str, str]) -> Iterable[tuple[str, str]]:
    tagged = re.findall(r"<(\w+)>:([^<]*)", line)
    for label, value in tagged or [match.groups() for match in [_PAIR.fullmatch(line)] if match]:
        name, _, unit = re.sub(r"[\s_]+", " ", label.lower()).replace("[", "(").partition("(")
        for key, pattern in keys.items():
            if re.fullmatch(pattern, name.strip(" .")):
                unit = unit.strip(")] ") if key in ("rate", "interval") else ""
                yield key, printable(f"{value.strip(' ,;')} {unit}").strip(",;")


def birth_date(text: str, date_order: DateOrder | None) -> str:
    """Empty where the date is not certain, as with a two-digit year."""
    try:
        return parse_date(text, date_order).isoformat() if re.search(r"\d{4}", text) else ""
    except InputError:
        return ""
