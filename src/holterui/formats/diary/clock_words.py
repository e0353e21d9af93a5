"""The words around a diary's times, as in `um 12:30 Uhr`, `de 12h à 13h` and `Tue 15:00`."""

import re
from functools import partial

from holterui.formats.common.times import date_readings, folded
from holterui.formats.languages import is_word, key_of, languages, words

_any = partial(words, "times")
_WEEKDAY = "(?:" + "|".join(words("weekdays", key) for key in languages()["en"]["weekdays"]) + ")"
_DAY = rf"(?:{_WEEKDAY}\.?,?\s+)?\d+[-./]\d+[-./]\d+|{_WEEKDAY}\.?|{_any('day')} ?\d\d?"
_HALF = rf"[ap]\.? ?m\b\.?|{_any('am')}|{_any('pm')}"
CLOCK = (
    rf"(?:\d{{1,2}}(?:(?:[:.hu ]| h | uhr )?\d\d){{0,2}}(?: ?{_any('oclock')}\b)?(?: ?(?:{_HALF}))?"
    rf"|{_any('noon')}\b|{_any('midnight')}\b)"
)
UNTIL = rf"(?:\s*[-–]\s*|\s+{_any('until')}\s+|to)"
# A time with the day and the little word that may stand before it.
START = rf"(?:(?:{_DAY})[\s,:]+)?(?:{_any('at')}\.?\s+)?{CLOCK}"


def plain_time(text: str) -> str:
    """As `split_stamp` reads it, but for a day before it. A text with no such words stays as it is."""
    plain = folded(text)
    for pattern, new in (
        (
            rf"(?:^|(?<= )){_any('at')}\.? (?={CLOCK}$)",
            "",
        ),
        (rf"(?<=\d) ?{_any('oclock')} ?(?=\d\d\b)", ":"),
        (rf"(?<=\d)(?:min| ?{_any('oclock')})\b\.?", ""),
        (rf"(?<=\d) {_any('am')}$", "am"),
        (rf"(?<=\d) {_any('pm')}$", "pm"),
        (rf"(?:\b12 )?\b{_any('noon')}$", "12:00"),
        (rf"(?:\b12 )?\b{_any('midnight')}$", "24:00"),
    ):
        plain = re.sub(pattern, new, plain)
    return text if plain == folded(text) else plain


def split_day(text: str) -> tuple[str, str]:
    """A weekday or a day's number at the start of a time, and the rest. A date needs no weekday."""
    match = re.fullmatch(rf"(?P<day>{_WEEKDAY}|{_any('day')} ?\d\d?)[.,: ]+(?P<rest>.+)", folded(text))
    if not match or re.match(r"mar\.? \d\d?(st|nd|rd|th)?,? \d(\d{3}|\d?:)", match[0]):  # March, not mardi
        return "", text
    return match["day"], match["rest"]


def plain_day(text: str) -> str:
    """Without the weekday beside a date, which says more."""
    plain = folded(text).rstrip(":")
    if date_readings(plain) or date_readings(f"{plain} 2000"):
        return plain
    return re.sub(rf"^{_WEEKDAY}[., ]+(?:den |le )?(?=.*\d)|(?<=\d)[, (]+{_WEEKDAY}\)?$", "", plain)


def weekday(text: str) -> int | None:
    """0 for Monday."""
    key = key_of("weekdays", folded(text).rstrip(".:,"))
    return int(key) - 1 if key else None


def day_number(text: str) -> int | None:
    """The number in `d2`, `Day 2`, `Giorno 2` or `2`."""
    match = re.fullmatch(r"(\D*?) ?(\d\d?):?", folded(text))
    return int(match[2]) if match and (not match[1] or is_word("times", "day", match[1])) else None


def is_day(text: str) -> bool:
    day = plain_day(text)
    is_date = date_readings(day) or date_readings(f"{day} 2000")
    return bool(is_date) or day_number(day) is not None or weekday(day) is not None
