"""The top of the report, in plain words: when all are back, who waits, and what is proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fairmend.analysis.metrics import Metrics, Wait
from fairmend.analysis.timeline import Timeline
from fairmend.dsl.ir import Scenario
from fairmend.dsl.wording import counted, some
from fairmend.reports.shared import basic_service, usable
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import percent
from fairmend.runtime.plan import Plan

_MOST_UNREACHED = 12


@dataclass(frozen=True, slots=True)
class Card:
    label: str
    figure: str
    detail: str


def headline_cards(plan: Plan, metrics: Metrics) -> list[Card]:
    return [
        _damage(plan, metrics),
        _everyone_back(plan, metrics),
        *_usable_wait(plan, metrics),
        _longest_wait(plan, metrics),
        _proof(plan, metrics),
    ]


def users_of(scenario: Scenario) -> int:
    return sum(d.users for network in scenario.networks for d in network.demands if d.amount > 0)


def _damage(plan: Plan, metrics: Metrics) -> Card:
    """Of the period in which the last of the damage comes."""
    failed = min(Timeline.of(plan).eras[-1], metrics.periods)
    first = next(stage for stage in metrics.stages if stage.last >= failed)
    label = "No service at the start" if failed == 1 else "No service after the last failure"
    users = users_of(plan.scenario)
    damaged = sum(not job.measure for job in plan.scenario.jobs) if plan.scenario.jobs else len(plan.repairs)
    damage = f"The damage takes {counted(damaged, 'repair')}." if damaged else "Nothing is damaged."
    verb = "starts at" if failed == 1 else "is then"
    flow = "" if first.service.flow is None else f" Flow {verb} {percent(first.service.flow)} of the maximum."
    if later := Wording(plan.scenario, 3).later_failures():
        flow += f" {later}"
    if not first.unserved_users:
        return Card(label, "Nobody", damage + flow)
    share = first.unserved_users / users
    part = f"That is {percent(share)} of all {users:,}. " if share < 1 else "That is everyone. "
    return Card(label, counted(first.unserved_users, "user"), part + damage + flow)


def _everyone_back(plan: Plan, metrics: Metrics) -> Card:
    waits = [wait for wait in metrics.usable_waits if wait.reachable]
    service = usable.level(plan.scenario)
    dates = Dates(plan.scenario)
    details = []
    if left := usable.users_left(waits):
        figure = f"Not by {_when(dates, metrics.periods)}"
        lack = f"below {service}" if service else "with nothing"
        details.append(f"That period, the last one judged, still leaves {counted(left, 'user')} {lack}.")
    elif waits:
        back = usable.all_back(waits)
        figure = dates.date(back) or f"Period {back:,}"
        since = f"period {back:,}" if dates.calendar else "then"
        details.append(f"From {since} on they all get {service or 'some service'}.")
    else:
        figure = "From the start"
    if plan.repairs:
        details.append(Wording(plan.scenario).all_done(plan))
    if pathless := metrics.unreachable_users:
        details.append(f"No repair can bring a path to {counted(pathless, 'user')}.")
    label = "Everyone who can be reached is back" if pathless else "Everyone is back"
    return Card(label, figure, " ".join(details) or "Nobody is cut off.")


def _when(dates: Dates, period: int) -> str:
    return dates.date(period) or f"period {period:,}"


def _usable_wait(plan: Plan, metrics: Metrics) -> Iterator[Card]:
    if usable.level(plan.scenario) is None:
        return
    label = f"Longest wait for {usable.name(plan.scenario)}"
    figure, detail = _longest(plan.scenario, metrics.usable_waits) or ("None", "Nobody has to wait for it.")
    yield Card(
        label, figure, f"{detail} {basic_service.shortfall(metrics.basic)}" if metrics.basic else detail
    )


def _longest_wait(plan: Plan, metrics: Metrics) -> Card:
    label = "Longest wait" + " for any flow" * (usable.level(plan.scenario) is not None)
    longest = _longest(plan.scenario, metrics.waits)
    if longest is None:
        return Card(label, "None", "Nobody has to wait for a repair to get some service.")
    figure, detail = longest
    return Card(label, figure, detail + _first_tier(plan.scenario, metrics))


def _longest(scenario: Scenario, waits: Sequence[Wait]) -> tuple[str, str] | None:
    """How long the longest of the waits is, and whose."""
    periods = max((wait.periods for wait in waits if wait.reachable), default=0)
    if not periods:
        return None
    longest = [wait for wait in waits if wait.reachable and wait.periods == periods]
    dates = Dates(scenario)
    detail = f"For {_whose(scenario, longest, 3)}."
    if scenario.period:
        detail += f" That is {counted(periods, 'period')}."
    return dates.time_taken(periods) + usable.or_more(waits), detail


def never_reached(scenario: Scenario, metrics: Metrics) -> str:
    """Those who have no path even with everything repaired, the most users first."""
    waits = [wait for wait in metrics.waits if not wait.reachable]
    return _whose(scenario, waits, _MOST_UNREACHED) if waits else ""


def _whose(scenario: Scenario, waits: Sequence[Wait], most: int) -> str:
    wording = Wording(scenario)
    names = some([wording.name(wait.network, wait.demand) for wait in waits], most)
    return f"{names} ({counted(sum(wait.users for wait in waits), 'user')})"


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
