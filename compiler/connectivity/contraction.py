"""Contracts the networks to a reach graph, dropping whatever cannot decide who has a path."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Ints, Mask, ints
from fairmend.compiler.connectivity.reach import ANY, ReachGraph
from fairmend.compiler.network import NO_JOB, FlowNetwork
from fairmend.dsl.ir import Element, Scenario


@dataclass(frozen=True, eq=False)
class Contraction:
    """A reach graph and the way back: by network, each node's vertex and each demand's pair."""

    graph: ReachGraph
    vertex: tuple[Ints, ...]  # the root too
    pair: tuple[Ints, ...]


def contract(scenario: Scenario, networks: Sequence[FlowNetwork]) -> Contraction:
    offsets = np.cumsum([0, *(network.root + 1 for network in networks)])[:-1].tolist()
    placed = list(zip(networks, offsets, strict=True))
    number = {Element(net.name, name): at + i for net, at in placed for i, name in enumerate(net.nodes)}
    node_job = _node_jobs(scenario, number, size=len(number) + len(networks))
    tail, head, arc_job = _join([_link_arcs(net, at) for net, at in placed], width=3)

    steady = node_job == NO_JOB
    steady[ints(number[need.node] for need in scenario.dependences)] = False
    vertex = _strong_components(len(steady), tail, head, steady[tail] & steady[head] & (arc_job == NO_JOB))
    vertex_job = np.full(vertex.max(initial=-1) + 1, NO_JOB)
    vertex_job[vertex] = node_job

    needs = tuple(
        (int(vertex[number[need.node]]), tuple(int(vertex[number[s]]) for s in need.supporters))
        for need in scenario.dependences
    )
    vertices = tuple(vertex[at : at + net.root + 1] for net, at in placed)
    lowered = list(zip(networks, vertices, strict=True))
    supporting = {s.network for need in scenario.dependences for s in need.supporters}
    seeds = np.unique(
        _join([_seeds(net, own, net.name in supporting)[None] for net, own in lowered], width=1)
    )
    ends, pair = np.unique(_join([_ends(*both) for both in lowered], width=2), axis=1, return_inverse=True)

    wanted = {*ends.ravel().tolist(), *seeds.tolist(), *(s for _, supporters in needs for s in supporters)}
    arcs = _without_dead_ends(_distinct(vertex[tail], vertex[head], arc_job), wanted)
    graph = ReachGraph(vertex_job, arcs[0], arcs[1], arcs[2], seeds, needs, ends[0], ends[1])
    pairs = np.split(pair.ravel(), np.cumsum([len(net.demands) for net in networks]))
    return Contraction(graph, vertices, tuple(pairs[:-1]))


def _join(parts: Sequence[Ints], width: int) -> Ints:
    return np.hstack([np.empty((width, 0), np.int64), *parts])


def _node_jobs(scenario: Scenario, number: dict[Element, int], size: int) -> Ints:
    node_job = np.full(size, NO_JOB)
    for j, job in enumerate(scenario.jobs):
        if job.element in number and job.remaining == 0:
            node_job[number[job.element]] = j
    return node_job


def _link_arcs(network: FlowNetwork, offset: int) -> Ints:
    arcs = network.arcs
    capacities = network.capacities
    job = np.where(capacities.damaged > 0, NO_JOB, capacities.job)[arcs.row]
    linked: Ints = np.stack([arcs.tail + offset, arcs.head + offset, job])[:, arcs.tail != network.root]
    return linked


def _strong_components(size: int, tail: Ints, head: Ints, keep: Mask) -> Ints:
    graph = sparse.csr_array((np.ones(keep.sum()), (tail[keep], head[keep])), shape=(size, size))
    labels: Ints = csgraph.connected_components(graph, connection="strong")[1].astype(np.int64)
    return labels


def _seeds(network: FlowNetwork, vertex: Ints, supports_others: bool) -> Ints:
    supplies = network.capacities.head[network.capacities.tail == network.root]
    return vertex[:-1] if supports_others and not len(supplies) else vertex[supplies]


def _ends(network: FlowNetwork, vertex: Ints) -> Ints:
    source = network.demands.source
    return np.stack([np.where(source == network.root, ANY, vertex[source]), vertex[network.demands.sink]])


def _distinct(tail: Ints, head: Ints, job: Ints) -> Ints:
    """Drop loops, repeats, and damaged arcs that run beside an undamaged one."""
    arcs = {arc for arc in zip(tail.tolist(), head.tolist(), job.tolist(), strict=True) if arc[0] != arc[1]}
    kept = sorted(arc for arc in arcs if arc[2] == NO_JOB or (arc[0], arc[1], NO_JOB) not in arcs)
    return np.array(kept, np.int64).reshape(-1, 3).T


def _without_dead_ends(arcs: Ints, wanted: set[int]) -> Ints:
    beside = defaultdict(set)
    for tail, head in arcs[:2].T.tolist():
        beside[tail].add(head)
        beside[head].add(tail)
    suspects = list(beside)
    while suspects:
        vertex = suspects.pop()
        if vertex in beside and vertex not in wanted and len(beside[vertex]) <= 1:
            for other in beside.pop(vertex):
                beside[other].discard(vertex)
                suspects.append(other)
    kept: Ints = arcs[:, np.isin(arcs[:2], ints(beside)).all(axis=0)]
    return kept
