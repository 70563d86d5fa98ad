"""Checks on an IR that was built in Python. For a scenario read from text, name resolution has made them."""

import math
from collections.abc import Container, Iterable, Iterator
from itertools import chain

from fairmend.dsl import ranges
from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.ir import Crew, Demand, Element, Link, Network, Node, Point, Scenario, Span
from fairmend.dsl.names import key, show


def check_structure(scenario: Scenario) -> Iterator[Diagnostic]:
    """Names are unique, what is referred to exists, and numbers are in range."""
    yield from _repeats(scenario.networks, "there is already a network")
    yield from _repeats(scenario.crews, "there is already a crew")
    for network in scenario.networks:
        yield from _network(network)
    yield from _references(scenario)
    yield from filter(None, _numbers(scenario))


def _repeats(things: Iterable[Network | Node | Link | Demand | Crew], message: str) -> Iterator[Diagnostic]:
    seen: set[str] = set()
    for thing in things:
        if key(thing.name) in seen:
            yield Diagnostic("repeated-name", f"{message} {show(thing.name)}", thing.span, "rename one")
        seen.add(key(thing.name))


def _network(network: Network) -> Iterator[Diagnostic]:
    owner = f"network {show(network.name)}"
    yield from _repeats((*network.nodes, *network.links), f"{owner} already has a node or link")
    yield from _repeats(network.demands, f"{owner} already has a demand")
    nodes = {node.name for node in network.nodes}
    for link in network.links:
        yield from _missing((link.tail, link.head), nodes, "node", f"{owner} has no node", link.span)
        yield from _points(link.via, link)
    for demand in network.demands:
        ends = (demand.sink,) if demand.source is None else (demand.source, demand.sink)
        yield from _missing(ends, nodes, "node", f"{owner} has no node", demand.span)
    for node in network.nodes:
        yield from _points([node.at] if node.at else [], node)


def _missing(
    names: Iterable[str | Element],
    known: Container[str | Element],
    what: str,
    message: str,
    span: Span | None,
) -> Iterator[Diagnostic]:
    for name in names:
        if name not in known:
            yield Diagnostic(f"unknown-{what}", f"{message} {show(name)}", span)


def _points(points: Iterable[Point], owner: Node | Link) -> Iterator[Diagnostic]:
    if not all(map(math.isfinite, chain.from_iterable(points))):
        yield Diagnostic("bad-point", f"the coordinates of {show(owner.name)} must be finite", owner.span)


def _references(scenario: Scenario) -> Iterator[Diagnostic]:
    nodes = {Element(network.name, node.name) for network in scenario.networks for node in network.nodes}
    elements = nodes | {Element(net.name, link.name) for net in scenario.networks for link in net.links}
    crews = {crew.name for crew in scenario.crews}
    damaged = {job.element for job in scenario.jobs}
    seen: set[Element] = set()
    for job in scenario.jobs:
        yield from _missing([job.element], elements, "element", "there is no node or link", job.span)
        yield from _missing(job.after, damaged, "element", "`after` must name damage, and not", job.span)
        yield from _missing(job.by, crews, "crew", "there is no crew", job.span)
        if job.element in seen:
            yield Diagnostic("repeated-damage", f"{show(job.element)} is damaged twice", job.span, "keep one")
        seen.add(job.element)
    for each in scenario.dependences:
        yield from _missing((each.node, *each.supporters), nodes, "node", "there is no node", each.span)
        if not each.supporters:
            yield Diagnostic("bad-value", f"{show(each.node)} depends on an empty list of nodes", each.span)


def _numbers(scenario: Scenario) -> Iterator[Diagnostic | None]:
    for network in scenario.networks:
        yield from (_fault(ranges.LIMIT, "supply", node.supply, node) for node in network.nodes)
        yield from (_fault(ranges.LIMIT, "capacity", link.capacity, link) for link in network.links)
        for demand in network.demands:
            yield _fault(ranges.LIMIT, "amount", demand.amount, demand)
            yield _fault(ranges.USERS, "users", demand.users, demand)
            yield _fault(ranges.FINITE, "priority", demand.priority, demand)
            yield None if demand.tier is None else _fault(ranges.TIER, "tier", demand.tier, demand)
    yield from (_fault(ranges.CREW_SIZE, "size", crew.size, crew) for crew in scenario.crews)
    for job in scenario.jobs:
        name = show(job.element)
        yield ranges.PERIOD.fault(f"the work of {name}", job.work, job.span)
        yield ranges.PERIOD.fault(f"the earliest start of {name}", job.release, job.span)
        if not 0 <= job.remaining <= 1:
            yield Diagnostic("bad-number", f"what remains of {name} must be from 0% to 100%", job.span)
    if scenario.horizon is not None:
        yield ranges.PERIOD.fault("`horizon`", scenario.horizon, None)
    if scenario.connected_at is not None:
        yield ranges.FINITE.fault("`connected at`", scenario.connected_at, None)


def _fault(
    rule: ranges.Whole | ranges.Quantity, field: str, value: float, owner: Node | Link | Demand | Crew
) -> Diagnostic | None:
    # Nearly every value is right, so the message is only put together for one that is not.
    return rule.fault("", value, None) and rule.fault(f"the {field} of {show(owner.name)}", value, owner.span)
