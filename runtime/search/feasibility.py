"""A schedule for every order of the jobs, whatever is promised and whichever roads are blocked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from fairmend.compiler.jobs import State
from fairmend.compiler.problem import Problem
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.protocol import Score
from fairmend.runtime.exact.prompt_branching import PromptBranching
from fairmend.runtime.parameters import LocalParameters
from fairmend.runtime.plan import Repair
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.policy import Policy, Queues
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.roster import Roster, rosters
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER, Schedule
from fairmend.runtime.search import obstacles
from fairmend.runtime.search.local import LocalSearch
from fairmend.runtime.search.previous import Previous

LEAST_SECONDS = 10.0  # to find any schedule at all, however short the time limit
_MOST_SECONDS = 300.0
_FIRST_TRY = 0.05  # of those seconds, which is all that other rosters get once one has a schedule
_FIRST_DEAD_ENDS = 200  # that the exhaustive search may meet in its first turn
_WALKS = LocalParameters(hot=1.0, cooling=0.2)  # warm, since lateness is mostly a matter of luck


def dispatchers(
    problem: Problem, clock: Clock, previous: Sequence[Repair] = ()
) -> tuple[list[Dispatcher], bool]:
    """One for each way of giving members to the facts that name none, and whether those are all the ways."""
    scenario = problem.scenario
    roads = Roads(problem) if scenario.travel_on else None
    ways, complete = rosters(scenario, problem.jobs)
    undecided = [Rules(problem.jobs, roster, roads, scenario.horizon) for roster in ways]
    found: list[Dispatcher] = []
    errors = []
    for part in (_FIRST_TRY, 1.0):
        patience = clock.until_interrupted().lasting(
            part * min(max(clock.left, LEAST_SECONDS), _MOST_SECONDS)
        )
        for rules in [] if found else undecided[:]:
            with suppress(OutOfTime):
                if found:
                    clock.check()
                try:
                    found.append(Dispatcher(rules, scenario, patience.share(1 / len(undecided)), previous))
                except ScenarioError as error:
                    errors.append(error)
                undecided.remove(rules)
    complete &= not undecided
    if found:
        return found, complete
    if clock.interrupted:
        raise KeyboardInterrupt
    raise errors[0] if complete else obstacles.none_found(Rules(problem.jobs, ways[0]), scenario)


class Dispatcher:
    """Making one finds a schedule that keeps the rules, proves that none does, or runs out of time."""

    def __init__(
        self, rules: Rules, scenario: Scenario, clock: Clock, previous: Sequence[Repair] = ()
    ) -> None:
        self.rules = rules
        self.previous = Previous(rules, scenario, previous)
        obstacles.check_promises(rules, scenario)
        self._witness: Schedule | None = None  # plain rules need none
        if not rules.is_plain:
            guesses = (dispatch(rules, policy) for policy in self._guesses())
            self._witness = next(filter(None, guesses), None) or self._searched(scenario, clock)

    def schedule(self, order: Sequence[int], window: int = 1) -> Schedule:
        """Whoever is free takes the first job that they can, as far as that leads to a schedule at all."""
        policies = (Policy(order, queues, window) for queues in self._beginnings())
        return next(filter(None, (dispatch(self.rules, policy) for policy in policies)))

    def _beginnings(self) -> Iterator[Queues]:
        """Ever more of a schedule that is known to work."""
        rules = self.rules
        known = self._witness
        if known is None:
            yield ()
            return
        last = max((promise.start for promise in rules.promised.values()), default=0)
        yield rules.promises_in(known)
        yield rules.queues(known, only={job for job in rules.open_jobs if known.start[job] <= last})
        yield rules.queues(known)

    def _guesses(self) -> Iterator[Policy]:
        rules = self.rules
        promised = sorted(rules.promised, key=lambda job: rules.promised[job].start)
        queues = _shared_out(rules, promised)
        yield Policy(rules.open_jobs, queues)
        yield Policy(with_access(rules, [*promised, *rules.open_jobs]), queues)
        yield Policy(rules.open_jobs, self.previous.queues)

    def _searched(self, scenario: Scenario, clock: Clock) -> Schedule:
        """Annealing finds a schedule sooner, and depth-first search can prove that there is none."""
        rules = self.rules
        obstacles.check_distances(rules, scenario)
        obstacles.check_blocking(rules, scenario)
        branching = PromptBranching(rules, None)
        order = with_access(
            rules, [*sorted(rules.promised, key=rules.promised.__getitem__), *rules.open_jobs]
        )
        for turn in count():
            with suppress(OutOfTime):
                found = branching.completed(
                    [((), branching.first())], order, clock, _FIRST_DEAD_ENDS * (turn + 1)
                )
                break
            clock.check()
            if kept := _keeping_promises(rules, order, turn, clock):
                return kept
        if found is None:
            raise obstacles.no_schedule(rules, scenario)
        return found


def _keeping_promises(rules: Rules, order: Sequence[int], turn: int, clock: Clock) -> Schedule | None:
    """Let promised jobs start late and all others be left for later, and anneal the lateness away."""
    promised = sorted(rules.promised, key=rules.promised.__getitem__)
    lenient = rules.lenient()
    others = sum(1 << job for job in rules.open_jobs if job not in rules.promised)
    lenient = lenient.under(replace(lenient.jobs, optional=others), Roster(lenient.members, lenient.settled))
    lenient.horizon = None

    def lateness(schedule: Schedule, limit: float) -> Score:
        queues = zip(rules.members, rules.queues(schedule), strict=True)
        periods = sum(schedule.start[job] - rules.promised[job].start for job in promised)
        periods += sum(max(schedule.restored[job] - each.until, 0) for each, own in queues for job in own)
        return Score(periods, schedule.end, stake=periods)

    starts = (dispatch(lenient, Policy(each)) for each in (with_access(rules, promised), order)[turn % 2 :])
    start = next(filter(None, starts), None)
    if not (promised and start):
        return None
    best = LocalSearch(_WALKS, seed=turn).anneal(lenient, start, lateness, 2 * turn + 2, clock)
    return dispatch(rules, Policy(order, rules.queues(best)))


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
    if not sites or any(rules.roads.trip(site, job, down) < NEVER for site in sites):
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
