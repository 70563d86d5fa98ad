"""Isolations and supplies on the spot, as the ordinary jobs, nodes and links that they act like."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from fairmend.dsl.ir import Element, Job, Link, LinkKind, Network, Node, Progress, Scenario
from fairmend.dsl.jobs import isolation_job

_PRIVATE = "\0"  # no name in a scenario holds it


def isolation_of(repair: Element) -> Element:
    return Element(repair.network, _PRIVATE + repair.name)


def is_isolation(job: Element) -> bool:
    return job.name.startswith(_PRIVATE)


def milder(repair: Element, remaining: float) -> Element:
    """The job that stands for an element in the futures in which it has so much `remaining`."""
    return Element(repair.network, f"{repair.name}{_PRIVATE}{remaining}")


def worked_on(job: Element) -> Element:
    """The element of a repair, of its isolation, or of its milder form."""
    return Element(job.network, job.name.removeprefix(_PRIVATE).partition(_PRIVATE)[0])


def with_isolations(scenario: Scenario) -> Scenario:
    """Each isolation is a job that its repair comes after. They follow the other jobs."""
    isolated = [job for job in scenario.jobs if job.isolate]
    if not isolated:
        return scenario
    repairs = (
        replace(job, after=(*job.after, isolation_of(job.element))) if job.isolate else job
        for job in scenario.jobs
    )
    isolations = (replace(isolation_job(job), element=isolation_of(job.element)) for job in isolated)
    return replace(scenario, jobs=(*repairs, *isolations), progress=tuple(_progress(scenario, isolated)))


def _progress(scenario: Scenario, isolated: list[Job]) -> Iterator[Progress]:
    """A repair that has started, or that is somebody else's, was isolated by then."""
    unspoken = {job.element for job in isolated} - {
        line.element for line in scenario.progress if line.isolation
    }
    for line in scenario.progress:
        yield replace(line, element=isolation_of(line.element), isolation=False) if line.isolation else line
        if line.element in unspoken and (line.start or 0) < scenario.now:
            yield Progress(isolation_of(line.element), back=line.start or line.back, span=line.span)


def with_spot_supplies(network: Network, scenario: Scenario) -> Network:
    """A demand that a measure `serves` ends at a node of its own, which the measure's node also feeds."""
    serving = [job for job in scenario.jobs if job.serves and job.element.network == network.name]
    if not serving:
        return network
    demands = {demand.name: demand for demand in network.demands}
    nodes, links = list(network.nodes), list(network.links)

    def join(tail: str, head: str, capacity: float = math.inf) -> None:
        links.append(Link(f"{_PRIVATE}{len(links)}", tail, head, LinkKind.ONE_WAY, capacity))

    for job in serving:
        assert job.serves is not None
        demand = demands[job.serves.demand]
        tap, well = f"{_PRIVATE}to {demand.name}", f"{_PRIVATE}from {demand.name}"
        if demand.sink != tap:
            nodes += [Node(tap), Node(well)]
            join(demand.sink, tap)
            if demand.source is not None:
                join(well, demand.source)
            demands[demand.name] = replace(demand, source=demand.source and well, sink=tap)
        nodes.append(Node(job.element.name, supply=job.serves.amount * (demand.source is None)))
        join(job.element.name, tap, job.serves.amount)
        if demand.source is not None:
            join(well, job.element.name)
    return replace(network, nodes=tuple(nodes), links=tuple(links), demands=tuple(demands.values()))
