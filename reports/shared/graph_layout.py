"""Places for the nodes of a network that has no coordinates, so that distances follow the number of hops.

Pivot MDS (Brandes and Pich) gives a start, and sparse stress majorisation (Ortmann, Klimenta and Brandes)
refines it. NetworkX's layouts need all pairs of nodes, which is too slow for a town.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints

_PIVOTS = 80
_NEAR_PAIRS = 40  # for each node
_UPDATES = 3e7  # terms × rounds
_GAP = 1.5  # between components, in hops
_ASPECT = 1.7


def graph_layout(size: int, tail: Ints, head: Ints) -> Floats:
    """A point for each node, the same in every run. Components stand in rows, the largest first."""
    if not size:
        return np.empty((0, 2))
    graph = sparse.csr_array((np.ones(len(tail), bool), (tail, head)), shape=(size, size))
    graph = graph + graph.T
    labels = csgraph.connected_components(graph)[1]
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    members.sort(key=len, reverse=True)
    points = np.zeros((size, 2))
    drawings = [_component(graph, nodes, _UPDATES * len(nodes) / size) for nodes in members]
    for nodes, drawing in zip(members, _in_rows(drawings), strict=True):
        points[nodes] = drawing
    return points


def _component(whole: sparse.csr_array, nodes: Ints, updates: float) -> Floats:
    if len(nodes) <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[: len(nodes)]
    graph = whole[nodes][:, nodes]
    pivots, hops = _pivots(graph)
    terms = _terms(graph, pivots, hops)
    rounds = int(min(updates / len(terms[0]), 10 * len(nodes), 300))
    points = _relaxed(_scaled_start(hops, terms), terms, max(rounds, 20))
    points -= points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]  # the long way runs across the page
    return np.asarray(points - points.min(axis=0))


def _pivots(graph: sparse.csr_array) -> tuple[Ints, Floats]:
    """Nodes that lie far apart, and the hops from each of them to every node."""
    pivots = []
    rows = []
    nearest = np.full(graph.shape[0], np.inf)
    for _ in range(min(graph.shape[0], _PIVOTS)):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(graph, indices=pivots[-1], unweighted=True))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


_Terms = tuple[Ints, Ints, Floats, Floats]
"""A node, another that it is measured against, the distance wanted, and the weight."""


def _terms(graph: sparse.csr_array, pivots: Ints, hops: Floats) -> _Terms:
    """Each node against its neighbourhood, and against each pivot on behalf of the nodes round that pivot."""
    pivot, node = np.nonzero(hops)
    region = np.bincount(hops.argmin(axis=0), minlength=len(pivots))
    far = hops[pivot, node]
    parts = [(node, pivots[pivot], far, np.minimum(region[pivot], far) / far**2)]
    seen = ring = sparse.eye_array(graph.shape[0], dtype=bool, format="csr")
    degree = np.diff(graph.indptr)
    for distance in range(1, 5) if len(pivots) < graph.shape[0] else ():
        if distance > 1 and degree[ring.indices].sum() > _NEAR_PAIRS * graph.shape[0]:
            break
        ring = (ring @ graph) > seen
        seen = seen + ring
        one, other = ring.nonzero()
        parts.append((one, other, np.full(len(one), float(distance)), np.full(len(one), distance**-2.0)))
    first, second, wanted, weight = map(np.concatenate, zip(*parts, strict=True))
    return first, second, wanted, weight


def _scaled_start(hops: Floats, terms: _Terms) -> Floats:
    squares = hops.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = vectors[:, :2] * np.sqrt(sizes[:2])
    node, other, wanted, _ = terms
    points *= wanted.mean() / np.hypot(*(points[node] - points[other]).T).mean()
    return np.asarray(points + np.random.default_rng(0).normal(0, 0.05, points.shape))  # twins must part


def _relaxed(start: Floats, terms: _Terms, rounds: int) -> Floats:
    node, other, wanted, weight = terms
    rows = sparse.csr_array((weight, (node, np.arange(len(node)))), shape=(len(start), len(node)))
    points = start[:, 0] + 1j * start[:, 1]
    total = rows.sum(axis=1)
    for _ in range(rounds):
        apart = points[node] - points[other]
        points += 0.9 * (rows @ (apart * (wanted / (np.abs(apart) + 1e-9) - 1))) / total
    return np.column_stack([points.real, points.imag])


def _in_rows(drawings: list[Floats]) -> list[Floats]:
    sizes = [drawing.max(axis=0, initial=0) + _GAP for drawing in drawings]
    width = max(sizes[0][0], np.sqrt(_ASPECT * sum(w * h for w, h in sizes)))
    placed = []
    x = 0.0
    top = 0.0
    row_height = 0.0
    for drawing, (w, h) in zip(drawings, sizes, strict=True):
        if x and x + w > width:
            x = 0.0
            top = top - row_height
            row_height = 0.0
        placed.append(drawing + np.array([x, top - h]))
        x = x + w
        row_height = max(row_height, h)
    return placed
