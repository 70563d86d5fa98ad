"""What is proved about a plan where a repair can hurt, in plain words."""

from __future__ import annotations

import math
from dataclasses import replace

from fairmend.compiler.network import tiers_in_order
from fairmend.dsl.ir import Objective
from fairmend.dsl.wording import figure
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.paths.waiting import never_served
from fairmend.runtime.plan import Proof
from fairmend.runtime.proof import gap_between, of_total, percent
from fairmend.runtime.tolerances import NO_LOSS, SAME_LEVEL

_PROMPT = (
    "Here a repair can hurt, so only prompt plans count: each member starts each job as early as they can."
)


def optimality(table: StateTable) -> Proof:
    claim = _claim(table.problem.scenario.objective, table.has_shortfall)
    return Proof(f"No prompt plan {claim}. {_PROMPT}", prompt_only=True, gap=0.0)


def bounds(table: StateTable, loss: Loss, periods: int, without_path: float) -> Proof:
    """For a plan with this loss over so many periods, where every plan leaves so much without a path."""
    if table.problem.scenario.objective.total_first:
        return replace(_of_total(table, loss.total, without_path), prompt_only=True)
    tiers = tiers_in_order(table.problem.scenario)
    tier = tiers[0] if len(tiers) > 1 else None
    in_tier = "" if tier is None else f" in tier {tier}"
    never = never_served(table.problem)
    aside = 0 if table.problem.scenario.horizon else never
    least = round(without_path) + (never - aside) * periods
    if table.has_shortfall:
        own = sum(loss.shortfall[:1]) + (sum(table.undamaged_shortfall[:1]) - aside) * periods
        has = f"has a shortfall of {figure(own)}{in_tier}"
        floor = f"no plan has less than the {least:,} of those without a path"
    else:
        own = loss.unserved + (table.undamaged_unserved - aside) * periods
        has = f"leaves {own:,} user-periods{in_tier} without service"
        floor = f"no plan leaves fewer than {least:,}"
    apart = f", apart from {aside:,} users whom no repair can reach" if aside else ""
    gap = gap_between(least, own) if own > least * (1 + SAME_LEVEL) else 0.0
    rest = (
        f": a gap of {percent(gap)}." if gap else ". Not settled: all that the objective compares after that."
    )
    return Proof(
        f"This plan {has}{apart}, and {floor}{rest}",
        unserved_at_least=least,
        unserved_tier=tier,
        shortfall_at_least=float(least) if table.has_shortfall else None,
        prompt_only=True,
        gap=gap,
    )


def flow_lost_at_least(table: StateTable, without_path: float) -> float:
    """No period carries more than those with a path want, which may pass the undamaged total."""
    wanted = _wanted(table)
    if wanted <= table.undamaged_total * (1 + NO_LOSS):
        return without_path
    least = without_path - (wanted - table.undamaged_total) * (table.problem.scenario.horizon or math.inf)
    # Only physics lets a damaged network carry more: `basic` moves flow about within the total.
    return least if any(cache.model.repairs_can_hurt for cache in table.caches) else max(least, 0.0)


def _wanted(table: StateTable) -> float:
    """In one period, by the demands that have a path when nothing is damaged."""
    networks = (cache.network for cache in table.caches)
    return sum(
        float(network.demands.amount[whole.reachable[0]].sum()) * network.unit
        for network, whole in zip(networks, table.outages([0]), strict=True)
    )


def _of_total(table: StateTable, lost: float, without_path: float) -> Proof:
    least = flow_lost_at_least(table, without_path)
    if least > -math.inf:
        return of_total(table, lost, least)
    return Proof(
        f"Against the undamaged network this plan loses {figure(lost)} of flow in all. "
        "A damaged one may carry more, so no bound is known."
    )


def _claim(objective: Objective, has_shortfall: bool) -> str:
    if not objective.fair:
        return "carries more flow"
    fairer = "has less shortfall, or as little and is fairer" if has_shortfall else "is fairer"
    return f"carries more flow, and none that carries as much {fairer}" if objective.total_first else fairer
