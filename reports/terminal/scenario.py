"""What `check` says of a scenario."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from fairmend.dsl.basic import basic_words
from fairmend.dsl.ir import Model, Network, Scenario
from fairmend.dsl.jobs import measure_elements, normal_network
from fairmend.dsl.wording import counted, figure
from fairmend.reports.files.calendar_json import calendar_keys
from fairmend.reports.shared.assignments import crew_terms
from fairmend.reports.shared.basic_service import level
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import columns, printable

FORMAT = 1
_COUNTED = ("nodes", "links", "demands", "damaged", "components")


def scenario_summary(scenario: Scenario) -> dict[str, Any]:
    """The scenario's sizes, for JSON."""
    return {
        "format": FORMAT,
        "objective": scenario.objective.value,
        "basic": scenario.basic and basic_words(scenario.basic),
        "horizon": scenario.horizon,
        "crews": {crew.name: crew.size for crew in scenario.crews},
        "networks": {network.name: _sizes(network, scenario) for network in scenario.networks},
        "models": {network.name: network.model.value for network in scenario.networks},
        **calendar_keys(scenario),
    }


def scenario_text(scenario: Scenario, file_name: str) -> str:
    """The same sizes, for people."""
    rows = [(n.name, *(f"{size:,}" for size in _sizes(n, scenario).values())) for n in scenario.networks]
    dates = Dates(scenario)
    crews = ", ".join(f"{printable(crew.name)} ({crew.size:,})" for crew in scenario.crews)
    horizon = dates.length(scenario.horizon) if scenario.horizon else "until everything is back"
    return "\n".join(
        [
            f"{printable(file_name)} has no errors.",
            "",
            *columns([("network", *_COUNTED), *rows], "<>>>>>"),
            "",
            f"Work: {dates.length(sum(job.work for job in scenario.jobs))} in "
            f"{counted(len(scenario.jobs), 'job')}. Crews: {crews}.",
            f"Objective: {scenario.objective}. Horizon: {horizon}.",
            *_settings(scenario),
            *_field_work(scenario),
            *_outlook(scenario),
        ]
    )


def _settings(scenario: Scenario) -> Iterator[str]:
    """A line for each further thing that the scenario uses."""
    if scenario.basic:
        yield f"Basic service: {level(scenario.basic)}."
    if modelled := [network for network in scenario.networks if network.model is not Model.CAPACITY]:
        yield f"Models: {', '.join(f'{printable(each.name)} ({each.model})' for each in modelled)}."
    if holed := [job for job in scenario.jobs if job.leak]:
        isolated = sum(job.isolate is not None for job in holed)
        yield f"Holes: {counted(len(holed), 'pipe')}, of which {isolated:,} must first be isolated."


def _field_work(scenario: Scenario) -> Iterator[str]:
    dates = Dates(scenario)
    if key := dates.key():
        yield key
    if scenario.travel_on is not None:
        yield f"Crews travel on {printable(scenario.travel_on)}."
    for crew in scenario.crews:
        if terms := crew_terms(scenario, crew):
            yield printable(f"{crew.name}: {terms}.")
    if scenario.progress:
        yield f"Progress is stated for {counted(len(scenario.progress), 'job')}."


def _sizes(network: Network, scenario: Scenario) -> dict[str, int]:
    damaged = sum(job.element.network == network.name and not job.measure for job in scenario.jobs)
    components = _components(normal_network(network, measure_elements(scenario)))
    sizes = len(network.nodes), len(network.links), len(network.demands), damaged, components
    return dict(zip(_COUNTED, sizes, strict=True))


def _components(network: Network) -> int:
    """The connected parts of the undamaged network, with directions ignored."""
    leaders = {node.name: node.name for node in network.nodes}

    def leader(node: str) -> str:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    for link in network.links:
        leaders[leader(link.tail)] = leader(link.head)
    return sum(node == above for node, above in leaders.items())


def _outlook(scenario: Scenario) -> Iterator[str]:
    preparation = scenario.preparation
    if preparation.choices:
        taken = f", {len(preparation.taken):,} taken" if preparation.taken else ""
        budget = figure(preparation.budget) if preparation.budget < math.inf else "no limit"
        yield f"Choices: {len(preparation.choices):,}{taken}. Budget: {budget}."
    if scenario.distribution.is_random:
        yield f"The damage is uncertain, and these figures are for seed {scenario.distribution.seed}."
