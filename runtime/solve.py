"""From a scenario to a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import Problem, compile_scenario
from fairmend.compiler.symmetry import Folded, fold_mirrors
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.features import Feature, refuse_features
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime import proof
from fairmend.runtime.assembly import assemble
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.heuristics.finishing import before_finishing, finished
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan, Proof
from fairmend.runtime.portfolio import Portfolio
from fairmend.runtime.scheduling.schedule import parallel_schedule

_DEFAULTS = Options()


def solve(scenario: Scenario, options: Options = _DEFAULTS) -> Plan:
    """The best plan found within the time limit, or until Ctrl-C."""
    clock = Clock(options.time_limit, options.progress)
    with clock.heeding_ctrl_c():
        if options.method == "search":
            refuse_features(scenario, "the search", handled=[Feature.DISTANCE])
            folded = fold_mirrors(scenario)
            return _unfolded(_search(compile_scenario(folded.scenario), options, clock), folded)
        if options.method == "dpfa":
            from fairmend.runtime.dpfa.solve import solve_dpfa

            refuse_features(scenario, "the method `dpfa`")
            return solve_dpfa(compile_scenario(scenario), options, clock)
    raise FairmendError(f"there is no method `{options.method}`; choose `search` or `dpfa`")


def evaluate(
    scenario: Scenario, order: Sequence[Element], options: Options = _DEFAULTS, *, name: str
) -> Plan:
    """The plan in which crews take the jobs in this order of preference, and then the others as listed."""
    refuse_features(
        scenario, "a plan from a given order", handled=[Feature.BASIC, Feature.DISTANCE, Feature.DC]
    )
    clock = Clock(progress=options.progress)
    folded = fold_mirrors(scenario)
    backend = choose_backend(options.backend, options.solver)
    table = StateTable(compile_scenario(folded.scenario), backend, options.parameters.allocation)
    number = {job.element: j for j, job in enumerate(scenario.jobs)}
    jobs = [number[element] for element in dict.fromkeys([*order, *number])]
    said = Proof("The order was given, not searched for. The flows are the best that it allows.")
    schedule = parallel_schedule(table.problem.jobs, jobs)
    return _unfolded(assemble(table, schedule, clock, method=name, proof=said), folded)


def _search(problem: Problem, options: Options, clock: Clock) -> Plan:
    backend = choose_backend(options.backend, options.solver)
    clock.report("computing the flows of the undamaged network")
    table = StateTable(problem, backend, options.parameters.allocation)
    finishing = options.parameters.finishing
    portfolio = Portfolio(table, backend, options, before_finishing(problem, finishing, clock))
    portfolio.run()
    # Finishing looks at states past the horizon, and their rounding has no bearing on a proof.
    proved = portfolio.proved and not proof.imprecision(table)
    schedule = finished(table, portfolio.schedule, finishing, clock)
    loss = table.exact_loss(schedule.periods(problem.scenario.horizon), clock.unlimited())
    optimal = proved or loss.is_zero
    if not proved and (imprecision := proof.imprecision(table)):
        optimal = False
        said = Proof(imprecision)
    elif optimal:
        said = proof.optimality(problem.scenario.objective)
    else:
        said = proof.bounds(table, loss, portfolio.search.bound, portfolio.unserved)
    return assemble(table, schedule, clock, method="search", proof=said, optimal=optimal)


def _unfolded(plan: Plan, folded: Folded) -> Plan:
    stages = tuple(replace(stage, flows=folded.unfold(stage.flows)) for stage in plan.stages)
    baseline = replace(plan.baseline, flows=folded.unfold(plan.baseline.flows))
    return replace(plan, scenario=folded.original, stages=stages, baseline=baseline)
