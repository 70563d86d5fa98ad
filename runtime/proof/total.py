"""The bound on the total flow."""

from __future__ import annotations

import math

from fairmend.dsl.wording import figure
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.plan import Proof
from fairmend.runtime.proof.findings import Findings, gap_between, percent
from fairmend.runtime.tolerances import NO_LOSS, SAME_LEVEL


def of_total(table: StateTable, lost: float, findings: Findings) -> Proof:
    least = min(_flow_lost_at_least(table, findings) - findings.excess.total, lost)
    least = least if table.has_physics else max(least, 0.0)
    least = lost if lost - least <= SAME_LEVEL * max(abs(lost), table.undamaged_total) else least
    loses = f"Against the undamaged network this plan loses {figure(lost)} of flow in all"
    horizon = table.problem.scenario.horizon
    if least == -math.inf:
        return Proof(f"{loses}. A damaged one may carry more, so no bound is known.")
    if horizon is None:
        gap = gap_between(least, lost)
        summary = f"{loses}, and no plan loses less than {figure(least)}: a gap of {percent(gap)}."
        return Proof(summary, flow_lost_at_least=least, gap=gap)
    whole = horizon * table.undamaged_total
    gap = gap_between(whole - lost, whole - least)
    return Proof(
        f"This plan carries {figure(whole - lost)} of flow in all, "
        f"and no plan carries more than {figure(whole - least)}: a gap of {percent(gap)}.",
        total_flow_at_most=(whole - least) + whole * SAME_LEVEL * (least < whole),
        gap=gap,
    )


def _flow_lost_at_least(table: StateTable, findings: Findings) -> float:
    """No period carries more than those with a path want, which may pass the undamaged total."""
    least = findings.without_path(0)
    unmet = table.wanted_total - table.undamaged_total
    if unmet > NO_LOSS * table.undamaged_total:
        least -= unmet * (table.problem.scenario.horizon or math.inf)
    floor = findings.floors.get(0)
    if floor:
        least = max(least, floor.total - unmet * floor.periods)
    # Only physics lets a damaged network carry more: `basic` moves flow about within the total.
    return least if table.has_physics else max(least, findings.least.total)
