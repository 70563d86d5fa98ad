"""The top of the report, in plain words: when all are back, who waits, what is proved, and at what price."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fairmend.analysis.compare import ComparedPlan, Comparison
from fairmend.analysis.metrics import TOLERANCE, BasicMetrics, Metrics
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.wording import counted, listing, some
from fairmend.reports.shared import basic_service
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import number, percent
from fairmend.runtime.plan import Plan

_AIMS = {
    Objective.MMF: "serves the worst-off users first, judged by the flow that each gets",
    Objective.MMF_BY_SHARE: "serves the worst-off users first, judged by the share of each one's need met",
    Objective.MAXFLOW: "carries the most flow in all, whoever gets it",
    Objective.MAXFLOW_THEN_MMF: "carries the most flow in all, and then is the fairest",
    Objective.MAXFLOW_THEN_MMF_BY_SHARE: "carries the most flow in all, and then is the fairest by share",
}


@dataclass(frozen=True, slots=True)
class Card:
    label: str
    figure: str
    detail: str


@dataclass(frozen=True, slots=True)
class Tradeoff:
    """What the main plan gains and loses against one other, each as a sentence."""

    rival: str
    gained: str
    cost: str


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
    details = []
    if left := sum(wait.users for wait in waits if wait.back is None):
        figure = f"Not by period {metrics.periods:,}"
        details.append(
            f"That period, the last one judged, still leaves {counted(left, 'user')} with nothing."
        )
    elif waits:
        figure = f"Period {max(wait.back or 0 for wait in waits):,}"
        details.append("From then on they all get some service.")
    else:
        figure = "From the start"
    if plan.repairs:
        details.append(f"Everything is repaired by period {max(r.restored for r in plan.repairs):,}.")
    if pathless := metrics.unreachable_users:
        details.append(f"No repair can bring a path to {counted(pathless, 'user')}.")
    label = "Everyone who can be reached is back" if pathless else "Everyone is back"
    return Card(label, figure, " ".join(details) or "Nobody is cut off.")


def _basic_service(plan: Plan, metrics: Metrics) -> Iterator[Card]:
    basic = metrics.basic
    if not (basic and plan.scenario.basic):
        return
    detail = f"That is {basic_service.level(plan.scenario.basic)}. "
    if left := basic_service.users_left_below(basic):
        figure = f"Not by period {metrics.periods:,}"
        detail += f"The last period judged still leaves {counted(left, 'user')} with less. "
    elif basic.longest_wait:
        figure = f"Period {basic_service.period_met(basic):,}"
        detail += f"The longest wait for it is {counted(basic.longest_wait, 'period')}. "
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
    figure = counted(metrics.longest_wait, "period") + " or more" * any(wait.back is None for wait in longest)
    return Card("Longest wait", figure, detail + _first_tier(plan.scenario, metrics))


def _first_tier(scenario: Scenario, metrics: Metrics) -> str:
    tiers = [d.tier for network in scenario.networks for d in network.demands if d.tier is not None]
    if not tiers:
        return ""
    tier = min(tiers)
    longest = metrics.longest_wait_in(tier)
    waiting = f"waits at most {counted(longest, 'period')}" if longest else "never waits"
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


def tradeoffs(comparison: Comparison, own_order: str) -> list[Tradeoff]:
    """The main plan against the one with the most flow and the planner's own order, or else the next plan."""
    (_, main), *others = comparison.plans.items()
    most = [
        (name, each) for name, each in others if each.plan.objective.total_first and each.plan.method != name
    ]
    rivals = [max(most, key=lambda named: named[1].metrics.total_flow)] if most else []
    rivals += [(name, each) for name, each in others if name == own_order]
    return [_tradeoff(main, name, rival) for name, rival in rivals or others[:1]]


def _tradeoff(main: ComparedPlan, name: str, rival: ComparedPlan) -> Tradeoff:
    changes = list(_changes(main.metrics, rival.metrics))
    gains, costs = ([text for better, text in changes if better is wanted] for wanted in (True, False))
    title = f"the plan with the most flow ({name})" if name.startswith("maxflow") else name
    nothing = "Nothing in waiting, in how evenly users are served, or in total flow."
    return Tradeoff(title, _sentence(gains) or nothing, _sentence(costs) or nothing)


def _changes(own: Metrics, other: Metrics) -> Iterator[tuple[bool, str]]:
    """Each measure that differs: whether the main plan does better, and the difference in words."""
    if own.basic and other.basic:
        yield from _basic_changes(own.basic, other.basic)
    ours = own.reachable_unserved_user_periods
    theirs = other.reachable_unserved_user_periods
    if ours != theirs:
        more = "fewer" if ours < theirs else "more"
        periods = counted(abs(ours - theirs), f"{more} user-period")
        yield ours < theirs, f"{periods} with no service ({ours:,} against {theirs:,})"
    if own.longest_wait != other.longest_wait:
        wait = f"a longest wait of {counted(own.longest_wait, 'period')} against {other.longest_wait:,}"
        yield own.longest_wait < other.longest_wait, wait
    gini = own.mean.gini
    rival = other.mean.gini
    if gini is not None and rival is not None and f"{gini:.2f}" != f"{rival:.2f}":
        yield (
            gini < rival,
            f"{'more' if gini < rival else 'less'} even service (Gini {gini:.2f} against {rival:.2f})",
        )
    flow = own.total_flow
    most = other.total_flow
    if abs(flow - most) > TOLERANCE * max(flow, most):
        yield flow > most, f"{_flow_change(flow, most)} flow in all ({number(flow)} against {number(most)})"


def _basic_changes(own: BasicMetrics, other: BasicMetrics) -> Iterator[tuple[bool, str]]:
    pairs = [("", own.shortfall, other.shortfall)]
    if len(own.tiers) > 1:
        pairs.insert(0, (f" in tier {own.tiers[0].tier}", own.tiers[0].shortfall, other.tiers[0].shortfall))
    for whose, ours, theirs in pairs:
        if number(ours) != number(theirs):
            yield ours < theirs, f"a shortfall{whose} of {number(ours)} against {number(theirs)}"


def _flow_change(flow: float, other: float) -> str:
    way = "more" if flow > other else "less"
    if not other:
        return way
    part = abs(flow / other - 1)
    return f"{part:.1%} {way}" if part >= 0.001 else f"under 0.1% {way}"


def _sentence(parts: Sequence[str]) -> str:
    text = listing(parts, "and")
    return text and f"{text[0].upper()}{text[1:]}."
