"""The steps that run the compiled search on the members' queues."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from fairmend.compiler.arrays import Floats
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.paths.waiting import Waiting, in_order_of_need
from fairmend.runtime.portfolio.run import Run
from fairmend.runtime.routes.awaiting import awaiting
from fairmend.runtime.routes.layout import Case, lay_out
from fairmend.runtime.scheduling.dispatch import order_taken
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.seeds import like, with_the_rest
from fairmend.runtime.search.worth import worth_beyond_paths


def route_briefly(run: Run, clock: Clock) -> None:
    for schedule in _routed(run, run.schedule, run.evaluator.tiers[:1], clock):
        run.incumbent.guess(schedule)


def route_by_paths(run: Run, clock: Clock) -> None:
    """The relaxation may have found better paths. Then each tier has a turn."""
    tiers = run.evaluator.tiers
    for schedule in _routed(run, like(run.dispatcher, run.relaxation.schedule)[-1], tiers[:1], clock):
        run.incumbent.guess(schedule)
    for served in range(1, len(tiers) + 1):
        for schedule in _rounds(run, tiers[:served], None, clock.share(1.0 if served == len(tiers) else 0.5)):
            run.incumbent.guess(schedule)


def route_by_flows(run: Run, clock: Clock) -> None:
    """Each job also counts for what it was seen to bring beyond paths. The flows judge what comes of that."""
    tiers = run.evaluator.tiers
    for tier in range(len(tiers)):
        part = clock.share(1.0 if tier == len(tiers) - 1 else 0.4)
        worth = worth_beyond_paths(run.evaluator, run.schedule, tier, part.share(0.4))
        for schedule in _rounds(run, tiers[: tier + 1], worth, part.share(0.8)):
            run.incumbent.offer(schedule, run.clock)


def _rounds(run: Run, tiers: Sequence[Waiting], worth: Floats | None, clock: Clock) -> Iterator[Schedule]:
    """What each round finds from the incumbent, until that has long been in vain."""
    in_vain = 0
    for round_ in count():
        if in_vain == run.parameters.routes.rounds_in_vain or clock.expired():
            return
        held = run.schedule
        yield from _routed(run, held, tiers, clock, worth, round_, keep_roads=in_vain % 2 == 1)
        in_vain = in_vain + 1 if run.schedule is held else 0


def _routed(
    run: Run,
    start: Schedule,
    tiers: Sequence[Waiting],
    clock: Clock,
    worth: Floats | None = None,
    round_: int = 0,
    *,
    keep_roads: bool = False,
) -> list[Schedule]:
    with suppress(OutOfTime):
        case = Case(run.rules, awaiting(in_order_of_need(tiers), tiers[-1].weight, start.restored, worth))
        if layout := lay_out(run.rules, start, [case], clock, keep_roads=keep_roads):
            return with_the_rest(
                run.rules, run.routes.queues(layout, round_, clock), order_taken(run.rules, start)
            )
    return []
