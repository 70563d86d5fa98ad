"""The paper's MILP: the repairs, and every network's routing in every period of the horizon."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.formulations.arc_flow import add_routing
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import NO_JOB, FlowNetwork
from fairmend.compiler.problem import Problem
from fairmend.compiler.time_indexed.nodes import ALWAYS, Working, add_working
from fairmend.compiler.time_indexed.repairs import Repairs, add_repairs, all_back_by, repair_terms
from fairmend.dsl.errors import FairmendError

MAX_COLUMNS = 1_000_000
MAX_PERIODS = 5_000

_PAPER_CAPACITY = 1024.0

UnitChoice = Callable[[FlowNetwork], float]
"""For a network, the user's flow that 1 stands for in the model."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """The paper's pairs (period, demand), over all networks, without the demands that want nothing."""

    flow: Ints  # the column f
    network: Ints
    demand: Ints
    period: Ints  # from 1
    repeats: Ints  # how many judged periods the pair stands for
    unit: Floats  # the user's flow that 1 stands for
    amount: Floats
    weight: Floats  # the pair's flow at level 1
    typical: Floats  # its amount or a usual capacity, whichever is less
    tier: Ints
    importance: Floats  # the paper's μ

    def __len__(self) -> int:
        return len(self.flow)


@dataclass(frozen=True, eq=False)
class Horizon:
    """Where the parts of the MILP lie. It has no objective yet."""

    periods: int
    repairs: Repairs
    working: Working
    pairs: Pairs


@dataclass(frozen=True, eq=False)
class Level:
    """The column α and, for each pair, the row `flow ≥ weight × α`."""

    column: Ints
    rows: Ints
    weight: Floats
    unit: float  # the level that 1 stands for


def paper_unit(network: FlowNetwork) -> float:
    """Brings the numbers to about 1000, where the paper's ε is well clear of a MILP solver's tolerances."""
    sizes = np.concatenate([network.capacities.undamaged, network.demands.amount])
    largest = sizes[sizes <= _most_flow(network)].max(initial=1.0)
    return network.unit / 2.0 ** max(math.floor(math.log2(_PAPER_CAPACITY / largest)), 0)


def add_horizon(builder: ModelBuilder, problem: Problem, unit_of: UnitChoice = paper_unit) -> Horizon:
    # Once everything is back all periods are alike, so the last one stands for the rest of the horizon.
    judged = problem.scenario.horizon or all_back_by(problem.jobs)
    periods = min(judged, all_back_by(problem.jobs))
    _check_size(problem, periods)
    repairs = add_repairs(builder, problem.jobs, periods)
    working = add_working(builder, problem.contraction.graph, repairs.back)
    repeats = np.ones(periods, np.int64)
    repeats[-1] += judged - periods
    parts = []
    for index, network in enumerate(problem.networks):
        network = _in_unit(network, unit_of(network))
        flows = _routings(builder, network, repairs.back, working.works[problem.contraction.vertex[index]])
        parts.append(_pairs(network, index, flows, repeats))
    return Horizon(periods, repairs, working, _joined(parts))


def add_level(builder: ModelBuilder, pairs: Pairs, rising: Mask) -> Level:
    """The rows of the pairs that are not `rising` start out free."""
    unit = 1 / math.sqrt(pairs.weight.min()) / math.sqrt(pairs.weight.max()) if len(pairs) else 1.0
    column = builder.columns(1, upper=np.inf if len(pairs) else 0)
    rows = builder.rows(len(pairs), lower=np.where(rising, 0, -np.inf))
    builder.add(rows, pairs.flow)
    builder.add(rows, column, -pairs.weight * unit)
    return Level(column, rows, pairs.weight * unit, unit)


def _routings(builder: ModelBuilder, network: FlowNetwork, back: Ints, works: Ints) -> Ints:
    """Add the network in every period, and return its flow columns by period and demand."""
    if not len(network.demands):
        return np.empty((back.shape[1], 0), np.int64)
    capacities = network.capacities
    most = _most_flow(network)
    ends = works[capacities.tail], works[capacities.head]
    gated = ((ends[0] != ALWAYS) | (ends[1] != ALWAYS))[:, 0]
    # A binary can only switch a finite capacity, and no capacity needs more than all the flow there is.
    capacity = np.minimum(capacities.undamaged, most)
    damaged = np.minimum(capacities.damaged, most)
    bare = replace(network, capacities=replace(capacities, undamaged=np.where(gated, 0.0, damaged)))
    routings = [add_routing(builder, bare) for _ in range(back.shape[1])]
    rows = np.stack([routing.capacities for routing in routings], axis=1)
    rows[gated] = _node_gates(builder, rows[gated], [e[gated] for e in ends], capacity[gated], damaged[gated])
    mended = capacities.job != NO_JOB
    builder.add(rows[mended], back[capacities.job[mended]], (damaged - capacity)[mended, None])
    return np.stack([routing.flows for routing in routings])


def _node_gates(
    builder: ModelBuilder, rows: Ints, ends: list[Ints], capacity: Floats, damaged: Floats
) -> Ints:
    """Close these capacities while a node at an end is out, and return new rows for repairs to widen."""
    usable = builder.columns(rows.shape)
    builder.add(rows, usable, -1)
    for works in ends:
        fails = works[:, 0] != ALWAYS
        gates = builder.rows(works[fails].shape, upper=0)
        builder.add(gates, usable[fails])
        builder.add(gates, works[fails], -capacity[fails, None])
    widened = builder.rows(rows.shape, upper=damaged[:, None])
    builder.add(widened, usable)
    return widened


def _most_flow(network: FlowNetwork) -> float:
    """A demand with no amount crosses some finite capacity."""
    amount = network.demands.amount
    capacity = network.capacities.undamaged
    unlimited = capacity[np.isfinite(capacity)].sum() if np.isinf(amount).any() else 0.0
    return float(amount[np.isfinite(amount)].sum() + unlimited)


def _in_unit(network: FlowNetwork, unit: float) -> FlowNetwork:
    demands = network.demands
    factor = network.unit / unit
    return replace(
        network,
        capacities=network.capacities.scaled(factor),
        demands=replace(demands, amount=demands.amount * factor, weight=demands.weight * factor),
        unit=unit,
    )


def _pairs(network: FlowNetwork, index: int, flows: Ints, repeats: Ints) -> Pairs:
    demands = network.demands
    capacity = network.capacities.undamaged
    period, demand = np.nonzero(np.broadcast_to(demands.amount > 0, flows.shape))
    usual = np.median(capacity[np.isfinite(capacity)]) if np.isfinite(capacity).any() else np.inf
    return Pairs(
        flow=flows[period, demand],
        network=np.full(len(demand), index),
        demand=demand,
        period=period + 1,
        repeats=repeats[period],
        unit=np.full(len(demand), network.unit),
        amount=demands.amount[demand],
        weight=demands.weight[demand],
        typical=np.minimum(demands.amount[demand], usual),
        tier=demands.tier[demand],
        importance=(demands.users * demands.priority)[demand],
    )


def _joined(parts: list[Pairs]) -> Pairs:
    nothing: NDArray[Any] = np.empty(0, np.int64)
    return Pairs(*(np.concatenate([nothing, *(getattr(p, f.name) for p in parts)]) for f in fields(Pairs)))


def _check_size(problem: Problem, periods: int) -> None:
    graph = problem.contraction.graph
    each_period = len(graph) + len(graph.tail) * bool(graph.needs)
    for network in problem.networks:
        each_period += len(network.sources) * (len(network.arcs.tail) + network.root)
        each_period += 2 * len(network.demands)
    size = periods * each_period + repair_terms(problem.jobs, periods)
    if size > MAX_COLUMNS or periods > MAX_PERIODS:
        raise FairmendError(
            f"the whole-horizon MILP is too large: it would have {periods:,} periods and about {size:,} "
            f"variables, and the limits are {MAX_PERIODS:,} and {MAX_COLUMNS:,}. Set a shorter `horizon`, or "
            "solve with the default method, `search`, which builds no such model."
        )
