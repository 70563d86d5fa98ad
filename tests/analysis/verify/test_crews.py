"""Hours, travel, facts and promises, on schedules worked out by hand."""

import itertools
from dataclasses import replace

import pytest
from hypothesis import given, settings
from verifying import claims, document, repair

from fairmend.analysis.verify.crews.breaches import broken_crew_rules, late_starts
from fairmend.analysis.verify.crews.placing import Rules
from fairmend.analysis.verify.crews.prompt import every_schedule
from fairmend.analysis.verify.schedules import restored_in
from fairmend.runtime.plan import Repair
from fairmend.stdlib.loading import parse
from fairmend.testing import scenarios

# yard -(1.5)- ford -(0.25)- town, and yard -(6)- town. Nobody can reach the island.
VALLEY = """
network water {
  node yard supply 9; node ford, town, island
  link lane: ford -> yard time 1.5; link bridge: ford -- town time 0.25; link pass: yard -- town time 6
}
demands water { homes: any -> town amount 1 }
period 6 h
start 2027-01-04 06:00
"""
TRAVEL = VALLEY + "travel on water; crews { crew: 2 at water.yard }\n"


def broken(text, *repairs):
    return list(broken_crew_rules(parse(text), claims(document(list(repairs), [])).repairs))


def starts(text):
    return {
        tuple(r.start for r in sorted(each, key=lambda r: r.element)) for each in every_schedule(parse(text))
    }


@pytest.mark.parametrize(
    ("crew", "start", "back", "witness"),
    [
        ("hours 06:00 to 18:00", 1, 6, None),  # it works in periods 1, 2 and 5
        ("hours 06:00 to 18:00", 2, 7, None),
        ("hours 06:00 to 18:00", 1, 4, "takes 3 working periods, so it is back in period 6, not 4"),
        ("hours 06:00 to 18:00", 3, 10, "which is outside the hours of `crew`"),
        ("hours 18:00 to 06:00", 3, 8, None),
        ("from 3", 3, 6, None),
        ("from 3", 2, 5, "`crew` does nothing before period 3"),
    ],
)
def test_a_crew_works_only_in_its_time(crew, start, back, witness):
    found = broken(
        VALLEY + f"disruption {{ lane work 3 }}; crews {{ crew: 1 {crew} }}", repair("lane", start, back)
    )
    assert witness in found[0] if witness else not found


@pytest.mark.parametrize(
    ("damage", "due"),
    [
        ("ford", {(3,)}),  # against the link's direction, a half rounds up, and it ends at a broken node
        ("ford; town", {(3, 4), (3, 6), (8, 7)}),  # a second member does best to wait for the ford
        ("lane remaining 50% at water.ford", {(4,)}),
        ("island", {(1,)}),
    ],
)
def test_a_job_starts_once_its_member_can_be_there(damage, due):
    assert starts(TRAVEL + f"disruption {{ {damage} }}") == due


TRIP = {"origin": "yard", "destination": "town", "leaves": 4, "arrives": 6, "periods": 2}


@pytest.mark.parametrize(
    ("start", "trip", "witness"),
    [
        (6, None, None),
        (5, None, "who is free from period 1 at `yard`, can be there only in period 6"),
        (6, TRIP, None),
        (6, TRIP | {"origin": "ford"}, "begins at `ford`, but the member is at `yard`"),
        (6, TRIP | {"destination": "ford"}, "ends at `ford`, but the job is at `town`"),
        (6, TRIP | {"leaves": 3, "arrives": 5}, "takes 6 periods, not 2"),
        (6, TRIP | {"leaves": 0}, "when the member is not free"),
        (6, TRIP | {"arrives": 5}, "has ended in period 6, not 5"),
        (6, TRIP | {"leaves": 5, "arrives": 7}, "after the job starts"),
    ],
)
def test_trips_are_checked(start, trip, witness):
    town = repair("town", start, start + 1, member=2) | {"trip": trip}
    found = broken(TRAVEL + "disruption { ford, town }", repair("ford", 3, 4), town)
    assert witness in found[0] if witness else not found


def test_a_crew_cannot_take_what_it_could_never_reach():
    text = (
        VALLEY
        + "travel on water; crews { own: 1 at water.yard; boat: 1 at water.island }; disruption { island }"
    )
    assert not broken(text, repair("island", 1, 2, "boat"))
    assert "could not reach it even with nothing damaged" in broken(text, repair("island", 1, 2, "own"))[0]


UNDER_WAY = (
    VALLEY
    + """
crews { crew: 2 }
disruption { lane work 4; bridge; pass; ford; town from 9 }
now 3
progress { lane start 1 member 1; town start 2 back 3 member 1; bridge start 6 member 2; pass back 4 }
"""
)
KEPT = {
    "lane": repair("lane", 1, 5),
    "town": repair("town", 2, 3),  # a fact may break `from`, and overlap estimated work
    "bridge": repair("bridge", 6, 7, member=2),
    "pass": repair("pass", None, 4, None, None),
    "ford": repair("ford", 5, 6),
}


@pytest.mark.parametrize(
    ("changed", "witness"),
    [
        (repair("ford", 3, 4, member=2), None),
        (repair("ford", 2, 3, member=2), "it is now period 3"),
        (repair("ford", 4, 5), "member 1 of `crew` works on both `lane` and `ford`"),
        (repair("ford", None, 3, None, None), "needs a `crew`, a `member` and a `start`"),
        (repair("lane", 1, 4), "so it is back in period 5, not 4"),
        (repair("lane", 1, 5, member=2), "`progress` says member 1"),
        (repair("bridge", 5, 6, member=2), "`progress` says period 6"),
        (repair("pass", 3, 4, member=2), "must be null"),
        (repair("pass", None, 3, None, None), "`progress` says period 4"),
    ],
)
def test_facts_and_promises_are_kept(changed, witness):
    found = broken(UNDER_WAY, *(KEPT | {changed["element"]: changed}).values())
    assert witness in found[0] if witness else not found


def test_only_the_open_job_moves_round_facts_and_promises():
    assert starts(UNDER_WAY) == {(6, ford, 1, None, 2) for ford in (3, 5, 7)}


def test_the_plan_chooses_a_facts_member_but_not_against_stated_moments():
    text = VALLEY + "crews { crew: 2 }; disruption { lane, pass }; now 4\n"
    text += "progress { lane start 1 back 4; pass start 2 }"
    assert not broken(text, repair("lane", 1, 4, member=2), repair("pass", 2, 3))
    assert "works on both" in broken(text, repair("lane", 1, 4), repair("pass", 2, 3))[0]


FIELD = ["work", "crews", "after", "node damage", "late crews", "hours", "travel", "promises"]


@settings(max_examples=25)
@given(scenarios(max_nodes=3, max_demands=1, max_jobs=2, features=FIELD))
def test_the_schedules_that_are_tried_are_all_the_lawful_ones_with_no_late_start(scenario):
    scenario = replace(
        scenario, crews=tuple(replace(crew, size=min(crew.size, 2)) for crew in scenario.crews)
    )
    rules = Rules(scenario)
    tried = list(every_schedule(scenario))
    last = max(repair.start for schedule in tried for repair in schedule) if scenario.jobs else 1
    options = [
        [
            Repair(*job.element, crew.name, member, start, rules.back(job, crew.name, start))
            for crew in scenario.crews
            for member in range(1, crew.size + 1)
            for start in range(1, last + 3)
            if rules.shifts[crew.name].works_in(start)
        ]
        for job in scenario.jobs
    ]
    lawful = (each for each in itertools.product(*options) if not any(broken_crew_rules(scenario, each)))
    prompt = [each for each in lawful if not any(late_starts(scenario, each))]
    assert timings(tried) == timings(prompt)


def timings(schedules):
    return {frozenset(restored_in(schedule).items()) for schedule in schedules}
