"""Finds the cuts that a solution of the time-indexed model breaks, such as a ring that feeds itself."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Mask, ints
from fairmend.compiler.connectivity.rooted import ROOT, RootedGraph, reachable
from fairmend.compiler.formulations.unserved import ConnectivityCut
from fairmend.runtime.clock import Clock

_BROKEN_BY = 0.02
_STEPS = 10_000  # SciPy's flows are whole numbers. Rounding may miss a cut, but cannot make a false one.


def broken_cuts(graph: RootedGraph, reached: Floats, in_tree: Floats, clock: Clock) -> list[ConnectivityCut]:
    """The values have a row for each period."""
    junction = np.bincount(graph.head, minlength=len(graph)) > 1
    suspects = junction & (_widest_paths(graph, in_tree) < reached - _BROKEN_BY)
    cuts: dict[ConnectivityCut, None] = {}
    for period in np.flatnonzero(suspects.any(axis=1)):
        capacity = (in_tree[period].clip(0, 1) * _STEPS).astype(np.int32) + 1  # ties go to fewer arcs
        matrix = sparse.csr_array((capacity, (graph.tail, graph.head)), (len(graph), len(graph)))
        for vertex in np.argsort(-reached[period], kind="stable").tolist():
            if suspects[period, vertex] and not clock.expired():
                inside = _behind_least_cut(matrix, vertex)
                arcs = np.flatnonzero(inside[graph.head] & ~inside[graph.tail])
                if in_tree[period, arcs].sum() < reached[period, vertex] - _BROKEN_BY:
                    cuts[ConnectivityCut(vertex, tuple(arcs.tolist()))] = None
                    suspects[period, inside] = False
    return list(cuts)


def _widest_paths(graph: RootedGraph, in_tree: Floats) -> Floats:
    """For each period and vertex, the most that one path from the root carries."""
    widest = np.zeros((len(graph), len(in_tree)))
    widest[ROOT] = 1.0
    grown = np.arange(len(graph)) == ROOT
    while grown.any():
        arcs = np.flatnonzero(grown[graph.tail])
        before = widest.copy()
        np.maximum.at(widest, graph.head[arcs], np.minimum(widest[graph.tail[arcs]], in_tree.T[arcs]))
        grown = (widest > before).any(axis=1)
    return widest.T


def _behind_least_cut(capacity: sparse.csr_array, vertex: int) -> Mask:
    """The smallest set round the vertex whose entering arcs are a minimum cut."""
    spare = capacity - csgraph.maximum_flow(capacity, ROOT, vertex).flow
    tail, head = (spare > 0).nonzero()
    return reachable(head, tail, ints([vertex]), capacity.shape[0])
