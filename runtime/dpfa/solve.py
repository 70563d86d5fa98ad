"""The method `dpfa`: the paper's algorithm over the whole-horizon MILP.

The algorithm chooses the schedule. Its own flows are only within ε of fair, and are not there at all if it is
cut short, so the plan lists the objective's exact flows for that schedule.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import Problem
from fairmend.dsl.wording import counted
from fairmend.runtime.assembly import assemble, outline_of
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.dpfa.export import export_model
from fairmend.runtime.dpfa.filling import HorizonFilling
from fairmend.runtime.dpfa.milp import Stuck
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.flows.capacity.progressive_filling import fill
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan, Proof, Stage
from fairmend.runtime.search.feasibility import dispatchers
from fairmend.runtime.search.finishing import before_finishing, finished
from fairmend.runtime.tolerances import SAME_LEVEL

__all__ = ["export_model", "solve_dpfa"]

_TRUSTED_SPREAD = 1e6  # beyond this, a MILP solver's tolerances can hide a whole link


def solve_dpfa(problem: Problem, options: Options, clock: Clock) -> Plan:
    backend = choose_backend(options.backend, options.solver)
    finishing = options.parameters.finishing
    evaluator = ByStates(problem, backend, options.parameters.allocation)
    (dispatcher,), _ = dispatchers(problem, clock)
    searching = before_finishing(evaluator, dispatcher, finishing, clock)
    model = HorizonFilling(problem, backend, options.epsilon, searching)
    cut_short = _run(model, problem, clock)
    table = evaluator.table(clock.unlimited())
    schedule = finished(evaluator, dispatcher, model.milp.schedule, finishing, clock)
    outline = outline_of(
        problem.scenario, problem, dispatcher.rules, schedule, "dpfa", _unproved(model, cut_short)
    )
    plan = assemble(table, schedule, outline, clock)
    if not problem.scenario.objective.fair:
        proved, proof = _total_proof(problem, model, plan, cut_short)
        plan = replace(plan, status="optimal" if proved else "feasible", proof=proof)
    effort = replace(plan.effort, lps=plan.effort.lps + model.milp.solves, iterations=tuple(model.iterations))
    return replace(plan, effort=replace(effort, timed_out=searching.expired()))


def _run(model: HorizonFilling, problem: Problem, clock: Clock) -> str | None:
    """Run the algorithm. If it does not reach its end, say why."""
    try:
        if problem.scenario.objective.total_first:
            model.maximise_total()
        if problem.scenario.objective.fair:
            fill(model)
    except OutOfTime:
        return "was interrupted" if clock.interrupted else "reached the time limit"
    except Stuck:
        return "was stopped by the solver's rounding errors"
    return None


def _unproved(model: HorizonFilling, cut_short: str | None) -> Proof:
    count = len(model.iterations)
    ran = f"after {counted(count, 'iteration')} with ε = {model.epsilon:.3g}"
    if cut_short:
        return Proof(f"DPFA {cut_short} {ran}. This is its best schedule so far, and a fairer one may exist.")
    return Proof(f"DPFA ended {ran}. It can miss the fairest schedule, so this one is not proved fairest.")


def _total_proof(
    problem: Problem, model: HorizonFilling, plan: Plan, cut_short: str | None
) -> tuple[bool, Proof]:
    """The MILP's bound, set against the flows that were computed apart from it."""
    periods = model.horizon.periods
    horizon = problem.scenario.horizon
    total = _total(plan.stages, periods)
    gap = min(model.total_at_most, periods * plan.baseline.maximum_flow) - total
    proved = gap <= SAME_LEVEL * total
    ended = f"The maximum-flow MILP {cut_short or ('was solved' if proved else 'left a gap')}."
    if _spread(problem) > _TRUSTED_SPREAD or gap < -SAME_LEVEL * total:
        return False, Proof(f"{ended} The scenario's numbers are too far apart in size for a proof.")
    said = "No plan carries more flow." if proved else f"No plan's total is more than {gap:.6g} higher."
    most = _total(plan.stages, horizon) + (0.0 if proved else gap) if horizon else None
    return proved, Proof(
        f"{ended} {said}", total_flow_at_most=most, gap=0.0 if proved else gap / (total + gap)
    )


def _total(stages: Sequence[Stage], periods: int) -> float:
    """The flow in periods 1 to `periods`, the last stage running on for as long as is needed."""
    ends = [*(min(stage.last, periods) for stage in stages[:-1]), periods]
    return sum(
        max(end - stage.first + 1, 0) * sum(sum(flows.values()) for flows in stage.flows.values())
        for stage, end in zip(stages, ends, strict=True)
    )


def _spread(problem: Problem) -> float:
    """At least about the largest capacity or amount that matters over the smallest, across the networks."""
    served = [network for network in problem.networks if len(network.demands)]
    units = [network.unit for network in served] or [1.0]
    return max((network.spread for network in served), default=1.0) * max(units) / min(units)
