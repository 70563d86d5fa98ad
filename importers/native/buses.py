"""Damage to buses and generators. The language knows only the bus, so a generator's must be said of that."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fairmend.dsl.ir import Network
from fairmend.dsl.wording import listing
from fairmend.importers.log import ImportLog, shown
from fairmend.importers.tables.physics import Generator, Physics


class BusDamage(NamedTuple):
    repairs: int  # of the file's, which become one job
    remaining: float = 0.0


def damaged_buses(physics: Physics, network: Network, log: ImportLog) -> dict[str, BusDamage]:
    """Whatever cannot be said as the file says it is named in a warning."""
    idle = [generator.name for generator in physics.damaged_generators if not generator.supply]
    log.drop(idle, "repair", "of generators with no `Pmax`")
    by_bus = defaultdict(list)
    for generator in physics.damaged_generators:
        if generator.supply:
            by_bus[generator.bus].append(generator)
    supplies = {node.name: node.supply for node in network.nodes}
    buses = dict.fromkeys(physics.damaged_nodes, BusDamage(1))
    spurs = _spurs(network)
    for bus, generators in by_bus.items():
        parts = [generator.name for generator in generators]
        remaining = _remaining(supplies[bus], generators)
        if bus in buses:
            parts.append("the bus itself")
            buses[bus] = BusDamage(len(parts))
        elif remaining or bus in spurs:
            buses[bus] = BusDamage(len(parts), remaining)
        else:
            log.warn(_left_out(bus, generators))
            continue
        if len(parts) > 1:
            log.warn(f"{listing(parts, 'and')} are one job at bus {shown(bus)}, and come back together")
    return buses


def _remaining(supply: float, damaged: Sequence[Generator]) -> float:
    """The part of a bus's supply that is left, or 0 if no part says it, as where `Pmax` is infinite."""
    part = round(1 - sum(generator.supply for generator in damaged) / supply, 12)
    return part if 0 < part < 1 else 0.0


def _spurs(network: Network) -> set[str]:
    """The buses with no load and one line. With no supply left, such a bus is as good as down."""
    lines = Counter(end for link in network.links for end in (link.tail, link.head))
    return {bus for bus, count in lines.items() if count == 1} - {d.sink for d in network.demands}


def _left_out(bus: str, generators: Sequence[Generator]) -> str:
    names = listing([generator.name for generator in generators], "and")
    power = sum(generator.supply for generator in generators)
    return (
        f"the damage to {names} was left out, so {power:,.6g} MW at bus {shown(bus)} count as available: "
        "a bus with no supply `remaining` would lose its lines and its load too. "
        "To plan such a repair, give the generator a bus of its own in the case, on a branch with an `x` of 0"
    )
