"""Cuts that held demands back in one LP. The same cuts settle most demands of later states without one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from fairmend.analysis.verify.routing import Mask, Rise, Routing


class Cut(NamedTuple):
    """In any routing, the flows of the `crossing` demands add up to no more than `capacity`."""

    crossing: Mask
    capacity: float


class CutPool:
    """Sets of places in one network. Any set gives a true cut, so it does not matter how they were found."""

    def __init__(self) -> None:
        self._sides: dict[bytes, Mask] = {}

    def cuts(self, routing: Routing) -> Iterator[Cut]:
        return _cuts(routing, self._sides.values())

    def learn(self, routing: Routing, rise: Rise) -> Iterator[Cut]:
        """Add what each stopped demand can reach without using a full capacity, and return the new cuts."""
        free = ~rise.full[routing.rows]
        size = len(routing.places)
        arcs = sparse.csr_array(
            (np.ones(free.sum()), (routing.tails[free], routing.heads[free])), (size, size)
        )
        sides = []
        for source in np.unique(routing.sources[rise.stopped]):
            inside = np.isin(np.arange(size), breadth_first_order(arcs, source, return_predecessors=False))
            sides += [inside, ~inside]
        fresh = {side.tobytes(): side for side in sides if side.tobytes() not in self._sides}
        self._sides |= fresh
        return _cuts(routing, fresh.values())


def _cuts(routing: Routing, sides: Iterable[Mask]) -> Iterator[Cut]:
    for inside in sides:
        leaving = np.zeros(len(routing.capacities), dtype=bool)
        leaving[routing.rows[inside[routing.tails] & ~inside[routing.heads]]] = True
        crossing = inside[routing.sources] & ~inside[routing.sinks]
        if leaving[routing.rows[~inside[routing.tails] & inside[routing.heads]]].all():
            crossing |= ~inside[routing.sources] & inside[routing.sinks]  # the ways in share those capacities
        yield Cut(crossing, float(routing.capacities[leaving].sum() + routing.given[crossing].sum()))
