"""Who waits for which jobs, if everybody keeps the path by which a given schedule first reaches them.

A schedule never leaves more waiting than that, and the given one leaves just as much.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Mask, ints
from fairmend.compiler.connectivity.rooted import RootedGraph
from fairmend.compiler.network import NO_JOB
from fairmend.runtime.paths.waiting import Waiting


@dataclass(frozen=True, eq=False)
class Awaiting:
    """A node is back when the last of its inputs is. The first nodes are the jobs, which have none."""

    inputs: Sequence[Sequence[int]]  # earlier nodes
    weight: Floats
    at_stake: float  # the weight of the last tier
    end: int  # the first period that is not judged

    def times(self, factor: float) -> Awaiting:
        return replace(self, weight=self.weight * factor, at_stake=self.at_stake * factor)

    def matters(self, jobs: int) -> Mask:
        """Whether anybody waits for each job."""
        matters = (self.weight > 0).tolist()
        for node in reversed(range(jobs, len(self.inputs))):
            for each in self.inputs[node]:
                matters[each] |= matters[node]
        return np.array(matters[:jobs], bool)


def awaiting(
    waiting: Waiting, at_stake: Floats, restored: Sequence[int], worth: Floats | None = None
) -> Awaiting:
    """`at_stake` is the last tier's part of the weights, and `worth` what jobs bring beyond paths."""
    graph = waiting.rooted
    jobs = len(restored)
    tail, head = _precedence(graph, restored)
    # Vertices that depend on each other in a ring come back together.
    matrix = sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(jobs + len(graph),) * 2)
    ring = csgraph.connected_components(matrix, connection="strong")[1]
    before: dict[int, set[int]] = {each: set() for each in ring[jobs:].tolist()}
    for earlier, later in zip(ring[tail].tolist(), ring[head].tolist(), strict=True):
        if earlier != later:
            before[later].add(earlier)
    node = dict(zip(ring[:jobs].tolist(), range(jobs), strict=True))
    inputs: list[Sequence[int]] = [()] * jobs
    for each in TopologicalSorter(before).static_order():
        own = sorted({node[earlier] for earlier in before.get(each, ()) if earlier in node})
        if own:
            node[each] = own[0] if len(own) == 1 else len(inputs)
            inputs += [own] * (len(own) > 1)
    sinks = ints(node.get(each, len(inputs)) for each in ring[jobs + graph.sink].tolist())
    weight = np.bincount(sinks, waiting.weight, len(inputs) + 1)[:-1].astype(np.float64)
    worth = np.zeros(jobs) if worth is None else worth
    weight[:jobs] += worth
    return Awaiting(inputs, weight, float(at_stake @ (sinks < len(inputs)) + worth.sum()), waiting.end)


def _precedence(graph: RootedGraph, restored: Sequence[int]) -> tuple[list[int], list[int]]:
    """Arcs from what is awaited to what waits for it. The vertices are numbered after the jobs."""
    jobs = len(restored)
    reached, entering = graph.growth(ints(restored))
    heads = (graph.head[entering] + jobs).tolist()
    arcs = [
        *zip((graph.tail[entering] + jobs).tolist(), heads, strict=True),
        *zip(graph.arc_job[entering].tolist(), heads, strict=True),
        *zip(graph.vertex_job.tolist(), range(jobs, jobs + len(graph)), strict=True),
        *((jobs + int(any_of[reached[any_of].argmin()]), jobs + vertex) for vertex, any_of in graph.needs),
    ]
    kept = [arc for arc in arcs if arc[0] != NO_JOB]
    return [tail for tail, _ in kept], [head for _, head in kept]
