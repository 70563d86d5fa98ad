"""Whether a plan is optimal, and if not, which bound speaks of it."""

from __future__ import annotations

from dataclasses import replace

from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.past import never_lost
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.plan import Proof
from fairmend.runtime.proof.findings import Findings
from fairmend.runtime.proof.service import of_paths, of_service, with_agreement
from fairmend.runtime.proof.total import of_total
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.tolerances import SAME_LEVEL, WIDEST_SPREAD

_PROMPT = (
    "Here a repair can hurt, so only prompt plans count: each member starts each job as early as they can."
)
_NOT_YET = Proof("What is proved will follow with the flows.")


def verdict(evaluator: ByStates, schedule: Schedule, findings: Findings, clock: Clock) -> tuple[Proof, bool]:
    """What is proved, and whether that is optimality."""
    table = evaluator.table(clock)
    monotone = evaluator.traits.monotone
    periods = schedule.periods(table.problem.scenario.horizon)
    loss = table.exact_loss(periods, clock)
    if not findings.proved and (doubt := imprecision(table)):
        return Proof(doubt, prompt_only=not monotone), False
    if findings.proved or (monotone and loss.is_zero and not table.problem.jobs.optional):
        return _optimality(table), True
    excess = never_lost(table, schedule.intervals(table.problem.scenario.horizon), clock)
    findings = findings._replace(excess=excess)
    true = loss.plus(findings.excess, -1)
    if table.problem.scenario.objective.total_first:
        return replace(of_total(table, true.total, findings), prompt_only=not monotone), False
    proof = of_service(table, true, periods.total(), findings)
    if monotone:
        return with_agreement(proof, table.problem, loss, findings.least), False
    return replace(proof, prompt_only=True), False


def before_flows(evaluator: ByStates, schedule: Schedule, findings: Findings) -> Proof:
    """What can be said of a schedule from its paths or its totals alone."""
    problem = evaluator.problem
    horizon = problem.scenario.horizon
    if findings.proved:
        return _optimality(evaluator.table(Clock()))
    if problem.jobs.fails:
        return _NOT_YET
    if evaluator.traits.paths_decide:
        return of_paths(problem, evaluator.waits(schedule)[0], findings)
    if evaluator.traits.monotone and problem.scenario.objective.total_first:
        totals = evaluator.first_table(Clock())
        return of_total(totals, totals.exact_loss(schedule.periods(horizon), Clock()).total, findings)
    return _NOT_YET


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


def _optimality(table: StateTable) -> Proof:
    objective = table.problem.scenario.objective
    claim = "has less shortfall, or as little and is fairer" if table.has_shortfall else "is fairer"
    if objective.total_first:
        claim = "carries more flow" + f", and none that carries as much {claim}" * objective.fair
    if table.repairs_can_hurt:
        return Proof(f"No prompt plan {claim}. {_PROMPT}", prompt_only=True, gap=0.0)
    scope = "" if objective.total_first and objective.fair else ", over all schedules and all routings"
    return Proof(f"No plan {claim}{scope}.", gap=0.0)
