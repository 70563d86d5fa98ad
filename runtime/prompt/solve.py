"""From a scenario with other models, `basic` or field work to its plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fairmend.backends.choice import choose_backend
from fairmend.backends.contract import Backend
from fairmend.compiler.problem import Problem
from fairmend.runtime import proof
from fairmend.runtime.assembly import assemble, preview
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.criteria import compared
from fairmend.runtime.evaluation.loss import ZERO
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows.registry import wait_for_kernel
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan, Proof, Repair, Trip
from fairmend.runtime.prompt import signed_proof
from fairmend.runtime.prompt.portfolio import PromptPortfolio
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.trips import trips_of
from fairmend.runtime.search.feasibility import Dispatcher, dispatchers
from fairmend.runtime.search.finishing import finished
from fairmend.runtime.search.seeds import best_by_paths
from fairmend.runtime.search.tie_breaking import with_ties_broken

_NOT_YET = Proof("What is proved will follow with the flows.")


def search_promptly(problem: Problem, options: Options, clock: Clock) -> Plan:
    """Facts that name no member can leave several rosters to choose from. A proof must cover them all."""
    rosters, complete = dispatchers(problem, clock, options.previous)
    backend = choose_backend(options.backend, options.solver)
    searching = clock.share(1 - options.parameters.finishing.reserve)
    alone = complete and len(rosters) == 1
    try:
        wait_for_kernel(problem, options.parameters.allocation, searching)
        table = _table(problem, backend, options, searching)
    except OutOfTime:
        return _unsearched(problem, backend, rosters[0], options, clock, alone=alone)
    tried: list[PromptPortfolio] = []
    for dispatcher in rosters:
        tried.append(PromptPortfolio(table, dispatcher, options, searching))
        tried[-1].run(backend)
        if not tried[-1].proved:
            break
    proved = complete and tried[-1].proved
    best = _best(table, tried, clock)
    schedule = _finished(table, best.dispatcher, best.schedule, options, clock)
    trips = trips_of(best.dispatcher.rules, schedule)
    preview(problem.scenario, schedule, _NOT_YET, options, trips)
    said, optimal = _verdict(table, schedule, best, clock, proved=proved, alone=alone)
    return assemble(table, schedule, clock, method="search", proof=said, optimal=optimal, trips=trips)


def schedule_by_order(
    problem: Problem, order: Sequence[int], previous: Sequence[Repair]
) -> tuple[Schedule, dict[int, Trip]]:
    """Whoever is free takes the first job that they can. `previous` may show how to keep the promises."""
    dispatcher = dispatchers(problem, Clock(0), previous)[0][0]
    schedule = dispatcher.schedule(order)
    return schedule, trips_of(dispatcher.rules, schedule)


def _table(problem: Problem, backend: Backend, options: Options, clock: Clock) -> StateTable:
    clock.report("computing the flows of the undamaged network")
    return StateTable(problem, backend, options.parameters.allocation, clock)


def _unsearched(
    problem: Problem, backend: Backend, dispatcher: Dispatcher, options: Options, clock: Clock, *, alone: bool
) -> Plan:
    """Where not even the undamaged flows fit in the time, paths alone settle the order, ahead of them."""
    schedule = best_by_paths(dispatcher, problem)
    trips = trips_of(dispatcher.rules, schedule)
    preview(problem.scenario, schedule, _NOT_YET, options, trips)
    table = _table(problem, backend, options, clock.unlimited())
    portfolio = PromptPortfolio(table, dispatcher, options, Clock(0))
    portfolio.run(backend)  # for the bounds that take no time
    proved = alone and portfolio.proved and portfolio.schedule == schedule
    said, optimal = _verdict(table, schedule, portfolio, clock, proved=proved, alone=alone)
    return assemble(table, schedule, clock, method="search", proof=said, optimal=optimal, trips=trips)


def _best(table: StateTable, tried: Sequence[PromptPortfolio], clock: Clock) -> PromptPortfolio:
    horizon = table.problem.scenario.horizon
    best = tried[0]
    for rival in tried[1:]:
        held = best.schedule.periods(horizon)
        if compared(table, rival.schedule.periods(horizon), held, clock.unlimited()) < 0:
            best = rival
    return best


def _finished(
    table: StateTable, dispatcher: Dispatcher, schedule: Schedule, options: Options, clock: Clock
) -> Schedule:
    """Shifting jobs to the left is safe only where no repair hurts, and the members are all at hand."""
    if dispatcher.rules.is_plain and not table.repairs_can_hurt and not options.previous:
        return finished(table, schedule, options.parameters.finishing, clock)
    clock.report("choosing among equally good plans")
    return with_ties_broken(table, dispatcher, schedule, options.parameters.prompt, clock)


def _verdict(
    table: StateTable,
    schedule: Schedule,
    portfolio: PromptPortfolio,
    clock: Clock,
    *,
    proved: bool,
    alone: bool,
) -> tuple[Proof, bool]:
    """What is proved, and whether that is optimality. The portfolio's bounds hold only for its own roster."""
    scenario = table.problem.scenario
    periods = schedule.periods(scenario.horizon)
    loss = table.exact_loss(periods, clock.unlimited())
    if imprecision := proof.imprecision(table):
        return Proof(imprecision, prompt_only=table.repairs_can_hurt), False
    without_path = portfolio.relaxation.bound if alone else 0
    if table.repairs_can_hurt:
        if proved:
            return signed_proof.optimality(table), True
        return signed_proof.bounds(table, loss, periods.total(), without_path), False
    if proved or loss.is_zero:
        return proof.optimality(scenario.objective), True
    bound = portfolio.bound if alone else ZERO
    if scenario.objective.total_first:
        least = signed_proof.flow_lost_at_least(table, without_path)
        return proof.bounds(table, loss, replace(bound, total=max(bound.total, least)), 0), False
    return proof.bounds(table, loss, bound, round(without_path)), False
