"""What holds each demand down in each period of a plan."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, product
from typing import Protocol

import numpy as np

from fairmend.analysis.explain.bottlenecks import Bottlenecks
from fairmend.analysis.explain.course import Course as Course
from fairmend.analysis.explain.detours import Detours
from fairmend.analysis.explain.line_limits import LineLimits
from fairmend.analysis.explain.pressures import Pressures
from fairmend.analysis.explain.reasons import Episode, Hold, Obstacle, Reason, Trouble
from fairmend.analysis.metrics import TOLERANCE
from fairmend.analysis.timeline import NEVER
from fairmend.compiler.arrays import Floats, Ints, Mask, ints
from fairmend.dsl.ir import Job, Model


@dataclass(frozen=True, slots=True)
class ExplainParameters:
    """Effort is counted in steps, which bounds the time without making the result vary."""

    effort: float = 1e7  # columns × linear programs that one network may take


_DEFAULTS = ExplainParameters()


@dataclass(frozen=True, eq=False)
class Explanation:
    """One network's demands, with a row for each phase. `why` indexes `reasons`."""

    firsts: Sequence[int]
    last: int
    flows: Floats
    why: Ints
    reasons: tuple[Reason, ...]

    @cached_property
    def changes(self) -> Mask:
        """Where an episode begins."""
        same = np.isclose(self.flows[1:], self.flows[:-1], rtol=TOLERANCE, atol=0) & (
            self.why[1:] == self.why[:-1]
        )
        return np.vstack([np.ones_like(self.why[:1], bool), ~same])

    def episodes(self, demand: int) -> list[Episode]:
        phases = np.flatnonzero(self.changes[:, demand]).tolist()
        lasts = [*(self.firsts[phase] - 1 for phase in phases[1:]), self.last]
        return [
            Episode(
                self.firsts[phase],
                last,
                float(self.flows[phase, demand]),
                self.reasons[self.why[phase, demand]],
            )
            for phase, last in zip(phases, lasts, strict=True)
        ]


def explain_network(course: Course, network: int, parameters: ExplainParameters = _DEFAULTS) -> Explanation:
    asked = np.ones(course.flows[network].shape[1], bool)
    return _Inquiry(course, network, asked, parameters).run()


def explain_demand(course: Course, network: int, demand: int) -> list[Episode]:
    asked = np.arange(course.flows[network].shape[1]) == demand
    return _Inquiry(course, network, asked, _DEFAULTS).run().episodes(demand)


class _Explainer(Protocol):
    """Gives the reasons of one model, for demands that have a path and get less than they ask for."""

    def mark(self, why: Ints, period: int, flows: Floats, held: Mask) -> None:
        """Write in `why` the number of each held demand's reason. Periods come in order."""


class _Inquiry:
    """Finds the reasons of the demands asked about, and numbers each reason once."""

    def __init__(self, course: Course, index: int, asked: Mask, parameters: ExplainParameters) -> None:
        self._course = course
        self._index = index
        self._asked = asked
        self._effort = parameters.effort / len(course.firsts)  # for each phase
        self._network = course.problem.networks[index]
        self._numbers: dict[Reason, int] = {}

    def run(self) -> Explanation:
        course = self._course
        amount = self._network.demands.amount
        flows = course.flows[self._index]
        on_the_spot = self._on_the_spot()
        scaled = np.maximum(flows - on_the_spot, 0.0) / self._network.unit  # what the network carries
        why = np.full(flows.shape, self._number(Reason(Hold.MET)))
        why[:, amount == 0] = self._number(Reason(Hold.WANTS_NOTHING))
        short = self._asked & (flows / self._network.unit < amount * (1 - TOLERANCE))
        unserved = short & (flows <= on_the_spot * (1 + TOLERANCE))
        pathless = self._mark_pathless(why, unserved)
        pathless |= self._mark_shut_off(why, unserved & ~pathless)
        for phase, held in enumerate(short & ~pathless):
            if held.any():
                self._explainer.mark(why[phase], course.firsts[phase], scaled[phase], held)
        self._mark_served(why)
        return Explanation(course.firsts, course.last, flows, why, tuple(self._numbers))

    def _number(self, reason: Reason) -> int:
        return self._numbers.setdefault(reason, len(self._numbers))

    @cached_property
    def _served(self) -> dict[tuple[int, int], list[Job]]:
        """By phase and demand, the measures that serve it on the spot."""
        timeline = self._course.timeline
        served = defaultdict(list)
        for job in timeline.scenario.jobs:
            if job.serves and job.element.network == self._network.name:
                first = bisect_left(self._course.firsts, timeline.back(job.element))
                for phase in range(first, len(self._course.firsts)):
                    served[phase, self._places[job.serves.demand]].append(job)
        return served

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self._network.demands.name)}

    def _on_the_spot(self) -> Floats:
        """In the user's units."""
        flows = np.zeros_like(self._course.flows[self._index])
        for place, jobs in self._served.items():
            flows[place] = sum(job.serves.amount for job in jobs if job.serves)
        return flows

    def _mark_served(self, why: Ints) -> None:
        reasons = list(self._numbers)
        for place, jobs in self._served.items():
            measures = tuple(job.element for job in jobs)
            why[place] = self._number(replace(reasons[why[place]], on_the_spot=measures))

    def _mark_shut_off(self, why: Ints, unserved: Mask) -> Mask:
        firsts = self._course.firsts
        causes: dict[tuple[int, int], tuple[Obstacle, ...]] = defaultdict(tuple)
        for shutoff in self._course.shutoffs:
            pipe, _, (_, after) = shutoff.closure
            if pipe.network == self._network.name:
                obstacle = Obstacle(pipe, Trouble.ISOLATED, None if after == NEVER else after)
                phases = range(*(bisect_left(firsts, period) for period in shutoff.span))
                for place in product(phases, [self._places[demand.name] for demand in shutoff.demands]):
                    causes[place] += (obstacle,)
        shut_off = np.zeros_like(unserved)
        for place, obstacles in causes.items():
            if unserved[place]:
                why[place] = self._number(Reason(Hold.SHUT_OFF, obstacles))
                shut_off[place] = True
        return shut_off

    def _mark_pathless(self, why: Ints, unserved: Mask) -> Mask:
        pathless = np.zeros_like(unserved)
        firsts = self._course.firsts
        for era, grouped in groupby(
            range(len(firsts)), lambda phase: self._course.timeline.era_of(firsts[phase])
        ):
            phases = list(grouped)
            for hurdles, demands in self._by_hurdles(unserved[phases].sum(0) > 0, era.first).items():
                for phase in phases:
                    if (reason := self._no_path(hurdles, firsts[phase])) is None:
                        break
                    cut_off = demands[unserved[phase, demands]]
                    why[phase, cut_off] = self._number(reason)
                    pathless[phase, cut_off] = True
        return pathless

    def _by_hurdles(self, wanted: Mask, era: int) -> dict[tuple[str, ...] | None, Ints]:
        """The demands by what lies on the first of their paths to reopen, or None where there is no path."""
        demands = self._network.demands
        groups = defaultdict(list)
        for source in np.unique(demands.source[wanted]).tolist():
            openings = self._course.paths.openings(self._network, source, era)
            for demand in np.flatnonzero(wanted & (demands.source == source)).tolist():
                opening = openings.get(int(demands.sink[demand]))
                groups[opening[1] if opening else None].append(demand)
        return {hurdles: ints(members) for hurdles, members in groups.items()}

    def _no_path(self, hurdles: tuple[str, ...] | None, period: int) -> Reason | None:
        if hurdles is None:
            return Reason(Hold.NO_ROUTE)
        obstacles = self._course.paths.blocking(self._network.name, hurdles, period)
        return Reason(Hold.BLOCKED, obstacles) if obstacles else None

    @cached_property
    def _explainer(self) -> _Explainer:
        course = self._course
        match course.problem.scenario.networks[self._index].model:
            case Model.DISTANCE:
                return Detours(course, self._index, self._number)
            case Model.DC:
                return LineLimits(course, self._index, self._number, self._effort)
            case Model.HYDRAULIC:
                return Pressures(course, self._index, self._number)
        return Bottlenecks(course, self._index, self._number, self._effort)
