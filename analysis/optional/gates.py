"""Which jobs cannot be done without another: they come `after` it, or crews cannot reach them."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from fairmend.analysis.timeline import NEVER, Timeline
from fairmend.compiler.arrays import Mask
from fairmend.compiler.jobs import State
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.ir import Element, Job
from fairmend.runtime.scheduling.roads import Roads


class Gates:
    """A way counts if the job opens it when it is back, after the planned work, or after all other work."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._scenario = scenario = timeline.scenario
        self._numbers = {job.element: number for number, job in enumerate(scenario.jobs)}
        self._undone: State = sum(
            1 << number for element, number in self._numbers.items() if timeline.back(element) == NEVER
        )
        self._followers: dict[Element, list[Job]] = defaultdict(list)
        for job in scenario.jobs:
            for earlier in job.after:
                self._followers[earlier].append(job)
        self._begun = {line.element for line in scenario.progress if not line.isolation}
        self._reached: dict[State, Mask] = {}

    def behind(self, job: Job, first: int) -> list[Job]:
        """Those that wait for a job which is, or could be, back in period `first`."""
        found = {each.element: each for each in self._beyond(job, first)}
        waiting = [job.element, *found]
        while waiting:
            for follower in self._followers.get(waiting.pop(), ()):
                if follower.element not in found:
                    found[follower.element] = follower
                    waiting.append(follower.element)
        return [each for each in found.values() if each is not job and self._hangs_on(each, job, first)]

    def _hangs_on(self, follower: Job, job: Job, first: int) -> bool:
        """A job that is done has no credit for what is not, and an undone one none for what has begun."""
        back = self._timeline.back(follower.element)
        if self._timeline.back(job.element) == NEVER:
            return back > first and follower.element not in self._begun
        return first < back < NEVER

    def _beyond(self, job: Job, first: int) -> list[Job]:
        bit = 1 << self._numbers[job.element]
        if not (self._scenario.travel_on and self._roads.jobs & bit):
            return []
        opened = np.zeros(len(self._numbers), bool)
        for others in {self._timeline.state(first) & ~bit, self._undone & ~bit, 0}:
            opened |= self._within_reach(others) & ~self._within_reach(others | bit)
        needs_trip = self._within_reach(self._timeline.normal_state)
        return [self._scenario.jobs[number] for number in np.flatnonzero(opened & needs_trip)]

    def _within_reach(self, down: State) -> Mask:
        """The jobs that a crew which may do them can get to from its depot."""
        if down not in self._reached:
            reached = np.zeros(len(self._numbers), bool)
            for crew, allowed in enumerate(self._allowed):
                sites = self._roads.within_reach([self._roads.depot(crew)], down)
                reached |= allowed & sites[: len(reached)]
            self._reached[down] = reached
        return self._reached[down]

    @cached_property
    def _allowed(self) -> list[Mask]:
        jobs = self._scenario.jobs
        return [
            np.array([not job.by or crew.name in job.by for job in jobs]) for crew in self._scenario.crews
        ]

    @cached_property
    def _roads(self) -> Roads:
        return Roads(compile_scenario(self._scenario))
