"""How an exact planner's plans for two related scenarios must compare. These need no oracle.

Each passes over a scenario with a feature that makes it false.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from fairmend.analysis.verify.wording import apart, named, periods
from fairmend.dsl.ir import Demand, Model, Network, Objective, Scenario
from fairmend.runtime.plan import Flows, Plan
from fairmend.testing.changes import (
    disguised,
    frozen,
    reinforced,
    replanned,
    scaled,
    widened,
    with_demands,
    with_faster_roads,
    with_longer_hours,
)
from fairmend.testing.criteria import TOLERANCE, basic_of, repair_can_hurt, tier_of
from fairmend.testing.invariants import refute
from fairmend.testing.keys import Key, cells, keys
from fairmend.testing.schedules import schedule_of, states

Planner = Callable[[Scenario], Plan]


def check_renaming(planner: Planner, scenario: Scenario) -> None:
    """Other names and another order change nothing, though a tied schedule may be chosen."""
    if _is_tied_to_a_file(scenario):
        return
    before, after = keys(planner(scenario), planner(disguised(scenario)))
    _same(scenario, before, after, "Renaming and reordering")


def check_scaling(planner: Planner, scenario: Scenario, factor: float = 1300.0) -> None:
    """Multiplying every capacity, supply and amount, and a `basic` flow, multiplies the flows."""
    if _is_tied_to_a_file(scenario):
        return
    before, after = keys(planner(scenario), planner(scaled(scenario, factor)))
    expected = before.times(flow=factor, value=1 if scenario.objective.by_share else factor)
    _same(scenario, expected, after, f"Scaling by {factor:g}")


def check_more_crew(planner: Planner, scenario: Scenario) -> None:
    """One more crew member never makes the plan worse."""
    before, after = keys(planner(scenario), planner(reinforced(scenario)))
    refute(scenario, before.lead_over(after), "The plan is better without one more member in the first crew")


def check_more_capacity(planner: Planner, scenario: Scenario) -> None:
    """Unless a repair can hurt, more capacity never makes the plan worse."""
    if repair_can_hurt(scenario):
        return
    before, after = keys(planner(scenario), planner(widened(scenario)))
    refute(scenario, before.lead_over(after), "The plan is better without doubling the 1st, 3rd, ... links")


def check_maxflow(planner: Planner, scenario: Scenario) -> None:
    """No objective gets a larger total than `maxflow` does."""
    plans = planner(scenario), planner(replace(scenario, objective=Objective.MAXFLOW))
    last = max(plan.stages[-1].last for plan in plans)
    own, most = (Key(sum(flow * count for _, flow, count in cells(p, last)), (), None) for p in plans)
    refute(scenario, own.lead_over(most), "The plan carries more than that for `maxflow`")


def check_users(planner: Planner, scenario: Scenario) -> None:
    """A demand of two or three users gives the same values as that many demands which share its amount."""
    if _is_tied_to_a_file(scenario) or _names_demands(scenario):
        return

    def split(demand: Demand) -> list[Demand]:
        if demand.users not in (2, 3):
            return [demand]
        each = replace(demand, users=1, amount=demand.amount / demand.users)
        return [replace(each, name=f"{demand.name} #{number}") for number in range(1, demand.users + 1)]

    before, after = keys(planner(scenario), planner(with_demands(scenario, split)))
    _same(scenario, before, after, "Making a demand of each user")


def check_tiers(planner: Planner, scenario: Scenario) -> None:
    """Unless the total comes first or a repair can hurt, the last tier changes nothing for the others."""
    tiers = {tier_of(demand) for network in scenario.networks for demand in network.demands}
    if (
        scenario.objective.total_first
        or repair_can_hurt(scenario)
        or len(tiers) < 2
        or _names_demands(scenario)
    ):
        return
    last = max(tiers)
    without = with_demands(scenario, lambda demand: [demand] if tier_of(demand) < last else [])
    before, after = (key.before_tier(last) for key in keys(planner(scenario), planner(without)))
    _same(scenario, before, after, "Leaving out the last tier")


def check_basic(planner: Planner, scenario: Scenario) -> None:
    """With one tier, `basic` changes no state's flows."""
    basic = basic_of(scenario)
    tiers = {demand.tier for network in scenario.networks for demand in network.demands}
    if basic is None or basic.by_share != scenario.objective.by_share or len(tiers) > 1:
        return
    if any(job.measure or job.leak for job in scenario.jobs):  # no plain damage gives such a state
        return
    plan = planner(scenario)
    for stage in plan.stages:
        for first, last, down in states(scenario, plan.repairs, stage.first, stage.last):
            plain = planner(replace(frozen(scenario, down), basic=None)).stages[0].flows
            changes = itertools.chain(
                _falls(scenario, scenario.networks, plain, stage.flows),
                _falls(scenario, scenario.networks, stage.flows, plain),
            )
            refute(scenario, next(changes, None), f"`basic` changes the flows of {periods(first, last)}")


def check_detours(planner: Planner, scenario: Scenario) -> None:
    """Under `model distance`, no repair lowers a flow."""
    roads = [network for network in scenario.networks if network.model is Model.DISTANCE]
    if not roads:
        return
    failures = {job.fails for job in scenario.jobs}
    for before, after in itertools.pairwise(planner(scenario).stages):
        if after.first in failures:
            continue
        falls = _falls(scenario, roads, before.flows, after.flows)
        refute(scenario, next(falls, None), f"A repair lowers a flow in period {after.first}")


def check_replanning(planner: Planner, scenario: Scenario) -> None:
    """Without travel, to plan again with the plan's own past as facts is as good, whatever the period.

    Where a repair can hurt it may be better, since a job that waited for `now` has become prompt.
    """
    if scenario.travel_on is not None:
        return
    plan = planner(scenario)
    events = {period for repair in schedule_of(plan) for period in ((repair.start or 0) + 1, repair.restored)}
    for now in sorted(period for period in events if period > scenario.now):
        before, after = keys(plan, planner(replanned(plan, now)))
        refute(scenario, before.lead_over(after), f"Planning again in period {now} makes the plan worse")
        if not repair_can_hurt(scenario):
            refute(scenario, after.lead_over(before), f"Planning again in period {now} makes the plan better")


def check_longer_hours(planner: Planner, scenario: Scenario) -> None:
    """Unless a repair can hurt, longer hours never make the plan worse."""
    if repair_can_hurt(scenario) or not any(crew.hours for crew in scenario.crews):
        return
    before, after = keys(planner(scenario), planner(with_longer_hours(scenario)))
    refute(scenario, before.lead_over(after), "The plan is better without one more working period a day")


def check_faster_roads(planner: Planner, scenario: Scenario) -> None:
    """Nor do faster roads, unless their model is `distance`, under which they change the flows."""
    models = [network.model for network in scenario.networks if network.name == scenario.travel_on]
    if repair_can_hurt(scenario) or models != [Model.CAPACITY]:
        return
    before, after = keys(planner(scenario), planner(with_faster_roads(scenario)))
    refute(scenario, before.lead_over(after), "The plan is better without halving the 1st, 3rd, ... times")


def _falls(scenario: Scenario, networks: Iterable[Network], before: Flows, after: Flows) -> Iterator[str]:
    for network in networks:
        flows = before[network.name]
        for name, flow in flows.items():
            later = after[network.name][name]
            if later < flow - TOLERANCE * max(flows.values()):
                yield "{} gets {} against {}".format(
                    named(scenario, (network.name, name)), *apart(later, flow)
                )


def _is_tied_to_a_file(scenario: Scenario) -> bool:
    """A hydraulic network has the names, the units and the junctions of its EPANET file."""
    return any(network.model is Model.HYDRAULIC for network in scenario.networks)


def _names_demands(scenario: Scenario) -> bool:
    return any(job.serves for job in scenario.jobs)


def _same(scenario: Scenario, before: Key, after: Key, change: str) -> None:
    refute(scenario, before.lead_over(after), f"{change} makes the plan worse")
    refute(scenario, after.lead_over(before), f"{change} makes the plan better")


RELATIONS: tuple[Callable[[Planner, Scenario], None], ...] = (
    check_renaming,
    check_scaling,
    check_more_crew,
    check_more_capacity,
    check_maxflow,
    check_users,
    check_tiers,
)

OPTIONAL_RELATIONS: tuple[Callable[[Planner, Scenario], None], ...] = (
    check_basic,
    check_detours,
    check_replanning,
    check_longer_hours,
    check_faster_roads,
)
"""Those that need a planner which knows an optional feature."""
