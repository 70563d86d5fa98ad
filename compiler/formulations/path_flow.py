"""One network in one period with flows on paths, which are added as they are found to be worth having.

With many sources this has far fewer rows than flows on arcs: one for each demand and each capacity.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.formulations.arc_flow import Routing
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import FlowNetwork


def add_path_routing(builder: ModelBuilder, network: FlowNetwork) -> tuple[Routing, Ints]:
    """The routing with no path yet, and for each demand the row `its paths' flow ≥ its flow`."""
    flows = builder.columns(len(network.demands), upper=network.demands.amount)
    delivery = builder.rows(len(flows), lower=0)
    builder.add(delivery, flows, -1)
    capacities = builder.rows(len(network.capacities.undamaged), upper=network.capacities.undamaged)
    return Routing(flows, capacities), delivery


def arc_graph(network: FlowNetwork, lengths: Floats) -> sparse.csr_array:
    """Built from its parts, so that lengths of 0 and parallel arcs stay as they are."""
    arcs = network.arcs
    size = network.root + 1
    starts = np.searchsorted(arcs.tail, np.arange(size + 1)).astype(np.int32)
    return sparse.csr_array((lengths[arcs.row], arcs.head.astype(np.int32), starts), shape=(size, size))


def paths_shorter_than(network: FlowNetwork, lengths: Floats, longest: Floats) -> tuple[Ints, Ints, Ints]:
    """The demands that have such a path, and the (position among those, capacity) pairs on their shortest."""
    distance, before = csgraph.dijkstra(
        arc_graph(network, lengths), indices=network.sources, return_predecessors=True
    )
    demands = np.flatnonzero(distance[network.commodity, network.demands.sink] < longest)
    arcs = network.arcs
    size = network.root + 1
    order = np.lexsort((lengths[arcs.row], arcs.head, arcs.tail))  # the shortest of parallel arcs first
    ends = (arcs.tail * size + arcs.head)[order]
    path = np.arange(len(demands))
    commodity = network.commodity[demands]
    node = network.demands.sink[demands]
    paths = [path[:0]]
    steps = [path[:0]]
    while len(path):
        previous = before[commodity, node].astype(np.int64)
        paths.append(path)
        steps.append(previous * size + node)
        onward = previous != network.sources[commodity]
        path = path[onward]
        commodity = commodity[onward]
        node = previous[onward]
    return demands, np.concatenate(paths), arcs.row[order[np.searchsorted(ends, np.concatenate(steps))]]
