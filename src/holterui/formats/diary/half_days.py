"""Whether a time with no am or pm is before or after noon."""

import re
from collections.abc import Sequence
from dataclasses import replace

from holterui.formats.common.times import folded
from holterui.formats.diary.table import DiaryRow
from holterui.formats.diary.words import is_later_meal, meaning

_TWELVE_HOURS = re.compile(r"(?:.*[ t])??(\d\d?)(?:[:.h]?(\d\d)(?::\d\d)?)? ?(?:([ap])\.? ?m\.?)?")
_PLAIN_TIME = re.compile(r"(?:^|[ T])(\d\d?)[:.h]?\d\d(?::\d\d)?$")
_HALF_DAY_MIN = 12 * 60
_LONGEST_UNMARKED_MIN = 3 * 60  # of a span from 14:00 to 3:00, which is taken to end at 15:00
_SMALL_HOURS, _NO_DINNER_HOURS = range(1, 7), range(1, 10)
_FEW_ROWS = 2


def with_half_days(row: DiaryRow, warnings: list[str]) -> DiaryRow:
    """In `1:00-1:30pm` and `2:00pm-3:00` both are in the afternoon; in `11:00-1:30pm` they are not."""
    start, end = (_TWELVE_HOURS.fullmatch(folded(text)) for text in (row.start, row.end))
    if not (start and end) or row.end_date or end.start(1):
        return row
    (start_min, start_is_open), (end_min, end_is_open) = _minutes(start), _minutes(end)
    length_min = (end_min - start_min) % (2 * _HALF_DAY_MIN)
    if length_min <= _HALF_DAY_MIN:
        return row
    if start_is_open and end[3]:
        return replace(row, start=row.start + _other_half(start_min))
    found = meaning(row.kind or row.text)
    may_be_a_night = bool(found and found.kind == "supine")
    is_padded = end[1][0] == "0" and not (start[3] and (start[1][0] == "0" or not may_be_a_night))
    if not end_is_open or is_padded or not (start[3] or length_min - _HALF_DAY_MIN <= _LONGEST_UNMARKED_MIN):
        return row
    if may_be_a_night and not start[3] and start_min >= 18 * 60:
        warnings.append(f"Diary line {row.line} ({row.end}) has no am or pm and is read as the next morning.")
        return row
    return replace(row, end=row.end + _other_half(end_min))


def half_day_warnings(rows: Sequence[DiaryRow]) -> list[str]:
    """`3:00` may be in the afternoon, unless some `15:00` shows a clock of 24 hours.

    `03:00` shows one too, but not against a dinner at dawn or a whole diary with no afternoon.
    """
    plain = [(row, match[1]) for row in rows if (match := _PLAIN_TIME.search(row.start))]
    hours = [hour for _, hour in plain] + [match[1] for row in rows if (match := _PLAIN_TIME.search(row.end))]
    doubtful = [
        row
        for row, hour in plain
        if int(hour) in _NO_DINNER_HOURS and any(map(is_later_meal, (row.kind, row.text)))
    ]
    if all(0 < int(hour) <= 12 for hour in hours):
        if all(hour[0] != "0" for hour in hours):
            doubtful += [row for row, hour in plain if len(hour) == 1]
        elif len(plain) > _FEW_ROWS:
            doubtful += [row for row, hour in plain if int(hour) in _SMALL_HOURS]
    return [
        f"Diary line {row.line} ({row.start}) has no am or pm and is read as am, as are any like it; "
        "if the diary keeps a clock of 12 hours, add them."
        for row in doubtful[:1]
    ]


def _minutes(time: re.Match[str]) -> tuple[int, bool]:
    """From midnight, and whether it could as well be twelve hours later."""
    hour = int(time[1])
    is_open = not time[3] and 0 < hour <= 12
    if time[3] and hour <= 12:
        hour = hour % 12 + 12 * (time[3] == "p")
    return 60 * hour + int(time[2] or 0), is_open


def _other_half(minutes: int) -> str:
    return "pm" if minutes < _HALF_DAY_MIN else "am"
