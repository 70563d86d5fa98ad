import itertools
from dataclasses import replace

from hypothesis import given, settings
from verifying import TOWN

from fairmend.analysis.verify.crews.prompt import every_schedule
from fairmend.analysis.verify.rules import broken_crew_rules
from fairmend.analysis.verify.schedules import intervals
from fairmend.runtime.plan import Repair
from fairmend.stdlib.loading import parse
from fairmend.testing import scenarios


def starts(text):
    found = every_schedule(parse(text))
    return sorted({tuple(repair.start for repair in sorted(each, key=lambda r: r.element)) for each in found})


def test_one_member_has_one_schedule_for_each_order():
    assert starts(TOWN) == [(1, 3), (2, 1)]


def test_a_member_may_stand_idle_for_a_job_that_cannot_start_yet():
    assert starts(TOWN.replace("water.spur\n", "water.spur from 2\n")) == [(1, 3), (3, 2)]


def test_a_huge_crew_costs_no_more_than_a_small_one():
    assert starts(TOWN + "crews { many: 10000 }") == [(1, 1), (1, 3), (2, 1)]


def test_intervals_end_wherever_something_comes_back():
    scenario = parse("network n { node a, b }; disruption { a work 2; b work 6 }")
    schedule = [Repair("n", "a", "crew", 1, 1, 3), Repair("n", "b", "crew", 1, 3, 9)]
    runs = intervals(scenario, schedule, 2, 10**6)
    found = [(first, last, sorted(name for _, name in down)) for first, last, down in runs]
    assert found == [(2, 2, ["a", "b"]), (3, 8, ["b"]), (9, 10**6, [])]


@settings(max_examples=25)
@given(scenarios(max_nodes=4, max_demands=1, max_jobs=3, features=["work", "crews", "after", "from"]))
def test_no_schedule_with_any_start_times_restores_sooner_than_all_that_are_tried(scenario):
    jobs = tuple(replace(job, work=min(job.work, 2), release=min(job.release, 3)) for job in scenario.jobs)
    scenario = replace(scenario, jobs=jobs)
    tried = list(every_schedule(scenario))
    assert not any(list(broken_crew_rules(scenario, schedule)) for schedule in tried)
    timings = [{repair.element: repair.start for repair in schedule} for schedule in tried]
    members = [(crew.name, member + 1) for crew in scenario.crews for member in range(crew.size)]
    options = [
        [
            Repair(*job.element, *member, start, start + job.work)
            for member in members
            for start in range(1, 7)
        ]
        for job in jobs
    ]
    for schedule in itertools.product(*options):
        covered = any(all(timing[r.element] <= r.start for r in schedule) for timing in timings)
        assert covered or any(broken_crew_rules(scenario, schedule))
