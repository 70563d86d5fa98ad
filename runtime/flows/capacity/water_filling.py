"""Progressive filling on a pool of cuts alone: plain arithmetic, and at least as fair as the truth."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.runtime.flows.capacity.cuts import Cuts, ceilings, finite, is_small, single_node_cuts
from fairmend.runtime.flows.capacity.phases import phases
from fairmend.runtime.flows.protocol import Earlier
from fairmend.runtime.tolerances import BROKEN, TIE, precision_for

_ROUNDS_AT_A_TIME = 8


class Pool(Protocol):
    def add(self, cuts: Cuts) -> None: ...

    def allows(self, flows: Floats, capacity: Floats) -> bool: ...

    def fill(self, outages: Outages, depth: int | None = None, earlier: Earlier = ()) -> tuple[Floats, Mask]:
        """The flows in each state, and the demands that are still unsaturated after `depth` rounds.

        An unsaturated demand has the flow of the level reached, or 0 if its tier has not begun.
        """
        ...


def new_pool(network: FlowNetwork, dense: bool) -> Pool:
    pool: Pool = DensePool(network) if dense and is_small(network) else SparsePool(network)
    pool.add(single_node_cuts(network))
    return pool


class DensePool:
    """For small networks: many states at once, one level a round."""

    def __init__(self, network: FlowNetwork) -> None:
        self._demands = network.demands
        self._amount = ceilings(network)
        self._rounding = precision_for(network.spread).leftover
        self._phases = phases(network)
        self._capacities = len(network.capacities.undamaged)
        # A column for each cut, its lengths above its distances, and then room for more.
        self._store = np.empty((self._capacities + len(network.demands), 0))
        self._lengths, self._distances = np.split(self._store, [self._capacities])

    def add(self, cuts: Cuts) -> None:
        before = self._lengths.shape[1]
        count = before + len(cuts)
        if count > self._store.shape[1]:
            self._store = np.hstack([self._store, np.empty((len(self._store), count))])
        self._lengths = self._store[: self._capacities, :count]
        self._distances = self._store[self._capacities :, :count]
        self._lengths[:, before:] = cuts.lengths.T
        self._distances[:, before:] = cuts.distances.T

    def allows(self, flows: Floats, capacity: Floats) -> bool:
        return bool((flows @ self._distances <= (finite(capacity) @ self._lengths) * (1 + BROKEN)).all())

    def fill(self, outages: Outages, depth: int | None = None, earlier: Earlier = ()) -> tuple[Floats, Mask]:
        room = finite(outages.capacity) @ self._lengths
        flows = np.zeros(outages.reachable.shape)
        unsaturated = outages.reachable & (self._amount > 0)
        for state, before in enumerate(earlier if len(self._phases) == 1 else ()):
            if before is not None:
                kept = self._unaffected(before, room[state])
                flows[state] = before * kept
                unsaturated[state] = unsaturated[state] & ~kept
        begun = np.ones(len(flows), bool)
        wanting = unsaturated
        for phase in self._phases:
            mine = phase.unsaturated(flows) & wanting & begun[:, None]
            flows[mine] = 0.0  # they rise through their floors again
            with np.errstate(divide="ignore", invalid="ignore"):
                left = self._fill_phase(flows, mine, phase.ceiling, room, depth or len(self._demands))
            unsaturated = (unsaturated & ~mine) | left
            begun &= ~left.any(axis=1)
        return flows, unsaturated

    def _unaffected(self, flows: Floats, room: Floats) -> Mask:
        """The demands of an earlier filling that saturate before any cut that it breaks is full."""
        broken = np.flatnonzero(flows @ self._distances > room * (1 + BROKEN))
        level = flows / self._demands.weight
        order = level.argsort()
        distances = self._distances[:, broken]
        # The load on each cut at the moment when each demand saturates.
        settled = (distances * flows[:, None])[order].cumsum(axis=0)
        slopes = (distances * self._demands.weight[:, None])[order[::-1]].cumsum(axis=0)[::-1]
        load = settled + level[order, None] * np.vstack([slopes[1:], np.zeros(len(broken))])
        kept: Mask = level < level[order][(load >= room[broken]).any(axis=1)].min(initial=np.inf) / (1 + TIE)
        return kept

    def _fill_phase(
        self, flows: Floats, unsaturated: Mask, ceiling: Floats, room: Floats, depth: int
    ) -> Mask:
        """Raise the demands in `flows`, and return those that are not saturated after `depth` rounds."""
        slack = room - flows @ self._distances if flows.any() else room.copy()
        tolerance = room * self._rounding
        unsaturated = unsaturated.copy()
        level = np.zeros((len(flows), 1))
        while depth and unsaturated.any():
            # A few rounds at a time, on the demands and cuts that still matter.
            some = np.flatnonzero(unsaturated.any(axis=0))
            theirs = self._demands.weight[some], ceiling[some], self._distances[some]
            rounds = min(depth, _ROUNDS_AT_A_TIME)
            gained, unsaturated[:, some], level = _rounds(
                *theirs, slack, tolerance, unsaturated[:, some], rounds
            )
            flows[:, some] += gained
            depth -= rounds
        flows += np.where(unsaturated, level, 0.0) * self._demands.weight
        return unsaturated


def _rounds(
    weight: Floats,
    amount: Floats,
    distances: Floats,
    slack: Floats,
    tolerance: Floats,
    unsaturated: Mask,
    rounds: int,
) -> tuple[Floats, Mask, Floats]:
    """The flows of the demands that saturate, those still unsaturated, and the level. It uses up `slack`."""
    flows = np.zeros(unsaturated.shape)
    full_at = amount / weight
    first_full = full_at.min()
    for _ in range(rounds):
        slope = (unsaturated * weight) @ distances
        limit = slack * (slack > tolerance) / slope  # NaN or infinite if nobody rises
        level = np.fmin.reduce(limit, axis=1, keepdims=True, initial=np.inf)
        tight = limit <= level * (1 + TIE)
        met = None
        if level.max() >= first_full:
            # Demands met in full free room for the rest, so in that round no cut is full yet.
            met = unsaturated & (full_at <= level)
            tight &= ~met.any(axis=1, keepdims=True) & np.isfinite(level)
        cuts = np.nonzero(tight.any(axis=0))[0]
        done = unsaturated & (tight.take(cuts, axis=1) @ distances.take(cuts, axis=1).T > 0)
        if met is not None:
            done |= met
        gained = np.minimum(level * weight, amount) * done
        flows += gained
        who = np.nonzero(done.any(axis=0))[0]
        slack -= gained.take(who, axis=1) @ distances.take(who, axis=0)
        unsaturated = unsaturated ^ done
        if not np.count_nonzero(unsaturated):
            break
    return flows, unsaturated, level


class SparsePool:
    """For large networks: one state at a time, saturating in one round every cut that nothing undercuts."""

    def __init__(self, network: FlowNetwork) -> None:
        self._demands = network.demands
        self._amount = ceilings(network)
        self._rounding = precision_for(network.spread).leftover
        self._phases = phases(network)
        self._cuts: Cuts | None = None

    def add(self, cuts: Cuts) -> None:
        added = cuts.as_sparse()
        self._cuts = added if self._cuts is None else self._cuts + added

    def allows(self, flows: Floats, capacity: Floats) -> bool:
        return self._cuts is None or not self._cuts.broken(flows, capacity).any()

    def fill(self, outages: Outages, depth: int | None = None, earlier: Earlier = ()) -> tuple[Floats, Mask]:
        flows = np.zeros(outages.reachable.shape)
        unsaturated = outages.reachable & (self._amount > 0)
        if depth is not None:
            return flows, unsaturated  # who has a path is all that is cheap to know here
        for state, capacity in enumerate(outages.capacity):
            for phase in self._phases:
                mine = phase.unsaturated(flows[state]) & unsaturated[state]
                flows[state, mine] = 0.0  # they rise through their floors again
                self._fill_phase(flows[state], mine, phase.ceiling, capacity)
        return flows, np.zeros_like(unsaturated)

    def _fill_phase(self, flows: Floats, unsaturated: Mask, amount: Floats, capacity: Floats) -> None:
        assert self._cuts is not None
        weight = self._demands.weight
        distances = self._cuts.distances
        room = self._cuts.lengths @ finite(capacity)
        slack = room - distances @ flows
        binding = np.flatnonzero(distances @ (amount * unsaturated) > slack)
        entries = distances[binding].tocoo()
        slack = slack[binding]
        tolerance = room[binding] * self._rounding
        cut = entries.row.astype(np.intp)
        demand = entries.col.astype(np.intp)
        distance = entries.data
        while unsaturated.any():
            keep = unsaturated[demand]
            cut = cut[keep]
            demand = demand[keep]
            distance = distance[keep]
            slope = np.bincount(cut, distance * weight[demand], len(slack))
            limit = np.divide(
                slack * (slack > tolerance), slope, np.full_like(slack, np.inf), where=slope > 0
            )
            level = amount / weight
            np.minimum.at(level, demand, limit[cut])
            # A cut's limit only rises as others saturate, so it is final once none of its demands is lower.
            undercut = np.zeros(len(slack), bool)
            undercut[cut[level[demand] * (1 + TIE) < limit[cut]]] = True
            met = level >= amount / weight
            done = met.copy()
            done[demand[~undercut[cut]]] = True
            gained = np.where(met, amount, level * weight) * (done & unsaturated)
            flows += gained
            slack = slack - np.bincount(cut, distance * gained[demand], len(slack))
            unsaturated = unsaturated & ~done
