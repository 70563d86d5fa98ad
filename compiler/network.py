"""One network as scaled arrays, with the way back to the user's names and units."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.expansion import is_isolation, isolation_of, worked_on
from fairmend.dsl.basic import need
from fairmend.dsl.ir import Demand, Element, LinkKind, Network, Scenario

NO_JOB = -1
"""Stands for "undamaged". As an index it picks a last, extra entry of an array over jobs."""


@dataclass(frozen=True, eq=False)
class Arcs:
    """Directed arcs, sorted by tail. Each draws on one capacity, and the two arcs of a `--` share theirs."""

    tail: Ints
    head: Ints
    row: Ints  # index into Capacities


class Effects(NamedTuple):
    """What the jobs make of the capacities: while `job` is down, the capacity `row` is at most `level`."""

    row: Ints
    job: Ints
    level: Floats


class Closures(NamedTuple):
    """The capacity `row` is 0 from when `isolation` is done until `repair` is."""

    row: Ints
    repair: Ints
    isolation: Ints

    def shut(self, down: Mask) -> tuple[Ints, Ints]:
        """The states and the rows, from a row of the jobs that are down in each state."""
        state, closure = np.nonzero(down[:, self.repair] & ~down[:, self.isolation])
        return state, self.row[closure]


class Holes(NamedTuple):
    """The pipes with a `leak`, which leaves their capacity, or a `burst`, which makes it 0."""

    row: Ints
    job: Ints
    area: Floats  # m²
    burst: Mask


@dataclass(frozen=True, eq=False)
class Capacities:
    """The capacity rows: one for each `->`, `--` and supply, and two for each `<->`.

    Under `model distance` a capacity is a speed, which is 1 when whole.
    """

    element: tuple[str, ...]  # the link, or the node that has the supply
    tail: Ints  # the root, for a supply
    head: Ints
    undamaged: Floats
    effects: Effects
    time: Floats  # to pass along it; 0 for a supply, and where none is given
    reactance: Floats  # likewise

    def levels(self, down: Mask) -> Floats:
        """Each capacity in each state, from a row of the jobs that are down in it."""
        levels = np.tile(self.undamaged, len(down))
        state, effect = np.nonzero(down[:, self.effects.job])
        np.minimum.at(
            levels, state * len(self.undamaged) + self.effects.row[effect], self.effects.level[effect]
        )
        return levels.reshape(len(down), len(self.undamaged))

    @cached_property
    def damaged(self) -> Floats:
        """With every job down."""
        damaged = self.undamaged.copy()
        np.minimum.at(damaged, self.effects.row, self.effects.level)
        return damaged

    @cached_property
    def job(self) -> Ints:
        """A job that by itself makes each capacity `damaged`, or NO_JOB. Bounds may leave out the others."""
        row, job, level = self.effects
        worst = level == self.damaged[row]
        jobs = np.full(len(self.undamaged), NO_JOB)
        jobs[row[worst]] = job[worst]
        return jobs

    def scaled(self, factor: float) -> Capacities:
        effects = self.effects._replace(level=self.effects.level * factor)
        return replace(self, undamaged=self.undamaged * factor, effects=effects)


@dataclass(frozen=True, eq=False)
class Demands:
    """A demand at `level`, the value that fairness compares, has the scaled flow `weight × level`."""

    name: tuple[str, ...]
    source: Ints  # the root, for `any`
    sink: Ints
    amount: Floats
    weight: Floats
    users: Ints
    tier: Ints  # counted from 0 over the tiers that the scenario uses
    priority: Floats
    need: Floats | None = None  # the flow that is basic service, where that bears on the plan

    def __len__(self) -> int:
        return len(self.name)


@dataclass(frozen=True, eq=False)
class FlowNetwork:
    """Nodes are numbered as declared. One more, the root, has an arc to each supply node."""

    name: str
    nodes: tuple[str, ...]
    arcs: Arcs
    capacities: Capacities
    demands: Demands
    unit: float  # the user's flow that 1 stands for
    closures: Closures  # paths take no notice of these, so they can only be fewer than they seem
    holes: Holes
    spread: float  # the largest capacity or amount that matters over the smallest, or the same of weights

    @property
    def root(self) -> int:
        return len(self.nodes)

    @cached_property
    def sources(self) -> Ints:
        """The node where each commodity starts. Demands with one source are one commodity."""
        return np.unique(self.demands.source)

    @cached_property
    def commodity(self) -> Ints:
        """Each demand's index into `sources`."""
        return np.searchsorted(self.sources, self.demands.source)

    def named(self, flows: Floats) -> dict[str, float]:
        """Scaled flows by demand name, in the user's units."""
        return dict(zip(self.demands.name, (flows * self.unit).tolist(), strict=True))


def lower_network(network: Network, scenario: Scenario) -> FlowNetwork:
    index = {node.name: i for i, node in enumerate(network.nodes)}
    rows = list(_capacity_rows(network, index))
    hit, job = _hits(rows, network.name, scenario)
    capacity = floats(row.capacity for row in rows)
    remaining = floats(job.remaining for job in scenario.jobs)[job]
    damaged = np.where(remaining > 0, capacity[hit], 0.0) * remaining  # no limit stays no limit, unless at 0%
    unit, spread = _scale(np.concatenate([capacity, damaged]), floats(d.amount for d in network.demands))
    if network.model.facts.reads_time:
        unit = 1.0
        capacity = np.ones(len(rows))
        damaged = remaining
    capacities = Capacities(
        element=tuple(row.element for row in rows),
        tail=ints(row.tail for row in rows),
        head=ints(row.head for row in rows),
        undamaged=capacity / unit,
        effects=Effects(hit, job, damaged / unit),
        time=floats(row.time for row in rows),
        reactance=floats(row.reactance for row in rows),
    )
    arcs = _arcs(capacities, ints(i for i, row in enumerate(rows) if row.shared))
    demands = _demands(network.demands, index, scenario, unit)
    if scenario.objective.fair and len(demands):  # sharing by weight can make flows this much smaller
        spread = max(spread, float(demands.weight.max() / demands.weight.min()))
    if not network.model.facts.steered:
        spread = 1.0  # no LP has to hold their numbers side by side
    row_of = {Element(network.name, row.element): place for place, row in enumerate(rows)}
    closures, holes = _closures(scenario, row_of), _holes(scenario, row_of)
    return FlowNetwork(network.name, tuple(index), arcs, capacities, demands, unit, closures, holes, spread)


def _hits(rows: Sequence[_Row], network: str, scenario: Scenario) -> tuple[Ints, Ints]:
    """Each capacity row and job that lowers it. A leak lowers none."""
    jobs = defaultdict(list)
    for number, job in enumerate(scenario.jobs):
        if (
            job.element.network == network
            and not is_isolation(job.element)
            and (not job.leak or job.leak.burst)
        ):
            jobs[worked_on(job.element).name].append(number)
    hits = [(place, job) for place, row in enumerate(rows) for job in jobs.get(row.element, ())]
    return ints(place for place, _ in hits), ints(job for _, job in hits)


def _closures(scenario: Scenario, row_of: Mapping[Element, int]) -> Closures:
    number = {job.element: j for j, job in enumerate(scenario.jobs)}
    found = [
        (row_of[link], j, number[isolation_of(job.element)])
        for j, job in enumerate(scenario.jobs)
        if job.isolate and job.element in row_of
        for link in (job.element, *job.isolate.closing)
        if link in row_of
    ]
    return Closures(*np.array(found, np.int64).reshape(-1, 3).T)


def _holes(scenario: Scenario, row_of: Mapping[Element, int]) -> Holes:
    leaks = {j: job.leak for j, job in enumerate(scenario.jobs) if job.leak and job.element in row_of}
    rows = ints(row_of[scenario.jobs[job].element] for job in leaks)
    bursts = np.array([leak.burst for leak in leaks.values()], bool)
    return Holes(rows, ints(leaks), floats(leak.area for leak in leaks.values()), bursts)


def tiers_in_order(scenario: Scenario) -> list[int | None]:
    used = {demand.tier for network in scenario.networks for demand in network.demands}
    return sorted(used, key=lambda tier: math.inf if tier is None else tier)


class _Row(NamedTuple):
    element: str
    tail: int
    head: int
    capacity: float
    shared: bool = False
    time: float = 0.0
    reactance: float = 0.0


def _capacity_rows(network: Network, index: dict[str, int]) -> Iterator[_Row]:
    for link in network.links:
        if link.capacity > 0:
            tail = index[link.tail]
            head = index[link.head]
            shared = link.kind is LinkKind.SHARED
            row = _Row(link.name, tail, head, link.capacity, shared, link.time or 0.0, link.reactance or 0.0)
            yield row
            if link.kind is LinkKind.DUPLEX:
                yield row._replace(tail=head, head=tail)
    for node in network.nodes:
        if node.supply > 0:
            yield _Row(node.name, len(index), index[node.name], node.supply)


def _arcs(capacities: Capacities, shared: Ints) -> Arcs:
    tail = np.concatenate([capacities.tail, capacities.head[shared]])
    head = np.concatenate([capacities.head, capacities.tail[shared]])
    row = np.concatenate([np.arange(len(capacities.tail)), shared])
    order = np.argsort(tail, kind="stable")
    return Arcs(tail[order], head[order], row[order])


def _demands(demands: tuple[Demand, ...], index: dict[str, int], scenario: Scenario, unit: float) -> Demands:
    rank = {tier: i for i, tier in enumerate(tiers_in_order(scenario))}
    by_share = scenario.objective.by_share
    basic = scenario.basic if scenario.objective.fair else None
    return Demands(
        name=tuple(d.name for d in demands),
        source=ints(len(index) if d.source is None else index[d.source] for d in demands),
        sink=ints(index[d.sink] for d in demands),
        amount=floats(d.amount for d in demands) / unit,
        weight=floats(d.amount if by_share else d.users for d in demands) / unit,
        users=ints(d.users for d in demands),
        tier=ints(rank[d.tier] for d in demands),
        priority=floats(d.priority for d in demands),
        need=floats(need(d, basic) for d in demands) / unit if basic else None,
    )


def _scale(capacities: Floats, amounts: Floats) -> tuple[float, float]:
    """The unit and the spread. Solvers' tolerances are absolute, so the small numbers should be near 1."""
    capacities = capacities[capacities <= amounts.sum()]  # larger ones can never be full
    if np.isfinite(capacities).all() and capacities.size and not np.isfinite(amounts.sum()):
        amounts = amounts[amounts <= capacities.sum()]  # larger ones can never be met
    sizes = np.concatenate([capacities, amounts])
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    if not sizes.size:
        return 1.0, 1.0
    smallest = float(sizes.min())
    largest = float(sizes.max())
    unit = min(max(smallest, largest / 1e4), math.sqrt(smallest) * math.sqrt(largest))
    return 2.0 ** math.floor(math.log2(unit)), largest / smallest  # a power of two scales without rounding
