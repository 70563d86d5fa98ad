"""Finds the node cuts that optimistic flows break, guided by an LP's prices.

A node cut holds tightly in many states, where the metric that it came from serves little but its own.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.runtime.flows.capacity.cuts import Cuts, node_cuts, shortest_distances
from fairmend.runtime.tolerances import BROKEN, TIE

_EVERY_NODE_UP_TO = 150


def broken_node_cuts(network: FlowNetwork, capacity: Floats, lengths: Floats, flows: Floats) -> Cuts | None:
    lengths = np.where(capacity > 0, lengths, np.inf)
    if len(network.sources) == 1:
        cuts: Cuts | None = _beyond_the_source(network, lengths)
    else:
        cuts = _worst_balls(network, np.minimum(capacity, 2 * flows.sum()), lengths, flows)
    if cuts is None or not (broken := cuts.broken(flows, capacity)).any():
        return None
    return cuts if broken.all() else cuts[np.flatnonzero(broken)]


def _beyond_the_source(network: FlowNetwork, lengths: Floats) -> Cuts:
    """With one source the lengths mark a minimum cut. Each connected part behind it is a cut of its own."""
    arcs = network.arcs
    sink = network.demands.sink
    size = network.root + 1
    behind = shortest_distances(network, lengths, network.sources)[0] > 0.5
    inner = behind[arcs.tail] & behind[arcs.head] & np.isfinite(lengths[arcs.row])
    graph = sparse.csr_array((np.ones(inner.sum()), (arcs.tail[inner], arcs.head[inner])), shape=(size, size))
    parts, part = csgraph.connected_components(graph, directed=False)
    entering = behind[arcs.head] & (part[arcs.tail] != part[arcs.head])
    inside = np.flatnonzero(behind[sink])
    capacities = part[arcs.head[entering]], arcs.row[entering]
    return node_cuts(network, parts, capacities, (part[sink[inside]], inside))


def _worst_balls(network: FlowNetwork, capacity: Floats, lengths: Floats, flows: Floats) -> Cuts | None:
    """Round each centre, the ball whose boundary is most overloaded: outward, inward, or both ways."""
    centres = np.arange(network.root + 1) if network.root <= _EVERY_NODE_UP_TO else network.sources
    rank = shortest_distances(network, lengths, centres).argsort(axis=1, kind="stable").argsort(axis=1)
    shared = len(network.arcs.tail) - len(network.capacities.tail)
    one_way = _one_way(network, rank, capacity, flows) if shared < len(network.capacities.tail) else None
    two_way = _two_way(network, rank, capacity, flows) if shared else None
    return one_way + two_way if one_way and two_way else one_way or two_way


def _one_way(network: FlowNetwork, rank: Ints, capacity: Floats, flows: Floats) -> Cuts | None:
    arcs = network.arcs
    demands = network.demands
    rank = np.vstack([rank, network.root - rank])  # what enters a ball leaves the rest
    load = _outward(rank[:, demands.source], rank[:, demands.sink], flows, network.root)
    room = _outward(rank[:, arcs.tail], rank[:, arcs.head], capacity[arcs.row], network.root)
    inside = distinct(_overloaded(rank, load, room))
    if not len(inside):
        return None
    cut, arc = np.nonzero(inside[:, arcs.tail] & ~inside[:, arcs.head])
    leaving = np.nonzero(inside[:, demands.source] & ~inside[:, demands.sink])
    return node_cuts(network, len(inside), (cut, arcs.row[arc]), leaving)


def _two_way(network: FlowNetwork, rank: Ints, capacity: Floats, flows: Floats) -> Cuts | None:
    capacities = network.capacities
    demands = network.demands
    load = _either_way(rank[:, demands.source], rank[:, demands.sink], flows, network.root)
    room = _either_way(rank[:, capacities.tail], rank[:, capacities.head], capacity, network.root)
    inside = _overloaded(rank, load, room)
    inside = distinct(inside ^ inside[:, :1])  # a ball and the rest of the network are one cut
    if not len(inside):
        return None
    crossing = np.nonzero(inside[:, capacities.tail] != inside[:, capacities.head])
    separated = np.nonzero(inside[:, demands.source] != inside[:, demands.sink])
    return node_cuts(network, len(inside), crossing, separated)


def _outward(first: Ints, second: Ints, size: Floats, balls: int) -> Floats:
    """For each centre and ball `i` (the ranks up to `i`), the size of what leads from inside to outside."""
    offset = np.arange(len(first))[:, None] * (balls + 1)
    outward = ((first < second) * size).ravel()
    cells = len(first) * (balls + 1)
    change = np.bincount((first + offset).ravel(), outward, cells)
    change -= np.bincount((second + offset).ravel(), outward, cells)
    return change.reshape(-1, balls + 1).cumsum(axis=1, dtype=np.float64)[:, :-1]


def _either_way(first: Ints, second: Ints, size: Floats, balls: int) -> Floats:
    return _outward(np.minimum(first, second), np.maximum(first, second), size, balls)


def _overloaded(rank: Ints, load: Floats, room: Floats) -> Mask:
    """Each centre's worst ball, if it is overloaded, as a row of nodes."""
    rounding = TIE * load.max() or 1.0  # a ball that nothing leaves has only this on both sides
    overload = load / (np.abs(room) + rounding)
    inside: Mask = (rank <= overload.argmax(axis=1)[:, None])[overload.max(axis=1) > 1 + BROKEN]
    return inside


def distinct(balls: Mask) -> Mask:
    return balls[list({ball.tobytes(): i for i, ball in enumerate(balls)}.values())]
