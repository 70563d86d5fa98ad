"""What a reach graph says of one state, by graph searches. Its sweeps pay only over many states at once."""

from __future__ import annotations

from copy import copy

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Ints, Mask
from fairmend.compiler.connectivity.reach import ANY, ReachGraph

_LEAST_ARCS = 200
_MOST_SEARCHES = 16


class OneState:
    def __init__(self, graph: ReachGraph) -> None:
        self._graph = graph
        self._order = np.argsort(graph.tail, kind="stable")
        starts = np.searchsorted(graph.tail[self._order], np.arange(len(graph) + 1)).astype(np.int32)
        parts = np.zeros(len(graph.tail)), graph.head[self._order].astype(np.int32), starts
        self._pattern = sparse.csr_array(parts, shape=(len(graph), len(graph)))
        self._sources = np.setdiff1d(graph.source, [ANY])

    def is_quicker_for(self, states: int) -> bool:
        return len(self._order) >= _LEAST_ARCS and 0 < states * (1 + len(self._sources)) <= _MOST_SEARCHES

    def read(self, down: Mask) -> tuple[Mask, Mask]:
        """Which vertices work and which pairs have a path, given the jobs that are down."""
        graph = self._graph
        down = np.append(down, False)  # for NO_JOB
        works = ~down[graph.vertex_job]
        while True:
            usable = ~down[graph.arc_job] & works[graph.head]
            live = self._reached(graph.seeds, works, usable)
            failing = [
                vertex for vertex, any_of in graph.needs if works[vertex] and not live[list(any_of)].any()
            ]
            if not failing:
                break
            works[failing] = False
        joined = live[graph.sink]
        for source in self._sources:
            pairs = graph.source == source
            joined[pairs] = self._reached(np.array([source]), works, usable)[graph.sink[pairs]]
        return works, joined

    def _reached(self, starts: Ints, works: Mask, usable: Mask) -> Mask:
        matrix = copy(self._pattern)
        matrix.data = np.where(usable[self._order], 1.0, np.inf)
        reached: Mask = np.isfinite(csgraph.dijkstra(matrix, indices=starts[works[starts]], min_only=True))
        return reached
