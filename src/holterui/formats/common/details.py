"""Facts in `label: value` lines: a WFDB header's comments, or the rows above a table.

The labels are in `formats/languages`.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from holterui.formats.common.channels import mv_per_unit, printable
from holterui.formats.common.criteria import DateOrder
from holterui.formats.common.times import parse_date
from holterui.formats.languages import is_word, key_of, words
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_PAIR = re.compile(r"([^:=,;\t|：]{1,48}?)\s*(:=|[:=,;\t|：])[\s,;]*(.*)")  # noqa: RUF001
_BEFORE_A_LABEL = re.compile(r"(?:[,;\t|]| {2})[,;\t| ]{0,40}(?=[^\W\d][^\d:=,;\t|]{0,40}\d? ?[:=,;\t|])")
_UNKNOWN = {"", "n/a", "na", "x", "?", "-", "unknown", "(none)"}
_LISTS = ("channels", "units")
_LONGEST_LINE = 2000


@dataclass(frozen=True)
class _Fact:
    key: str  # of `[facts]` in `en.toml`; empty for an unknown label
    value: str
    label: str
    is_vague: bool = False
    is_marked: bool = False  # by a colon or an equals sign, and so no row of titles
    channel: int | None = None  # from 0, where it is of one channel


@dataclass(frozen=True)
class FileDetails:
    values: dict[str, str]  # by the keys of `[facts]`; a unit in the label's brackets is put after the value
    patient: Patient
    synthetic: bool
    channels: tuple[str, ...]  # names
    units: tuple[str, ...]
    date_order: DateOrder | None  # the user's, or else that of the labels' language


def is_detail(line: str) -> bool:
    """Whether a line states a fact, and so is not a row of column titles like `date,time,pH`."""
    line = _cleaned(line)
    fact = _fact(line)
    if fact is None or not fact.key:
        return line.lower().startswith("synthetic") or bool(re.match(r"[^,;\t]*\w:?=[\s,;]", f"{line} "))
    if fact.is_marked or fact.key == "units":
        return True
    if fact.key == "channels":
        return not any(
            re.match(words("headings", "start") + r"\b", cell, re.I) for cell in _cells(fact.value)
        )
    return bool(
        re.match(r"\d\d?:\d\d" if (fact.key, fact.is_vague) == ("start", True) else r"\d", fact.value)
    )


def field_text(field: bytes) -> str:
    """A text field of a binary header. It should be ASCII, but holds UTF-8 or Windows' Latin as often."""
    try:
        return printable(field.decode())
    except UnicodeDecodeError:
        return printable(field.decode("cp1252", "replace"))


def read_details(lines: Iterable[str], date_order: DateOrder | None) -> FileDetails:
    lines = [line for line in map(_cleaned, lines) if line]
    facts = sorted(filter(None, map(_fact, _one_fact_a_line(lines))), key=lambda fact: fact.is_vague)
    facts += _known_by_value(facts)
    values = _values(facts)
    if age_and_sex := next(filter(None, (re.match(r"-?\d{1,3} ([MF])\b", line) for line in lines)), None):
        values.setdefault("sex", age_and_sex[1])  # as in the MIT-BIH databases
    dates = [fact for fact in facts if fact.key in ("born", "date", "start")]
    order = date_order or ("dmy" if any(map(_is_day_first, dates)) else None)
    # Beside a given name, `Name` is the family's; beside a family name, it is the given one.
    given, family = (values.get(key, values.get("name", "")) for key in ("given_name", "family_name"))
    patient = Patient(
        name=family if given in family else given if family in given else f"{given} {family}",
        id=values.get("id", ""),
        born=birth_date(values.get("born", ""), order),
        sex=_sex(values.get("sex", "")),
        indication=values.get("indication", ""),
        medication=values.get("medication", ""),
    )
    synthetic = any(line.lower().startswith("synthetic") for line in lines)
    return FileDetails(values, patient, synthetic, _listed(facts, "channels"), _listed(facts, "units"), order)


def birth_date(text: str, date_order: DateOrder | None) -> str:
    """Empty where the date is not certain, as with a two-digit year."""
    try:
        return parse_date(text, date_order).isoformat() if re.search(r"\d{4}", text) else ""
    except InputError:
        return ""


def _cleaned(line: str) -> str:
    return line[:_LONGEST_LINE].replace('"', "").strip().lstrip("#%/ \t")


def _cells(text: str) -> list[str]:
    mark = next((mark for mark in "\t;|," if mark in text), "  ")
    return [
        printable(cell).strip("'") for cell in text.rstrip(f"{mark} ").split(mark) if cell or mark != "  "
    ]


def _one_fact_a_line(lines: Sequence[str]) -> Iterator[str]:
    """Several may share a line, or a row of labels may stand over a row of values."""
    rest = pairwise([*lines, ""])
    for line, under in rest:
        labels, values = _cells(line), _cells(under)
        if tagged := re.findall(r"<(\w+)>:([^<]*)", line):
            yield from map(":".join, tagged)
        elif 1 < len(labels) >= len(values) > 1 and all(map(_key, labels[:2])) and not _key(values[0]):
            yield from map(":".join, zip(labels, values, strict=False))
            next(rest, None)
        elif (first := _fact(line)) and first.key in _LISTS and not first.is_marked:
            yield line
        else:
            yield from _split_facts(line)


def _split_facts(line: str) -> Iterator[str]:
    start = 0
    for gap in _BEFORE_A_LABEL.finditer(line):
        before, after = _fact(line[start : gap.start()]), _fact(line[gap.end() :])
        if (
            before
            and before.value
            and after
            and after.is_marked == before.is_marked
            and (after.key or after.is_marked)
        ):
            yield line[start : gap.start()]
            start = gap.end()
    yield line[start:]


def _fact(line: str) -> _Fact | None:
    pair = _PAIR.fullmatch(line)
    if not pair:
        return None
    name, _, unit = pair[1].lower().replace("[", "(").partition("(")
    label, value, is_marked = (
        _label(name),
        pair[3].strip(" ,;"),
        pair[2][0] not in ",;\t|" and not re.search(r"\([^)]*$", pair[1]),
    )
    if numbered := re.fullmatch(
        rf"(?:{words('labels', 'channel')}|{words('labels', 'lead')}) ?(\d\d?)(?: (.+))?", label
    ):
        own = "channels" if numbered[2] in (None, "name", "label", "title") else _key(numbered[2])
        if own in _LISTS and (is_marked or numbered[2]):
            return _Fact(own, value, label, False, is_marked, int(numbered[1]))
    key = _key(label)
    if key in ("rate", "interval"):
        value = f"{value} {unit.strip(')] ')}"
    return _Fact(key, value, label, not key_of("facts", label), is_marked)


def _label(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


@lru_cache(maxsize=1024)
def _key(label: str) -> str:
    return key_of("facts", _label(label)) or key_of("vague_facts", _label(label)) or ""


def _known_by_value(facts: Sequence[_Fact]) -> list[_Fact]:
    """Under labels of another language, the only frequency is the rate; a unit and a moment go with it."""
    if any(fact.key == "rate" for fact in facts):
        return []
    other = re.compile(rf"\b{words('labels', 'not_of_the_signal')}\b")
    unknown = [fact for fact in facts if not fact.key and not other.search(fact.label)]
    shapes: dict[str, Callable[[str], object]] = {
        "rate": re.compile(rf"([1-9]\d\d|\d{{4}})[\d.,]* ?{words('labels', 'hertz')}", re.I).fullmatch,
        "units": mv_per_unit,
        "start": re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d").match,
    }
    found = {key: [fact for fact in unknown if fits(fact.value)] for key, fits in shapes.items()}
    only = [_Fact(key, own[0].value, "") for key, own in found.items() if len(own) == 1]
    return only if len(found["rate"]) == 1 else []


def _values(facts: Sequence[_Fact]) -> dict[str, str]:
    values: dict[str, str] = {}
    for fact in facts:
        value = printable(fact.value).strip(",;")
        is_known = value.lower() not in _UNKNOWN or (fact.key, value.lower()) == ("sex", "x")
        # `Time` is the start only beside a date that has none.
        is_idle = (fact.key, fact.is_vague) == ("start", True) and ":" in values.get("date", _date(facts))
        if fact.key and is_known and not is_idle:
            values.setdefault(fact.key, value)
    return values


def _date(facts: Sequence[_Fact]) -> str:
    return next((fact.value for fact in facts if fact.key == "date"), ":")


def _listed(facts: Sequence[_Fact], key: str) -> tuple[str, ...]:
    """One for each channel. A range like `5 mV` gives the unit where no line of units does."""
    own = [fact for fact in facts if fact.key == key]
    if by_channel := {fact.channel: printable(fact.value) for fact in own if fact.channel is not None}:
        return tuple(by_channel.get(n, "") for n in range(min(1, *by_channel), max(by_channel) + 1))
    lists = [
        [re.sub(r"^[-+±\d., ]*|^\*$", "", cell) if key == "units" else cell for cell in _cells(fact.value)]
        for fact in own
    ]
    lists = [cells for cells in lists if not all(re.fullmatch(r"[\d.]*", cell) for cell in cells)]  # a count
    alike = [cells for cells in lists if len(cells) == len(lists[0])]
    return tuple(next(filter(None, cells), "") for cells in zip(*alike, strict=True))


def _is_day_first(fact: _Fact) -> bool:
    """Of the languages that are read, only English has the month first, and then never between dots."""
    english = "|".join(words(table, fact.key, "en") for table in ("facts", "vague_facts"))
    return bool(re.match(r"\d\d?\.\d\d?\.\d{4}", fact.value) or not re.fullmatch(english, fact.label))


def _sex(text: str) -> str:
    if text.lower() in ("x", "other"):
        return "X"
    return "F" if is_word("labels", "female", text) else "M" if is_word("labels", "male", text) else ""
