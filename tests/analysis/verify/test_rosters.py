"""Days off, crews that leave or have left, and damage that comes late. Each is put to the oracle as well."""

import pytest
from verifying import TOWN, document, findings, repair, stage

from fairmend.stdlib.loading import parse
from fairmend.testing import best_plan

ONE = "network water { node plant supply 5; node hill; link main: plant -> hill }\n"
ONE += "demands water { homes: any -> hill amount 5 }\n"


def crews(text, *repairs):
    return findings(text, document(list(repairs), [stage(1, 1, homes=0)]))["crews"]


def times(text):
    return [(each.element, each.crew, each.start, each.restored) for each in best_plan(parse(text)).repairs]


@pytest.mark.parametrize(
    ("options", "start", "back"),
    [
        # Period 1 is Friday 00:00, 5 is Saturday 00:00, 13 Monday 00:00 and 29 the next Friday's.
        ("days sat", 5, 8),
        ("days mon to fri hours 06:00 to 18:00", 2, 15),
        ("days fri hours 18:00 to 06:00", 4, 33),  # Friday's night, but not the end of Thursday's
        ("days thu hours 18:00 to 06:00", 1, 30),
    ],
)
def test_a_crew_works_in_the_shifts_that_begin_on_its_days(options, start, back):
    text = ONE + f"period 6 h; start 2027-01-08; disruption {{ main work 3 }}; crews {{ crew: 1 {options} }}"
    assert times(text) == [("main", "crew", start, back)]
    assert crews(text, repair("main", start, back)) == ("holds",)
    assert f"back in period {back}, not {back + 1}" in crews(text, repair("main", start, back + 1))[1]


def test_each_job_of_a_crew_that_leaves_is_back_by_then():
    text = ONE + "disruption { main work 3 }; crews { aid: 1 until %d; own: 1 from 5 }"
    assert times(text % 4) == [("main", "aid", 1, 4)]
    assert times(text % 3) == [("main", "own", 5, 8)]
    assert crews(text % 4, repair("main", 1, 4, "aid")) == ("holds",)
    assert crews(text % 3, repair("main", 1, 4, "aid")) == (
        "fails",
        "`main` is back in period 4, but `aid` works until period 3",
    )
    late = document([repair("main", 5, 8, "own")], [stage(1, 7, homes=0), stage(8, 8, homes=5)])
    assert findings(text % 3, late)["schedule"][0] == "holds"
    assert findings(text % 4, late)["schedule"][0] == "fails"


@pytest.mark.parametrize(("who", "crew", "member"), [("by aid", "aid", 1), ("by crew member 3", "crew", 3)])
def test_a_fact_may_be_of_one_who_is_gone_but_no_other_job(who, crew, member):
    text = TOWN + f"now 3; progress {{ main start 1 {who} }}"
    stages = [stage(1, 2, clinic=3, homes=0), stage(3, 3, clinic=8, homes=0), stage(4, 4, clinic=5, homes=5)]
    fact = repair("main", 1, 3, crew, member)
    assert times(text) == [("main", crew, 1, 3), ("spur", "crew", 3, 4)]
    assert findings(text, document([fact, repair("spur", 3, 4)], stages))["schedule"][0] == "holds"
    assert findings(text, document([fact, repair("spur", 3, 4, crew, member)], stages))["crews"][0] == "fails"


def test_an_element_is_whole_until_it_fails():
    text = ONE + "disruption { main work 2 fails 3 }; now 4"
    true = [stage(1, 2, homes=5), stage(3, 5, homes=0), stage(6, 6, homes=5)]
    found = [(each.first, each.last, each.flows) for each in best_plan(parse(text)).stages]
    assert found == [(each["first"], each["last"], each["flows"]) for each in true]
    assert findings(text, document([repair("main", 4, 6)], true))["schedule"][0] == "holds"
    from_the_start = document([repair("main", 4, 6)], [stage(1, 5, homes=0), true[-1]])
    assert "in periods 1 to 2, `homes` could rise from 0 to 5" in findings(text, from_the_start)["flows"][1]
