"""What sets of choices give in futures that they were not chosen on. All sets meet the same futures."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fairmend.analysis.prepare.draws import Future
from fairmend.analysis.prepare.inquiry import Inquiry
from fairmend.analysis.prepare.menu import NOTHING, Menu, Picks, members
from fairmend.analysis.prepare.outcomes import Outcome, Users
from fairmend.analysis.prepare.planner import Planner, cases
from fairmend.analysis.prepare.pools import Pool
from fairmend.analysis.prepare.screen import Screen
from fairmend.analysis.study.estimates import Spread, spread_of
from fairmend.compiler.arrays import Floats
from fairmend.dsl.choices import chosen, cost_of
from fairmend.dsl.ir import Choice
from fairmend.runtime.clock import Clock

_MOST_DEMANDS = 100  # that are listed, where the scenario has no areas


@dataclass(frozen=True, slots=True)
class Figures:
    """One set's means for a draw, in user-periods. Each is over the draws that have plans, if any have."""

    taken: tuple[str, ...]
    cost: float
    without_plan: int
    waiting: Spread | None
    saved: Spread | None  # against doing nothing
    behind: Spread | None  # how much more waiting it leaves than the chosen set
    first_tier: Spread | None  # its waiting, where there are several tiers
    worst: Spread | None  # the waiting in the worst draws, where those count first
    total_flow: Spread | None  # where flows were planned


@dataclass(frozen=True, slots=True)
class Addition:
    """The waiting that there would be more, if the chosen set lacked one choice."""

    choice: Choice
    saved: Spread | None
    is_estimate: bool  # by the screen
    needed_in: int = 0  # the draws that have no plan without it


@dataclass(frozen=True, slots=True)
class Place:
    """An area, or a demand of a network where there are no areas. The figures are periods for each user."""

    network: str | None
    name: str | None
    users: int
    before: Spread
    after: Spread
    saved: Spread


@dataclass(frozen=True, slots=True)
class Findings:
    draws: int
    damaged: int  # of those draws
    nothing: Figures
    chosen: Figures
    rules: Mapping[str, Figures]
    curve: Mapping[float, Figures]  # by budget, upward
    additions: tuple[Addition, ...] = field(repr=False)  # the largest first
    places: tuple[Place, ...] = field(repr=False)  # the longest wait first


def measured(
    inquiry: Inquiry,
    menu: Menu,
    planner: Planner,
    futures: Sequence[Future],
    picks: Picks,
    rules: Mapping[str, Picks],
    curve: Mapping[float, Picks],
    clock: Clock,
) -> Findings:
    """On as many of the futures as there is time for."""
    unseen = members(picks & menu.unseen)  # only planning can tell what these add
    sets = [NOTHING, picks, *rules.values(), *curve.values(), *(picks & ~single for single in unseen)]
    futures = planner.plan_in_turn(futures, sets, clock.share(0.95), "measuring on fresh draws")
    before = planner.pool(futures, NOTHING)
    after = planner.pool(futures, picks)

    def figures(each: Picks) -> Figures:
        return _figures(
            inquiry, menu.names(each), planner.pool(futures, each), before, after, planner.effort.flows
        )

    return Findings(
        draws=len(futures),
        damaged=sum(future.is_damaged for future in futures),
        nothing=figures(NOTHING),
        chosen=figures(picks),
        rules={rule: figures(each) for rule, each in rules.items()},
        curve={budget: figures(curve[budget]) for budget in sorted(curve)},
        additions=_additions(inquiry, menu, planner, futures, picks, clock),
        places=_places(Users(inquiry.scenario), before, after),
    )


def _figures(
    inquiry: Inquiry, names: Sequence[str], pool: Pool, before: Pool, after: Pool, has_flows: bool
) -> Figures:
    plans = [outcome for outcome in pool if not outcome.obstacle]
    waiting = [outcome.waiting for outcome in plans]
    return Figures(
        taken=tuple(choice.name for choice in chosen(inquiry.scenario, names)),
        cost=cost_of(inquiry.scenario, names),
        without_plan=len(pool) - len(plans),
        waiting=_spread(waiting, least=0),
        saved=_excess(before, pool),
        behind=_excess(pool, after),
        first_tier=_spread([each.waiting_by_tier[0] for each in plans if each.waiting_by_tier[1:]], least=0),
        worst=_tail(waiting, inquiry.worst_of(len(waiting))),
        total_flow=_spread([outcome.total for outcome in plans if has_flows], least=0),
    )


def _tail(values: Sequence[float], count: int) -> Spread | None:
    """The mean of the largest values. It is put as a mean over all the draws, to give it an interval."""
    if not count:
        return None
    edge = sorted(values)[-count]
    return _spread([edge + max(value - edge, 0) * len(values) / count for value in values], least=0)


def _additions(
    inquiry: Inquiry, menu: Menu, planner: Planner, futures: Sequence[Future], picks: Picks, clock: Clock
) -> tuple[Addition, ...]:
    """By planning if there is time, and else by the screen, but for the choices that it cannot see."""
    doing = "measuring what each choice adds"
    wanted = cases(futures, [picks & ~single for single in members(picks)])
    all_planned = planner.seconds_for(wanted) <= clock.left and planner.plan(wanted, clock, doing)
    planned = picks if all_planned else picks & menu.unseen
    after = planner.pool(futures, picks)
    found = [
        _addition(menu.listed(single)[0], planner.pool(futures, picks & ~single), after)
        for single in members(planned)
    ]
    if others := picks & ~planned:
        screen = Screen(inquiry.scenario, menu, futures, planner.pool(futures, NOTHING))
        sets = [picks, *(picks & ~single for single in members(others))]
        ours, *theirs = (rows[:, : screen.tiers].sum(axis=1) for rows in screen.estimates(sets))
        found += [
            Addition(choice, _spread(waiting - ours), is_estimate=True)
            for choice, waiting in zip(menu.listed(others), theirs, strict=True)
        ]
    return tuple(sorted(found, key=lambda each: (-each.needed_in, -each.saved.mean if each.saved else 0)))


def _addition(choice: Choice, without: Pool, after: Pool) -> Addition:
    needed_in = sum(bool(a.obstacle and not b.obstacle) for a, b in zip(without, after, strict=True))
    return Addition(choice, _excess(without, after), False, needed_in)


def _places(users: Users, before: Pool, after: Pool) -> tuple[Place, ...]:
    """Of demands, only those that gain most and those that wait longest."""
    pairs = _paired(before, after)
    counts = users.by_place(np.ones(len(users.count)))
    if not pairs:
        return ()
    were, are = (np.array([_by_place(pair[side], len(counts)) for pair in pairs]) / counts for side in (0, 1))
    listed = np.arange(len(counts))
    if not users.by_area:
        leading = [
            np.argsort(-each.sum(axis=0), kind="stable")[: _MOST_DEMANDS // 2] for each in (are, were - are)
        ]
        listed = np.intersect1d(np.concatenate(leading), np.flatnonzero((were + are).any(axis=0)))
    places = (
        Place(
            *users.places[place],
            round(counts[place]),
            _described(were[:, place], least=0),
            _described(are[:, place], least=0),
            _described(were[:, place] - are[:, place]),
        )
        for place in listed.tolist()
    )
    return tuple(sorted(places, key=lambda place: -place.after.mean))


def _by_place(outcome: Outcome, count: int) -> Floats:
    waits = np.zeros(count)
    waits[outcome.waits[:, 0].astype(int)] = outcome.waits[:, 1]
    return waits


def _paired(one: Pool, other: Pool) -> list[tuple[Outcome, Outcome]]:
    return [(a, b) for a, b in zip(one, other, strict=True) if not (a.obstacle or b.obstacle)]


def _excess(one: Pool, other: Pool) -> Spread | None:
    return _spread([a.waiting - b.waiting for a, b in _paired(one, other)])


def _spread(values: Sequence[float] | Floats, least: float = -math.inf) -> Spread | None:
    return _described(values, least) if len(values) else None


def _described(values: Iterable[float], least: float = -math.inf) -> Spread:
    ascending = sorted(map(float, values))
    return spread_of(lambda: ascending, len(ascending), (least, math.inf))
