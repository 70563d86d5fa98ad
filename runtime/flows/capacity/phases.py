"""The order in which a network's demands are filled."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.runtime.flows.capacity.cuts import ceilings
from fairmend.runtime.tolerances import SAME_STAGE, TIE


@dataclass(frozen=True, eq=False)
class Phase:
    """Demands of one tier rise together from their floors, which are all at one level, to their ceilings.

    Everyone else keeps what the earlier phases gave them.
    """

    members: Mask
    floor: Floats
    ceiling: Floats

    def unsaturated(self, flows: Floats) -> Mask:
        """The members who can rise from these flows. Whoever was stopped below their floor stays there."""
        unsaturated: Mask = self.members & (flows >= self.floor * (1 - SAME_STAGE))
        return unsaturated


def phases(network: FlowNetwork) -> list[Phase]:
    """Each tier in turn up to its needs, if there are any, and then each tier in turn the rest of the way."""
    demands = network.demands
    amount = ceilings(network)
    nothing = np.zeros(len(demands))
    tiers = [(demands.tier == tier) & (amount > 0) for tier in np.unique(demands.tier)]
    if demands.need is None or len(tiers) == 1:
        return [Phase(tier, nothing, amount) for tier in tiers]
    need = np.minimum(demands.need, amount)
    up_to_need = [Phase(tier & (need > 0), nothing, need) for tier in tiers]
    beyond = [phase for tier in tiers for phase in _beyond(tier, need, amount, demands.weight)]
    return up_to_need + beyond


def _beyond(tier: Mask, need: Floats, amount: Floats, weight: Floats) -> Iterator[Phase]:
    """One phase, unless `basic` has the other form: then demands join as the level passes them."""
    start = need / weight
    levels = np.unique(start[tier & (need < amount)])
    levels = levels[np.diff(levels, prepend=-np.inf) > levels * TIE]
    floor = need
    for end in np.append(levels, np.inf)[1:]:
        joined = tier & (start < end * (1 - TIE))
        ceiling = np.where(joined, np.minimum(end * weight, amount), floor)
        yield Phase(ceiling > floor, floor, ceiling)
        floor = ceiling
