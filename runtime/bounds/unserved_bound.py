"""How many user-periods without a path no schedule can avoid."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Floats, Ints, floats, ints
from fairmend.compiler.connectivity.reach import ANY, ReachGraph
from fairmend.compiler.formulations.unserved import unserved_model
from fairmend.compiler.network import NO_JOB
from fairmend.dsl.errors import FairmendError
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.unserved import Unserved
from fairmend.runtime.scheduling.schedule import Schedule

_SOLVER_SLACK = 1e-6  # the part of its objective by which a MILP's bound may be too high


@dataclass(frozen=True, slots=True)
class UnservedBound:
    unserved: int
    order: list[int] | None = None  # what the model would do, if it found anything


def lone_demand_bound(service: Unserved) -> int:
    """What is left even if each demand is reconnected as early as it could be if it were the only one."""
    waits = np.clip(_earliest(service), 1, service.end) - 1
    return sum(int(users) * wait for users, wait in zip(service.weight.tolist(), waits.tolist(), strict=True))


def milp_bound(service: Unserved, known: Schedule, backend: Backend, clock: Clock) -> UnservedBound:
    """`known` is a good schedule, which tells how far ahead it is worth looking."""
    problem = service.problem
    waits = service.waits(np.array(known.restored, service.period_type)[:, None])[service.weight > 0]
    last = min(int(waits.max(initial=0)) * 5 // 4 + 1, service.end - 1)
    if last < 1 or clock.expired():
        return UnservedBound(0)
    unit = float(service.weight.max())
    built = unserved_model(
        problem.contraction.graph, problem.jobs, service.weight / unit, _earliest(service), last
    )
    try:
        solution = backend(built.model).solve(seconds=clock.left, cancelled=clock.expired)
    except FairmendError:  # a solver that takes no integers costs this bound, not the plan
        return UnservedBound(0)
    bound = (built.offset * (1 - _SOLVER_SLACK) + solution.bound) * unit
    unserved = math.ceil(bound) if bound > 0 else 0
    if solution.values is None:
        return UnservedBound(unserved)
    periods_done = solution.values[built.done].round().sum(axis=0)
    return UnservedBound(unserved, np.argsort(-periods_done, kind="stable").tolist())


def _earliest(service: Unserved) -> Ints:
    """For each pair a period before which it has no path: its jobs must each end, and add up to some work."""
    graph = service.problem.contraction.graph
    jobs = service.problem.jobs
    alone = graph.timeline(ints(jobs.earliest_end)[:, None])[1][:, 0]
    work = least_work(graph, floats(jobs.work))
    shared = np.ceil(np.where(np.isfinite(work), work, 0) / max(sum(jobs.crew_size), 1)).astype(np.int64) + 1
    earliest: Ints = np.maximum(alone, shared)
    return earliest


def least_work(graph: ReachGraph, work: Floats) -> Floats:
    """For each pair, work that must be done before it has a path. Supporters may need more."""
    work = np.append(work, 0.0)
    size = len(graph)
    tail, head, job = _cheapest_arcs(graph, work)
    lengths = sparse.csr_array((work[job] + work[graph.vertex_job[head]], (tail, head)), (size + 1, size + 1))
    sources, row = np.unique(np.where(graph.source == ANY, size, graph.source), return_inverse=True)
    least: Floats = csgraph.dijkstra(lengths, indices=sources)[row, graph.sink]
    return least


def _cheapest_arcs(graph: ReachGraph, work: Floats) -> tuple[Ints, Ints, Ints]:
    """The tail, head and job of each arc that has no cheaper twin. One more vertex feeds the seeds."""
    tail = np.concatenate([graph.tail, np.full(len(graph.seeds), len(graph))])
    head = np.concatenate([graph.head, graph.seeds])
    job = np.concatenate([graph.arc_job, np.full(len(graph.seeds), NO_JOB)])
    order = np.lexsort((work[job], head, tail))
    cheapest = order[np.unique((tail * len(graph) + head)[order], return_index=True)[1]]
    return tail[cheapest], head[cheapest], job[cheapest]
