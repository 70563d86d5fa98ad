"""What each step of the portfolio does with its share of the time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count

from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.protocol import Score
from fairmend.runtime.exact.best_first import BestFirst
from fairmend.runtime.exact.by_period import ByPeriod
from fairmend.runtime.exact.frontier import TooLarge
from fairmend.runtime.flow_time import before_flows, before_listing, seconds_for_flows
from fairmend.runtime.paths.waiting import Waiting
from fairmend.runtime.run import Run
from fairmend.runtime.scheduling.dispatch import dispatch, order_taken
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.reverse_greedy import reverse_greedy_order
from fairmend.runtime.search.seeds import by_prices, continued, like

_GRACE = 1.0  # seconds past the limit, to settle a tie with the usual rules


def compute_undamaged_flows(run: Run, clock: Clock) -> None:
    run.evaluator.table(clock)


def compute_flows(run: Run, clock: Clock) -> None:
    """From here on a schedule is taken only with its flows, so no time need be set aside for them."""
    run.clock = run.limit
    periods = run.schedule.periods(run.problem.scenario.horizon)
    run.evaluator.table(run.clock).exact_loss(periods, run.clock)


def set_time_aside(run: Run, clock: Clock) -> None:
    """Where paths choose the schedule, its flows come after that, and must still fit in the limit."""
    run.clock = run.limit = before_listing(run.schedule, run.problem.scenario, run.limit)
    if run.traits.monotone and run.evaluator.has_flows:
        run.clock = before_flows(
            seconds_for_flows(run.evaluator.table(clock), run.schedule, clock), run.limit
        )


def search_briefly(run: Run, clock: Clock) -> None:
    _search(run, run.parameters.search.first_cells, clock)


def search_with_cost_to_go(run: Run, clock: Clock) -> None:
    if _best_first(run).bound_cost_to_go():
        _search(run, run.parameters.search.second_cells, clock)


def search_at_length(run: Run, clock: Clock) -> None:
    if run.traits.monotone:
        _best_first(run).bound_cost_to_go()
    _search(run, run.parameters.search.last_cells, clock)


def _search(run: Run, cells: int, clock: Clock) -> None:
    with suppress(TooLarge):
        if run.traits.monotone:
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


def match_rules_by_paths(run: Run, clock: Clock) -> None:
    for schedule in run.by_rule:
        run.incumbent.guess(schedule)


def match_rules_by_flows(run: Run, clock: Clock) -> None:
    for schedule in run.by_rule:
        run.incumbent.propose(schedule, clock)


def match_rules_in_full(run: Run, clock: Clock) -> None:
    """None of them is better in the first criterion, but one that ties may be better after it."""
    grace = clock.lasting(max(run.limit.left, _GRACE))
    for schedule in run.by_rule:
        run.incumbent.offer(schedule, grace)


def improve_paths(run: Run, clock: Clock) -> None:
    _gather_guesses(run, winning_ties=True)  # some of their flows are known
    if run.rules.is_plain:
        run.relaxation.offer(run.schedule, winning_ties=True)
    run.relaxation.improve(run.backend, clock, run.limit, run.background)
    for schedule in like(run.dispatcher, run.relaxation.schedule):
        run.incumbent.guess(schedule)


def review_rivals(run: Run, clock: Clock) -> None:
    _gather_guesses(run, winning_ties=False)
    run.incumbent.review(clock)


def _gather_guesses(run: Run, *, winning_ties: bool) -> None:
    """What the exact search and the bounds have put forward so far."""
    guesses = [each for relaxed in run.relaxation.proposals for each in like(run.dispatcher, relaxed)]
    for schedule in filter(None, [*guesses, run.search.candidate if run.search else None]):
        run.incumbent.guess(schedule, winning_ties=winning_ties)


def order_by_prices(run: Run, clock: Clock, *, late_jobs: bool = False) -> None:
    """Paths say nothing about the jobs that only add capacity."""
    held = run.schedule
    kept = _reconnecting(run, run.evaluator.tiers) if late_jobs else []
    table = run.evaluator.first_table(run.clock)
    states = held.periods(run.problem.scenario.horizon)
    mostly_known = 2 * sum(map(table.is_proved, states)) > len(states)
    for schedule in continued(run.dispatcher, held, kept, by_prices(table, kept, clock)):
        if run.traits.paths_decide:
            run.incumbent.guess(schedule, winning_ties=not mostly_known)
        else:
            run.incumbent.propose(schedule, run.clock)


def order_from_the_end(run: Run, clock: Clock, *, late_jobs: bool = False) -> None:
    held = run.schedule
    kept = _reconnecting(run, run.evaluator.tiers[:1]) if late_jobs else []
    order = list(dict.fromkeys([*kept, *order_taken(run.rules, held)]))
    order = reverse_greedy_order(run.evaluator.first_table(clock), order, clock, len(kept))
    for schedule in continued(run.dispatcher, held, kept, order):
        run.incumbent.offer(schedule, run.clock)


def _reconnecting(run: Run, tiers: Sequence[Waiting]) -> list[int]:
    """The jobs that begin while one of these tiers still waits for a path."""
    end = max(tier.score_and_end(run.schedule.restored)[1] for tier in tiers)
    return [job for job in order_taken(run.rules, run.schedule) if run.schedule.start[job] <= end]


def in_rounds(improve: Callable[[Run, Clock, int], None], run: Run, clock: Clock) -> None:
    """With ever more effort, until the clock expires or that has long been in vain."""
    patience = run.parameters.local.rounds_in_vain
    in_vain = 0
    for round_ in count():
        if in_vain >= patience:
            return
        clock.check()
        before = run.schedule
        improve(run, clock.share(0.6), 2 ** min(round_, patience))
        in_vain = in_vain + 1 if run.schedule is before else 0


def anneal_and_descend(run: Run, clock: Clock, effort: int) -> None:
    if not run.traits.paths_decide:
        anneal(run, clock, effort)
    until = run.problem.scenario.horizon or max(run.schedule.restored, default=1)
    run.incumbent.take(run.local.descend(run.rules, run.evaluator, run.schedule, until, clock))


def anneal(run: Run, clock: Clock, effort: int = 1) -> None:
    criteria = run.evaluator.criteria(clock)
    for criterion in range(1 if _meets_bound(run) else 0, criteria):
        annealed = _annealed(run, criterion, effort, clock.share(0.85 / (criteria - criterion)))
        if run.traits.paths_decide:
            run.incumbent.guess(annealed)
        else:
            run.incumbent.offer(annealed, run.clock)


def _annealed(run: Run, criterion: int, effort: int, clock: Clock) -> Schedule:
    def guide(schedule: Schedule, limit: float) -> Score:
        return run.evaluator.guide(schedule, criterion, limit, clock)

    held = run.schedule
    if not run.traits.paths_decide:
        return run.local.anneal(run.rules, held, guide, effort, clock)
    # Jobs that begin after the last reconnection do not count, and placing them would take most time.
    until = max([guide(held, math.inf).until, *(promise.start for promise in run.rules.promised.values())])
    early = run.rules.only({job for job in run.rules.open_jobs if held.start[job] <= until})
    start = dispatch(early, Policy(queues=early.queues(held))) or held
    found = run.local.anneal(early, start, guide, effort, clock)
    return dispatch(run.rules, Policy(held.order, early.queues(found))) or held


def _meets_bound(run: Run) -> bool:
    """Whether the first tier loses only what those without a path must."""
    if run.problem.scenario.objective.total_first:
        return False
    if run.traits.paths_decide:
        return run.evaluator.waits(run.schedule)[0] <= run.relaxation.bound(0)
    excess = run.evaluator.first(run.schedule, run.clock) - run.relaxation.bound(0)
    return abs(excess) <= run.evaluator.leading(run.clock).all[0].slack
