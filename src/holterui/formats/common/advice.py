"""Refusals that advise an option. The advice is tried before it is given."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from holterui.formats.common.criteria import InputCriteria
from holterui.model.errors import InputError, OptionError, cause_of

T = TypeVar("T")

_MOST_TRIALS = 12


def read_or_advise(
    path: Path,
    options: InputCriteria,
    read: Callable[[InputCriteria], T],
    trial: Callable[[InputCriteria], object] | None = None,
) -> T:
    """A refusal names every option that the file needs, or else the fault that no option mends.

    `trial` is a quicker way to find out whether `read` would succeed.
    """
    try:
        return read(options)
    except OptionError as error:
        refusal = error.with_traceback(None)  # which holds what was read
    *needs, last = _outcome(refusal, options, trial or read, [_MOST_TRIALS])
    first, *others = [*needs, last] if isinstance(last, OptionError) else [last]
    raise InputError(". Also, ".join([str(first), *(cause_of(each, path) for each in others)]))


def _outcome(
    error: OptionError, options: InputCriteria, trial: Callable[[InputCriteria], object], left: list[int]
) -> list[InputError]:
    """The refusals that options settle in turn. If the last is of another type, nothing settles it."""
    dead_end = None
    for values in error.examples:
        if _is_set(options, values) or not left[0]:
            continue
        left[0] -= 1
        try:
            trial(replace(options, **values))
        except OptionError as later:
            found = [error, *_outcome(later, replace(options, **values), trial, left)]
            if isinstance(found[-1], OptionError):
                return found
            dead_end = dead_end or found[-1]
        except InputError as later:
            dead_end = dead_end or later
        else:
            return [error]
    return [dead_end or InputError(error.cause)]


def _is_set(options: InputCriteria, values: Mapping[str, Any]) -> bool:
    return all(getattr(options, key) == value for key, value in values.items())
