"""The model `distance`: a demand gets its amount, times its normal time over its time now."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from fairmend.analysis.verify.models.delivery import Delivery
from fairmend.analysis.verify.paths import nearest_first
from fairmend.analysis.verify.states import Layout
from fairmend.dsl.ir import Demand


class Detours:
    """One network's flows in any state. `undamaged` is its layout with nothing damaged and no measure."""

    def __init__(self, undamaged: Layout) -> None:
        self._link_times = {link.name: link.time or 0.0 for link in undamaged.network.links}
        built = frozenset(undamaged.network.built)
        original = tuple(capacity for capacity in undamaged.capacities if capacity.name not in built)
        self._normal = self._times(replace(undamaged, capacities=original))

    def delivery(self, layout: Layout) -> Delivery:
        flows = {demand: layout.flow_at(demand, 0) for demand in layout.network.demands}
        for demand, now in self._times(layout).items():
            normal = self._normal.get(demand, math.inf)  # a measure may be a short cut, or the only way
            flows[demand] = layout.flow_at(demand, normal / now if now > normal else 1)
        return Delivery(flows)

    def _times(self, layout: Layout) -> dict[Demand, float]:
        """The time of the quickest path, for each demand that has one."""
        supplies = []
        steps: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for capacity in layout.capacities:
            for tail, head in capacity.arcs:
                if tail is None:
                    supplies.append(capacity.name)
                elif head is not None:
                    steps[tail].append((head, self._link_times[capacity.name] / capacity.remaining))
        demands = layout.network.demands
        reach = {
            source: dict(nearest_first(supplies if source is None else [source], steps.__getitem__))
            for source in {demand.source for demand in demands}
        }
        return {d: reach[d.source][d.sink] for d in demands if d.sink in reach[d.source]}
