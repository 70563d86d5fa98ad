"""What is down when under a schedule. Metrics, explanations and reports all learn it here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import ints
from fairmend.compiler.jobs import State
from fairmend.compiler.problem import Problem, compile_scenario
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Plan, Repair

ALWAYS = 0
NEVER = int(np.iinfo(np.int64).max)


class Span(NamedTuple):
    """The periods from `first` until `after`, which may be `NEVER`."""

    first: int
    after: int


class Timeline:
    """An element is *down* while it awaits its repair. A node may also stop working for want of support."""

    def __init__(self, scenario: Scenario, repairs: Sequence[Repair]) -> None:
        self.scenario = scenario
        self._back = {Element(repair.network, repair.element): repair.restored for repair in repairs}
        self._returning: dict[int, list[Element]] = defaultdict(list)
        for element, period in self._back.items():
            self._returning[period].append(element)

    @classmethod
    def of(cls, plan: Plan) -> Timeline:
        return cls(plan.scenario, plan.repairs)

    @cached_property
    def problem(self) -> Problem:
        """The compiled scenario, by whose jobs a `state` is numbered."""
        return compile_scenario(self.scenario)

    @property
    def changes(self) -> list[int]:
        """The periods in which something comes back, in order."""
        return sorted(self._returning)

    @property
    def all_back(self) -> int:
        """The first period from which nothing is down."""
        return max(self._returning, default=1)

    def back(self, element: Element) -> int:
        """The period from which an element is whole, or `ALWAYS`."""
        return self._back.get(element, ALWAYS)

    def back_in(self, period: int) -> tuple[Element, ...]:
        """The elements that come back in a period, in the order of their repairs."""
        return tuple(self._returning.get(period, ()))

    def is_down(self, element: Element, period: int) -> bool:
        return self.back(element) > period

    def down_spans(self, element: Element) -> list[Span]:
        """The runs of periods in which an element is down."""
        return _spans(1, self.back(element))

    def stopped_spans(self, node: Element) -> list[Span]:
        """The runs of periods in which a node is whole or only weakened, but lacks support."""
        return _spans(self.back(node) if node in self._wrecked else 1, self.works_from(node))

    @cached_property
    def _wrecked(self) -> set[Element]:
        return {job.element for job in self.scenario.jobs if not job.remaining}

    def down_in(self, period: int) -> set[Element]:
        return {element for element in self._back if self.is_down(element, period)}

    def state(self, period: int) -> State:
        return sum(1 << job for job, back in enumerate(self.job_backs) if back > period)

    @cached_property
    def job_backs(self) -> list[int]:
        """`back` for each of the scenario's jobs."""
        return [self.back(job.element) for job in self.scenario.jobs]

    def works_from(self, element: Element) -> int:
        """The period from which a node is neither wholly damaged nor without support, perhaps `NEVER`."""
        return self._works_from.get(element, ALWAYS)

    @cached_property
    def _works_from(self) -> dict[Element, int]:
        contraction = self.problem.contraction
        works, _ = contraction.graph.timeline(ints(self.job_backs)[:, None])
        return {
            Element(network.name, node): period
            for network, vertex in zip(self.problem.networks, contraction.vertex, strict=True)
            for node, period in zip(network.nodes, works[vertex[: network.root], 0].tolist(), strict=True)
        }


def _spans(first: int, after: int) -> list[Span]:
    return [Span(first, after)] if first < after else []
