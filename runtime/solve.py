"""From a scenario to a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import Problem, compile_scenario
from fairmend.compiler.symmetry import Folded, fold_mirrors
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.features import features_of, refuse_features
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime import proof
from fairmend.runtime.assembly import assemble, preview
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.options import Options
from fairmend.runtime.paths.waiting import first_tier_users
from fairmend.runtime.plan import Plan, Proof
from fairmend.runtime.portfolio import Portfolio
from fairmend.runtime.prompt.solve import schedule_by_order, search_promptly
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.finishing import active, before_finishing, finished

_DEFAULTS = Options()


def solve(scenario: Scenario, options: Options = _DEFAULTS) -> Plan:
    """The best plan found within the time limit, or until Ctrl-C."""
    clock = Clock(options.time_limit, options.progress)
    with clock.heeding_ctrl_c():
        if options.method == "search":
            folded = fold_mirrors(scenario)
            return _unfolded(_search(folded, options, clock), folded)
        if options.method == "dpfa":
            from fairmend.runtime.dpfa.solve import solve_dpfa

            refuse_features(scenario, "the method `dpfa`")
            if options.previous:
                raise FairmendError("the method `dpfa` cannot keep near a previous plan; use `search`")
            return solve_dpfa(compile_scenario(scenario), options, clock)
    raise FairmendError(f"there is no method `{options.method}`; choose `search` or `dpfa`")


def evaluate(
    scenario: Scenario, order: Sequence[Element], options: Options = _DEFAULTS, *, name: str
) -> Plan:
    """The plan in which crews take the jobs in this order of preference, and then the others as listed."""
    clock = Clock(progress=options.progress)
    folded = fold_mirrors(scenario)
    backend = choose_backend(options.backend, options.solver)
    table = StateTable(compile_scenario(folded.scenario), backend, options.parameters.allocation)
    number = {job.element: j for j, job in enumerate(scenario.jobs)}
    jobs = [number[element] for element in dict.fromkeys([*order, *number])]
    said = Proof("The order was given, not searched for. The flows are the best that it allows.")
    schedule, trips = schedule_by_order(table.problem, jobs, options.previous)
    return _unfolded(assemble(table, schedule, clock, method=name, proof=said, trips=trips), folded)


def _search(folded: Folded, options: Options, clock: Clock) -> Plan:
    problem = compile_scenario(folded.scenario)
    if features_of(problem.scenario) or options.previous:
        return search_promptly(problem, options, clock)
    backend = choose_backend(options.backend, options.solver)
    finishing = options.parameters.finishing
    portfolio = Portfolio(problem, backend, options, before_finishing(problem, finishing, clock))
    portfolio.run()
    # Finishing looks at states past the horizon, and their rounding has no bearing on a proof.
    proved = portfolio.proved and not proof.imprecision(portfolio.flows(clock))
    if portfolio.table is None:
        schedule = active(problem.jobs, portfolio.schedule)
    else:
        schedule = finished(portfolio.table, portfolio.schedule, finishing, clock)
    if options.preview:
        preview(folded.original, schedule, _before_flows(problem, portfolio, schedule, proved), options)
    table = portfolio.flows(clock.unlimited())
    loss = table.exact_loss(schedule.periods(problem.scenario.horizon), clock.unlimited())
    clock.log("flows of the plan")
    optimal = proved or loss.is_zero
    if not proved and (imprecision := proof.imprecision(table)):
        optimal = False
        said = Proof(imprecision)
    elif optimal:
        said = proof.optimality(problem.scenario.objective)
    else:
        said = proof.bounds(table, loss, portfolio.bound, portfolio.unserved)
    return assemble(table, schedule, clock, method="search", proof=said, optimal=optimal)


def _before_flows(problem: Problem, portfolio: Portfolio, schedule: Schedule, proved: bool) -> Proof:
    """What can be said of a schedule from its paths or its totals alone."""
    scenario = problem.scenario
    if proved:
        return proof.optimality(scenario.objective)
    if not scenario.objective.total_first:
        unserved = round(first_tier_users(problem).score(schedule.restored))
        return proof.of_service(problem, unserved, portfolio.unserved)
    lost = portfolio.totals.exact_loss(schedule.periods(scenario.horizon), Clock()).total
    return proof.of_total(portfolio.totals, lost, portfolio.bound.total)


def _unfolded(plan: Plan, folded: Folded) -> Plan:
    stages = tuple(replace(stage, flows=folded.unfold(stage.flows)) for stage in plan.stages)
    baseline = replace(plan.baseline, flows=folded.unfold(plan.baseline.flows))
    return replace(plan, scenario=folded.original, stages=stages, baseline=baseline)
