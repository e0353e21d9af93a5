from datetime import datetime, time

import pytest

from holterui.model.clock import Clock, length_text
from holterui.model.ticks import time_ticks, value_ticks
from holterui.model.wording import number_text, percent_text, plain_text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(2.44, "2.4 s"), (9.96, "10 s"), (59.6, "1 min"), (310, "5 min 10 s"), (3599.7, "1 h 00 min")],
)
def test_a_length_never_shows_sixty_of_a_unit(seconds, text):
    assert length_text(seconds) == text


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0.0%"), (0.01, "<0.1%"), (99.99, ">99.9%"), (100, "100.0%"), (None, "–")]
)
def test_a_percentage_does_not_round_some_to_none_or_most_to_all(share, text):
    assert percent_text(share) == text


def test_a_number_that_rounds_to_zero_has_no_sign():
    assert number_text(-0.001, 2) == "0.00"


def test_control_codes_and_direction_overrides_become_spaces():
    assert plain_text("a\x1b[31m\x9b\u202eŁ李\n") == "a [31m  Ł李 "


def test_the_clock_runs_evenly_through_a_change_to_summer_time():
    assert Clock.starting(datetime(2026, 3, 29, 0, 30)).hm(2 * 3600) == "02:30"


def test_a_time_names_its_day_only_in_a_study_longer_than_a_day():
    clock = Clock(time(23, 0))
    assert (clock.stamp(7200, 86400), clock.stamp(7200, 86401)) == ("01:00:00", "d2 01:00:00")


def test_ticks_fall_on_round_values_and_round_clock_times():
    assert value_ticks(-0.25, 0.32, 4) == [-0.2, 0, 0.2]
    assert time_ticks(Clock(time(9, 50)), 0, 3 * 3600, 3) == [
        (600, "10:00"),
        (4200, "11:00"),
        (7800, "12:00"),
    ]
