"""The rows of the report's tables of repairs and demands."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fairmend.analysis.explain.explanation import Course, Explanation
from fairmend.analysis.explain.reasons import Hold
from fairmend.analysis.explain.repairs import Effect, dependants_of, effects_of
from fairmend.analysis.metrics import Metrics, Wait
from fairmend.analysis.metrics.setbacks import setbacks_of
from fairmend.analysis.optional import Account
from fairmend.compiler.arrays import Floats, Ints, floats
from fairmend.dsl.ir import Demand, Element, Network
from fairmend.dsl.wording import counted, listing, some
from fairmend.reports.shared import leaks, optional_work
from fairmend.reports.shared.assignments import Assignment, Task, assignments_of
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.runtime.plan import Plan

_NAMES = 3
_NO_PATH = "no path"


@dataclass(frozen=True, slots=True)
class RepairRow:
    assignment: Assignment
    name: str
    brings: str
    demands: Sequence[int]  # those that it reconnects or lifts, numbered through all the networks
    dependants: Sequence[int]  # those in other networks that have no path without it


@dataclass(frozen=True, slots=True)
class DemandRow:
    number: int  # through all the networks
    name: str
    demand: Demand
    wait: int
    back: float  # infinite if it is not back within the periods judged
    back_text: str
    service: float | None  # its mean over the periods
    usable_wait: int  # the periods with too little to be back


def full_service(plan: Plan, network: Network) -> Floats:
    """What counts as being served in full: a demand's amount, or else what it gets with nothing damaged."""
    usual = plan.baseline.flows[network.name]
    return floats(d.amount if math.isfinite(d.amount) else usual[d.name] for d in network.demands)


def demand_rows(plan: Plan, metrics: Metrics, course: Course) -> list[DemandRow]:
    """Those whom no repair can reach come first, then those that wait longest, and then the worst served."""
    waits = {(wait.network, wait.demand): wait.periods for wait in metrics.waits}
    usable_waits = {(wait.network, wait.demand): wait for wait in metrics.usable_waits}
    wording = Wording(plan.scenario)
    lengths = np.diff([*course.firsts, metrics.periods + 1])
    rows: list[DemandRow] = []
    for network, flows in zip(plan.scenario.networks, course.flows, strict=True):
        full = full_service(plan, network)
        served = np.divide(np.minimum(flows, full), full, out=(flows > 0).astype(float), where=full > 0)
        for demand, mean in zip(network.demands, (lengths @ served / metrics.periods).tolist(), strict=True):
            who = network.name, demand.name
            usable_wait = usable_waits.get(who)
            back, back_text = _back(usable_wait, metrics.periods, wording.dates)
            row = DemandRow(
                number=len(rows),
                name=wording.name(*who),
                demand=demand,
                wait=waits.get(who, 0),
                back=back,
                back_text=back_text,
                service=mean if demand.amount > 0 else None,
                usable_wait=usable_wait.periods if usable_wait else 0,
            )
            rows.append(row)
    return sorted(rows, key=_hardship)


def _hardship(row: DemandRow) -> tuple[bool, int, int, float]:
    return row.back_text != _NO_PATH, -row.usable_wait, -row.wait, 2 if row.service is None else row.service


def _back(wait: Wait | None, periods: int, dates: Dates) -> tuple[float, str]:
    if wait is None:
        return 0, "never cut off"
    if wait.back is None:
        return math.inf, f"not by {dates.period(periods)}" if wait.reachable else _NO_PATH
    return wait.back, dates.period(wait.back)


def repair_rows(
    plan: Plan, metrics: Metrics, course: Course, explanations: Sequence[Explanation], account: Account
) -> list[RepairRow]:
    effects = effects_of(course, explanations)
    teller = _Teller(plan, metrics, _needed_later(course, explanations))
    dependants = dependants_of(course)
    put_in = {each.job.element: each for each in account.put_in}
    rows = []
    for assignment in assignments_of(plan):
        element = assignment.element
        name = assignment.titled(teller.wording.name(*element))
        if assignment.task is Task.ISOLATE:
            rows.append(RepairRow(assignment, name, _isolating(assignment, course, teller.wording), (), ()))
            continue
        effect = effects.get(element)
        helped = [*effect.reconnected.tolist(), *effect.lifted.tolist()] if effect else []
        brings = (
            teller.brings(element, effect) if assignment.repair.restored > 1 else "It is back from the start."
        )
        if element in put_in and not helped:  # its use comes later
            brings += f" It is for {optional_work.helped(put_in[element], teller.wording)}."
        rows.append(RepairRow(assignment, name, brings, helped, dependants.get(element, ())))
    return rows


def _isolating(assignment: Assignment, course: Course, wording: Wording) -> str:
    own = (each for each in course.shutoffs if each.closure.pipe == assignment.element)
    victims = [leaks.cut_off(each, wording) for each in own]
    return " ".join([f"Closes {listing(assignment.to_close, 'and')}.", *(victims or ["Cuts nobody off."])])


def _needed_later(course: Course, explanations: Sequence[Explanation]) -> dict[Element, Ints]:
    """For each repair, the demands that waited for it and that must then still wait for another."""
    needed: dict[Element, list[int]] = defaultdict(list)
    offset = 0
    for explanation in explanations:
        reasons = explanation.reasons
        why = explanation.why
        blocked = np.array([reason.hold is Hold.BLOCKED for reason in reasons])[why]
        for phase, demand in np.argwhere(blocked[1:] & (why[1:] != why[:-1])).tolist():
            for obstacle in reasons[why[phase, demand]].obstacles:
                for cause in (obstacle, *obstacle.supporters):
                    if course.timeline.back(cause.element) == course.firsts[phase + 1]:
                        needed[cause.element].append(offset + demand)
        offset += why.shape[1]
    return {element: np.unique(demands) for element, demands in needed.items()}


class _Teller:
    """Says what a repair brings."""

    def __init__(self, plan: Plan, metrics: Metrics, needed_later: Mapping[Element, Ints]) -> None:
        self.wording = Wording(plan.scenario)
        demands = [(network.name, d) for network in plan.scenario.networks for d in network.demands]
        self._names = [self.wording.name(network, demand.name) for network, demand in demands]
        self._users = np.array([demand.users for _, demand in demands], np.int64)
        self._tiers = floats(math.inf if demand.tier is None else demand.tier for _, demand in demands)
        self._needed_later = needed_later
        self._setbacks = {
            element: self.wording.setback(setback, metrics.by_share)
            for setback in setbacks_of(plan, metrics)
            for element in setback.repairs
        }
        self._followers = defaultdict(list)
        for job in plan.scenario.jobs:
            for earlier in job.after:
                self._followers[earlier].append(self.wording.name(*job.element))

    def brings(self, element: Element, effect: Effect | None) -> str:
        if effect is None:
            return "It is back after the last period judged."
        return " ".join(self._sentences(element, effect)) or "Reconnects and lifts nobody at that point."

    def _sentences(self, element: Element, effect: Effect) -> Iterator[str]:
        if element in self._setbacks:
            yield f"Lowers service: {self._setbacks[element]}."
        if len(effect.reconnected):
            yield f"Reconnects {self._who(effect.reconnected)}{self._examples(effect.reconnected)}."
        if len(effect.lifted):
            examples = "" if len(effect.reconnected) else self._examples(effect.lifted)
            yield f"Lifts {self._who(effect.lifted)}{examples}."
        if effect.shared_with:
            others = some([self.wording.name(*other) for other in effect.shared_with], _NAMES)
            yield f"Shares the credit with {others}, back in the same period."
        if len(effect.lowered):
            yield f"Leaves less for {self._who(effect.lowered)}."
        if element in self._needed_later:
            yield f"A step toward reconnecting {self._who(self._needed_later[element])}."
        if followers := self._followers[element]:
            yield f"Lets work start on {some(followers, _NAMES)}."

    def _who(self, demands: Ints) -> str:
        who = self._foremost(demands, _NAMES) if len(demands) <= _NAMES else counted(len(demands), "demand")
        users = int(self._users[demands].sum())
        return who if users == len(demands) else f"{who} ({counted(users, 'user')})"

    def _examples(self, demands: Ints) -> str:
        return f", among them {self._foremost(demands, 2)}" if len(demands) > _NAMES else ""

    def _foremost(self, demands: Ints, most: int) -> str:
        """The names of those in the earliest tier, and then of those with the most users."""
        first = demands[np.lexsort((-self._users[demands], self._tiers[demands]))[:most]]
        return listing((self._names[demand] for demand in first), "and")
