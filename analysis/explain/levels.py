"""Asks a linear program what stops each level of service from rising.

In a busy network nearly every link is full, mostly with the flow of demands that are better off. So each
level is asked about by itself: keep the flows at or below it, drop the rest, and try to raise it. The links
with a positive dual stop that. They are full however the flows are routed, and the better-off never use them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.ir import Objective

GIVES = (1e-9, 1e-7, 1e-5, 1e-3)  # how far a solver's flows may have to shrink to be routed again
NO_DUAL = 1e-7
_SAME_LEVEL = 1e-6
_NO_GAIN = 1e-4


class Probe(Protocol):
    """One period's flows in a solver."""

    def try_raising(self, raised: Mask, kept: Mask) -> tuple[Mask, Mask]:
        """The capacities that stop these demands rising, and those of the demands that did rise."""


def has_gained(raised: Floats, flows: Floats, give: float) -> Mask:
    """By more than rounding, and than what the others gave."""
    return np.asarray(raised - flows > _NO_GAIN * flows + 100 * give * (flows.sum() + 1))


class Levels:
    """Past about `rounds` programs in a period, neighbouring levels share one.

    Its links are still full in every routing, but some of the better-off may use them.
    """

    def __init__(self, network: FlowNetwork, objective: Objective, rounds: float) -> None:
        self._demands = network.demands
        self._by_level = not objective.total_first  # the largest total may need the better-off as they are
        self._most_rounds = max(1, int(rounds))

    def stopped(self, probe: Probe, flows: Floats, asked: Mask) -> Iterator[tuple[Mask, Mask]]:
        """Groups of demands, each with the capacities that stop it. One that could get more is left out."""
        everyone = np.ones_like(asked)
        for raised, kept in self._rounds(flows, asked):
            tight, gained = probe.try_raising(raised, kept)
            if gained.any() and not kept.all():  # the flows are not exactly fair, so hold all of them
                tight, gained = probe.try_raising(raised, everyone)
            while gained.any() and (raised := raised & ~gained).any():
                tight, gained = probe.try_raising(raised, everyone)
            yield raised, tight

    def _rounds(self, flows: Floats, asked: Mask) -> Iterator[tuple[Mask, Mask]]:
        """The demands to raise together and those to keep meanwhile, from the best-off down."""
        rank = self._ranks(flows)
        levels = np.unique(rank[asked])
        for band in reversed(np.array_split(levels, min(len(levels), self._most_rounds))):
            yield asked & np.isin(rank, band), rank <= band[-1]

    def _ranks(self, flows: Floats) -> Ints:
        demands = self._demands
        rank = np.zeros(len(flows), np.int64)
        if self._by_level:
            level = np.divide(flows, demands.weight, out=np.zeros_like(flows), where=demands.weight > 0)
            order = np.lexsort((level, demands.tier))
            rises = np.diff(level[order]) > _SAME_LEVEL * level[order][1:]
            rank[order[1:]] = np.cumsum(rises | (np.diff(demands.tier[order]) > 0))
        return rank
