"""Who has each repair of a plan, and how it stands at `now`."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from fairmend.dsl.calendar import days_text, hours_text
from fairmend.dsl.ir import Crew, Element, Link, Node, Scenario
from fairmend.reports.shared.dates import Dates
from fairmend.runtime.plan import Plan, Repair


class Standing(StrEnum):
    """The values are the words in every output."""

    PLANNED = "planned"
    PROMISED = "promised"
    UNDER_WAY = "under way"
    DONE = "done"
    BY_OTHERS = "by others"


@dataclass(frozen=True, slots=True)
class Assignment:
    """A repair with its place in the plan, from 1. `who` is empty for one that is not our crews'."""

    order: int
    repair: Repair
    part: Node | Link
    who: str
    standing: Standing

    @property
    def element(self) -> Element:
        return Element(self.repair.network, self.repair.element)

    @property
    def kind(self) -> str:
        return kind_of(self.part)


def assignments_of(plan: Plan) -> list[Assignment]:
    scenario = plan.scenario
    damaged = {(repair.network, repair.element) for repair in plan.repairs}
    parts = {
        (network.name, part.name): part
        for network in scenario.networks
        for part in network.nodes + network.links
        if (network.name, part.name) in damaged
    }
    crews = {crew.name: crew for crew in crews_of(plan)}
    stated = {progress.element for progress in scenario.progress}
    found = []
    for order, repair in enumerate(plan.repairs, 1):
        element = Element(repair.network, repair.element)
        who = (
            member_name(crews[repair.crew], repair.member)
            if repair.crew is not None and repair.member
            else ""
        )
        standing = _standing(repair, scenario.now, element in stated)
        found.append(Assignment(order, repair, parts[element], who, standing))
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
