"""A plan as the explanations need it: its elements' timeline, and its flows as arrays."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fairmend.analysis.explain.paths import Paths
from fairmend.analysis.isolations import Shutoff, shutoffs_of
from fairmend.analysis.timeline import Timeline
from fairmend.compiler.arrays import Floats, floats
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.dsl.ir import Scenario
from fairmend.runtime.plan import Repair, Stage


class Course:
    """A plan's periods in phases: runs in which neither the damage nor the flows change."""

    def __init__(
        self,
        scenario: Scenario,
        repairs: Sequence[Repair],
        stages: Sequence[Stage],
        isolations: Sequence[Repair] = (),
    ) -> None:
        self.timeline = Timeline(scenario, repairs, isolations)
        self.problem = self.timeline.problem
        self.paths = Paths(self.timeline)
        self.last = stages[-1].last
        starts = [stage.first for stage in stages]
        self.firsts = sorted({*starts, *(period for period in self.timeline.changes if period <= self.last)})
        rows = [bisect_right(starts, first) - 1 for first in self.firsts]
        self.flows = [_table(network, stages)[rows] for network in self.problem.networks]
        """For each network, in the user's units, with a row for each phase and a column for each demand."""

    @cached_property
    def shutoffs(self) -> list[Shutoff]:
        return shutoffs_of(self.timeline)

    def outage(self, network: int, period: int) -> Outages:
        return self.problem.outages([self.timeline.state(period)])[network]


def _table(network: FlowNetwork, stages: Sequence[Stage]) -> Floats:
    names = network.demands.name
    return np.array([floats(stage.flows[network.name][name] for name in names) for stage in stages])
