"""Who has each job of a plan, and how it stands at `now`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from fairmend.dsl.calendar import days_text, hours_text
from fairmend.dsl.ir import Crew, Element, Job, Link, Node, Scenario
from fairmend.dsl.jobs import isolation_job
from fairmend.reports.shared.dates import Dates
from fairmend.runtime.plan import Plan, Repair


class Standing(StrEnum):
    """The values are the words in every output."""

    PLANNED = "planned"
    PROMISED = "promised"
    UNDER_WAY = "under way"
    DONE = "done"
    BY_OTHERS = "by others"


class Task(StrEnum):
    """The values are the words in every output."""

    REPAIR = "repair"
    ISOLATE = "isolate"
    MEASURE = "measure"


@dataclass(frozen=True, slots=True)
class Assignment:
    """A job with its place in the plan, from 1. `who` is empty for one that is not our crews'."""

    order: int
    repair: Repair
    part: Node | Link  # for a measure that serves a demand, the demand's sink
    who: str
    standing: Standing
    task: Task
    job: Job  # that of the element, even for an isolation

    @property
    def work(self) -> int:
        return (isolation_job(self.job) if self.task is Task.ISOLATE else self.job).work

    @property
    def to_close(self) -> list[str]:
        """The links that an isolation shuts, its own pipe first."""
        closing = self.job.isolate.closing if self.job.isolate and self.task is Task.ISOLATE else None
        return [] if closing is None else list(dict.fromkeys(each.name for each in (self.element, *closing)))

    def titled(self, name: str) -> str:
        """Its element's name, with what is done to it unless that is a repair."""
        return {Task.REPAIR: "", Task.ISOLATE: "isolate ", Task.MEASURE: "put in "}[self.task] + name

    @property
    def element(self) -> Element:
        return Element(self.repair.network, self.repair.element)

    @property
    def kind(self) -> str:
        return "service" if self.job.serves else kind_of(self.part)


def assignments_of(plan: Plan) -> list[Assignment]:
    """Repairs, measures and isolations, in order of start."""
    scenario = plan.scenario
    jobs = {job.element: job for job in scenario.jobs}
    elements = (Element(repair.network, repair.element) for repair in plan.repairs)
    jobs |= {element: Job(element) for element in elements if element not in jobs}
    parts = parts_of(scenario, jobs.values())
    crews = {crew.name: crew for crew in crews_of(plan)}
    stated = {(line.element, line.isolation) for line in scenario.progress}
    found = []
    for order, (repair, isolates) in enumerate(_in_order(plan), 1):
        job = jobs[Element(repair.network, repair.element)]
        who = "" if repair.crew is None else member_name(crews[repair.crew], repair.member or 1)
        standing = _standing(repair, scenario.now, (job.element, isolates) in stated)
        task = Task.ISOLATE if isolates else task_of(job)
        found.append(Assignment(order, repair, parts[job.element], who, standing, task, job))
    return found


def _in_order(plan: Plan) -> list[tuple[Repair, bool]]:
    """Each with whether it is an isolation."""
    jobs = [(each, True) for each in plan.isolations] + [(each, False) for each in plan.repairs]
    return sorted(jobs, key=lambda job: job[0].start or job[0].restored) if plan.isolations else jobs


def task_of(job: Job) -> Task:
    return Task.MEASURE if job.measure else Task.REPAIR


def parts_of(scenario: Scenario, jobs: Iterable[Job]) -> dict[Element, Node | Link]:
    """The node or link at which each job is done."""
    by_network = defaultdict(list)
    for job in jobs:
        by_network[job.element.network].append(job)
    found = {}
    for network in (network for network in scenario.networks if network.name in by_network):
        parts: dict[str, Node | Link] = {part.name: part for part in network.nodes + network.links}
        sinks = {demand.name: demand.sink for demand in network.demands}
        for job in by_network[network.name]:
            found[job.element] = parts[sinks[job.serves.demand] if job.serves else job.element.name]
    return found


def crews_of(plan: Plan) -> list[Crew]:
    """The scenario's, and then those that have done a job and are gone, with no members."""
    present = {crew.name for crew in plan.scenario.crews}
    named = dict.fromkeys(each.crew for each in plan.repairs + plan.isolations if each.crew is not None)
    return [*plan.scenario.crews, *(Crew(name, 0) for name in named if name not in present)]


def member_name(crew: Crew, member: int) -> str:
    return crew.name if crew.size == member == 1 else f"{crew.name} {member}"


def crew_terms(scenario: Scenario, crew: Crew) -> str:
    """Where and when a crew works, as far as the scenario limits that."""
    terms = []
    if crew.at and scenario.travel_on is not None:
        terms.append(f"based at {crew.at.name}")
    if crew.hours:
        terms.append(f"working {hours_text(crew.hours)}")
    if crew.days:
        terms.append(f"on {days_text(crew.days)}")
    if crew.release > 1:
        terms.append(f"from {Dates(scenario).period(crew.release)}")
    if crew.until is not None:
        terms.append(f"until {Dates(scenario).period(crew.until)}")
    return ", ".join(terms)


def kind_of(part: Node | Link) -> str:
    return "link" if isinstance(part, Link) else "node"


def _standing(repair: Repair, now: int, is_stated: bool) -> Standing:
    if repair.start is None:
        return Standing.BY_OTHERS
    if repair.start < now:
        return Standing.DONE if repair.restored <= now else Standing.UNDER_WAY
    return Standing.PROMISED if is_stated else Standing.PLANNED
