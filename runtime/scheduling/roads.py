"""How long a trip takes in each state of the damage.

A site is a number: each job's own, and after those one for each crew's depot.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.expansion import is_isolation, worked_on
from fairmend.compiler.jobs import State, link_periods
from fairmend.compiler.network import NO_JOB
from fairmend.compiler.problem import Problem
from fairmend.dsl.ir import Element
from fairmend.dsl.sites import job_sites
from fairmend.runtime.scheduling.schedule import NEVER

_HALF = 0.5 + 1e-9  # a half rounds upward, even where adding up the links has left it a little short
_A_LITTLE = 1e-3  # of two ways that take as much work to open, the quicker wins
_TRIPS_KEPT = 16_000_000


class Roads:
    """The network of `travel on`. No repair makes a trip longer."""

    def __init__(self, problem: Problem) -> None:
        scenario = problem.scenario
        place = [network.name for network in scenario.networks].index(scenario.travel_on or "")
        network = scenario.networks[place]
        self._problem = problem
        self._names = [node.name for node in network.nodes]
        number = {name: node for node, name in enumerate(self._names)}
        job_of = {
            job.element: j
            for j, job in enumerate(scenario.jobs)
            if not (job.serves or is_isolation(job.element) or (job.leak and not job.leak.burst))
        }
        timed = zip(network.links, link_periods(network, scenario), strict=True)
        links = [(link, periods) for link, periods in timed if link.capacity > 0]

        tails = [number[link.tail] for link, _ in links]
        heads = [number[link.head] for link, _ in links]
        self._arcs = _Arcs(len(number), ints(tails + heads), ints(heads + tails))
        self._job = np.tile(
            ints(job_of.get(Element(network.name, link.name), NO_JOB) for link, _ in links), 2
        )
        self._whole = np.tile(floats(periods for _, periods in links), 2)
        remaining = floats([*(job.remaining for job in scenario.jobs), 1.0])[self._job]
        self._damaged = np.divide(
            self._whole, remaining, np.full_like(remaining, np.inf), where=remaining > 0
        )

        self._vertex = problem.contraction.vertex[place][: len(number)]
        self._depends = any(need.node.network == network.name for need in scenario.dependences)
        own = sum(1 << j for element, j in job_of.items() if element.network == network.name)
        self.jobs: State = problem.jobs.all_down if self._depends else own
        """The jobs that can change a trip."""

        depots = [(crew.at.name if crew.at else self._names[0],) for crew in scenario.crews]
        repairs = tuple(job for job in scenario.jobs if worked_on(job.element) == job.element)
        of_jobs = job_sites(replace(scenario, jobs=repairs))
        sites = [*(of_jobs[worked_on(job.element)] for job in scenario.jobs), *depots]
        self._ends = ints(number[site[end]] for site in sites for end in (0, -1)).reshape(-1, 2)
        self._trips = lru_cache(_TRIPS_KEPT // (len(sites) + 50))(self._find_trips)
        self._graph = lru_cache(4)(self._find_graph)
        self.size = len(self._whole) + len(number)
        """The nodes and arcs that one search for trips visits."""

    def depot(self, crew: int) -> int:
        return len(self._problem.scenario.jobs) + crew

    def trips(self, site: int, down: State) -> Ints:
        """The working periods that it takes from this site to each, or NEVER."""
        return self._trips(site, down & self.jobs)

    def trip(self, site: int, goal: int, down: State) -> int:
        """The same for one goal. Most trips are as long with every road down as with none."""
        least: int = self._trips(site, 0).item(goal)
        if not down & self.jobs or least == self._trips(site, self.jobs).item(goal):
            return least
        return int(self.trips(site, down)[goal])

    def within_reach(self, sites: Sequence[int], down: State) -> Mask:
        """The sites to which a trip can be made from one of these."""
        reached: Mask = np.isfinite(self._times(np.unique(self._ends[sites]), down)[self._ends].min(axis=1))
        return reached

    def way(self, site: int, goal: int, down: State) -> tuple[str, str]:
        """The nodes at which the quickest trip begins and ends."""
        origins, ends = np.unique(self._ends[site]), self._ends[goal]
        if len(origins) == 1 and ends[0] == ends[1]:
            return self._names[origins[0]], self._names[ends[0]]
        times = np.array([self._times(ints([origin]), down)[ends] for origin in origins])
        origin, end = np.unravel_index(times.argmin(), times.shape)
        return self._names[origins[origin]], self._names[ends[end]]

    def clearing(self, sites: Sequence[int], goal: int, state: State) -> list[int]:
        """The jobs of least work that open a way from one of these sites to the goal, nearest first."""
        down = np.append(self._problem.jobs.down([state])[0], False)
        node_job = self._problem.contraction.graph.vertex_job[self._vertex]
        node_job[self._ends[sites]] = NO_JOB
        gates = np.stack([node_job[self._arcs.tail], np.where(np.isinf(self._damaged), self._job, NO_JOB)])
        work = floats([*self._problem.jobs.work, 0.0]) * down
        lengths = work[gates].sum(axis=0) + self._whole * _A_LITTLE
        arcs = self._arcs.path(np.unique(self._ends[sites]), self._ends[goal], lengths)
        return [job for job in gates[:, arcs].T.ravel().tolist() if down[job]]

    def _find_trips(self, site: int, down: State) -> Ints:
        times = self._times(self._ends[site], down)[self._ends].min(axis=1)
        periods: Ints = np.minimum(times + _HALF, NEVER).astype(np.int64)
        return periods

    def _times(self, origins: Ints, down: State) -> Floats:
        """A trip may begin at a node that does not work."""
        graph, works = self._graph(down & self.jobs, ())
        if not works[origins].all():
            graph, _ = self._graph(down & self.jobs, tuple(origins.tolist()))
        times: Floats = csgraph.dijkstra(graph, indices=origins, min_only=True)
        return times

    def _find_graph(self, state: State, origins: tuple[int, ...]) -> tuple[sparse.csr_array, Mask]:
        """The times along the arcs, and the nodes that can be passed."""
        down = np.append(self._problem.jobs.down([state])[0], False)  # for NO_JOB
        passable = self._works(down)
        passable[ints(origins)] = True
        lengths = np.where(down[self._job], self._damaged, self._whole)
        return self._arcs.matrix(np.where(passable[self._arcs.tail], lengths, np.inf)), passable

    def _works(self, down: Mask) -> Mask:
        graph = self._problem.contraction.graph
        if not self._depends:
            return ~down[graph.vertex_job[self._vertex]]
        works: Mask = graph.timeline(down[:-1, None].astype(np.int8))[0][self._vertex, 0] == 0
        return works


class _Arcs:
    """A graph whose lengths change from one search to the next."""

    def __init__(self, size: int, tail: Ints, head: Ints) -> None:
        self.tail = tail
        self._head = head
        pairs, self._pair = np.unique(tail * size + head, return_inverse=True)
        firsts = np.searchsorted(pairs // size, np.arange(size + 1))
        parts = np.ones(len(pairs)), (pairs % size).astype(np.int32), firsts.astype(np.int32)
        self._graph = sparse.csr_array(parts, shape=(size, size))

    def path(self, origins: Ints, goals: Ints, lengths: Floats) -> list[int]:
        """The arcs of a shortest path, or none."""
        distances, before, _ = csgraph.dijkstra(
            self.matrix(lengths), indices=origins, min_only=True, return_predecessors=True
        )
        arcs = []
        node = goals[distances[goals].argmin()]
        while before[node] >= 0:
            between = np.flatnonzero((self.tail == before[node]) & (self._head == node))
            arcs.append(int(between[lengths[between].argmin()]))
            node = before[node]
        return arcs[::-1]

    def matrix(self, lengths: Floats) -> sparse.csr_array:
        matrix = copy(self._graph)
        matrix.data = np.full(len(matrix.data), np.inf)
        np.minimum.at(matrix.data, self._pair, lengths)
        return matrix
