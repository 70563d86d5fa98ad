"""Whom a job helps: the plan with it, set against the same plan without it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairmend.analysis.optional.gates import Gates
from fairmend.analysis.timeline import NEVER, Timeline
from fairmend.backends.contract import SolverError
from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.dsl.ir import Demand, Element, Job
from fairmend.runtime.plan import Plan
from fairmend.runtime.readings import StateReader

_NOTICEABLE = 0.005  # the least relative gain that counts; hydraulic flows are good to about 1e-4
_MOST_STATES = 200
_MOST_EFFORT = 100_000  # states × links
_AT_ONCE = 64  # schedules whose paths are found together


class Who(NamedTuple):
    network: str
    demand: Demand


class Benefits:
    """Paths are compared in every period, and flows in as many as a bounded effort allows.

    A job that is left undone is taken to be back as soon as its own work allows. A job comes and goes
    together with those that cannot be done without it. Demands are numbered through all the networks.
    """

    def __init__(self, plan: Plan, timeline: Timeline, jobs: Sequence[Job]) -> None:
        scenario = plan.scenario
        self._plan = plan
        self._timeline = timeline
        self._last = plan.stages[-1].last
        self._numbers = {job.element: number for number, job in enumerate(scenario.jobs)}
        self._demands = [Who(network.name, d) for network in scenario.networks for d in network.demands]
        self._wanting = np.array([who.demand.amount > 0 for who in self._demands], bool)
        links = sum(len(network.links) for network in scenario.networks)
        self._probes = min(_MOST_STATES, _MOST_EFFORT // (links + 1)) // (2 * len(jobs) or 1)  # for each job
        gates = Gates(timeline)
        self._behind = {job.element: gates.behind(job, self._first(job)) for job in jobs}
        self._known_flows: dict[frozenset[Element], Floats] = {}
        self._known_paths: dict[bytes, Ints] = {}
        self._find_paths([backs for job in jobs for backs in self._all_variants(job)])

    def of(self, job: Job) -> tuple[Who, ...] | None:
        """None if it brings nobody a path, and its flows would take too long."""
        if self._first(job) > self._last:
            return ()
        helped = self.reconnected(job) | self._needing(job)
        if not (self._probes or helped.any()):
            return None
        is_on_the_spot = job.serves and not self._behind[job.element]
        for period in [] if is_on_the_spot else self._periods(job):
            helped |= self._lifted(job, period)
        return self.named(helped)

    def at_the_end(self, job: Job) -> tuple[Who, ...]:
        """Those whom it helps in the last period."""
        if self._first(job) > self._last:
            return ()
        sooner, later = self._paths_with_and_without(job, self._backs)
        helped = (sooner <= self._last) & (later > self._last) | self._needing(job) | self._served(job)
        return self.named(helped | self._lifted(job, self._last) if self._probes else helped)

    def reconnected(self, job: Job) -> Mask:
        """Those who have a path sooner with it, or whom it serves on the spot."""
        sooner, later = self._paths_with_and_without(job, self._backs)
        return np.asarray((sooner < later) & (sooner <= self._last) | self._served(job))

    def named(self, demands: Mask) -> tuple[Who, ...]:
        return tuple(self._demands[number] for number in np.flatnonzero(demands & self._wanting))

    def _first(self, job: Job) -> int:
        back = self._timeline.back(job.element)
        return back if back != NEVER else max(job.release, self._plan.scenario.now) + job.work

    def _firsts(self, job: Job) -> list[tuple[Job, int]]:
        """The job and those behind it, each with the first period in which it could be back."""
        first = self._first(job)
        is_undone = self._is_undone(job)
        firsts = [(job, first)]
        for each in self._behind[job.element]:
            planned = self._timeline.back(each.element)
            soonest = max(first, each.release) + each.work
            firsts.append((each, min(planned, soonest) if is_undone else planned))
        return firsts

    def _is_undone(self, job: Job) -> bool:
        return self._timeline.back(job.element) == NEVER

    @cached_property
    def _backs(self) -> Ints:
        return ints(self._timeline.job_backs)

    @cached_property
    def _backs_with_all_done(self) -> Ints:
        jobs = zip(self._timeline.numbered_jobs, self._timeline.job_backs, strict=True)
        return ints(self._first(job) if back == NEVER else back for job, back in jobs)

    def _needing(self, job: Job) -> Mask:
        """Those with no path at the end, who would need this undone job and others with it."""
        if not self._is_undone(job):
            return np.zeros_like(self._wanting)
        sooner, later = self._paths_with_and_without(job, self._backs_with_all_done)
        return np.asarray((sooner <= self._last) & (later > self._last))

    def _served(self, job: Job) -> Mask:
        served = np.zeros_like(self._wanting)
        for each, first in self._firsts(job):
            if each.serves and first <= self._last:
                served[self._places[each.element.network, each.serves.demand]] = True
        return served

    @cached_property
    def _places(self) -> dict[tuple[str, str], int]:
        return {(who.network, who.demand.name): number for number, who in enumerate(self._demands)}

    def _paths_with_and_without(self, job: Job, backs: Ints) -> tuple[Ints, Ints]:
        """The period from which each demand has a path for good."""
        done, undone = self._variants(job, backs)
        self._find_paths([done, undone])
        sooner, later = (self._known_paths[each.tobytes()][self._pairs] for each in (done, undone))
        return sooner, later

    def _variants(self, job: Job, backs: Ints) -> tuple[Ints, Ints]:
        done, undone = backs.copy(), backs.copy()
        is_undone = self._is_undone(job)
        for each, first in self._firsts(job):
            done[self._numbers[each.element]] = first
            undone[self._numbers[each.element]] = self._timeline.back(each.element) if is_undone else NEVER
        return done, undone

    def _all_variants(self, job: Job) -> tuple[Ints, ...]:
        with_all_done = self._variants(job, self._backs_with_all_done) if self._is_undone(job) else ()
        return self._variants(job, self._backs) + with_all_done

    def _find_paths(self, schedules: Sequence[Ints]) -> None:
        new = {key: backs for backs in schedules if (key := backs.tobytes()) not in self._known_paths}
        keys = list(new)
        for some in (keys[first : first + _AT_ONCE] for first in range(0, len(keys), _AT_ONCE)):
            _, joined = self._timeline.problem.contraction.graph.timeline(
                np.stack([new[key] for key in some], 1)
            )
            self._known_paths |= dict(zip(some, joined.T, strict=True))

    @cached_property
    def _pairs(self) -> Ints:
        return np.concatenate(self._timeline.problem.contraction.pair)

    def _periods(self, job: Job) -> list[int]:
        """One of each state once it is back, or as many as there is effort for, evenly spread."""
        firsts = [first for _, first in self._firsts(job)]
        all_changes = sorted({*firsts, *self._timeline.changes})
        changes = [period for period in all_changes if firsts[0] <= period <= self._last]
        places = np.linspace(0, len(changes) - 1, min(self._probes, len(changes))).round()
        return [changes[int(place)] for place in places]

    def _lifted(self, job: Job, period: int) -> Mask:
        down = frozenset(self._timeline.pending_in(period))
        back = {each.element for each, first in self._firsts(job) if first <= period}
        without = down if self._is_undone(job) else down | back
        try:
            more, less = self._flows(down - back), self._flows(without)
        except SolverError:  # the plan stands, so its account should too
            return np.zeros_like(self._wanting)
        # A plain maximum flow may be shared out anew for no reason.
        is_gain = self._plan.objective.fair or less.sum() < more.sum() * (1 - 1e-6)
        return np.asarray((less < more * (1 - _NOTICEABLE)) & is_gain)

    def _flows(self, down: frozenset[Element]) -> Floats:
        if down not in self._known_flows:
            flows = self._reader.flows(down)
            self._known_flows[down] = floats(flows[who.network][who.demand.name] for who in self._demands)
        return self._known_flows[down]

    @cached_property
    def _reader(self) -> StateReader:
        return StateReader(self._plan.scenario)
