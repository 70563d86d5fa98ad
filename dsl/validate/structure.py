"""Checks on an IR that was built in Python. For a scenario read from text, name resolution has made them."""

from collections.abc import Container, Iterable, Iterator, Sequence

from fairmend.dsl import fields, value_types
from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.fields import Field
from fairmend.dsl.ir import Crew, Demand, Element, Job, Link, Network, Node, Progress, Scenario, Span, Stock
from fairmend.dsl.names import key, show

_Record = Scenario | Network | Node | Link | Demand | Crew | Job | Progress | Stock


def check_structure(scenario: Scenario) -> Iterator[Diagnostic]:
    """Names are unique, what is referred to exists, and values are in range."""
    yield from _repeats(scenario.networks, "there is already a network")
    yield from _repeats(scenario.crews, "there is already a crew")
    yield from _repeats(scenario.stock, "there is already a stock")
    for network in scenario.networks:
        yield from _network(network)
    yield from _references(scenario)
    yield from _measures(scenario)
    yield from _values(scenario)


def _repeats(
    things: Iterable[Network | Node | Link | Demand | Crew | Stock], message: str
) -> Iterator[Diagnostic]:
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
    for demand in network.demands:
        ends = (demand.sink,) if demand.source is None else (demand.source, demand.sink)
        yield from _missing(ends, nodes, "node", f"{owner} has no node", demand.span)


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


def _references(scenario: Scenario) -> Iterator[Diagnostic]:
    nodes = {Element(network.name, node.name) for network in scenario.networks for node in network.nodes}
    elements = nodes | {Element(net.name, link.name) for net in scenario.networks for link in net.links}
    crews = {crew.name for crew in scenario.crews}
    damaged = {job.element for job in scenario.jobs}
    stock = {each.name for each in scenario.stock}
    serving = {job.element for job in scenario.jobs if job.serves}
    for element in serving & elements:
        yield Diagnostic("repeated-name", f"{show(element)} serves a demand, and is a node or link too")
    elements |= serving
    seen: set[Element] = set()
    for job in scenario.jobs:
        yield from _missing([job.element], elements, "element", "there is no node or link", job.span)
        yield from _missing([use[0] for use in job.uses], stock, "stock", "there is no stock", job.span)
        yield from _missing(job.after, damaged, "element", "`after` must name damage, and not", job.span)
        yield from _missing(job.by, crews, "crew", "there is no crew", job.span)
        if job.element in seen:
            yield Diagnostic("repeated-damage", f"{show(job.element)} is damaged twice", job.span, "keep one")
        seen.add(job.element)
    for placed in (*scenario.jobs, *scenario.crews):
        if isinstance(placed, Job | Crew) and placed.at is not None:
            yield from _missing([placed.at], nodes, "node", "there is no node", placed.span)
    for line in scenario.progress:
        yield from _missing([line.element], elements, "element", "there is no node or link", line.span)
    if scenario.travel_on is not None:
        networks = {network.name for network in scenario.networks}
        yield from _missing([scenario.travel_on], networks, "network", "there is no network", None)
    for each in scenario.dependences:
        yield from _missing((each.node, *each.supporters), nodes, "node", "there is no node", each.span)
        if not each.supporters:
            yield Diagnostic("bad-value", f"{show(each.node)} depends on an empty list of nodes", each.span)


def _measures(scenario: Scenario) -> Iterator[Diagnostic]:
    measures = [job for job in scenario.jobs if job.measure or job.serves]
    networks = scenario.networks if measures else ()
    demands = {Element(network.name, demand.name) for network in networks for demand in network.demands}
    for job in measures:
        name = show(job.element)
        if not (job.measure and job.optional):
            yield Diagnostic("bad-value", f"the measure {name} needs both `measure` and `optional`", job.span)
        if job.remaining or job.fails != 1 or job.leak or job.isolate:
            yield Diagnostic("damaged-measure", f"{name} is a measure, so it cannot be damaged", job.span)
        if job.serves:
            demand = Element(job.element.network, job.serves.demand)
            yield from _missing([demand], demands, "demand", "there is no demand", job.span)
            if fault := value_types.POSITIVE.fault(f"what {name} serves", job.serves.amount, job.span):
                yield fault


def _values(scenario: Scenario) -> Iterator[Diagnostic]:
    yield from _out_of_range(scenario.networks, fields.NETWORK.in_ir)
    for network in scenario.networks:
        yield from _out_of_range(network.nodes, fields.NODE.in_ir)
        yield from _out_of_range(network.links, fields.LINK.in_ir)
        yield from _out_of_range(network.demands, fields.DEMAND.in_ir)
    yield from _out_of_range(scenario.crews, [fields.CREW_SIZE, *fields.CREW.in_ir])
    yield from _out_of_range(scenario.stock, [fields.STOCK_AMOUNT])
    yield from _out_of_range(scenario.progress, fields.PROGRESS.in_ir)
    yield from _out_of_range(scenario.jobs, fields.DAMAGE.in_ir)
    yield from _out_of_range([scenario], fields.SETTINGS.in_ir)
    yield from filter(None, _values_outside_the_table(scenario))


def _values_outside_the_table(scenario: Scenario) -> Iterator[Diagnostic | None]:
    for network in scenario.networks:
        if network.hydraulics and network.hydraulics.pressure is not None:
            what = f"the pressure of {show(network.name)}"
            yield value_types.POSITIVE.fault(what, network.hydraulics.pressure, network.span)
    for line in scenario.progress:
        for moment in filter(None, (line.start_moment, line.back_moment)):
            yield value_types.MOMENT.fault(f"a moment of {show(line.element)}", moment, line.span)


def _out_of_range(records: Iterable[_Record], own: Sequence[Field]) -> Iterator[Diagnostic]:
    for record in records:
        for field in own:
            value = getattr(record, field.attribute)
            if value is field.default:
                continue
            # Nearly every value is right, so the message is only put together for one that is not.
            if field.type.fault("", value, None) and (fault := _fault(field, value, record)):
                yield fault


def _fault(field: Field, value: object, record: _Record) -> Diagnostic | None:
    if isinstance(record, Scenario):
        return field.type.fault(f"`{field.word}`", value, None)
    noun = field.noun or f"the {field.word}"
    name = record.element if isinstance(record, Job | Progress) else record.name
    return field.type.fault(f"{noun} of {show(name)}", value, record.span)
