"""What fresh draws say of a plan's queues: when service is back, how surely, and what the plan gains."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairmend.analysis.metrics import pathless_in
from fairmend.analysis.study.estimates import Interval, spread_of
from fairmend.compiler.arrays import Floats, Ints, Mask, ints
from fairmend.dsl.futures import future_scenarios
from fairmend.dsl.ir import Demand, Progress, Scenario
from fairmend.dsl.validate.progress import period_back
from fairmend.runtime.futures.plan import NOT_BACK, THE_PLAN, QueuedJob, QueuePlan, Trials

CHANCES = (10, 50, 90)
PARTS = (50, 90, 100)
"""The per cents of a group's users whose return is dated."""

_CELLS_AT_ONCE = 1_000_000

Periods = NDArray[np.int32]


@dataclass(frozen=True, slots=True)
class Estimate:
    """The first periods from which a demand is served for good, with a chance of 10%, 50% and 90%.

    Each is None if there is no such period within the horizon.
    """

    network: str
    demand: str
    users: int
    p10: int | None
    p50: int | None
    p90: int | None


@dataclass(frozen=True, slots=True)
class Milestone:
    """The same for so many `percent` of the `users` of a group. Those whom no repair can reach are in none.

    `name` is None for everyone, and for the demands that name no tier or area.
    """

    group: Literal["everyone", "tier", "area"]
    name: str | int | None
    percent: int
    users: int
    p10: int | None
    p50: int | None
    p90: int | None


@dataclass(frozen=True, slots=True)
class Gain:
    """The mean user-periods of `waiting` under a `rival`, and how many of them the plan saves.

    Both follow the same `draws`. The 95% `interval` is None where every draw gives the same saving.
    """

    rival: str
    draws: int
    waiting: float
    saved: float
    interval: Interval | None


class Visit(NamedTuple):
    """A job of a queue. Its times are the likely (50%) and the late (90%); `back` is if it is damaged."""

    crew: str
    member: int
    place: int  # in its queue, from 1
    job: QueuedJob
    damaged: float  # the part of the draws
    likely_start: int | None
    late_start: int | None
    likely_back: int | None
    late_back: int | None


class UnderWay(NamedTuple):
    """A job that has started and is not yet back. It is in no queue."""

    line: Progress
    likely_back: int
    late_back: int


class Forecast:
    """Demands are numbered through all networks, as listed."""

    def __init__(self, plan: QueuePlan) -> None:
        trials = plan.trials
        self.plan = plan
        self.draws = len(trials.seeds)
        self.demands = [(each.name, demand) for each in plan.scenario.networks for demand in each.demands]
        self._users = ints(demand.users for _, demand in self.demands)
        wanting = np.array([demand.amount > 0 for _, demand in self.demands], bool)
        pathless = pathless_in(plan.scenario) if NOT_BACK in trials.served_from[0] else set()
        unreachable = wanting & np.array([(name, each.name) in pathless for name, each in self.demands], bool)
        self.counted: Mask = wanting & ~unreachable
        self.unreachable_users = int(self._users[unreachable].sum())
        self.estimates = tuple(self._estimates())
        self.milestones = tuple(self._milestones())
        self.visits = tuple(_visits(plan))
        self.under_way = tuple(_under_way(plan.scenario, trials.seeds))
        own = trials.waiting[THE_PLAN]
        self.waiting = float(own.mean())
        self.gains = tuple(
            _gain(name, each, own) for name, each in trials.waiting.items() if name != THE_PLAN
        )
        self.foresight = (
            _gain("foresight", trials.with_foresight, own) if len(trials.with_foresight) else None
        )

    def served_from(self, chances: Sequence[int]) -> Periods:
        """By chance and demand."""
        return with_chance(self.plan.trials.served_from, chances)

    def curve(self, chances: Sequence[int]) -> Periods:
        """By chance, from when 1%, 2% and so on to 100% of the users are served for good."""
        return with_chance(self._reached(np.flatnonzero(self.counted), range(1, 101)), chances)

    def _estimates(self) -> Iterator[Estimate]:
        for (network, demand), periods in zip(
            self.demands, self.served_from(CHANCES).T.tolist(), strict=True
        ):
            yield Estimate(network, demand.name, demand.users, *map(or_none, periods))

    def _milestones(self) -> Iterator[Milestone]:
        """Everyone, then the tiers in order, then the areas from the latest."""
        if self.counted.any():
            yield from self._of_group("everyone", None, np.flatnonzero(self.counted))
        tiers = self._by(lambda demand: demand.tier)
        for tier in sorted(tiers, key=lambda tier: tier or math.inf):
            yield from self._of_group("tier", tier, tiers[tier])
        areas = [self._of_group("area", *area) for area in self._by(lambda demand: demand.area).items()]
        for area in sorted(areas, key=lambda area: lateness(area[-1]), reverse=True):
            yield from area

    def _by(self, name_of: Callable[[Demand], str | int | None]) -> dict[str | int | None, Ints]:
        """Nothing unless some demand has such a name."""
        groups = defaultdict(list)
        for number in np.flatnonzero(self.counted).tolist():
            groups[name_of(self.demands[number][1])].append(number)
        return {name: ints(own) for name, own in groups.items()} if groups.keys() - {None} else {}

    def _of_group(
        self, group: Literal["everyone", "tier", "area"], name: str | int | None, demands: Ints
    ) -> list[Milestone]:
        users = int(self._users[demands].sum())
        periods = with_chance(self._reached(demands, PARTS), CHANCES).T.tolist()
        return [
            Milestone(group, name, percent, users, *map(or_none, each))
            for percent, each in zip(PARTS, periods, strict=True)
        ]

    def _reached(self, demands: Ints, percents: Sequence[int]) -> Periods:
        """By draw, from when so many per cent of these demands' users are served for good."""
        users = self._users[demands]
        wanted = [-(-percent * int(users.sum()) // 100) for percent in percents]
        rows = max(_CELLS_AT_ONCE // len(demands), 1)
        reached = []
        for first in range(0, self.draws, rows):
            periods = self.plan.trials.served_from[first : first + rows, demands]
            order = periods.argsort(axis=1)
            back = users[order].cumsum(axis=1)
            places = np.stack([(back < count).sum(axis=1) for count in wanted], axis=1)
            reached.append(np.take_along_axis(periods, np.take_along_axis(order, places, 1), 1))
        return np.concatenate(reached)


def with_chance(periods: Periods, chances: Sequence[int]) -> Periods:
    """For each column, the least period that so many per cent of the rows do not exceed."""
    ranks = [-(-chance * len(periods) // 100) - 1 for chance in chances]
    return np.partition(periods, ranks, axis=0)[ranks]


def or_none(period: int) -> int | None:
    return None if period == NOT_BACK else period


def lateness(estimate: Estimate | Milestone) -> tuple[int, int, int]:
    return estimate.p90 or NOT_BACK, estimate.p50 or NOT_BACK, estimate.users


def _visits(plan: QueuePlan) -> Iterator[Visit]:
    queued = ((queue, *each) for queue in plan.queues for each in enumerate(queue.jobs, 1))
    for column, (queue, place, job) in enumerate(queued):
        damaged = float(plan.trials.damaged[:, column].mean())
        yield Visit(queue.crew, queue.member, place, job, damaged, *_times(plan.trials, column))


def _times(trials: Trials, column: int) -> Iterator[int | None]:
    for periods in (trials.start[:, column], trials.back[trials.damaged[:, column], column]):
        yield from map(or_none, with_chance(periods, (50, 90)).tolist()) if len(periods) else (None, None)


def _under_way(scenario: Scenario, seeds: range) -> Iterator[UnderWay]:
    now = scenario.now
    lines = [each for each in scenario.progress if (each.start or now) < now < (each.back or now + 1)]
    if not lines:
        return
    elements = {line.element for line in lines}
    damages = (
        each for each in scenario.distribution.damages if elements.intersection(each.exposure.elements)
    )
    distribution = replace(
        scenario.distribution, damages=tuple(damages)
    )  # the others change no draw of theirs
    futures = future_scenarios(replace(scenario, distribution=distribution), seeds)
    backs = np.array([_backs(future, lines) for future in futures]).clip(max=NOT_BACK).astype(np.int32)
    for line, (likely, late) in zip(lines, with_chance(backs, (50, 90)).T.tolist(), strict=True):
        if late > now:
            yield UnderWay(line, likely, late)


def _backs(future: Scenario, lines: Sequence[Progress]) -> list[int]:
    jobs = {job.element: job for job in future.jobs}
    stated = {(line.element, line.isolation): line for line in future.progress}
    return [period_back(stated[line.element, line.isolation], jobs[line.element], future) for line in lines]


def _gain(rival: str, theirs: Floats, own: Floats) -> Gain:
    """A rival may have followed only the first few draws."""
    savings = sorted((theirs - own[: len(theirs)]).tolist())
    spread = spread_of(lambda: savings, len(savings), (-math.inf, math.inf))
    return Gain(rival, len(theirs), float(theirs.mean()), spread.mean, spread.interval)
