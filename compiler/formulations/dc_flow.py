"""The linear model of DC power flow in one period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import FlowNetwork

_STIFFEST = 1e-4  # of the typical reactance; a smaller one no longer scales its row


@dataclass(frozen=True, eq=False)
class PowerFlow:
    """Where one period's power flow lies in a model."""

    served: Ints  # a column for each demand
    met: Ints  # a column for each demand of a network with measures that serve it on the spot
    carried: Ints  # a column for each capacity: a line's flow from tail to head, or a supply's output
    lines: Ints  # the capacities that are lines
    voltage_law: Ints  # a row for each line, to be freed while it does not conduct


def add_power_flow(builder: ModelBuilder, network: FlowNetwork, on_the_spot: bool = False) -> PowerFlow:
    """Add one period of the undamaged network, with no objective."""
    capacities = network.capacities
    is_line = capacities.tail != network.root
    lines = np.flatnonzero(is_line)
    served = builder.columns(len(network.demands), upper=network.demands.amount)
    lower = np.where(is_line, -capacities.undamaged, 0.0)
    carried = builder.columns(len(is_line), lower=lower, upper=capacities.undamaged)
    balance = _current_law(builder, network, lines, carried, served)
    met = builder.columns(len(served) * on_the_spot, upper=0)
    if on_the_spot:
        builder.add(balance[network.demands.sink], met)
        only_its_own = builder.rows(len(met), upper=0)
        builder.add(only_its_own, met)
        builder.add(only_its_own, served, -1)
    return PowerFlow(served, met, carried, lines, _voltage_law(builder, network, lines, carried))


def _current_law(
    builder: ModelBuilder, network: FlowNetwork, lines: Ints, carried: Ints, served: Ints
) -> Ints:
    """What enters a bus leaves it or is used there."""
    balance = builder.rows(network.root, lower=0, upper=0)
    builder.add(balance[network.capacities.head], carried)
    builder.add(balance[network.capacities.tail[lines]], carried[lines], -1)
    builder.add(balance[network.demands.sink], served, -1)
    return balance


def _voltage_law(builder: ModelBuilder, network: FlowNetwork, lines: Ints, carried: Ints) -> Ints:
    """reactance × flow = angle(tail) − angle(head), scaled so that a solver's tolerance is one of flow."""
    capacities = network.capacities
    reactance = _typically_one(capacities.reactance[lines])
    scale = np.where(reactance == 0, 1.0, 1 / np.maximum(np.abs(reactance), _STIFFEST))
    angles = builder.columns(network.root, lower=-np.inf)
    law = builder.rows(len(lines), lower=0, upper=0)
    builder.add(law, carried[lines], reactance * scale)
    builder.add(law, angles[capacities.tail[lines]], -scale)
    builder.add(law, angles[capacities.head[lines]], scale)
    return law


def _typically_one(reactance: Floats) -> Floats:
    """Angles are free, so only the ratios of reactances matter."""
    sizes = np.abs(reactance[reactance != 0])
    return reactance / (float(np.median(sizes)) if sizes.size else 1.0)
