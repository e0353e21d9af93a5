"""The form that asks how to read a table."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.limits import MAX_SAMPLING_HZ, MIN_SAMPLING_HZ
from holterui.formats.tables.table import InputTable
from holterui.formats.unknown_table import (
    Kind,
    channel_names,
    fingerprint,
    likely_columns,
    own_time_column,
    preview,
)
from holterui.model.errors import InputError, OptionError, cause_of
from holterui.model.settings import build
from holterui.study.saved_layouts import save_layout
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.dialogs.form import Field, FieldError, Form

SIGNAL, TIME, CHANNELS, RATE, UNIT, NAME = range(6)
_LABELS = ("Signal", "Time column", "Channels", "Rate", "Unit", "Save as")
_NOTES = {
    SIGNAL: "ECG or pH",
    TIME: "Its number above, or two for a date and a time; empty if there is none",
    CHANNELS: "The numbers of the columns that hold the signal, such as 2 3",
    NAME: "A name for this device, so that its next file opens at once; or empty",
}
_OWN_NOTES = {
    ("ecg", RATE): "Samples a second, such as 250; empty where the file tells",
    ("ecg", UNIT): "mV, uV, V, or how many raw counts make 1 mV; empty where the file tells",
    ("ph", RATE): "Rows a second, such as 0.25, or the times' unit: ms, s, min, h or d",
    ("ph", UNIT): "pH or mV; empty where the file tells",
}
# The field that settles a refusal, by the option that it advises.
_FIELDS = {"channels": CHANNELS, "sampling_hz": RATE, "interval_s": RATE, "time_unit": RATE, "units": UNIT}


@dataclass(frozen=True)
class Answer:
    kind: Kind
    time_columns: tuple[int, ...]
    columns: tuple[int, ...]
    choices: dict[str, Any]  # by the keys of `[input]`
    options: InputCriteria  # with them


class TableForm(Form):
    def __init__(
        self,
        table: InputTable,
        kind: Kind,
        options: InputCriteria,
        may_change_kind: bool,
        done: Callable[[Answer], None],
    ) -> None:
        self._table, self._kind, self._options, self._done = table, kind, options, done
        self._may_change_kind, self._own_time = may_change_kind, own_time_column(table)
        likely = " ".join(str(n + 1) for n in likely_columns(table, kind))
        time = "" if self._own_time is None else str(self._own_time + 1)
        texts = ("ECG" if kind == "ecg" else "pH", time, likely, "", "", "")
        super().__init__("How to read it", [*map(Field, _LABELS, texts)], self._finish)
        self.at = TIME
        self._chosen: Answer | None = None

    def answer(self, last: int = UNIT) -> Answer:
        """From the fields up to `last`. Raises FieldError."""
        kind = self._checked(SIGNAL, self._typed_kind)
        times = self._checked(TIME, self._columns)
        named = () if times == (self._own_time,) else tuple(str(n + 1) for n in times) or ("0",)
        names = self._checked(TIME, lambda _: channel_names(self._table, kind, named))
        columns = self._checked(CHANNELS, lambda typed: self._channels(typed, names))
        prefix = "ph_" * (kind == "ph")
        choices: dict[str, Any] = {
            f"{prefix}time_columns": named,
            f"{prefix}channels": tuple(names[n] for n in columns),
        }

        def with_choices() -> InputCriteria:
            return build(InputCriteria, choices, "input", self._options)

        options = with_choices()
        for field in range(RATE, last + 1):
            choices |= self._checked(field, _PARSERS[kind, field])
            options = self._checked(field, lambda _: with_choices())
        return Answer(kind, times, columns, choices, options)

    def draw(self, canvas: Canvas) -> None:
        kind = "ph" if self.inputs[SIGNAL].value.lower().startswith("p") else "ecg"
        self.fields = [
            replace(field, note=_NOTES.get(at) or _OWN_NOTES[kind, at])
            for at, field in enumerate(self.fields)
        ]
        super().draw(canvas)

    def _finish(self, *typed: str) -> None:
        answer = self.answer()
        try:
            preview(self._table, answer.kind, answer.options)
        except InputError as error:
            raise FieldError(field_for(error), plain_cause(error, self._table)) from None
        if typed[NAME]:
            mark = fingerprint(self._table)
            self._checked(NAME, lambda name: save_layout(name, answer.kind, mark, answer.choices))
        self._chosen = answer

    def after_closing(self) -> None:
        self.is_done = False  # it comes back if the rest of the file is refused
        if self._chosen:
            self._done(self._chosen)

    def _checked(self, field: int, parse: Callable[[str], Any]) -> Any:
        try:
            return parse(self.inputs[field].value.strip())
        except InputError as error:
            raise FieldError(field, plain_cause(error, self._table)) from None

    def _typed_kind(self, typed: str) -> Kind:
        kind: Kind = "ph" if typed.lower() == "ph" else "ecg"
        if typed.lower() not in ("ecg", "ekg", "ph"):
            raise InputError("Type ECG or pH")
        if kind != self._kind and not self._may_change_kind:
            raise InputError("The study has that signal from another file")
        return kind

    def _columns(self, typed: str) -> tuple[int, ...]:
        count, words = len(self._table.columns), re.findall(r"[^\s,;]+", typed)
        if not set(words) <= {str(n + 1) for n in range(count)}:
            raise InputError(f"Type the numbers of columns, from 1 to {count}")
        return tuple(dict.fromkeys(int(word) - 1 for word in words))

    def _channels(self, typed: str, names: dict[int, str]) -> tuple[int, ...]:
        if not (columns := self._columns(typed)):
            raise InputError("Choose at least one channel")
        if wrong := [n for n in columns if n not in names]:
            raise InputError(f"Column {wrong[0] + 1} holds the time, a count or text")
        return columns


def field_for(error: InputError) -> int:
    if isinstance(error, FieldError):
        return error.field
    keys = [key for example in error.examples for key in example] if isinstance(error, OptionError) else []
    return next((_FIELDS[key] for key in (key.removeprefix("ph_") for key in keys) if key in _FIELDS), TIME)


def plain_cause(error: InputError, table: InputTable) -> str:
    """Without the file's name, and without advice that a field of the form stands for."""
    if isinstance(error, OptionError) and (field := field_for(error)) != TIME:
        error = InputError(f"{error.cause}; fill in {_LABELS[field]}")
    text = cause_of(error, table.path)
    return text[:1].upper() + text[1:]


def _number(typed: str) -> float | None:
    try:
        value = float(re.sub(r"(?i)\s*hz$", "", typed).replace(",", "."))
    except ValueError:
        return None
    return value if 0 < value < math.inf else None


def _ecg_rate(typed: str) -> dict[str, Any]:
    if typed and not MIN_SAMPLING_HZ <= (_number(typed) or 0) <= MAX_SAMPLING_HZ:
        raise InputError(f"Type a rate from {MIN_SAMPLING_HZ} to {MAX_SAMPLING_HZ} samples a second")
    return {"sampling_hz": _number(typed)} if typed else {}


def _ecg_unit(typed: str) -> dict[str, Any]:
    unit = typed.lower().replace("µ", "u").replace("\u03bc", "u")
    if typed and not (_number(typed) or unit in ("v", "mv", "uv")):
        raise InputError("Type mV, uV, V, or the counts that make 1 mV")
    return {"counts_per_mv": _number(typed), "units": None if _number(typed) else unit} if typed else {}


def _ph_rate(typed: str) -> dict[str, Any]:
    if hz := _number(typed):
        return {"ph_interval_s": 1 / hz}
    if typed and typed.lower() not in ("ms", "s", "min", "h", "d"):
        raise InputError("Type the rows a second, or ms, s, min, h or d")
    return {"ph_time_unit": typed.lower()} if typed else {}


def _ph_unit(typed: str) -> dict[str, Any]:
    if typed.lower() not in ("", "ph", "mv"):
        raise InputError("Type pH or mV")
    return {"ph_units": typed} if typed else {}


_PARSERS = {
    ("ecg", RATE): _ecg_rate,
    ("ecg", UNIT): _ecg_unit,
    ("ph", RATE): _ph_rate,
    ("ph", UNIT): _ph_unit,
}
