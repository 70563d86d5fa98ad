"""What holds a demand down under `model hydraulic`: the pressure at its junction."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from fairmend.analysis.explain.awaited import AwaitedRepairs
from fairmend.analysis.explain.course import Course
from fairmend.analysis.explain.reasons import Hold, Numbering, Reason
from fairmend.analysis.isolations import Piping
from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.dsl.ir import Element, Job
from fairmend.runtime.readings import StateReader


class Pressures:
    def __init__(self, course: Course, index: int, number: Numbering) -> None:
        self._network = course.problem.networks[index]
        self._timeline = course.timeline
        self._reader = StateReader(course.timeline.scenario)
        self._awaited = AwaitedRepairs(course, index)
        self._number = number
        stated = course.problem.scenario.networks[index]
        holed = {job.element for job in course.problem.scenario.jobs if job.leak}
        self._ends = {
            link.name: (link.tail, link.head) for link in stated.links if (stated.name, link.name) in holed
        }
        self._piping = Piping(course.timeline, stated) if self._ends else None

    def mark(self, why: Ints, period: int, flows: Floats, held: Mask) -> None:
        network = self._network
        down = self._timeline.pending_in(period)
        readings = self._reader.read(network.name, down, network.named(flows))
        leaks = self._leaks(period, readings.pressures if readings else {})
        for demand in np.flatnonzero(held).tolist():
            junction = network.nodes[network.demands.sink[demand]]
            if readings is None or junction not in readings.pressures:
                why[demand] = self._number(Reason(Hold.UNKNOWN))
                continue
            reason = Reason(
                Hold.LOW_PRESSURE,
                self._awaited.by(demand, period),
                pressure=math.floor(10 * readings.pressures[junction]) / 10,  # down, so never as if enough
                full_pressure=readings.full_pressure,
                leaks=leaks[demand],
            )
            why[demand] = self._number(reason)

    def _leaks(self, period: int, pressures: Mapping[str, float]) -> list[tuple[Element, ...]]:
        """For each demand. They are ranked by the pressures at their pipes' ends."""
        if self._piping is None:
            return [()] * len(self._network.demands)

        def loss(job: Job) -> float:
            head = sum(max(pressures.get(end, 0.0), 0.0) for end in self._ends[job.element.name])
            return (job.leak.area if job.leak else 0.0) * math.sqrt(head)

        near = self._piping.leaks_near(period)
        shared = {id(jobs): jobs for jobs in near}  # the demands of one part have the very same tuple
        ranked = {
            key: tuple(job.element for job in sorted(jobs, key=loss, reverse=True))
            for key, jobs in shared.items()
        }
        return [ranked[id(jobs)] for jobs in near]
