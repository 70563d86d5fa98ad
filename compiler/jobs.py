"""The jobs and crews, by number."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Mask
from fairmend.dsl.calendar import Shift, shift_of, time_per_period
from fairmend.dsl.ir import Job, Network, Scenario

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
    return Jobs(
        work=work,
        release=tuple(map(partial(_release, scenario), scenario.jobs, by)),
        after=tuple(tuple(number[element] for element in job.after) for job in scenario.jobs),
        by=by,
        crew_size=tuple(
            min(crew.size, sum(c in crews for crews in by)) for c, crew in enumerate(scenario.crews)
        ),
        delay=_delay(scenario, work),
    )


def _release(scenario: Scenario, job: Job, crews: tuple[int, ...]) -> int:
    """No job starts before `now`, nor before the first of its crews has come."""
    return max(job.release, scenario.now, min(scenario.crews[crew].release for crew in crews))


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
