"""Periods, moments and working hours, against dates worked out by hand and a count of every period."""

from datetime import datetime, time, timedelta
from itertools import count, islice, product

import pytest

from fairmend.dsl.calendar import Calendar, NoSuchTime, duration_text, parse_moment, time_per_period
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Hours
from fairmend.stdlib.loading import parse

FOUR_HOURLY = Calendar(timedelta(hours=4), datetime(2027, 1, 4, 6))


@pytest.mark.parametrize(
    ("moment", "holding", "first_from"),
    [
        ("2027-01-04 05:59", 0, 1),
        ("2027-01-04 06:00", 1, 1),
        ("2027-01-04 06:01", 1, 2),
        ("2027-01-04 10:00", 2, 2),
        ("2027-01-05 00:00", 5, 6),
        ("2026-01-01 00:00", -2209, 1),
    ],
)
def test_the_periods_of_a_moment(moment, holding, first_from):
    assert FOUR_HOURLY.holding(datetime.fromisoformat(moment)) == holding
    assert FOUR_HOURLY.first_from(datetime.fromisoformat(moment)) == first_from


def test_when_a_period_begins():
    assert FOUR_HOURLY.begins(6) == datetime(2027, 1, 5, 2)
    with pytest.raises(FairmendError, match="past the year 9999"):
        FOUR_HOURLY.begins(10**9)


def is_within(clock, hours):
    if hours.begin < hours.end:
        return hours.begin <= clock < hours.end
    return clock >= hours.begin or clock < hours.end


@pytest.mark.parametrize("length", [1, 4, 24])
def test_a_shift_agrees_with_looking_at_the_clock_in_every_period(length):
    calendar = Calendar(timedelta(hours=length), datetime(2027, 1, 4, 6))
    clocks = [time(0), time(5, 30), time(6), time(7), time(18), time(22)]
    for hours in map(Hours._make, product(clocks, clocks)):
        shift = calendar.shift(hours)
        works = [is_within(calendar.begins(period).time(), hours) for period in range(1, 25)]
        assert [shift.works_in(period) for period in range(1, 25)] == works
        if not any(works):
            assert shift.length == 0
            continue
        for start, work in product((1, 2, 5, 14, 23), (1, 2, 7)):
            worked = list(islice((period for period in count(start) if works[(period - 1) % 24]), work))
            assert shift.next_working(start) == worked[0]
            assert shift.after(start, work) == worked[-1] + 1
            assert shift.after(start, 0) == start


@pytest.mark.parametrize(
    ("seconds", "text"), [(0, "0 s"), (0.5, "0.5 s"), (90, "90 s"), (5400, "90 min"), (172_800, "2 d")]
)
def test_a_duration_is_written_in_its_largest_whole_unit(seconds, text):
    assert duration_text(seconds) == text


def test_link_times_are_periods_or_seconds_and_are_never_rounded():
    scenario = parse("""
        network plain { node a, b; link a -- b time 0.25 }
        network mixed { node a, b; link a -- b time 0.1 h; link a -- b time 0.1; link a -- b time 7 MIN }
        period 2 h""")
    plain, mixed = scenario.networks
    assert [link.time for link in plain.links] == [0.25]
    assert [link.time for link in mixed.links] == [360, 720, 420]
    assert time_per_period(scenario, plain) == 1
    assert time_per_period(scenario, mixed) == 7200


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2027-01-04", datetime(2027, 1, 4)),
        ("2027-1-4 6:05", datetime(2027, 1, 4, 6, 5)),
        ("2027-01-04T06:05:07.5", datetime(2027, 1, 4, 6, 5, 7, 500_000)),
        ("2027-12-31 24:00", datetime(2028, 1, 1)),
    ],
)
def test_a_moment_is_read(text, moment):
    assert parse_moment(text) == moment


@pytest.mark.parametrize(
    "text",
    ["2027-02-29", "2027-01-04 24:01", "2027-01-04 06:60", "2027-01-04 06:00Z", "9999-12-31 24:00", "4/1/27"],
)
def test_what_is_no_moment_is_refused(text):
    with pytest.raises(NoSuchTime):
        parse_moment(text)
