"""The steps that try for a proof, or for a bound that needs flows."""

from __future__ import annotations

import math
from contextlib import suppress

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.exact.asks import flow_lost, shortfall
from fairmend.runtime.exact.best_first import BestFirst
from fairmend.runtime.exact.bottlenecks import floors
from fairmend.runtime.exact.by_period import ByPeriod
from fairmend.runtime.exact.frontier import TooLarge
from fairmend.runtime.flows.capacity.cut_filling import load_kernel
from fairmend.runtime.portfolio.run import Run
from fairmend.runtime.second_core import Sideline


def search_briefly(run: Run, clock: Clock) -> None:
    _search(run, run.parameters.search.first_cells, clock)


def search_with_cost_to_go(run: Run, clock: Clock) -> None:
    if _best_first(run).bound_cost_to_go():
        _search(run, run.parameters.search.second_cells, clock)


def search_at_length(run: Run, clock: Clock) -> None:
    if run.goes_best_first:
        _best_first(run).bound_cost_to_go()
    _search(run, run.parameters.search.last_cells, clock)


def _search(run: Run, cells: int, clock: Clock) -> None:
    with suppress(TooLarge):
        if run.goes_best_first:
            best = _best_first(run).run(clock, cells)
        else:
            run.incumbent.review(clock)  # the better the known schedule, the less is tried
            search = ByPeriod(run.evaluator.table(clock), run.evaluator.leading(clock), run.rules, clock)
            best = search.run(run.schedule, run.parameters.search.most_points)
        run.incumbent.take(best)
        run.proved = True


def _best_first(run: Run) -> BestFirst:
    run.search = run.search or BestFirst(run.evaluator.table(run.clock), run.rules, run.schedule.order)
    return run.search


def bound_bottlenecks(run: Run, clock: Clock) -> None:
    """On a second core it goes on beside the later steps."""
    problem = run.relaxation.problem
    table = run.evaluator.first_table(clock)
    total_first = problem.scenario.objective.total_first
    tier = 0 if total_first else _first_tier_with_too_little(run, clock)
    measure = flow_lost(problem) if total_first else shortfall(problem, tier)
    last = run.evaluator.guide(run.schedule, math.inf, tier, clock).until
    if not last or not (measure.asks or total_first):
        return
    if measure.asks:
        clock.wait_for(load_kernel)
    own = run.limit.quiet() if run.has_second_core else clock
    in_error = bool(run.relaxation.back_at_once) * sum(float(weights.sum()) for weights in measure.weights)
    unmet = (table.wanted_total - table.undamaged_total) * last if total_first else 0.0

    def work() -> None:
        with suppress(OutOfTime):
            for floor in floors(problem, measure, run.schedule, last, run.backend, own):
                run.floors[tier] = floor._replace(total=floor.total - in_error)
                own.log(
                    "bottlenecks",
                    "flow lost" if total_first else "shortfall",
                    bound=floor.total - in_error - unmet,
                )

    run.bottlenecks = Sideline(work, own, parallel=run.has_second_core)
    run.background.callback(run.bottlenecks.stop)


def await_bottlenecks(run: Run, clock: Clock) -> None:
    if run.bottlenecks:
        run.bottlenecks.wait(clock)


def _first_tier_with_too_little(run: Run, clock: Clock) -> int:
    """One whose shortfall the bound from paths does not explain."""
    tiers = zip(
        run.evaluator.all_criteria(run.schedule, clock), run.evaluator.leading(clock).all, strict=True
    )
    unexplained = (
        tier for tier, (lost, each) in enumerate(tiers) if lost > run.relaxation.bound(tier) + each.slack
    )
    return next(unexplained, 0)
