"""Frozen dataclasses filled from TOML or JSON data, with checked types and ranges.

A field's type is `bool`, `int`, `float`, `str`, a `Literal`, `Ints`, another such dataclass, a tuple
or a `Mapping[str, ...]` of these, or any of them `| None`. `setting` adds a meaning and a range. A rule
that spans fields raises `ValueError` from `__post_init__`.
"""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass, replace
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.errors import InputError

T = TypeVar("T")

# TOML has no null, so these words stand for it.
_WORDS_FOR_NONE = ("auto", "none")
# Rules out infinity, NaN, and whole numbers that no float can hold.
_LARGEST = 1e300
_PLAIN_TYPES = (bool, int, float, str, NoneType)


@dataclass(frozen=True)
class SettingRule:
    meaning: str = ""
    low: float | None = None
    high: float | None = None
    defines: bool = False


def setting(
    default: T, meaning: str, low: float | None = None, high: float | None = None, *, defines: bool = False
) -> T:
    """`low` and `high` bound a number, or each number of a tuple or mapping, inclusively.

    A criterion that `defines` a finding is one that a physician needs, so the report explains it.
    """
    return field(default_factory=lambda: default, metadata={"rule": SettingRule(meaning, low, high, defines)})


def rules_of(cls: Any) -> dict[str, SettingRule]:
    return {f.name: f.metadata.get("rule", SettingRule()) for f in fields(cls)}


def build(cls: type[T], data: Any, where: str, base: T | None = None) -> T:
    """An instance from `data`; what `data` leaves out comes from `base` or the defaults.

    Raises InputError, which starts with `where` and names the key, the value and what is allowed.
    """
    try:
        built: T = _dataclass(cls, data, "", base)
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
    return built


def as_data(value: Any) -> Any:
    """What `build` reads, in types that JSON holds."""
    if type(value) in _PLAIN_TYPES:
        return value
    if is_dataclass(value):
        return {f.name: as_data(getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: as_data(item) for key, item in value.items()}
    return [as_data(item) for item in value] if isinstance(value, tuple | list) else value


def unknown_key(key: str, known: Iterable[str], prefix: str = "") -> str:
    names = list(known)
    close = difflib.get_close_matches(key, names, 1)
    advice = f"did you mean {prefix}{close[0]}?" if close else f"the keys are {', '.join(names)}"
    return f"unknown key {prefix}{key}; {advice}"


field_types = cache(get_type_hints)


def _dataclass(cls: Any, data: Any, key: str, base: Any) -> Any:
    if not isinstance(data, Mapping):
        raise ValueError(f"{key or 'the content'} must be a table, not {data!r}")
    prefix, rules, hints = f"{key}." if key else "", rules_of(cls), field_types(cls)
    values = {}
    for given, value in data.items():
        name = given if given in rules else str(given).strip().lower()
        if name not in rules:
            raise ValueError(unknown_key(name, rules, prefix))
        if is_dataclass(hints[name]):
            values[name] = _dataclass(hints[name], value, prefix + name, getattr(base, name, None))
        else:
            values[name] = _checked(hints[name], value, prefix + name, rules[name])
    if base is not None:
        return replace(base, **values)
    for f in fields(cls):
        if f.name not in values and f.default is MISSING and f.default_factory is MISSING:
            raise ValueError(f"{prefix}{f.name} is missing")
    return cls(**values)


def _checked(hint: Any, value: Any, key: str, rule: SettingRule) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        inner = next(argument for argument in arguments if argument is not NoneType)
        is_word = isinstance(value, str) and value.lower() in _WORDS_FOR_NONE
        return None if value is None or is_word else _checked(inner, value, key, rule)
    if is_dataclass(hint):
        return _dataclass(hint, value, key, None)
    if hint == Ints:
        return np.array(value, np.int64)
    if origin is tuple:
        return _tuple(arguments, value, key, rule)
    if origin is Mapping:
        if not isinstance(value, Mapping):
            raise ValueError(f"{key} must be a table of names and values, not {value!r}")
        return {name: _checked(arguments[1], item, f"{key}.{name}", rule) for name, item in value.items()}
    if origin is Literal:
        return _choice(arguments, value, key)
    return value if hint is Any else _scalar(hint, value, key, rule)


def _tuple(arguments: tuple[Any, ...], value: Any, key: str, rule: SettingRule) -> tuple[Any, ...]:
    any_length = arguments[-1] is Ellipsis
    if arguments[0] is str:
        value = _names(value)
    if not isinstance(value, list | tuple) or not (any_length or len(value) == len(arguments)):
        count = "" if any_length else f" of {len(arguments)} values"
        raise ValueError(f"{key} must be a list{count} in square brackets, not {value!r}")
    hints = arguments[:1] * len(value) if any_length else arguments
    return tuple(_checked(hint, item, key, rule) for hint, item in zip(hints, value, strict=True))


def _names(value: Any) -> Any:
    """A list of names may be typed with bare commas, and a name may be a number."""
    if type(value) in (str, int):
        return [name.strip() for name in str(value).split(",") if name.strip()]
    return [str(item) if type(item) is int else item for item in value] if isinstance(value, list) else value


def _choice(choices: tuple[Any, ...], value: Any, key: str) -> Any:
    for choice in choices:
        if str(choice).lower() == str(value).lower():
            return choice
    raise ValueError(f"{key} must be one of {', '.join(map(str, choices))}, not {value!r}")


def _scalar(hint: type, value: Any, key: str, rule: SettingRule) -> Any:
    if hint in (bool, str):
        if not isinstance(value, hint):
            raise ValueError(f"{key} must be {'true or false' if hint is bool else 'text'}, not {value!r}")
        return value
    low = -math.inf if rule.low is None else rule.low
    high = math.inf if rule.high is None else rule.high
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _LARGEST
    if is_number and low <= value <= high and hint(value) == value:
        return hint(value)
    limits = "".join(f" {word} {at:g}" for word, at in (("from", low), ("to", high)) if math.isfinite(at))
    raise ValueError(f"{key} must be a {'whole ' if hint is int else ''}number{limits}, not {value!r}")
