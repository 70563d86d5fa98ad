"""Checks that holes are in pipes, and that an isolation closes links of their network."""

from collections.abc import Iterator, Sequence

from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.epanet.codes import PipeKind
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.epanet.ties import tie
from fairmend.dsl.ir import Job, Network, Scenario
from fairmend.dsl.names import quote, show, show_some
from fairmend.dsl.validate.jobs import isolation_without_leak


def check_leaks(network: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    jobs = [job for job in scenario.jobs if job.element.network == network.name and (job.leak or job.isolate)]
    yield from (isolation_without_leak(job.span) for job in jobs if job.leak is None)
    if jobs and not network.model.facts.reads_file:
        message = f"{_named(jobs)} cannot have a hole: network {show(network.name)} is not `model hydraulic`"
        hint = "import it from an EPANET file, or leave out `leak` and `burst`"
        yield Diagnostic("bad-leak", message, jobs[0].span, hint)
    elif jobs and network.hydraulics:
        yield from _outside_pipes(jobs, network)
        yield from _closing(jobs, network)
        yield from _paths_past_valves([job for job in jobs if job.isolate], network, scenario)


def _outside_pipes(jobs: Sequence[Job], network: Network) -> Iterator[Diagnostic]:
    try:
        links = tie(network).links
    except EpanetError:  # `check_ties` reports it
        return
    kinds = {node.name: "a node" for node in network.nodes}
    kinds |= {name: "a pump" for name, link in links.items() if link.kind == PipeKind.PUMP}
    kinds |= {name: "a valve" for name, link in links.items() if link.kind > PipeKind.PUMP}
    for kind in ("a node", "a pump", "a valve"):
        if wrong := [job for job in jobs if kinds.get(job.element.name) == kind]:
            message = f"only a pipe can have a hole, and not {kind} such as {_named(wrong)}"
            hint = _namesake(wrong[0].element.name, network) or "give it a line with no `leak` or `burst`"
            yield Diagnostic("bad-leak", message, wrong[0].span, hint)


def _closing(jobs: Sequence[Job], network: Network) -> Iterator[Diagnostic]:
    links = {(network.name, link.name) for link in network.links}
    for job in jobs:
        closing = job.isolate.closing if job.isolate else ()
        if wrong := [element for element in closing if element not in links]:
            message = f"`closing` needs links of network {show(network.name)}, and not {show_some(wrong, 3)}"
            hint = _namesake(wrong[0].name, network) or "name the links that the valves are on"
            yield Diagnostic("bad-leak", message, job.span, hint)


def _paths_past_valves(isolated: Sequence[Job], network: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    """Support and trips are worked out on paths that only ever open, and an isolation closes some."""
    if not isolated:
        return
    name = show(network.name)
    for dependence in scenario.dependences:
        if here := [each for each in dependence.supporters if each.network == network.name]:
            message = f"`depends` cannot be on {show_some(here, 3)}: network {name} has jobs with `isolate`"
            hint = f"leave out this statement, or the `isolate` of {_named(isolated)}"
            yield Diagnostic("bad-leak", message, dependence.span, hint)
            break
    if scenario.travel_on == network.name:
        message = f"`travel on` cannot use network {name}, which has jobs with `isolate`"
        yield Diagnostic("bad-leak", message, isolated[0].span, "let the crews travel on a network of roads")


def _namesake(name: str, network: Network) -> str | None:
    """An imported link has `link` before its ID where a node has the same."""
    link = f"link {name}"
    return (
        f"the link with that ID is `{quote(link)}`"
        if any(each.name == link for each in network.links)
        else None
    )


def _named(jobs: Sequence[Job]) -> str:
    return show_some([job.element for job in jobs], 3)
