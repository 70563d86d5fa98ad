"""The jobs and crews, by number."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Mask
from fairmend.dsl.calendar import Shift, shift_of, time_per_period
from fairmend.dsl.ir import Element, Job, Network, Scenario
from fairmend.dsl.jobs import needed_jobs, stock_used

State = int
"""The jobs still waiting or under way, as bits: job `j` is down when bit `j` is set."""

ALL_BACK: State = 0


class Duty(NamedTuple):
    """When one member of a crew can work."""

    crew: int
    free: int
    shift: Shift


@dataclass(frozen=True, eq=False)
class Jobs:
    """Jobs and crews are numbered as in the scenario."""

    work: tuple[int, ...]
    release: tuple[int, ...]
    after: tuple[tuple[int, ...], ...]
    by: tuple[tuple[int, ...], ...]  # never empty, and only crews that have members
    crew_size: tuple[int, ...]  # at most the number of jobs that the crew may do
    delay: int = 0  # the most periods that hours, travel and what is already settled can add
    duties: tuple[Duty, ...] = ()  # for the bounds alone; a crew that has none can always work
    fails: tuple[int, ...] = ()  # the period from which each is down, where any is later than 1
    optional: State = 0  # those that may be left undone
    measures: State = 0  # those that are down in the normal networks
    uses: tuple[tuple[tuple[int, int], ...], ...] = ()  # for each job, stocks and whole amounts of them
    spare: tuple[int, ...] = ()  # of each stock, once the jobs that must be done have had theirs

    def __len__(self) -> int:
        return len(self.work)

    @property
    def all_down(self) -> State:
        return (1 << len(self)) - 1

    @property
    def latest_end(self) -> int:
        """A period by which everything is back, in any schedule that never leaves all crews idle at will."""
        return max(self.release, default=1) + sum(self.work) + self.delay

    def down(self, states: Sequence[State]) -> Mask:
        """The states' bits, with a row for each state and a column for each job."""
        width = len(self) // 8 + 1
        packed = np.frombuffer(b"".join(state.to_bytes(width, "little") for state in states), np.uint8)
        return np.unpackbits(packed.reshape(-1, width), 1, len(self), "little").view(bool)

    @cached_property
    def last_failure(self) -> int:
        return max(self.fails, default=1)

    def spare_after(self, some: State) -> list[int]:
        """What is left of each stock once these jobs are done. Below 0, there is not enough."""
        spare = list(self.spare)
        for job in jobs_in(some & self.optional) if spare else ():
            for stock, amount in self.uses[job]:
                spare[stock] -= amount
        return spare

    def affords(self, some: State) -> bool:
        return min(self.spare_after(some), default=0) >= 0

    @cached_property
    def crew_scope(self) -> tuple[int, ...]:
        """How many jobs each crew may do."""
        return tuple(sum(crew in crews for crews in self.by) for crew in range(len(self.crew_size)))

    @cached_property
    def earliest_end(self) -> tuple[int, ...]:
        """The first period in which each element could be back if crews were no limit."""
        end = [0] * len(self)
        for job in TopologicalSorter(dict(enumerate(self.after))).static_order():
            end[job] = max([self.release[job], *(end[other] for other in self.after[job])]) + self.work[job]
        return tuple(end)


def lower_jobs(scenario: Scenario) -> Jobs:
    number = {job.element: j for j, job in enumerate(scenario.jobs)}
    staffed = {crew.name: c for c, crew in enumerate(scenario.crews) if crew.size > 0}
    by = tuple(
        tuple(c for name, c in staffed.items() if not job.by or name in job.by) for job in scenario.jobs
    )
    work = tuple(job.work for job in scenario.jobs)
    needed = needed_jobs(scenario)
    optional = sum(1 << j for j, job in enumerate(scenario.jobs) if job.element not in needed)
    fails = tuple(job.fails for job in scenario.jobs)
    uses, spare = _stocks(scenario, needed)
    return Jobs(
        work=work,
        release=tuple(map(partial(_release, scenario), scenario.jobs, by)),
        after=tuple(tuple(number[element] for element in job.after) for job in scenario.jobs),
        by=by,
        crew_size=tuple(
            min(crew.size, sum(c in crews for crews in by)) for c, crew in enumerate(scenario.crews)
        ),
        # What is left undone is lost up to the very end of the horizon.
        delay=_delay(scenario, work) + ((scenario.horizon or 0) if optional else 0),
        fails=fails if max(fails, default=1) > 1 else (),
        optional=optional,
        measures=sum(1 << j for j, job in enumerate(scenario.jobs) if job.measure),
        uses=uses,
        spare=spare,
    )


def _stocks(
    scenario: Scenario, needed: Container[Element]
) -> tuple[tuple[tuple[tuple[int, int], ...], ...], tuple[int, ...]]:
    """The jobs' uses and what is spare, in a unit in which all amounts are whole."""
    limits = {
        stock.name: Fraction(str(stock.amount)) for stock in scenario.stock if math.isfinite(stock.amount)
    }
    number = {name: place for place, name in enumerate(limits)}
    own = [
        {name: used for name, used in stock_used([job]).items() if name in limits} for job in scenario.jobs
    ]
    unit = math.lcm(*(amount.denominator for each in (limits, *own) for amount in each.values()))
    taken = stock_used(job for job in scenario.jobs if job.element in needed)
    uses = tuple(tuple((number[name], int(used * unit)) for name, used in each.items()) for each in own)
    return uses, tuple(int((limit - taken.get(name, 0)) * unit) for name, limit in limits.items())


def _release(scenario: Scenario, job: Job, crews: tuple[int, ...]) -> int:
    """No job starts before `now`, nor before the first of its crews has come."""
    return max(job.release, scenario.now, min((scenario.crews[crew].release for crew in crews), default=1))


def _delay(scenario: Scenario, work: tuple[int, ...]) -> int:
    stated = (period for row in scenario.progress for period in (row.start, row.back) if period)
    begun = max([scenario.now, *(crew.release for crew in scenario.crews), *stated])
    trip = _longest_trip(scenario)
    shifts = {shift_of(scenario, crew) for crew in scenario.crews}
    longest = sum(max([own, *(-(-(trip + own) // s.length) * s.cycle for s in shifts)]) for own in work)
    return begun - 1 + longest - sum(work)


def _longest_trip(scenario: Scenario) -> int:
    """No trip takes longer than every link, each at its slowest."""
    slowest = min((job.remaining for job in scenario.jobs if job.remaining), default=1.0)
    roads = [network for network in scenario.networks if network.name == scenario.travel_on]
    return math.ceil(sum(sum(link_periods(network, scenario)) for network in roads) / slowest)


def link_periods(network: Network, scenario: Scenario) -> list[float]:
    """The periods that it takes to pass along each undamaged link, unrounded."""
    unit = time_per_period(scenario, network)
    return [(link.time or 0.0) / unit for link in network.links]


def jobs_in(state: State) -> list[int]:
    """The jobs in a state, in order."""
    return [job for job, bit in enumerate(reversed(bin(state))) if bit == "1"]
