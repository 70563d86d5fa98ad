from datetime import datetime

import pytest

from fairmend.replanning.moments import readings

NEAR = datetime(2027, 1, 6)


def moments(text):
    return {order: written.moment for order, written in readings(text, NEAR).items()}


@pytest.mark.parametrize(
    "text",
    [
        "2027-01-05 14:30",
        "2027-01-05T14:30:00",
        "2027-01-05 14:29:59.999000",
        "'2027/1/5 2:30 PM",
        "2027. 01. 05. 14:30",
        "46392.604166666664",  # 1 January 2027 is day 46388
        "46392,6042",
        "5-Jan-27 14:30",
        "Tue 5 Jan 14h30",
        "Tuesday, January 5th, 2027 at 2:30\u202fp.m.",
    ],
)
def test_a_moment_with_one_meaning(text):
    assert moments(text) == dict.fromkeys(["dmy", "mdy"], datetime(2027, 1, 5, 14, 30))


@pytest.mark.parametrize("text", ["05/01/2027 14:30", "5.1.27 14.30", "5-1-2027 2:30:00 pm"])
def test_a_moment_with_two_meanings(text):
    assert moments(text) == {"dmy": datetime(2027, 1, 5, 14, 30), "mdy": datetime(2027, 5, 1, 14, 30)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/13/27 12:05 AM", {"mdy": datetime(2027, 1, 13, 0, 5)}),
        ("13/1/27 12 pm", {"dmy": datetime(2027, 1, 13, 12)}),
        ("13/1/27 24:00", {"dmy": datetime(2027, 1, 14)}),
        ("31 Dec 08:00", dict.fromkeys(["dmy", "mdy"], datetime(2026, 12, 31, 8))),
    ],
)
def test_noon_midnight_and_the_turn_of_the_year(text, expected):
    assert moments(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "14:30",
        "0.6",
        "12",
        "2027-02-30 06:00",
        "2027-01-05 25:00",
        "2027-01-05 13:00 pm",
        "2027-01-05 14:30Z",
        "####",
    ],
)
def test_what_is_no_moment(text):
    assert moments(text) == {}
