"""Matches the names in a plan to a scenario's."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from fairmend.analysis.verify.isolations import without_implied
from fairmend.analysis.verify.reading import Claims, PlanError
from fairmend.analysis.verify.wording import listed
from fairmend.dsl.ir import Element, Network, Scenario
from fairmend.runtime.plan import Flows, Repair, Stage, Trip


class _Names:
    """A scenario's names of one kind, matched as the language matches them: after Unicode NFC."""

    def __init__(self, names: Iterable[str], kind: str, source: str) -> None:
        self._spelling = {unicodedata.normalize("NFC", name): name for name in names}
        self._kind = kind
        self._source = source

    def get(self, name: str) -> str | None:
        return self._spelling.get(unicodedata.normalize("NFC", name))

    def find(self, name: str) -> str:
        if (found := self.get(name)) is None:
            raise PlanError(
                f"{self._source} names {self._kind.replace('{}', f'`{name}`', 1)}, which the scenario does "
                "not have; is it a plan for another scenario?"
            )
        return found


def matched(claims: Claims, scenario: Scenario) -> Claims:
    """The claims in the scenario's own spelling, once each stage is known to list just its demands."""
    source = claims.source
    networks = _Names((network.name for network in scenario.networks), "the network {}", source)
    gone = [line.crew for line in scenario.progress if line.crew]
    crews = _Names([*gone, *(crew.name for crew in scenario.crews)], "the crew {}", source)
    elements = {}
    demands = {}
    for network in scenario.networks:
        parts = [*(node.name for node in network.nodes), *(link.name for link in network.links)]
        parts += [
            job.element.name for job in scenario.jobs if job.serves and job.element.network == network.name
        ]
        elements[network.name] = _Names(parts, f"the node or link {{}} of `{network.name}`", source)
        wants = [demand.name for demand in network.demands]
        demands[network.name] = _Names(wants, f"the demand {{}} of `{network.name}`", source)

    def element(network: str, name: str) -> Element:
        network = networks.find(network)
        return Element(network, elements[network].find(name))

    def repair(claimed: Repair) -> Repair:
        network, name = element(claimed.network, claimed.element)
        crew = claimed.crew and (crews.get(claimed.crew) or claimed.crew)
        return replace(claimed, network=network, element=name, crew=crew, trip=trip(claimed.trip))

    def trip(claimed: Trip | None) -> Trip | None:
        if claimed is None or scenario.travel_on is None:
            return claimed
        places = elements[scenario.travel_on]
        return replace(
            claimed, origin=places.find(claimed.origin), destination=places.find(claimed.destination)
        )

    def stage(index: int, claimed: Stage) -> Stage:
        place = f"{source}: `stages[{index}].flows`"
        rows = _respelt(claimed.flows, networks, place)
        flows = {name: _respelt(row, demands[name], place) for name, row in rows.items()}
        for network in scenario.networks:
            _require_all(network, flows, place)
        place = f"{source}: `stages[{index}].supplied`"
        rows = _respelt(claimed.supplied, networks, place)
        supplied = {name: _respelt(row, elements[name], place) for name, row in rows.items()}
        leaked = _respelt(claimed.leaked, networks, f"{source}: `stages[{index}].leaked`")
        return replace(claimed, flows=flows, supplied=supplied, leaked=leaked)

    stages = tuple(stage(index, claimed) for index, claimed in enumerate(claims.stages))
    return replace(
        claims,
        repairs=tuple(map(repair, claims.repairs)),
        isolations=without_implied(scenario, map(repair, claims.isolations)),
        undone=claims.undone and tuple(element(*each) for each in claims.undone),
        stages=stages,
    )


def _respelt(members: Mapping[str, Any], names: _Names, place: str) -> dict[str, Any]:
    found = {names.find(name): value for name, value in members.items()}
    if len(found) < len(members):
        name = Counter(map(names.find, members)).most_common(1)[0][0]
        raise PlanError(f"{place} has `{name}` twice, with its accents written in two ways")
    return found


def _require_all(network: Network, flows: Flows, place: str) -> None:
    given = flows.get(network.name, {})
    if missing := [f"`{demand.name}`" for demand in network.demands if demand.name not in given]:
        raise PlanError(
            f"{place} has nothing for {listed(missing)} of `{network.name}`; a stage lists every demand, "
            "so is it a plan for another scenario?"
        )
