"""The one parser of dates and times as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from holterui.formats.common.criteria import DateOrder
from holterui.model.clock import Clock
from holterui.model.errors import InputError, OptionError

FIRST_YEAR, LAST_YEAR = 1850, 2200
_CENTURY_PIVOT = 70  # a two-digit year from here on is 19xx
DATE_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents. Any start of a name
# that fits one month only will do.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_DATE_FILLER = re.compile(
    r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b"
    r"|(?<=\d)(st|nd|rd|th|er)\b|\b(of|del?|at|on|the)\b"
)
_HALF = r"(?:\s*(?P<half>[ap])\.?\s?(?:m\.?)?|\s*(?:h|hrs?|hours|uhr))?"
_TIME = re.compile(
    rf"(?:(?P<hour>\d\d?)(?:\s*[:.,h ]\s*(?P<minute>\d\d?)(?:\s*[:.m ]\s*(?P<second>\d\d?)"
    rf"(?:[.,](?P<part>\d+))?)?)?|(?P<digits>\d{{3,4}}|\d{{6}})){_HALF}",
    re.ASCII,
)
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "midnight": "24:00"}
_ZONE = re.compile(r"(?<=[\dm])\s*(?:(?:z|utc|gmt)|(?:utc|gmt)?\s*([-+])(\d\d)(?::?(\d\d))?)$", re.ASCII)
_DATE_AND_TIME = (
    re.compile(r"(?P<date>\d{8}|\d{4}-\d\d-\d\d)[t_]?(?P<time>\d{4}(?:\d\d)?|\d\d:.*)"),
    re.compile(r"(?P<date>\d{1,4}[-./]\d\d?[-./]\d{1,4})\.?(?:t|_|[\s,@-]+(?:at\s+)?)(?P<time>.+)"),
    re.compile(r"(?P<time>\d\d?:\d\d[\d:.]*(?:\s*[ap]\.?m\.?)?)[\s,]+(?P<date>.*\d.*[-./ ].*)"),
    re.compile(r"(?P<date>\d\d?)/(?P<time>\d\d?:\d\d.*)"),
    re.compile(r"(?P<date>.*\d.*?)[\s,]+(?:at\s+)?(?P<time>\d\d?:\d\d.*)"),
    re.compile(r"(?P<date>.*[a-z]{3}.*\d{4}|\d{8})[\s,]+(?:at\s+)?(?P<time>.+)"),
)


def folded(text: str) -> str:
    """Lower case, single spaces, ASCII digits and no accents."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    return " ".join(text.lower().split())[:100]


def seconds_of_day(text: str) -> float:
    """Seconds from midnight; `24:00` is the end of the day."""
    plain = folded(text)
    match = _TIME.fullmatch(_NAMED_TIMES.get(plain.removeprefix("12 "), plain))
    if not match:
        raise InputError(f"{text.strip()[:40]!r} is not a time; type it as 13:56, 1356 or 1:56pm")
    hour, minute, second = match["hour"], match["minute"], match["second"]
    if digits := match["digits"]:
        hour, minute, second = digits.zfill(4)[:2], digits.zfill(4)[2:4], digits[4:]
    elif minute and len(minute) == 1 and not second:
        raise InputError(f"{text.strip()!r} needs two digits for the minutes")
    hours, minutes, seconds = int(hour), int(minute or 0), float(f"{second or 0}.{match['part'] or 0}")
    if match["half"]:
        if hours > 12 and match["half"] == "a":
            raise InputError(f"{text.strip()!r} is not a time: with am, hours run to 12")
        hours = hours if hours > 12 else hours % 12 + 12 * (match["half"] == "p")
    if minutes > 59 or seconds >= 60:
        raise InputError(f"{text.strip()!r} is not a time: minutes and seconds run to 59")
    if (hours, minutes, seconds) > (24, 0, 0):
        raise InputError(f"{text.strip()!r} is not a time: a day ends at 24:00")
    return hours * 3600 + minutes * 60 + seconds


def parse_time_of_day(text: str) -> time:
    """`13 56`, `1356`, `13:56`, `13.56`, `13h56`, `1:56pm`, `13:56:20`, `noon`; `24:00` is midnight."""
    return (datetime.min + timedelta(seconds=seconds_of_day(text))).time()


def is_am_or_pm(cell: str) -> bool:
    return cell.strip(' "').replace(".", "").lower() in ("am", "pm")


def date_alone(cell: str) -> str:
    """Spreadsheets add midnight to a date."""
    return re.sub(r"[ tT]0?0:00(:00)?$", "", cell)


def day_of_study(text: str) -> int | None:
    """The number in `d2`, `Day 2` or `2`."""
    match = re.fullmatch(r"(?:d|day|tag|jour)? ?(\d\d?):?", folded(text))
    return int(match[1]) if match else None


def date_readings(text: str) -> dict[DateOrder, date]:
    """What a date means in each order in which it is a real date."""
    words = re.findall(r"[a-z]+|[0-9]+", _DATE_FILLER.sub(" ", folded(text)))
    if len(words) == 1 and len(words[0]) == 8 and words[0].isdigit():
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    if len(words) != 3:
        return {}
    numbers = [word for word in words if word.isdigit()]
    if len(numbers) == 2:
        month = _month(next(word for word in words if not word.isdigit()))
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        fields = dict.fromkeys(DATE_ORDERS, (year, str(month), day))
    elif len(numbers) < 2:
        return {}
    elif len(words[0]) == 4:
        fields = dict.fromkeys(DATE_ORDERS, (words[0], words[1], words[2]))
    else:
        fields = {o: (words[o.index("y")], words[o.index("m")], words[o.index("d")]) for o in DATE_ORDERS}
    return {order: found for order, parts in fields.items() if (found := _date(*parts))}


def _month(word: str) -> int:
    fits = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(m.startswith(word) for m in names.split())]
    return fits[0] if len(fits) == 1 and len(word) >= 3 else 0


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= _CENTURY_PIVOT else 2000
    try:
        found = date(century + int(year), int(month), int(day))
    except ValueError:
        return None
    return found if FIRST_YEAR <= found.year <= LAST_YEAR else None


def likely_orders(text: str, orders: Iterable[DateOrder]) -> list[DateOrder]:
    """A two-digit year comes first only where no other order fits, or between dashes."""
    orders = list(orders)
    return orders if "-" in text else [order for order in orders if order != "ymd"] or orders


def stated_date_order(title: str) -> DateOrder | None:
    """From a pattern like `dd/mm/yyyy`, `MM-DD-YY` or `TT.MM.JJJJ` in a column's title."""
    if re.search(r"(?<![-./])\b(dd?|tt|jj|gg)[-./]mm?\b", title, re.IGNORECASE):
        return "dmy"
    if re.search(r"\b(yy)?yy[-./]mm?[-./]d", title, re.IGNORECASE):
        return "ymd"
    return "mdy" if re.search(r"\bmm?[-./]dd?\b", title, re.IGNORECASE) else None


def ambiguous_date(text: str, orders: Iterable[DateOrder], place: str = "") -> OptionError:
    readings = date_readings(text)
    choices = {readings[order]: order for order in orders}
    meanings = " or ".join(f"{day.day} {day:%B %Y}" for day in choices)
    first, *others = choices.values()
    return OptionError(
        f"{place}the date {text.strip()!r} may be {meanings}; write it year first",
        f", or say which with --set input.date_order={first} (or {' or '.join(others)})",
        *({"date_order": order} for order in choices.values()),
    )


def parse_date(text: str, date_order: DateOrder | None = None) -> date:
    """`2026-03-01`, `1 Mar 2026`, or `01/03/2026` where only one order fits or `date_order` is given."""
    readings = date_readings(text)
    if date_order in readings:
        return readings[date_order]
    if not readings or date_order:
        in_order = f" in the order {date_order}" if readings else ""
        raise InputError(
            f"{text.strip()[:40]!r} is not a date{in_order}; type it as 2026-03-01 or 1 Mar 2026"
        )
    orders = likely_orders(text, readings)
    if len({readings[order] for order in orders}) > 1:
        raise ambiguous_date(text, orders)
    return readings[orders[0]]


def split_stamp(text: str) -> tuple[str | None, float, float | None]:
    """A time with or without a date, as the date's text, seconds of the day, and seconds ahead of UTC."""
    plain, ahead_s = folded(text), None
    zone = _ZONE.search(plain)
    if zone and re.search(r":\d\d:|t\d\d|[-/].*:\d\d", plain[: zone.start()]):
        ahead_s = (int(zone[2] or 0) * 3600.0 + int(zone[3] or 0) * 60) * (-1 if zone[1] == "-" else 1)
        plain = plain[: zone.start()]
    for pattern in _DATE_AND_TIME:
        if (match := pattern.fullmatch(plain)) and not _TIME.fullmatch(plain):
            return match["date"], seconds_of_day(match["time"]), ahead_s
    if not _TIME.fullmatch(plain) and date_readings(plain):
        raise InputError(f"{text.strip()!r} has no time of day")
    return None, seconds_of_day(plain if ahead_s is not None else text), ahead_s


def parse_start(text: str, date_order: DateOrder | None = None) -> Clock:
    """A time of day, or a date and a time. A time zone is ignored: the clock is the patient's own."""
    day, seconds, _ = split_stamp(text)
    midnight = datetime.combine(parse_date(day, date_order), time()) if day else datetime.min
    moment = midnight + timedelta(seconds=seconds)
    return Clock.starting(moment) if day else Clock(moment.time())


def later(clock: Clock, by_s: float) -> Clock:
    """The same clock, started `by_s` later."""
    if clock.start_time is None:
        return clock
    moment = clock.moment(by_s)
    return Clock.starting(moment) if clock.start_date else Clock(moment.time())
