"""The steps that set other schedules against the incumbent, and that see to its flows."""

from __future__ import annotations

from fairmend.runtime.clock import Clock
from fairmend.runtime.flow_time import before_flows, before_listing, seconds_for_flows
from fairmend.runtime.portfolio.run import Run
from fairmend.runtime.search.seeds import like

_GRACE = 1.0  # seconds past the limit, to settle a tie with the usual rules


def compute_undamaged_flows(run: Run, clock: Clock) -> None:
    run.evaluator.table(clock)


def set_time_aside(run: Run, clock: Clock) -> None:
    """Where paths choose the schedule, its flows come after that, and must still fit in the limit."""
    run.clock = run.limit = before_listing(run.schedule, run.problem.scenario, run.limit)
    if run.traits.monotone and run.evaluator.has_flows:
        run.clock = before_flows(
            seconds_for_flows(run.evaluator.table(clock), run.schedule, clock), run.limit
        )


def compute_flows(run: Run, clock: Clock) -> None:
    """From here on a schedule is taken only with its flows, so no time need be set aside for them."""
    run.evaluator.table(clock).exact_loss(run.schedule.periods(run.problem.scenario.horizon), clock)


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
    run.relaxation.improve(run.backend, run.schedule, clock, run.limit, run.background)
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
