"""Changes to a scenario whose effect on the best plan is known beforehand."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from fairmend.dsl.ir import Demand, Dependence, Element, Job, Network, Scenario


def scaled(scenario: Scenario, factor: float) -> Scenario:
    """The same scenario in another unit of flow."""
    scenario = with_demands(scenario, lambda demand: [replace(demand, amount=demand.amount * factor)])

    def scale(network: Network) -> Network:
        nodes = tuple(replace(node, supply=node.supply * factor) for node in network.nodes)
        links = tuple(replace(link, capacity=link.capacity * factor) for link in network.links)
        return replace(network, nodes=nodes, links=links)

    basic = scenario.basic
    if basic and not basic.by_share:
        basic = replace(basic, level=basic.level * factor)
    return replace(scenario, networks=tuple(map(scale, scenario.networks)), basic=basic)


def with_demands(scenario: Scenario, change: Callable[[Demand], Iterable[Demand]]) -> Scenario:
    """Each demand replaced by none, one or several."""
    networks = [
        replace(network, demands=tuple(new for demand in network.demands for new in change(demand)))
        for network in scenario.networks
    ]
    return replace(scenario, networks=tuple(networks))


def widened(scenario: Scenario) -> Scenario:
    """Every other link with twice its capacity."""

    def widen(network: Network) -> Network:
        links = [replace(link, capacity=link.capacity * (2 - i % 2)) for i, link in enumerate(network.links)]
        return replace(network, links=tuple(links))

    return replace(scenario, networks=tuple(map(widen, scenario.networks)))


def reinforced(scenario: Scenario) -> Scenario:
    """The first crew with one more member."""
    first, *others = scenario.crews
    return replace(scenario, crews=(replace(first, size=first.size + 1), *others))


def frozen(scenario: Scenario, down: Collection[Element]) -> Scenario:
    """One period in which just these elements await repair."""
    jobs = tuple(Job(job.element, remaining=job.remaining) for job in scenario.jobs if job.element in down)
    return replace(scenario, jobs=jobs, horizon=1, travel_on=None, now=1, progress=())


def disguised(scenario: Scenario) -> Scenario:
    """Every list in the opposite order, and every name changed so that names sort the other way too."""
    jobs = [
        replace(job, element=_moved(job.element), by=tuple(map(_alias, job.by)), after=_all_moved(job.after))
        for job in scenario.jobs
    ]
    return replace(
        scenario,
        networks=tuple(map(_disguised_network, reversed(scenario.networks))),
        jobs=tuple(reversed(jobs)),
        crews=tuple(replace(crew, name=_alias(crew.name)) for crew in reversed(scenario.crews)),
        dependences=tuple(
            Dependence(_moved(need.node), _all_moved(need.supporters))
            for need in reversed(scenario.dependences)
        ),
    )


def _disguised_network(network: Network) -> Network:
    nodes = [replace(node, name=_alias(node.name)) for node in network.nodes]
    links = [
        replace(link, name=_alias(link.name), tail=_alias(link.tail), head=_alias(link.head))
        for link in network.links
    ]
    demands = [
        replace(
            d, name=_alias(d.name), source=None if d.source is None else _alias(d.source), sink=_alias(d.sink)
        )
        for d in network.demands
    ]
    return replace(
        network,
        name=_alias(network.name),
        nodes=tuple(reversed(nodes)),
        links=tuple(reversed(links)),
        demands=tuple(reversed(demands)),
    )


def _alias(name: str) -> str:
    return "x" + bytes(255 - byte for byte in name.encode("utf-8", "surrogatepass")).hex()


def _moved(element: Element) -> Element:
    return Element(_alias(element.network), _alias(element.name))


def _all_moved(elements: tuple[Element, ...]) -> tuple[Element, ...]:
    return tuple(map(_moved, reversed(elements)))
