"""The top of the report, in plain words: when all are back, who waits, and what is proved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from fairmend.analysis.metrics import Metrics
from fairmend.analysis.timeline import Timeline
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.wording import counted, some
from fairmend.reports.shared import basic_service
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import percent
from fairmend.runtime.plan import Plan

_AIMS = {
    Objective.MMF: "serves the worst-off users first, judged by the flow that each gets",
    Objective.MMF_BY_SHARE: "serves the worst-off users first, judged by the share that each gets",
    Objective.MAXFLOW: "carries the most flow in all, whoever gets it",
    Objective.MAXFLOW_THEN_MMF: "carries the most flow in all, and then is the fairest",
    Objective.MAXFLOW_THEN_MMF_BY_SHARE: "carries the most flow in all, and then is the fairest by share",
}


@dataclass(frozen=True, slots=True)
class Card:
    label: str
    figure: str
    detail: str


def aim_of(plan: Plan) -> str:
    objective = plan.objective
    if not (plan.scenario.basic and objective.fair):
        return _AIMS[objective]
    if objective.total_first:
        return "carries the most flow in all, then brings basic service to all, and then is the fairest"
    return f"brings everyone basic service before anyone's comfort, and then {_AIMS[objective]}"


def headline_cards(plan: Plan, metrics: Metrics) -> list[Card]:
    return [
        _damage(plan, metrics),
        _everyone_back(plan, metrics),
        *_basic_service(plan, metrics),
        _longest_wait(plan, metrics),
        _proof(plan, metrics),
    ]


def users_of(scenario: Scenario) -> int:
    return sum(d.users for network in scenario.networks for d in network.demands if d.amount > 0)


def _damage(plan: Plan, metrics: Metrics) -> Card:
    first = metrics.stages[0]
    users = users_of(plan.scenario)
    damage = (
        f"The damage takes {counted(len(plan.repairs), 'repair')}." if plan.repairs else "Nothing is damaged."
    )
    flow = (
        "" if first.service.flow is None else f" Flow starts at {percent(first.service.flow)} of the maximum."
    )
    if not first.unserved_users:
        return Card("No service at the start", "Nobody", damage + flow)
    share = first.unserved_users / users
    part = f"That is {percent(share)} of all {users:,}. " if share < 1 else "That is everyone. "
    return Card("No service at the start", counted(first.unserved_users, "user"), part + damage + flow)


def _everyone_back(plan: Plan, metrics: Metrics) -> Card:
    waits = [wait for wait in metrics.waits if wait.reachable]
    dates = Dates(plan.scenario)
    details = []
    if left := sum(wait.users for wait in waits if wait.back is None):
        figure = f"Not by {_when(dates, metrics.periods)}"
        details.append(
            f"That period, the last one judged, still leaves {counted(left, 'user')} with nothing."
        )
    elif waits:
        back = max(wait.back or 0 for wait in waits)
        figure = dates.date(back) or f"Period {back:,}"
        details.append(
            f"From {f'period {back:,}' if dates.calendar else 'then'} on they all get some service."
        )
    else:
        figure = "From the start"
    if plan.repairs:
        details.append(f"Everything is repaired by {dates.period(Timeline.of(plan).all_back)}.")
    if pathless := metrics.unreachable_users:
        details.append(f"No repair can bring a path to {counted(pathless, 'user')}.")
    label = "Everyone who can be reached is back" if pathless else "Everyone is back"
    return Card(label, figure, " ".join(details) or "Nobody is cut off.")


def _when(dates: Dates, period: int) -> str:
    return dates.date(period) or f"period {period:,}"


def _basic_service(plan: Plan, metrics: Metrics) -> Iterator[Card]:
    basic = metrics.basic
    if not (basic and plan.scenario.basic):
        return
    dates = Dates(plan.scenario)
    detail = f"That is {basic_service.level(plan.scenario.basic)}. "
    if left := basic_service.users_left_below(basic):
        figure = f"Not by {_when(dates, metrics.periods)}"
        detail += f"The last period judged still leaves {counted(left, 'user')} with less. "
    elif basic.longest_wait:
        met = basic_service.period_met(basic)
        figure = dates.date(met) or f"Period {met:,}"
        detail += f"All have it from period {met:,}. " if dates.calendar else ""
        detail += f"The longest wait for it is {dates.length(basic.longest_wait)}. "
    else:
        figure = "From the start"
    everyone = "Everyone who can be reached" if metrics.unreachable_users else "Everyone"
    yield Card(f"{everyone} has basic service", figure, detail + basic_service.shortfall(basic))


def _longest_wait(plan: Plan, metrics: Metrics) -> Card:
    waits = [wait for wait in metrics.waits if wait.reachable]
    if not waits:
        return Card("Longest wait", "None", "Nobody has to wait for a repair to get some service.")
    longest = [wait for wait in waits if wait.periods == metrics.longest_wait]
    wording = Wording(plan.scenario)
    names = some([wording.name(wait.network, wait.demand) for wait in longest], 3)
    detail = f"For {names} ({counted(sum(wait.users for wait in longest), 'user')})."
    periods = counted(metrics.longest_wait, "period")
    if duration := wording.dates.duration(metrics.longest_wait):
        detail += f" That is {periods}."
    figure = (duration or periods) + " or more" * any(wait.back is None for wait in longest)
    return Card("Longest wait", figure, detail + _first_tier(plan.scenario, metrics))


def _first_tier(scenario: Scenario, metrics: Metrics) -> str:
    tiers = [d.tier for network in scenario.networks for d in network.demands if d.tier is not None]
    if not tiers:
        return ""
    tier = min(tiers)
    longest = metrics.longest_wait_in(tier)
    waiting = f"waits at most {Dates(scenario).length(longest)}" if longest else "never waits"
    unreachable = sum(wait.users for wait in metrics.waits if wait.tier == tier and not wait.reachable)
    aside = f", apart from {counted(unreachable, 'user')} whom no repair can reach" if unreachable else ""
    return f" Tier {tier} {waiting}{aside}."


def _proof(plan: Plan, metrics: Metrics) -> Card:
    proof = plan.proof
    detail = "The search was interrupted. " * plan.interrupted + plan.proof.summary
    if plan.status == "optimal":
        return Card("What is proved", "The best plan", detail)
    if proof.unserved_tier is None and proof.unserved_at_least == metrics.unserved_user_periods > 0:
        return Card("What is proved", "The least waiting", f"{detail} In other ways it is not proved best.")
    return Card("What is proved", "Not proved best", detail)
