"""Checks that each network has what its model needs, and nothing that the model would pass over."""

import math
from collections.abc import Iterator, Sequence

from fairmend.dsl.diagnostics import Diagnostic, error, warning
from fairmend.dsl.hints import Action, Fix, adding_option, hint_to
from fairmend.dsl.ir import Link, LinkKind, Network, Node, Scenario
from fairmend.dsl.names import show, show_some
from fairmend.dsl.validate.flows import name_demands
from fairmend.dsl.validate.hydraulics import check_ties
from fairmend.dsl.wording import plural


def check_model(network: Network) -> Iterator[Diagnostic]:
    """The checks that need only the network."""
    facts = network.model.facts
    if facts.reads_time:
        yield from check_times(network, f"`model {network.model}`")
    if facts.reads_reactance:
        yield from _power_lines(network)
    if facts.reads_file:
        yield from _pipes(network)
        yield from _valves(network)
        yield from check_ties(network)
    if not facts.named_sources:
        yield from _any_demands(network)
    if not facts.steered:
        yield from _amounts(network)
    if (network.hydraulics is not None) != facts.reads_file:
        message = f"network {show(network.name)} needs both `model hydraulic` and an EPANET file, or neither"
        yield Diagnostic("needs-file", message, network.span)


def check_model_in(network: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    """The checks that need the rest of the scenario too."""
    if not network.model.facts.partial_damage:
        yield from _partial_damage(network, scenario)
    yield from _unused(network, scenario)


def check_times(network: Network, user: str) -> Iterator[Diagnostic]:
    """Every link has the `time` that `user` needs."""
    if lacking := [link for link in network.links if link.time is None]:
        message = f"{user} needs a `time` for {_name_links(lacking)}"
        hint = hint_to("add it, as in `time 25 min` or `time 2`", Fix("time 25 min", Action.ADD_OPTION))
        yield error("needs-time", message, lacking[0].span, hint)


def _name_links(links: Sequence[Link]) -> str:
    return f"{plural(len(links), 'link')} {show_some([link.name for link in links], 3)}"


def _amounts(network: Network) -> Iterator[Diagnostic]:
    if lacking := [demand for demand in network.demands if demand.amount == math.inf]:
        message = f"`model {network.model}` needs an amount for {name_demands(lacking)}"
        yield error("needs-amount", message, lacking[0].span, adding_option("amount 50"))


def _any_demands(network: Network) -> Iterator[Diagnostic]:
    if named := [demand for demand in network.demands if demand.source is not None]:
        message = f"under `model {network.model}`, {name_demands(named)} cannot have a named source"
        yield Diagnostic("model-mismatch", message, named[0].span, "write `any ->`, and give nodes `supply`")


def _power_lines(network: Network) -> Iterator[Diagnostic]:
    if directed := [link for link in network.links if link.kind != LinkKind.SHARED]:
        message = f"under `model dc`, {_name_links(directed)} must be `--`"
        yield Diagnostic("model-mismatch", message, directed[0].span, "power flows either way along a line")
    if lacking := [link for link in network.links if link.reactance is None]:
        message = f"`model dc` needs a `reactance` for {_name_links(lacking)}"
        yield error("needs-reactance", message, lacking[0].span, adding_option("reactance 0.02"))


def _pipes(network: Network) -> Iterator[Diagnostic]:
    if limited := [link for link in network.links if link.capacity != math.inf]:
        message = f"under `model hydraulic`, {_name_links(limited)} cannot have a `capacity`"
        hint = "leave it out: the EPANET file says what each link carries"
        yield Diagnostic("model-mismatch", message, limited[0].span, hint)


def _valves(network: Network) -> Iterator[Diagnostic]:
    for link in network.links:
        if strays := [end for end in link.valves if end not in (link.tail, link.head)]:
            message = f"a valve of {show(link.name)} cannot be at {show(strays[0])}, which is no end of it"
            yield Diagnostic("bad-leak", message, link.span, f"name {show(link.tail)} or {show(link.head)}")


def _partial_damage(network: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    if partial := [job for job in scenario.jobs if job.remaining and job.element.network == network.name]:
        names = show_some([job.element for job in partial], 3)
        message = f"under `model {network.model}`, {names} cannot have `remaining`"
        yield Diagnostic(
            "model-mismatch", message, partial[0].span, "leave it out: what is damaged is closed"
        )


def _unused(network: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    """A forgotten `model` would otherwise give a plan on capacities alone, in silence."""
    owner = f"network {show(network.name)}"
    if not network.model.facts.reads_reactance:
        lines = [link for link in network.links if link.reactance is not None]
        if lines:
            message = f"`reactance` changes nothing in {owner}"
            yield warning("unused-option", message, lines[0].span, "it counts only under `model dc`")
    if not network.model.facts.reads_file:
        parts: list[Node | Link] = [*network.nodes, *network.links]
        if sized := next((part for part in parts if part.is_added), None):
            words = (
                "`elevation` changes"
                if isinstance(sized, Node)
                else "`length`, `diameter` and `roughness` change"
            )
            hint = "such figures count only under `model hydraulic`"
            yield warning("unused-option", f"{words} nothing in {owner}", sized.span, hint)
        if valved := next((link for link in network.links if link.isolate or link.valves), None):
            message = f"`isolate` and `valves` change nothing in {owner}"
            yield warning("unused-option", message, valved.span, "they count only under `model hydraulic`")
    if not network.model.facts.reads_time and network.name != scenario.travel_on:
        timed = [link for link in network.links if link.time is not None]
        if timed:
            hint = "it counts only under `model distance` or `travel on`"
            yield warning("unused-option", f"`time` changes nothing in {owner}", timed[0].span, hint)
