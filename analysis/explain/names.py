"""Finds the demand that a user means."""

from __future__ import annotations

from collections.abc import Callable

from fairmend.dsl.diagnostics import suggest
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Demand, Element, Scenario
from fairmend.dsl.names import key, quote, quote_text, show, show_some

_SPELLINGS: tuple[Callable[[str, Demand], str], ...] = (
    lambda network, demand: f"{quote(network)}.{quote(demand.name)}",
    lambda network, demand: f"{quote(network)}.{quote_text(demand.name)}",
    lambda network, demand: f"{network}.{demand.name}",
    lambda network, demand: demand.name,
    lambda network, demand: quote_text(demand.name),
    lambda network, demand: f"{network}.{demand.sink}",
    lambda network, demand: demand.sink,
)


def find_demand(scenario: Scenario, text: str) -> tuple[int, int]:
    """The indices of the network and the demand, by its name or else by the node that it ends at."""
    demands = {
        (n, d): (network.name, demand)
        for n, network in enumerate(scenario.networks)
        for d, demand in enumerate(network.demands)
    }
    for spelling in _SPELLINGS:
        found = [place for place, named in demands.items() if key(spelling(*named)) == key(text)]
        if len(found) == 1:
            return found[0]
        if found:
            choices = [Element(demands[place][0], demands[place][1].name) for place in found]
            raise FairmendError(f"{show(text)} could be any of the demands {show_some(choices)}; name one")
    if not demands:
        raise FairmendError("the scenario has no demands to explain")
    names = [
        f"{network}.{d.name}" if len(scenario.networks) > 1 else d.name for network, d in demands.values()
    ]
    hint = suggest(text, [*(d.name for _, d in demands.values()), *names]) or f"there are {show_some(names)}"
    raise FairmendError(f"there is no demand {show(text)}; {hint}")
