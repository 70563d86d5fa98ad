"""What holds a demand down under `model hydraulic`: the pressure at its junction."""

from __future__ import annotations

import math

import numpy as np

from fairmend.analysis.explain.awaited import AwaitedRepairs
from fairmend.analysis.explain.course import Course
from fairmend.analysis.explain.reasons import Hold, Numbering, Reason
from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.runtime.readings import StateReader


class Pressures:
    def __init__(self, course: Course, index: int, number: Numbering) -> None:
        self._network = course.problem.networks[index]
        self._timeline = course.timeline
        self._reader = StateReader(course.problem.scenario)
        self._awaited = AwaitedRepairs(course, index)
        self._number = number

    def mark(self, why: Ints, period: int, flows: Floats, held: Mask) -> None:
        network = self._network
        down = self._timeline.down_in(period)
        readings = self._reader.read(network.name, down, network.named(flows))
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
            )
            why[demand] = self._number(reason)
