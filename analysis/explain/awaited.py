"""What a demand waits for under physics, where any damage bears a little on everyone."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from functools import partial

import numpy as np

from fairmend.analysis.explain.course import Course
from fairmend.analysis.explain.reasons import Obstacle, Trouble
from fairmend.analysis.timeline import ALWAYS
from fairmend.compiler.arrays import Floats, Ints
from fairmend.dsl.ir import Element

_NOTICEABLE = 0.01  # of the most that the demand ever gets


class AwaitedRepairs:
    """What comes back in one network, or is isolated, when a demand next gets noticeably more."""

    def __init__(self, course: Course, index: int) -> None:
        self._course = course
        self._network = course.problem.scenario.networks[index]
        self._next_rise = _next_rises(course.flows[index])
        self._returning = defaultdict(list)
        timeline = course.timeline
        for part in self._network.links + self._network.nodes:
            element = Element(self._network.name, part.name)
            working = (timeline.works_from(element, era) for era in timeline.eras)
            for period in {timeline.back(element), *working} - {ALWAYS}:
                self._returning[period].append(part.name)
        self._isolating = defaultdict(list)
        for pipe, _, (first, _) in timeline.closures:
            if pipe.network == self._network.name:
                self._isolating[first].append(Obstacle(pipe, Trouble.UNISOLATED, first))
        self._serving = defaultdict(list)
        for job in timeline.scenario.jobs:
            if job.serves and job.element.network == self._network.name:
                self._serving[timeline.back(job.element)].append((job.element.name, job.serves.demand))

    def by(self, demand: int, period: int) -> tuple[Obstacle, ...]:
        """A rise that no job brings, as when a failure cuts off a neighbour, is passed over."""
        firsts = self._course.firsts
        phase = bisect_right(firsts, period) - 1
        while phase := self._next_rise[phase, demand]:
            if causes := self._causes(demand, period, firsts[phase]):
                return causes
        return ()

    def _causes(self, demand: int, period: int, then: int) -> tuple[Obstacle, ...]:
        """What serves others on the spot leaves more for this demand, and is named if nothing else is."""
        impairing = partial(self._course.paths.impairing, self._network.name, period=period)
        serving = self._serving[then]
        own = [measure for measure, served in serving if served == self._network.demands[demand].name]
        direct = *impairing(self._returning[then] + own), *self._isolating[then]
        return direct or impairing(measure for measure, _ in serving)


def _next_rises(flows: Floats) -> Ints:
    """For each phase and demand, the first later phase with noticeably more flow, or 0 if there is none."""
    enough = flows + _NOTICEABLE * flows.max(axis=0)
    rises = np.zeros(flows.shape, np.int64)
    for phase in range(len(flows) - 1):
        more = flows[phase + 1 :] > enough[phase]
        rises[phase] = np.where(more.any(axis=0), phase + 1 + more.argmax(axis=0), 0)
    return rises
