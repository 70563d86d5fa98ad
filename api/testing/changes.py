"""Changes to a scenario whose effect on the best plan is known beforehand."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta

from fairmend.analysis.verify.isolations import element_of
from fairmend.dsl.ir import Crew, Demand, Dependence, Element, Hours, Job, Network, Progress, Scenario
from fairmend.runtime.plan import Plan


def scaled(scenario: Scenario, factor: float) -> Scenario:
    """The same scenario in another unit of flow."""
    scenario = with_demands(scenario, lambda demand: [replace(demand, amount=demand.amount * factor)])

    def scale(network: Network) -> Network:
        nodes = tuple(replace(node, supply=node.supply * factor) for node in network.nodes)
        links = tuple(replace(link, capacity=link.capacity * factor) for link in network.links)
        return replace(network, nodes=nodes, links=links)

    jobs = tuple(
        replace(job, serves=job.serves and replace(job.serves, amount=job.serves.amount * factor))
        for job in scenario.jobs
    )
    basic = scenario.basic
    if basic and not basic.by_share:
        basic = replace(basic, level=basic.level * factor)
    return replace(scenario, networks=tuple(map(scale, scenario.networks)), jobs=jobs, basic=basic)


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
    crews = (Crew("crew", 1),)
    return replace(scenario, jobs=jobs, crews=crews, horizon=1, travel_on=None, now=1, progress=())


def with_longer_hours(scenario: Scenario) -> Scenario:
    """Each crew that has hours works for one more period of the day."""

    def longer(crew: Crew) -> Crew:
        if crew.hours is None or scenario.period is None:
            return crew
        begin = datetime.combine(date.min, crew.hours.begin)
        end = datetime.combine(date.min, crew.hours.end)
        is_whole_day = (begin - end) % timedelta(days=1) <= scenario.period
        if is_whole_day and not crew.days:
            return replace(crew, hours=None)
        return replace(
            crew, hours=Hours(begin.time(), (begin if is_whole_day else end + scenario.period).time())
        )

    return replace(scenario, crews=tuple(map(longer, scenario.crews)))


def with_faster_roads(scenario: Scenario) -> Scenario:
    """Every other link that members travel on with half its time."""

    def faster(network: Network) -> Network:
        links = [replace(link, time=(link.time or 0) / (2 - i % 2)) for i, link in enumerate(network.links)]
        return replace(network, links=tuple(links))

    networks = [faster(each) if each.name == scenario.travel_on else each for each in scenario.networks]
    return replace(scenario, networks=tuple(networks))


def replanned(plan: Plan, now: int) -> Scenario:
    """The plan's scenario in period `now`, with what the plan has begun by then as facts."""
    scenario = plan.scenario
    lines = {(line.element, line.isolation): line for line in scenario.progress}
    for isolation, repairs in ((True, plan.isolations), (False, plan.repairs)):
        for repair in repairs:
            if repair.start is not None and repair.start < now:
                fact = Progress(element_of(repair), repair.start, crew=repair.crew, isolation=isolation)
                line = lines.get((fact.element, isolation), fact)
                lines[fact.element, isolation] = replace(line, member=repair.member)
    return replace(scenario, now=now, progress=tuple(lines.values()))


def disguised(scenario: Scenario) -> Scenario:
    """Every list in the opposite order, and every name changed so that names sort the other way too."""
    return replace(
        scenario,
        networks=tuple(map(_disguised_network, reversed(scenario.networks))),
        jobs=tuple(map(_disguised_job, reversed(scenario.jobs))),
        crews=tuple(
            replace(crew, name=_alias(crew.name), at=crew.at and _moved(crew.at))
            for crew in reversed(scenario.crews)
        ),
        dependences=tuple(
            Dependence(_moved(need.node), _all_moved(need.supporters))
            for need in reversed(scenario.dependences)
        ),
        travel_on=None if scenario.travel_on is None else _alias(scenario.travel_on),
        # These keep their order, which can say where a member was last.
        progress=tuple(
            replace(line, element=_moved(line.element), crew=None if line.crew is None else _alias(line.crew))
            for line in scenario.progress
        ),
    )


def _disguised_job(job: Job) -> Job:
    return replace(
        job,
        element=_moved(job.element),
        by=tuple(map(_alias, job.by)),
        after=_all_moved(job.after),
        at=job.at and _moved(job.at),
        serves=job.serves and replace(job.serves, demand=_alias(job.serves.demand)),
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
