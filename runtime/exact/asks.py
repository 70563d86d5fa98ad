"""A loss of flow or a shortfall as lacks behind cuts, and the cuts that lack most in one state.

Let each demand ask for some flow. Those behind a cut lack at least what they ask less what can enter, and the
lacks behind cuts that do not overlap add up. With the amounts as asks, that bounds the flow lost. A shortfall
is the integral of such lacks over a price on flow, at which a demand asks the less the higher it is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.formulations.unserved import Bottleneck
from fairmend.compiler.network import NO_JOB, FlowNetwork
from fairmend.compiler.problem import Outages, Problem
from fairmend.runtime.flows.capacity.cut_filling import CutFilling
from fairmend.runtime.flows.capacity.phases import Phase

_PRICES = (0.85, 0.5, 0.28, 0.14, 0.05, 0.0)  # of the price at which a typical demand asks for nothing


class Ask(NamedTuple):
    flows: Floats  # scaled, for each demand of one network
    worth: float  # of a unit of that flow, in the measure that is bounded


class Measure(NamedTuple):
    """By network: what each demand loses without a path, and ever larger asks."""

    weights: list[Floats]
    asks: dict[int, list[Ask]]


def flow_lost(problem: Problem) -> Measure:
    amounts = [network.demands.amount * network.unit for network in problem.networks]
    return Measure(
        amounts, {place: [Ask(each.demands.amount, each.unit)] for place, each in _cuttable(problem)}
    )


def shortfall(problem: Problem, tier: int) -> Measure:
    """At the price p, a demand with the need n and u users falls short by the part p × n ÷ 2u."""
    users = [1.0 * each.demands.users * (each.demands.tier == tier) for each in problem.networks]
    asks = {}
    for place, network in _cuttable(problem):
        need = network.demands.need
        if need is not None and (wanting := (need > 0) & (users[place] > 0)).any():
            highest = np.where(wanting, 2 * users[place] / np.where(wanting, need, 1), 1.0)
            prices = np.array(_PRICES) * 2 * users[place][wanting].sum() / need[wanting].sum()
            above = [wanting * users[place] * (1 - price / highest).clip(min=0) ** 2 for price in prices]
            bands = zip(pairwise(above), (-np.diff(prices)).tolist(), strict=True)
            asks[place] = [Ask((more - less) / width, width) for (less, more), width in bands]
    return Measure(users, asks)


def _cuttable(problem: Problem) -> Iterator[tuple[int, FlowNetwork]]:
    """The networks in which capacities limit one commodity."""
    for place, (network, stated) in enumerate(zip(problem.networks, problem.scenario.networks, strict=True)):
        fed_on_the_spot = len(problem.spots[place].job)  # by measures that no cut would see
        if stated.model.facts.reads_capacity and len(network.sources) == 1 and not fed_on_the_spot:
            yield place, network


class Cutter:
    """For one network. `vertex` is that of each demand in the rooted graph."""

    def __init__(self, network: FlowNetwork, asks: Sequence[Ask], vertex: Ints) -> None:
        capacities = network.capacities
        most = float(asks[-1].flows.sum())  # no arc need carry more
        self._network = network
        self._asks = asks
        self._vertex = vertex
        self._damaged = np.minimum(capacities.damaged, most)
        self._gain = np.minimum(capacities.undamaged, most) - self._damaged
        self._filling = CutFilling(network, [Phase(ask.flows > 0, 0 * ask.flows, ask.flows) for ask in asks])

    def bottlenecks(self, done: Floats, reached: Floats) -> Iterator[list[Bottleneck]]:
        """For each ask, the parts behind a minimum cut, with jobs and vertices so far done and reached."""
        capacity = self._damaged + self._gain * np.append(done, 0.0)[self._network.capacities.job]
        self._filling.fill(Outages(capacity[None], np.ones((1, len(self._vertex)), bool)))
        for phase, ask in enumerate(self._asks):
            yield list(self._parts(self._filling.behind_the_cut(phase), ask, capacity, reached))

    def _parts(self, behind: Mask, ask: Ask, capacity: Floats, reached: Floats) -> Iterator[Bottleneck]:
        arcs = self._network.arcs
        within = behind[arcs.tail] & behind[arcs.head]
        matrix = sparse.csr_array(
            (np.ones(within.sum()), (arcs.tail[within], arcs.head[within])), (len(behind),) * 2
        )
        part = csgraph.connected_components(matrix, directed=False)[1]
        sinks = self._network.demands.sink
        entering = np.flatnonzero(behind[arcs.head] & ~within)
        asked = np.bincount(part[sinks], ask.flows * reached[self._vertex] * behind[sinks], len(part))
        enters = np.bincount(part[arcs.head[entering]], capacity[arcs.row[entering]], len(part))
        for each in np.flatnonzero(asked > enters).tolist():
            rows = arcs.row[entering[part[arcs.head[entering]] == each]]
            yield self._bottleneck(ask, part[sinks] == each, rows)

    def _bottleneck(self, ask: Ask, demands: Mask, rows: Ints) -> Bottleneck:
        """No job need bring more than all that can be lacking, which makes the row far tighter."""
        vertices, vertex = np.unique(self._vertex[demands], return_inverse=True)
        asked = np.bincount(vertex, ask.flows[demands]).astype(np.float64)
        entering = float(self._damaged[rows].sum())
        mended = rows[self._network.capacities.job[rows] != NO_JOB]
        jobs, job = np.unique(self._network.capacities.job[mended], return_inverse=True)
        gain = np.minimum(np.bincount(job, self._gain[mended]), asked.sum() - entering)
        return Bottleneck(vertices, asked * ask.worth, entering * ask.worth, jobs, gain * ask.worth)
