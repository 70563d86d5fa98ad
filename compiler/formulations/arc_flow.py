"""The linear model of one network in one period: what flows can be routed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.errors import FairmendError

_MAX_ARC_FLOWS = 5_000_000


@dataclass(frozen=True, eq=False)
class Routing:
    """Where one period's routing lies in a model."""

    flows: Ints  # a column for each demand
    capacities: Ints  # a row for each of the network's capacities


@dataclass(frozen=True, eq=False)
class FillingRows:
    """The level α, and for each demand the row `flow ≥ weight × α`, which starts out free."""

    level: Ints  # one column
    rows: Ints
    weight: Floats  # the demands' weights, scaled to about 1


def add_routing(builder: ModelBuilder, network: FlowNetwork) -> Routing:
    """Add one period of the undamaged network, with commodities merged by source and no objective."""
    check_size(network)
    arcs = network.arcs
    sources = network.sources[:, None]
    useful = (arcs.head != sources) & ((arcs.tail != network.root) | (sources == network.root))
    commodity, arc = np.nonzero(useful)
    carried = builder.columns(len(arc))
    flows = builder.columns(len(network.demands), upper=network.demands.amount)
    _conservation(builder, network, commodity, arc, carried, flows)
    capacities = builder.rows(len(network.capacities.undamaged), upper=network.capacities.undamaged)
    builder.add(capacities[arcs.row[arc]], carried)
    return Routing(flows, capacities)


def _conservation(
    builder: ModelBuilder, network: FlowNetwork, commodity: Ints, arc: Ints, carried: Ints, flows: Ints
) -> None:
    """What enters a node, other than the commodity's source, leaves it or is delivered there."""
    balance = builder.rows((len(network.sources), network.root), lower=0, upper=0)
    tail = network.arcs.tail[arc]
    head = network.arcs.head[arc]
    onward = tail != network.sources[commodity]
    builder.add(balance[commodity, head], carried)
    builder.add(balance[commodity[onward], tail[onward]], carried[onward], -1)
    builder.add(balance[network.commodity, network.demands.sink], flows, -1)


def add_filling_rows(builder: ModelBuilder, flows: Ints, weight: Floats) -> FillingRows:
    weight = weight / np.sqrt(weight.min()) / np.sqrt(weight.max())
    level = builder.columns(1)
    rows = builder.rows(len(flows))
    builder.add(rows, flows)
    builder.add(rows, level, -weight)
    return FillingRows(level, rows, weight)


def check_size(network: FlowNetwork, most: int = _MAX_ARC_FLOWS) -> None:
    sources = len(network.sources)
    arcs = len(network.arcs.tail)
    if sources * arcs > most:
        raise FairmendError(
            f"network `{network.name}` is too large to route: {sources:,} different sources × {arcs:,} link "
            f"directions is over the limit of {most:,}. Merge nearby sources, or use `supply` and "
            "`any`, which count as one source."
        )
