"""Which of two schedules the oracle finds the better, when each has its best flows."""

from __future__ import annotations

import copy
import heapq
import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import cache

from fairmend.analysis.verify.models.distance import Detours
from fairmend.analysis.verify.models.hydraulic import Pressures
from fairmend.analysis.verify.states import Layout, is_steered, layouts, normal_state, precision
from fairmend.dsl.ir import Element, Model, Scenario
from fairmend.runtime.plan import Repair
from fairmend.testing import allocation
from fairmend.testing.criteria import (
    Cell,
    Criterion,
    Level,
    basic_of,
    divisor,
    level_of,
    priority_flow,
    shortfalls,
    tier_by_tier,
    value_by_value,
)
from fairmend.testing.schedules import last_period, states

NOISE = 1e-10
"""The relative difference below which two results of the oracle's LPs are the same number."""

_DC_TOLERANCE = 3e-5  # a planner may take dc's values for the same within 1e-5, to either side of a third
_LAST_DIGITS = 1e-14  # the part of a sum over many periods that is only its rounding

Durations = Counter[Layout]
"""The number of periods spent in each layout."""


class Ranking:
    """Compares the schedules of one scenario. Each state is solved once, and only as deep as needed."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.layouts = cache(self._layouts)
        self.maximum = cache(self._maximum)
        self._model = cache(self._unsteered_model)
        self._known: dict[Hashable, Layout] = {}
        self._fillings: dict[Layout, Iterator[allocation.Allotment]] = {}

    def lead(self, first: Sequence[Repair], second: Sequence[Repair], tolerance: float) -> Criterion | None:
        """In what the first is ahead by more than `tolerance`, provided that it is behind nowhere before."""
        last = last_period(self.scenario, first, second)
        one, other = self.durations(first, last), self.durations(second, last)
        # Periods that both have cancel out, so that a long horizon cannot drown a short difference.
        for criterion in self._criteria(one - other, other - one):
            if criterion.gain < -self._rounding(criterion, NOISE):
                return None
            if criterion.gain > 0 and criterion.gain > self._margin(criterion, tolerance):
                return criterion
        return Criterion("number of jobs", len(first), len(second)) if len(first) < len(second) else None

    def durations(self, schedule: Sequence[Repair], last: int) -> Durations:
        found: Durations = Counter()
        for begins, ends, down in states(self.scenario, schedule, 1, last):
            found.update(dict.fromkeys(self.layouts(down), ends - begins + 1))
        return found

    @property
    def undamaged(self) -> Durations:
        """One period with nothing damaged, and no measure in place."""
        return Counter(self.layouts(normal_state(self.scenario)))

    def total(self, durations: Durations) -> float:
        return math.fsum(self.maximum(layout) * periods for layout, periods in durations.items())

    def cells(self, durations: Durations) -> Iterator[Cell]:
        for layout, periods in durations.items():
            yield from (Cell(demand, flow, periods) for demand, flow in self.allotments(layout))

    def allotments(self, layout: Layout) -> Iterator[allocation.Allotment]:
        """The best flows of the demands that want some, by tier and then upward by value."""
        if layout not in self._fillings:
            (self._fillings[layout],) = itertools.tee(self._fill(layout), 1)
        return copy.copy(self._fillings[layout])  # the copy of a tee starts again, and shares what is known

    def leaked(self, down: frozenset[Element]) -> dict[str, float]:
        """What each network that can have holes loses in a state."""
        holed = {job.element.network for job in self.scenario.jobs if job.leak}
        own = {each.network.name: each for each in self.layouts(down) if each.network.name in holed}
        return {name: self._model(name).delivery(layout).leaked for name, layout in own.items()}

    def _fill(self, layout: Layout) -> Iterator[allocation.Allotment]:
        objective = self.scenario.objective
        try:
            if is_steered(layout.network):
                yield from allocation.fill(layout, objective, basic_of(self.scenario))
            else:
                yield from allocation.in_order(
                    self._model(layout.network.name).delivery(layout).flows, objective
                )
        except (Exception, KeyboardInterrupt):
            del self._fillings[layout]  # or a filling that broke off would later pass for a whole one
            raise

    def _maximum(self, layout: Layout) -> float:
        if is_steered(layout.network):
            return allocation.maximum(layout)
        return math.fsum(flow for _, flow in self.allotments(layout))

    def _unsteered_model(self, network: str) -> Detours | Pressures:
        whole = next(layout for layout in self.undamaged if layout.network.name == network)
        if whole.network.model is Model.HYDRAULIC:
            return Pressures(whole.network, normal_state(self.scenario))
        return Detours(whole)

    def _layouts(self, down: frozenset[Element]) -> list[Layout]:
        found = layouts(self.scenario, down)
        return [self._known.setdefault(layout.signature, layout) for layout in found]

    def _criteria(self, *both: Durations) -> Iterator[Criterion]:
        first, second = both
        if self.scenario.objective.total_first:
            yield Criterion("total flow", self.total(first), self.total(second))
        if self.scenario.objective.fair:
            yield from tier_by_tier(*(shortfalls(self.cells(each), self.scenario.basic) for each in both))
            yield from value_by_value(self._levels(first), self._levels(second))
            yield Criterion(
                "sum of priority × flow", priority_flow(self.cells(first)), priority_flow(self.cells(second))
            )

    def _levels(self, durations: Durations) -> Iterator[Level]:
        """Every user's value in every period, by tier and then upward."""

        def within(layout: Layout, periods: int) -> Iterator[Level]:
            return (
                level_of(Cell(*each, periods), self.scenario.objective) for each in self.allotments(layout)
            )

        return heapq.merge(*itertools.starmap(within, durations.items()))

    def _rounding(self, criterion: Criterion, part: float) -> float:
        """For a total it is a part of one undamaged period, or a long outage would hide a real gain."""
        size = max(criterion.first, criterion.second)
        if criterion.name == "total flow":
            return part * self.total(self.undamaged) + _LAST_DIGITS * size
        return part * size

    def _margin(self, criterion: Criterion, tolerance: float) -> float:
        """The least gain that counts, given how closely the scenario's models can be solved."""
        networks = self.scenario.networks
        part = max(tolerance, precision(self.scenario))
        if criterion.name in ("shortfall", "value") and any(each.model is Model.DC for each in networks):
            part = max(part, _DC_TOLERANCE)
        return max(self._rounding(criterion, part), part * self._least_size(criterion))

    def _least_size(self, criterion: Criterion) -> float:
        match criterion.name:
            case "shortfall":
                return 1.0  # one user with nothing
            case "sum of priority × flow":
                return priority_flow(self.cells(self.undamaged))
            case "value":  # a hydraulic flow is known only to a part of its amount, however small it is
                piped = [
                    d
                    for each in self.scenario.networks
                    if each.model is Model.HYDRAULIC
                    for d in each.demands
                ]
                return max(
                    (d.amount / divisor(d, self.scenario.objective) for d in piped if d.amount), default=0.0
                )
        return 0.0
