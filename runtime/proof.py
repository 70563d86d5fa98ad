"""What is proved about a plan, in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from fairmend.compiler.network import tiers_in_order
from fairmend.compiler.problem import Problem
from fairmend.dsl.ir import Objective
from fairmend.dsl.wording import figure
from fairmend.runtime.evaluation.levels import BEYOND, NOTHING, value_of
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.paths.waiting import never_served
from fairmend.runtime.plan import Proof
from fairmend.runtime.tolerances import SAME_LEVEL, WIDEST_SPREAD


def imprecision(table: StateTable) -> str | None:
    """Why the solver's precision may not be enough for a proof, if so."""
    for cache in table.caches:
        network = cache.network
        if network.spread > WIDEST_SPREAD:
            return (
                f"Not proved: the numbers of network `{network.name}` span a factor of {network.spread:.0e}, "
                "which is past the solver's precision."
            )
        if not cache.sound:
            return f"Not proved: rounding has blurred some of the smallest flows of network `{network.name}`."
        if cache.model.doubt:
            return f"Not proved: {cache.model.doubt}."
    if table.problem.scenario.objective.total_first and table.total_tolerance > SAME_LEVEL:
        return "Not proved: over so many periods, rounding can hide a difference in the total flow."
    return None


def optimality(objective: Objective) -> Proof:
    if not objective.total_first:
        return Proof("No plan is fairer, over all schedules and all routings.", gap=0.0)
    if not objective.fair:
        return Proof("No plan carries more flow, over all schedules and all routings.", gap=0.0)
    return Proof("No plan carries more flow, and none that carries as much is fairer.", gap=0.0)


def bounds(table: StateTable, loss: Loss, bound: Loss, unserved: int) -> Proof:
    """For a plan with this `loss`, where none has less than `bound` or cuts off fewer than `unserved`."""
    problem = table.problem
    if problem.scenario.objective.total_first:
        return of_total(table, loss.total, bound.total)
    proof = of_service(problem, loss.unserved, max(unserved, bound.unserved))
    return _with_agreement(proof, problem, loss, bound, tiers_in_order(problem.scenario))


def of_total(table: StateTable, lost: float, least: float) -> Proof:
    """For a plan that loses so much flow, where none loses less than `least`."""
    least = min(least, lost)
    horizon = table.problem.scenario.horizon
    if horizon is None:
        gap = gap_between(least, lost)
        return Proof(
            f"Against the undamaged network this plan loses {figure(lost)} of flow in all, "
            f"and no plan loses less than {figure(least)}: a gap of {percent(gap)}.",
            flow_lost_at_least=least,
            gap=gap,
        )
    whole = horizon * table.undamaged_total
    gap = gap_between(whole - lost, whole - least)
    return Proof(
        f"This plan carries {figure(whole - lost)} of flow in all, "
        f"and no plan carries more than {figure(whole - least)}: a gap of {percent(gap)}.",
        total_flow_at_most=(whole - least) + whole * SAME_LEVEL,
        gap=gap,
    )


def of_service(problem: Problem, unserved: int, least: int) -> Proof:
    """For a plan that leaves so many user-periods without a path, where none leaves fewer than `least`."""
    tiers = tiers_in_order(problem.scenario)
    horizon = problem.scenario.horizon
    tier = tiers[0] if len(tiers) > 1 else None
    never = never_served(problem)
    always = never * (horizon or 0)
    whose = "" if tier is None else f" of tier {tier}"
    aside = f", apart from {never:,} users whom no repair can reach" if never and horizon is None else ""
    leaves = f"plan leaves {unserved + always:,} user-periods{whose} without service{aside}"
    gap = gap_between(least + always, unserved + always)
    if least < unserved:
        summary = f"This {leaves}, and no plan leaves fewer than {least + always:,}: a gap of {percent(gap)}."
    else:
        later = "" if tier is None else ", and how later tiers fare"
        summary = (
            f"Settled: who{whose} is reconnected when. This {leaves}, and no plan leaves fewer. "
            f"Not settled: how evenly flow is shared meanwhile{later}."
        )
    return Proof(summary, least + always, tier, gap=gap)


def gap_between(lower: float, upper: float) -> float:
    return (upper - lower) / upper if upper > lower else 0.0


def percent(gap: float) -> str:
    """A gap that is there is never rounded to none, nor one that leaves a bound to all."""
    if 0 < gap < 1e-4:
        return "under 0.01%"
    if 0.99 < gap < 1:
        return "over 99%"
    return f"{gap:.0%}" if gap >= 0.1 or not gap else f"{gap * 100:.2g}%"


def _with_agreement(
    proof: Proof, problem: Problem, loss: Loss, bound: Loss, tiers: Sequence[int | None]
) -> Proof:
    """The best plan lies between this one and the bound, so it agrees with both as far as they agree."""
    pairs = zip_longest(loss.counts, bound.counts, fillvalue=(BEYOND, 0))
    parting = min(next((min(a[0], b[0]) for a, b in pairs if a != b), BEYOND), bound.known_to)
    agreed = [level for level, users in loss.counts if NOTHING < level < parting and users > 0]
    if not agreed:
        return proof
    rank, value = value_of(agreed[-1])
    level = f"{value * 100:.4g}% of their amount" if problem.scenario.objective.by_share else figure(value)
    whose = (
        "" if len(tiers) == 1 else " in the last tier" if tiers[rank] is None else f" in tier {tiers[rank]}"
    )
    summary = f"{proof.summary} No plan is fairer to the users{whose} who get {level} or less."
    return replace(proof, summary=summary, fairest_up_to=value, fairest_tier=tiers[rank])
