"""What is proved about queues for many futures."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.dsl.wording import counted, figure
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.futures.hedge import Hedge
from fairmend.runtime.futures.plan import PoolProof
from fairmend.runtime.paths.waiting import never_served
from fairmend.runtime.proof.findings import percent
from fairmend.runtime.proof.verdict import imprecision
from fairmend.runtime.search.obstacles import no_schedule, none_found
from fairmend.runtime.tolerances import NO_LOSS

_MEASURES = {
    "flow lost": "of flow lost",
    "shortfall": "of shortfall",
    "unserved": "user-periods without service",
}


def pool_verdict(hedge: Hedge, clock: Clock, *, complete: bool) -> tuple[PoolProof, bool]:
    """What is proved, and whether that is optimality. It raises an error if the queues break a rule."""
    futures = hedge.futures
    scenario = futures.problem.scenario
    if hedge.breaks_a_rule:
        raise (no_schedule if hedge.proved and complete else none_found)(futures.rules, scenario)
    states = hedge.mean.evaluator
    measure = (
        "flow lost"
        if scenario.objective.total_first
        else "shortfall"
        if states.problem.has_needs
        else "unserved"
    )
    these = f"these {counted(len(futures), 'future')}"
    which = these if hedge.worst is None else f"the worst {hedge.worst:,} of {these}"
    doubt = imprecision(states.table(clock.unlimited())) if hedge.proved else None
    optimal = hedge.proved and complete and not doubt
    said = f"No queues are better for {which}." if optimal else doubt or "Better queues may exist."
    with suppress(OutOfTime):
        own, least = _figures(hedge, clock.share(0.3) if not hedge.proved else clock.unlimited())
        pool = hedge.worst or len(futures)
        expected, at_least = (
            float(np.sort(each)[-pool:].mean()) for each in (own, least if complete else 0 * least)
        )
        has = f"Over {which}, a mean of {figure(expected)} {_MEASURES[measure]}"
        has += " in the first tier" * (len(states.tiers) > 1) + " is due to the damage"
        if optimal:
            return PoolProof(f"{said} {has}.", measure, expected, expected, 0.0), True
        if doubt or not np.isfinite(at_least):
            return PoolProof(f"{has}. {said}", measure, expected), False
        gap = max(expected - at_least, 0) / max(abs(expected), abs(at_least)) if expected or at_least else 0.0
        summary = f"{has}, and no queues leave less than {figure(at_least)}: a gap of {percent(gap)}."
        return PoolProof(summary, measure, expected, min(at_least, expected), gap), False
    return PoolProof(said, measure), optimal


def _figures(hedge: Hedge, clock: Clock) -> tuple[Floats, Floats]:
    """For each future, the first criterion and a bound on it. Both count from the undamaged networks."""
    states = hedge.mean.evaluator
    problem = states.problem
    horizon = problem.scenario.horizon
    outcome = hedge.evaluator.outcome(hedge.schedule, clock)
    own = hedge.evaluator.firsts(outcome, clock)
    least = (hedge.bounds.least - hedge.evaluator.waiting_in_error).clip(min=0) * states.tiers[0].unit
    if not states.traits.paths_decide:
        table = states.first_table(clock)
        if problem.scenario.objective.total_first:
            always = table.wanted_total - table.undamaged_total
        else:
            undamaged = table.undamaged_shortfall if problem.has_needs else table.undamaged_unserved
            always = sum(undamaged[:1]) - never_served(problem)
        if always > NO_LOSS * table.undamaged_total:  # those without a path may not have been served anyway
            least = least - always * (horizon or np.inf)
        least = least.clip(min=0) if states.traits.monotone else least
    return own, least
