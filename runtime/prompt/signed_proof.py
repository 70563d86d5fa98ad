"""What is proved about a plan where a repair can hurt, in plain words."""

from __future__ import annotations

import math
from dataclasses import replace

from fairmend.compiler.network import tiers_in_order
from fairmend.dsl.ir import Objective
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.evaluation.unserved import never_served
from fairmend.runtime.plan import Proof
from fairmend.runtime.tolerances import SAME_LEVEL

_PROMPT = (
    "Here a repair can hurt, so only prompt plans count: each member starts each job as early as they can."
)


def optimality(table: StateTable) -> Proof:
    claim = _claim(table.problem.scenario.objective, table.has_shortfall)
    return Proof(f"No prompt plan {claim}. {_PROMPT}", prompt_only=True, gap=0.0)


def bounds(table: StateTable, loss: Loss, periods: int, without_path: float) -> Proof:
    """For a plan with this loss over so many periods, where every plan leaves so much without a path."""
    if table.problem.scenario.objective.total_first:
        return replace(_of_total(table, loss, periods, without_path), prompt_only=True)
    scenario = table.problem.scenario
    tiers = tiers_in_order(scenario)
    tier = tiers[0] if len(tiers) > 1 else None
    whose = "" if tier is None else f" of tier {tier}"
    least = round(without_path) + never_served(table.problem) * (scenario.horizon or 0)
    if table.has_shortfall:
        own = sum(loss.shortfall[:1]) + sum(table.undamaged_shortfall[:1]) * periods
        summary = (
            f"The shortfall{whose} is {_number(own)}. No plan's is below {least:,}, "
            "since so many user-periods must pass without a path."
        )
    else:
        own = loss.unserved + table.undamaged_unserved * periods
        summary = (
            f"This plan leaves {own:,} user-periods{whose} without service; none leaves fewer than {least:,}."
        )
    shortfall = float(least) if table.has_shortfall else None
    return Proof(summary, least, tier, shortfall_at_least=shortfall, prompt_only=True, gap=_gap(own, least))


def flow_lost_at_least(table: StateTable, without_path: float) -> float:
    """What those without a path want is lost only if nobody else has room for more."""
    return without_path if _wanted(table) <= table.undamaged_total * (1 + SAME_LEVEL) else 0.0


def _wanted(table: StateTable) -> float:
    return sum(float(cache.network.demands.amount.sum()) * cache.network.unit for cache in table.caches)


def _of_total(table: StateTable, loss: Loss, periods: int, without_path: float) -> Proof:
    """No period carries more than those with a path want."""
    wanted = _wanted(table)
    if table.problem.scenario.horizon and wanted < math.inf:
        carried = table.undamaged_total * periods - loss.total
        most = max(wanted * periods - without_path, carried)
        summary = (
            f"No plan carries more flow than {_number(most)} in all; this one carries {_number(carried)}."
        )
        return Proof(summary, total_flow_at_most=most * (1 + SAME_LEVEL), gap=_gap(most, carried))
    own = f"Against the undamaged network, this plan loses {_number(loss.total)} of flow in all"
    if wanted > table.undamaged_total * (1 + SAME_LEVEL):
        return Proof(f"{own}. A damaged one may carry more, so no bound is known.")
    least = min(without_path, loss.total)
    summary = f"{own}; none loses less than {_number(least)}."
    return Proof(summary, flow_lost_at_least=least, gap=_gap(loss.total, least))


def _claim(objective: Objective, has_shortfall: bool) -> str:
    if not objective.fair:
        return "carries more flow"
    fairer = "has less shortfall, or as little and is fairer" if has_shortfall else "is fairer"
    return f"carries more flow, and none that carries as much {fairer}" if objective.total_first else fairer


def _gap(more: float, less: float) -> float:
    return max(more - less, 0.0) / more if more > 0 else 0.0


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1e5 else f"{value:.6g}"
