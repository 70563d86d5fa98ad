"""From drawn scenarios to one problem, and queues from one such problem to another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from fairmend.compiler.jobs import jobs_in
from fairmend.compiler.problem import compile_scenario
from fairmend.compiler.union import union_of
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.policy import Queues
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.roster import rosters
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule

_Named = Mapping[tuple[int, int], Sequence[Element]]
"""Queues by crew and member, which mean the same in any problem."""


def pooled(drawn: Sequence[Scenario], others: Sequence[Scenario] = ()) -> tuple[Futures, bool]:
    """With room for the jobs of `others` too; and whether the facts leave only one roster."""
    problem = compile_scenario(union_of([*others, *drawn]))
    scenario = problem.scenario
    (roster, *more), complete = rosters(scenario, problem.jobs)
    rules = Rules(problem.jobs, roster, Roads(problem) if scenario.travel_on else None, scenario.horizon)
    return Futures(problem, rules, drawn), complete and not more


def named(futures: Futures, schedule: Schedule) -> _Named:
    jobs = futures.problem.scenario.jobs
    pairs = zip(futures.rules.members, futures.rules.queues(schedule), strict=True)
    return {(member.crew, member.number): [jobs[job].element for job in queue] for member, queue in pairs}


def numbered(futures: Futures, by_name: _Named) -> list[list[int]]:
    number = {job.element: place for place, job in enumerate(futures.problem.scenario.jobs)}
    members = ((member.crew, member.number) for member in futures.rules.members)
    return [[number[job] for job in by_name.get(member, ())] for member in members]


def completed(rules: Rules, queues: Queues) -> Queues:
    """A job that must be done and is in no queue goes to the end of the shortest that may have it."""
    longer = [list(queue) for queue in queues]
    missing = set(jobs_in(rules.needed)).difference(*queues)
    for job in sorted(missing, key=lambda job: (rules.jobs.earliest_end[job], job)):
        allowed = [queue for queue, may in zip(longer, rules.may, strict=True) if may >> job & 1]
        min(allowed, key=len).append(job)
    return longer
