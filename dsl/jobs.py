"""What follows from a scenario's jobs: which must be done, what they use, and who did them."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from fairmend.dsl.ir import Element, Job, Network, Progress, Scenario


def needed_jobs(scenario: Scenario) -> frozenset[Element]:
    """The jobs that must be done: those not optional or in `progress`, and all that they come after.

    A line about an isolation does not make the repair needed.
    """
    after = {job.element: job.after for job in scenario.jobs}
    waiting = [job.element for job in scenario.jobs if not job.optional]
    waiting += [line.element for line in scenario.progress if not line.isolation]
    needed: set[Element] = set()
    while waiting:
        element = waiting.pop()
        if element in after and element not in needed:
            needed.add(element)
            waiting += after[element]
    return frozenset(needed)


def measure_elements(scenario: Scenario) -> frozenset[Element]:
    """The nodes and links that are no part of the normal network."""
    return frozenset(job.element for job in scenario.jobs if job.measure and job.serves is None)


def normal_network(network: Network, measures: frozenset[Element]) -> Network:
    """The network without its measures, and without the links that end at one."""
    absent = {element.name for element in measures if element.network == network.name}
    if not absent:
        return network
    nodes = tuple(node for node in network.nodes if node.name not in absent)
    links = tuple(link for link in network.links if absent.isdisjoint((link.name, link.tail, link.head)))
    return replace(network, nodes=nodes, links=links)


def stock_used(jobs: Iterable[Job]) -> dict[str, Fraction]:
    """What these jobs take from each stock. The sums are of decimals, so 0.1 and 0.2 fit into 0.3."""
    used: dict[str, Fraction] = {}
    for job in jobs:
        for stock, amount in job.uses:
            used[stock] = used.get(stock, 0) + Fraction(str(amount))
    return used


def isolation_job(repair: Job) -> Job:
    """The isolation of a repair that has one, as a job of its own on the same element."""
    assert repair.isolate is not None
    return Job(
        repair.element,
        repair.isolate.work,
        by=repair.by,
        release=repair.release,
        span=repair.span,
        at=repair.at,
        fails=repair.fails,
        optional=repair.optional,
    )


def job_of(line: Progress, repair: Job) -> Job:
    """The job that a line of `progress` speaks of, given the job of its element."""
    return isolation_job(repair) if line.isolation else repair


def is_gone(line: Progress, scenario: Scenario) -> bool:
    """Whether the line names a crew or a member that the scenario lacks."""
    size = next((crew.size for crew in scenario.crews if crew.name == line.crew), 0)
    return line.crew is not None and (line.member or 1) > size
