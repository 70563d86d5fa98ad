"""The steps that reorder the incumbent by its flows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.waiting import Waiting
from fairmend.runtime.portfolio.run import Run
from fairmend.runtime.scheduling.dispatch import order_taken
from fairmend.runtime.search.choosing import chosen
from fairmend.runtime.search.reverse_greedy import reverse_greedy_order
from fairmend.runtime.search.seeds import by_prices, continued, following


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
    order = reverse_greedy_order(run.evaluator.first_table(clock), order, clock, len(kept), held.undone)
    for schedule in continued(run.dispatcher, held, kept, order):
        run.incumbent.offer(schedule, run.clock)


def choose_optional_jobs(run: Run, clock: Clock) -> None:
    """A choice is judged only once the other jobs have been ordered to suit it."""
    held = run.schedule
    optional = run.rules.jobs.optional
    choice = chosen(run.evaluator, held, clock.share(0.5))
    undone = optional & ~sum(1 << job for job in choice)
    order = [*choice, *(job for job in order_taken(run.rules, held) if not optional >> job & 1)]
    for each in (order, reverse_greedy_order(run.evaluator.first_table(clock), order, clock, undone=undone)):
        for schedule in following(run.dispatcher, each):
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
    if not (run.traits.paths_decide and run.rules.is_plain):
        anneal(run, clock, effort)
    until = run.problem.scenario.horizon or run.schedule.end
    run.incumbent.take(run.local.descend(run.rules, run.evaluator, run.schedule, until, clock))


def anneal(run: Run, clock: Clock, effort: int = 1) -> None:
    criteria = run.evaluator.criteria(clock)
    for criterion in range(1 if _meets_bound(run) else 0, criteria):
        part = clock.share(0.85 / (criteria - criterion))
        guide = partial(run.evaluator.guide, criterion=criterion, clock=part)
        run.incumbent.offer(run.local.anneal(run.rules, run.schedule, guide, effort, part), run.clock)


def _meets_bound(run: Run) -> bool:
    """Whether the first tier loses only what those without a path must."""
    if run.problem.scenario.objective.total_first:
        return False
    if run.traits.paths_decide:
        return run.evaluator.waits(run.schedule)[0] <= run.relaxation.bound(0)
    excess = run.evaluator.first(run.schedule, run.clock) - run.relaxation.bound(0)
    return abs(excess) <= run.evaluator.leading(run.clock).all[0].slack
