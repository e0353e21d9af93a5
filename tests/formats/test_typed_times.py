from datetime import date, time

import pytest

from holterui.formats.common.times import parse_date, parse_start, parse_time_of_day
from holterui.model.errors import InputError


def test_a_time_may_be_typed_in_many_ways():
    spellings = {
        time(
            13, 56
        ): "13 56|1356|13:56|13.56|13h56|1:56pm|1.56 P.M.|156p| 13 : 56 |13:56 Uhr|１３:５６|13:56pm",  # noqa: RUF001
        time(13, 56, 20): "13:56:20|135620|13.56.20|1:56:20\u202fPM",
        time(9, 5): "905|0905|9:05|9:05am|9:5:0",
        time(9): "9|9am|9h",
        time(0): "24:00|0000|12am|12:00 AM|midnight",
        time(12): "12pm|noon|12 noon",
        time(0, 0, 1, 250000): "0:00:01.25|0:00:01,250",
    }
    for expected, texts in spellings.items():
        assert {text: parse_time_of_day(text) for text in texts.split("|")} == dict.fromkeys(
            texts.split("|"), expected
        )


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "not a time"),
        ("lunch", "not a time"),
        ("25:00", "ends at 24:00"),
        ("24:01", "ends at 24:00"),
        ("13:60", "run to 59"),
        ("13:56am", "run to 12"),
        ("13.5", "two digits"),
        ("13562", "not a time"),
    ],
)
def test_a_wrong_time_is_refused_with_the_reason(text, reason):
    with pytest.raises(InputError, match=reason):
        parse_time_of_day(text)


def test_a_date_that_can_mean_one_day_only_needs_no_order():
    texts = "2026-03-21|20260321|21/03/2026|03/21/2026|21.03.26|21-MAR-2026|March 21st, 2026|Sat 21 März 2026"
    assert {parse_date(text) for text in texts.split("|")} == {date(2026, 3, 21)}


def test_an_ambiguous_date_names_both_readings_and_the_option():
    with pytest.raises(InputError, match=r"3 April 2026 or 4 March 2026.*input\.date_order=dmy"):
        parse_date("03/04/2026")
    assert (parse_date("03/04/2026", "dmy"), parse_date("03/04/26", "mdy")) == (
        date(2026, 4, 3),
        date(2026, 3, 4),
    )
    assert parse_date("2026-03-04", "dmy") == date(2026, 3, 4)


@pytest.mark.parametrize(("text", "order"), [("31/02/2026", None), ("1989", None), ("21/03/2026", "mdy")])
def test_a_wrong_date_is_refused(text, order):
    with pytest.raises(InputError, match="not a date"):
        parse_date(text, order)


def test_a_start_is_a_time_with_or_without_a_date():
    texts = (
        "2026-03-21T13:56|2026-03-21 13:56:00+01:00|21/03/2026 1356|21.03.2026, 13.56|21 Mar 2026 1:56pm"
        "|13:56 21/03/2026|20260321T135600Z|March 21, 2026 at 1:56 PM"
    )
    assert {parse_start(text).iso for text in texts.split("|")} == {"2026-03-21T13:56:00"}
    assert parse_start("13 56").iso == "13:56:00"
    assert parse_start("2026-03-21 24:00").iso == "2026-03-22T00:00:00"
    with pytest.raises(InputError, match="no time of day"):
        parse_start("2026-03-21")
