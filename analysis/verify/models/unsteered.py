"""One entry to the models that fix the flows by themselves."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from fairmend.analysis.verify.models.delivery import Delivery
from fairmend.analysis.verify.models.distance import Detours
from fairmend.analysis.verify.models.hydraulic import Pressures
from fairmend.analysis.verify.ranking import Allocator, Allotment, in_order
from fairmend.analysis.verify.states import Layout, is_steered, layouts, normal_state
from fairmend.dsl.ir import Basic, Model, Network, Objective, Scenario


class Unsteered:
    """The flows of a scenario's unsteered networks. `spend` is told the size of each state that is solved."""

    def __init__(self, scenario: Scenario, spend: Callable[[int], None] = lambda size: None) -> None:
        self._scenario = scenario
        self._spend = spend
        self._models: dict[str, Detours | Pressures] = {}

    def delivery(self, layout: Layout) -> Delivery:
        name = layout.network.name
        if name not in self._models:
            self._models[name] = self._model(layout.network)
        self._spend(len(layout.capacities))
        return self._models[name].delivery(layout)

    def _model(self, network: Network) -> Detours | Pressures:
        measures = normal_state(self._scenario)
        if network.model is Model.HYDRAULIC:
            return Pressures(network, measures)
        undamaged = next(x for x in layouts(self._scenario, measures) if x.network.name == network.name)
        return Detours(undamaged)

    def beside(self, steered: Allocator) -> Allocator:
        """An allocator for every network, which leaves those that can be steered to `steered`."""

        def maximum(layout: Layout) -> float:
            if is_steered(layout.network):
                return steered.maximum(layout)
            return math.fsum(self.delivery(layout).flows.values())

        def fill(layout: Layout, objective: Objective, basic: Basic | None) -> Iterator[Allotment]:
            if is_steered(layout.network):
                return steered.fill(layout, objective, basic)
            return in_order(self.delivery(layout).flows, objective)

        return Allocator(maximum, fill)
