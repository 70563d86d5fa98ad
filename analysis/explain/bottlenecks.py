"""What holds a demand down where capacities alone limit the flow."""

from __future__ import annotations

from functools import cached_property

from fairmend.analysis.explain.course import Course
from fairmend.analysis.explain.cuts import MinimumCuts
from fairmend.analysis.explain.duals import DualCuts
from fairmend.analysis.explain.reasons import Bottleneck, Hold, Numbering, Reason
from fairmend.backends.contract import SolverError
from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.dsl.ir import Element


class Bottlenecks:
    """Each period may take `effort`, in columns × linear programs."""

    def __init__(self, course: Course, index: int, number: Numbering, effort: float) -> None:
        self._course = course
        self._index = index
        self._network = course.problem.networks[index]
        self._paths = course.paths
        self._number = number
        self._effort = effort

    def mark(self, why: Ints, period: int, flows: Floats, held: Mask) -> None:
        capacity = self._course.outage(self._index, period).capacity[0]
        try:
            cuts = self._finder.holding(capacity, flows, held)
        except SolverError:  # the plan stands, so its report should too
            why[held] = self._number(Reason(Hold.UNKNOWN))
            return
        numbers = {
            cut: self._number(self._bottleneck(cut, capacity, period)) for cut in dict.fromkeys(cuts.values())
        }
        why[held] = self._number(Reason(Hold.SPARE))
        why[list(cuts)] = [numbers[cut] for cut in cuts.values()]

    @cached_property
    def _finder(self) -> MinimumCuts | DualCuts:
        if len(self._network.sources) == 1:
            return MinimumCuts(self._network)
        return DualCuts(self._network, self._course.problem.scenario.objective, self._effort)

    def _bottleneck(self, cut: Bottleneck, capacity: Floats, period: int) -> Reason:
        network = self._network
        capacities = self._network.capacities
        links: dict[Element, None] = {}
        supplies: dict[Element, None] = {}
        for row in sorted(cut.full, key=lambda row: (-capacity[row], row)):
            found = supplies if capacities.tail[row] == network.root else links
            found[Element(network.name, capacities.element[row])] = None
        suspects = (name for row in sorted(cut.impaired) for name in self._parts(row, period))
        obstacles = self._paths.impairing(network.name, suspects, period)
        return Reason(Hold.BOTTLENECK, obstacles, tuple(links), tuple(supplies))

    def _parts(self, row: int, period: int) -> list[str]:
        """A capacity's own element, and those of its ends that let nothing through."""
        network = self._network
        capacities = self._network.capacities
        ends = [
            network.nodes[end] for end in (capacities.tail[row], capacities.head[row]) if end != network.root
        ]
        dead = self._paths.blocking(network.name, ends, period)
        return [capacities.element[row], *(obstacle.element.name for obstacle in dead)]
