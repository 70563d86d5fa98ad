"""A schedule for every order of the jobs, whatever is promised and whichever roads are blocked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fairmend.compiler.jobs import State
from fairmend.compiler.problem import Problem
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.exact.prompt_branching import PromptBranching
from fairmend.runtime.plan import Repair
from fairmend.runtime.scheduling.dispatch import dispatched
from fairmend.runtime.scheduling.roads import NEVER, Roads
from fairmend.runtime.scheduling.roster import rosters
from fairmend.runtime.scheduling.rules import Queues, Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search import obstacles
from fairmend.runtime.search.previous import Previous

_LEAST_SECONDS = 10.0  # to find any schedule at all, however short the time limit
_MOST_SECONDS = 300.0


def dispatchers(
    problem: Problem, clock: Clock, previous: Sequence[Repair] = ()
) -> tuple[list[Dispatcher], bool]:
    """One for each way of giving members to the facts that name none, and whether those are all the ways."""
    scenario = problem.scenario
    roads = Roads(problem) if scenario.travel_on else None
    ways, complete = rosters(scenario, problem.jobs)
    found: list[Dispatcher] = []
    errors = []
    for roster in ways:
        if found and clock.expired():
            return found, False
        try:
            found.append(Dispatcher(Rules(problem.jobs, roster, roads), scenario, clock, previous))
        except ScenarioError as error:
            errors.append(error)
            complete &= not isinstance(error, obstacles.NoneFound)
    if not found:
        raise errors[0]
    return found, complete


class Dispatcher:
    """Making one finds some schedule that keeps the rules, or raises the error that says why none does."""

    def __init__(
        self, rules: Rules, scenario: Scenario, clock: Clock, previous: Sequence[Repair] = ()
    ) -> None:
        self.rules = rules
        self.previous = Previous(self.rules, scenario, previous)
        obstacles.check_promises(self.rules, scenario)
        self._witness = next(filter(None, self._guesses()), None) or self._searched(scenario, clock)

    def schedule(self, order: Sequence[int], window: int = 1) -> Schedule:
        """Whoever is free takes the first job that they can, as far as that leads to a schedule at all."""
        rules = self.rules
        known = self._witness
        last = max((promise.start for promise in rules.promised.values()), default=0)
        until_promised = [[job for job in queue if known.start[job] <= last] for queue in rules.queues(known)]
        return (
            dispatched(rules, order, promises_in(rules, known), window)
            or dispatched(rules, order, until_promised, window)
            or known
        )

    def _guesses(self) -> Iterator[Schedule | None]:
        rules = self.rules
        promised = sorted(rules.promised, key=lambda job: rules.promised[job].start)
        queues = _shared_out(rules, promised)
        yield dispatched(rules, rules.open_jobs, queues)
        yield dispatched(rules, with_access(rules, [*promised, *rules.open_jobs]), queues)
        yield dispatched(rules, rules.open_jobs, self.previous.queues)

    def _searched(self, scenario: Scenario, clock: Clock) -> Schedule:
        rules = self.rules
        obstacles.check_blocking(rules, scenario)
        branching = PromptBranching(rules, None)
        order = with_access(rules, [*rules.promised, *rules.open_jobs])
        patience = Clock(min(max(clock.left / 2, _LEAST_SECONDS), _MOST_SECONDS))
        try:
            found = branching.completed([((), branching.first())], order, patience)
        except OutOfTime:
            raise obstacles.no_schedule(rules, scenario, proved=False) from None
        if found is None:
            raise obstacles.no_schedule(rules, scenario, proved=True)
        return found


def promises_in(rules: Rules, schedule: Schedule) -> Queues:
    """The promised jobs of each member."""
    return rules.queued(sorted(rules.promised, key=schedule.start.__getitem__), schedule.who)


def with_access(rules: Rules, order: Sequence[int]) -> list[int]:
    """The order, with each job preceded by those that it awaits and those that open a road to it."""
    down = sum(1 << job for job in rules.open_jobs)
    placed: list[int] = []
    opened: set[int] = set()
    todo = list(reversed(order))
    while todo:
        job = todo.pop()
        if not down >> job & 1:
            continue
        if job in opened:
            placed.append(job)
            down ^= 1 << job
        else:
            opened.add(job)
            before = [*rules.jobs.after[job], *_clearing(rules, job, down)]
            todo += [job, *(other for other in reversed(before) if other not in opened)]
    return placed


def _clearing(rules: Rules, job: int, down: State) -> list[int]:
    if not rules.roads or not rules.needs_trip(job):
        return []
    sites = sorted({site for site, may in zip(rules.first_sites, rules.may, strict=True) if may >> job & 1})
    if not sites or any(rules.roads.trips(site, down)[job] < NEVER for site in sites):
        return []
    return rules.roads.clearing(sites, job, down)


def _shared_out(rules: Rules, promised: Sequence[int]) -> Queues:
    """Each promise goes to the member with whose other promises it overlaps least."""
    queues: list[list[int]] = [[] for _ in rules.members]
    takers = {job: [m for m, may in enumerate(rules.may) if may >> job & 1] for job in promised}

    def clashes(member: int, job: int) -> tuple[int, int]:
        own = rules.promised[job]
        others = (rules.promised[other] for other in queues[member])
        overlaps = sum(other.start < own.back and own.start < other.back for other in others)
        return overlaps + (rules.members[member].free > own.start), len(queues[member])

    for job in sorted(promised, key=lambda job: len(takers[job])):
        queues[min(takers[job], key=lambda member: clashes(member, job))].append(job)
    return [sorted(queue, key=promised.index) for queue in queues]
