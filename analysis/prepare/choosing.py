"""The best set within a budget: of all sets where time allows, and else of those that a screen offers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from fairmend.analysis.prepare.greedy import Greedy
from fairmend.analysis.prepare.inquiry import Inquiry
from fairmend.analysis.prepare.menu import NOTHING, Menu, Picks, members
from fairmend.analysis.prepare.planner import Trials, cases
from fairmend.analysis.prepare.screen import Estimator, Screen
from fairmend.dsl.ir import Build, Harden, Hire
from fairmend.runtime.clock import Clock, OutOfTime

_MOST_SETS = 4096  # that are all tried


class Chosen(NamedTuple):
    """`picks` is None if no set was found that leaves a plan in every future."""

    picks: Picks | None
    sets: int | None = None  # how many the budget allows, if all were tried
    unproved: int = 0  # of those sets' plans


class Chooser:
    def __init__(self, inquiry: Inquiry, menu: Menu, trials: Trials, screen: Screen) -> None:
        self._menu = menu
        self._trials = trials
        self._screen = screen
        worst = inquiry.worst_of(len(trials.futures))
        self._estimator = Estimator(screen, inquiry.scenario.objective.total_first, worst)
        self._moves = [*members(menu.everything), *menu.bundles()]
        self._rough = menu.unseen | menu.of_kind(Build, Hire)

    def seconds_for_all(self, purse: int) -> float | None:
        """How long it would take to try every set, if that can be done at all."""
        sets = self._all_sets(purse)
        return None if sets is None else self._trials.planner.seconds_for(cases(self._trials.futures, sets))

    def of_all(self, purse: int, clock: Clock) -> Chosen | None:
        """None if there is no time for it."""
        sets = self._all_sets(purse)
        if sets is None:
            return None
        try:
            self._trials.judge(sets, clock, "trying every set")
        except OutOfTime:
            return None
        plans = {outcome for picks in sets for outcome in self._trials.judged[picks]}
        return Chosen(self._trials.best(purse), len(sets), sum(not outcome.proved for outcome in plans))

    def of_some(self, purse: int, rivals: Sequence[Picks], clock: Clock) -> Chosen:
        """The screen's first set is planned whatever the clock says. Then come its others, and `rivals`."""
        first, *others = self._proposals(self._estimator, purse, clock.share(0.5))
        self._trials.judge([first], clock.unlimited(), "planning the most promising set")
        self._improve(purse, [*others, *rivals], clock)
        if self._trials.best(purse) is None:
            self._find_any(purse, clock.unlimited())
        return Chosen(self._trials.best(purse))

    def for_the_curve(self, purse: int, clock: Clock) -> Picks | None:
        """The set for another budget. With no time to plan it, the screen's word is taken."""
        if exact := self.of_all(purse, clock.share(0.8)):
            return exact.picks
        first, *others = self._proposals(self._estimator, purse, clock.share(0.5))
        with suppress(OutOfTime):
            self._trials.judge([first], clock)
            self._improve(purse, others, clock)
            return self._trials.best(purse)
        best = self._trials.best(purse) or NOTHING
        return self._screening(self._estimator, purse, clock).making_room(first, best & self._menu.unseen)

    def best_if_known(self, purse: int) -> Picks | None:
        """The best of all sets, if it takes no further plan to tell."""
        exact = self.of_all(purse, Clock(0))
        return exact.picks if exact else None

    def by_flow(self, purse: int, clock: Clock) -> Picks:
        """The set that the screen expects to deliver the most."""
        return self._screening(Estimator(self._screen, by_flow=True), purse, clock).filled(NOTHING)

    def most_delivered(self, purse: int) -> Picks | None:
        """Of the sets that are judged."""
        judged = self._trials.judged
        sets = sorted(self._trials.allowed(purse), key=self._menu.price)
        return max(sets, key=lambda picks: sum(outcome.total for outcome in judged[picks]), default=None)

    def _all_sets(self, purse: int) -> list[Picks] | None:
        return self._menu.allowed(purse, _MOST_SETS) if self._trials.planner.effort.flows else None

    def _screening(self, estimator: Estimator, purse: int, clock: Clock) -> Greedy:
        return Greedy(estimator, self._menu, purse, self._moves, clock)

    def _proposals(self, estimator: Estimator, purse: int, clock: Clock) -> list[Picks]:
        """Adding suits choices that stand in for each other, and dropping those that need each other."""
        greedy = self._screening(estimator, purse, clock)
        sets = [greedy.filled(NOTHING)]
        if not clock.expired():
            sets.append(greedy.filled(greedy.trimmed(self._all_that_is_seen(greedy))))
        harms = dict(zip(sets, map(tuple, estimator.harms(sets, clock)), strict=True))
        sets.sort(key=harms.__getitem__)
        return list(dict.fromkeys([greedy.swapped(sets[0]), *sets]))

    def _all_that_is_seen(self, greedy: Greedy) -> Picks:
        """Of rivals, the most promising."""
        picks = NOTHING
        for move in reversed(greedy.promising(NOTHING)):
            if move.bit_count() == 1 and not move & self._menu.unseen:
                picks = self._menu.adding(picks, move)
        return picks

    def _improve(self, purse: int, proposals: Sequence[Picks], clock: Clock) -> None:
        """By planning, the cheapest ways first. The trials keep whatever they come upon."""
        planning = Greedy(self._trials, self._menu, purse, self._moves, clock)
        with suppress(OutOfTime):
            for picks in self._with_each(self._rough, purse, clock):
                self._trials.judge([picks], clock)
            for picks in proposals:
                self._trials.judge([picks], clock)
        with suppress(OutOfTime):
            planning.filled(NOTHING)
            planning.pruned(planning.swapped(self._held(purse, clock)))
            return
        with suppress(OutOfTime):
            for picks in self._with_each(self._menu.of_kind(Harden), purse, clock):
                self._trials.judge([picks], clock)

    def _find_any(self, purse: int, clock: Clock) -> None:
        """Stock, members, bases and roads are what a future without a plan may lack."""
        for picks in self._with_each(self._rough, purse, clock):
            self._trials.judge([picks], clock, "looking for a set that leaves a plan")
            if self._trials.best(purse) is not None:
                return

    def _with_each(self, choices: Picks, purse: int, clock: Clock) -> Iterator[Picks]:
        """The best set so far with one move more, for which the screen makes room."""
        greedy = self._screening(self._estimator, purse, clock)
        moves = [move for move in greedy.promising(self._held(purse, clock)) if not move & ~choices]
        for move in sorted(moves, key=lambda move: not move & self._menu.unseen):
            clock.check()
            yield greedy.making_room(self._held(purse, clock), move, self._menu.unseen)

    def _held(self, purse: int, clock: Clock) -> Picks:
        """The best set so far, or else the one that leaves the fewest futures without a plan."""
        if (best := self._trials.best(purse)) is not None:
            return best
        within = (picks for picks in self._trials.judged if self._menu.price(picks) <= purse)
        return min(within, key=lambda picks: tuple(self._trials.harms([picks], clock)[0]))
