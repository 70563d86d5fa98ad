"""From a scenario to a plan: compile, run the steps, finish, judge and assemble."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import compile_scenario
from fairmend.compiler.symmetry import Folded, fold_mirrors
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.features import refuse_features
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.assembly import assemble, outline_of
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan, Proof
from fairmend.runtime.portfolio.run import Run
from fairmend.runtime.portfolio.table import run_steps
from fairmend.runtime.proof.findings import Findings
from fairmend.runtime.proof.verdict import before_flows, imprecision, verdict
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import dispatchers
from fairmend.runtime.search.finishing import before_finishing, finished
from fairmend.runtime.search.priority_rules import isolating_first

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
    (dispatcher, *_), _ = dispatchers(table.problem, Clock(0), options.previous)
    schedule = dispatcher.schedule(
        isolating_first(table.problem, [number[element] for element in dict.fromkeys([*order, *number])])
    )
    said = Proof("The order was given, not searched for. The flows are the best that it allows.")
    outline = outline_of(scenario, table.problem, dispatcher.rules, schedule, name, said)
    return _unfolded(assemble(table, schedule, outline, clock), folded)


def best_run(scenario: Scenario, options: Options, clock: Clock) -> Run:
    """The search alone, for a caller who needs no flows of its schedule."""
    return _best(_runs(scenario, options, clock)[0], clock)


def _best(runs: Sequence[Run], clock: Clock) -> Run:
    best = runs[0]
    for rival in runs[1:]:
        if best.evaluator.compare(rival.schedule, best.schedule, clock.unlimited()) < 0:
            best = rival
    return best


def _search(folded: Folded, options: Options, clock: Clock) -> Plan:
    runs, complete = _runs(folded.scenario, options, clock)
    best = _best(runs, clock)
    evaluator = best.evaluator
    findings = _findings(runs, complete=complete)
    schedule = finished(evaluator, best.dispatcher, best.schedule, options.parameters.finishing, clock)
    if findings.proved and not _keeps_its_proof(best, schedule):
        findings = findings._replace(proved=False)
    outline = outline_of(folded.original, evaluator.problem, best.rules, schedule, "search", Proof(""))
    if options.preview:
        options.preview(replace(outline, proof=before_flows(evaluator, schedule, findings)))
    said, optimal = verdict(evaluator, schedule, findings, clock.unlimited())
    clock.log("flows of the plan")
    judged = replace(outline, proof=said, status="optimal" if optimal else "feasible")
    plan = assemble(evaluator.table(clock), schedule, judged, clock)
    timed_out = not optimal and (clock.expired() or any(run.timed_out for run in runs))
    return replace(plan, effort=replace(plan.effort, timed_out=timed_out))


def _runs(scenario: Scenario, options: Options, clock: Clock) -> tuple[list[Run], bool]:
    """Facts that name no member can leave several rosters. Each has a run, for as long as they end in proofs.

    Returns the runs, and whether they cover every roster.
    """
    problem = compile_scenario(scenario)
    backend = choose_backend(options.backend, options.solver)
    evaluator = ByStates(problem, backend, options.parameters.allocation)
    rosters, complete = dispatchers(problem, clock, options.previous)
    searching = before_finishing(evaluator, rosters[0], options.parameters.finishing, clock)
    runs: list[Run] = []
    for dispatcher in rosters:
        runs.append(Run(evaluator, dispatcher, backend, options, searching))
        run_steps(runs[-1])
        if not runs[-1].proved:
            break
    return runs, complete and len(runs) == len(rosters)


def _findings(runs: Sequence[Run], *, complete: bool) -> Findings:
    """A run's bounds hold only for its own roster."""
    last = runs[-1]
    proved = complete and last.proved and not imprecision(last.evaluator.table(Clock()))
    if complete and len(runs) == 1:
        return Findings(proved, last.bound, last.relaxation.bound, dict(last.floors))
    return Findings(proved)


def _keeps_its_proof(run: Run, schedule: Schedule) -> bool:
    """Finishing also looks at states past the horizon, and their rounding has no bearing on a proof."""
    horizon = run.problem.scenario.horizon
    unchanged = schedule.periods(horizon) == run.schedule.periods(horizon)
    return unchanged or not imprecision(run.evaluator.table(Clock()))


def _unfolded(plan: Plan, folded: Folded) -> Plan:
    stages = tuple(replace(stage, flows=folded.unfold(stage.flows)) for stage in plan.stages)
    baseline = replace(plan.baseline, flows=folded.unfold(plan.baseline.flows))
    return replace(plan, stages=stages, baseline=baseline)
