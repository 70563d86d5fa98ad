"""Good sets by gain for cost. The judge may be the screen or the planner."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import nlargest
from typing import Protocol

import numpy as np

from fairmend.analysis.prepare.menu import NOTHING, Menu, Picks, members
from fairmend.compiler.arrays import Floats
from fairmend.runtime.clock import Clock

Rate = tuple[float, ...]
"""The gain in each criterion, for each coin."""

_ROUNDING = 1e-9  # of a harm
_FREE = 1e-6  # in coins: what a move that costs nothing is taken to cost
_SHORTLIST = 12  # the choices outside a set that are tried in swaps


class Judge(Protocol):
    @property
    def at_once(self) -> int:
        """How many sets it judges in about the time of one."""

    def harms(self, sets: Sequence[Picks], clock: Clock) -> list[Floats]:
        """For each set, sums of which less is better and the first counts most. It may raise OutOfTime."""


def pooled(by_future: Floats, worst: int) -> Floats:
    """The sums of the rows, after those of the `worst` rows if there are to be any."""
    sums: Floats = by_future.sum(axis=0)
    if not worst:
        return sums
    return np.concatenate([by_future[np.lexsort(by_future.T[::-1])[-worst:]].sum(axis=0), sums])


class Greedy:
    """A move is one choice, or a bundle of some that may pay only together."""

    def __init__(self, judge: Judge, menu: Menu, purse: int, moves: Sequence[Picks], clock: Clock) -> None:
        self._judge = judge
        self._menu = menu
        self._purse = purse
        self._moves = moves
        self._clock = clock

    def filled(self, held: Picks, moves: Sequence[Picks] | None = None) -> Picks:
        """Add what gains most for its cost, for as long as anything that fits gains at all."""
        while True:
            before = held
            for grown, rate in self._in_turn(held, self._moves if moves is None else moves, self._adding):
                if not _gains(rate):
                    break
                held = grown
            if held == before or self._clock.expired():
                return held

    def trimmed(self, held: Picks, kept: Picks = NOTHING) -> Picks:
        """Drop what loses least for its cost, until the set fits or only what is `kept` remains."""
        smaller = self._in_turn(held, list(members(held & ~kept)), _dropping)
        while self._menu.price(held) > self._purse and (step := next(smaller, None)):
            held = step[0]
        return held

    def pruned(self, held: Picks) -> Picks:
        """Without the choices that add nothing."""
        for smaller, rate in self._in_turn(held, list(members(held)), _dropping):
            if _gains(tuple(-part for part in rate)) or self._clock.expired():
                break
            held = smaller
        return held

    def promising(self, held: Picks) -> list[Picks]:
        """The moves that the purse could pay for alone, those that would gain most for their cost first."""
        moves = (move for move in self._moves if move & ~held and self._menu.price(move) <= self._purse)
        rates = self._rates(held, {move: self._menu.adding(held, move) for move in moves})
        return sorted(rates, key=rates.__getitem__, reverse=True)

    def swapped(self, held: Picks) -> Picks:
        """Swap one for several and several for one, until no such swap helps."""
        while not self._clock.expired():
            before = held
            shortlist = self.promising(held)[:_SHORTLIST]
            for move in (*shortlist, *members(held)):
                if not self._clock.expired():
                    held = self._better(held, self._swap(held, move, shortlist))
            if held == before:
                break
        return held

    def making_room(self, held: Picks, move: Picks, kept: Picks = NOTHING) -> Picks:
        """The set with a move, less what must go to pay for it. What is `kept` goes last."""
        grown = self._menu.adding(held, move)
        return self.trimmed(self.trimmed(grown, move | kept), move)

    def _swap(self, held: Picks, move: Picks, shortlist: Sequence[Picks]) -> Picks:
        if move & ~held:
            changed = self.making_room(held, move)
            return self.filled(changed, [*shortlist, *members(held & ~changed)])
        return self.filled(held & ~move, [other for other in shortlist if not other & move])

    def _better(self, held: Picks, rival: Picks) -> Picks:
        ours, theirs = self._judge.harms([held, rival], self._clock)
        return rival if _gains(_rate(ours, theirs, 1)) else held

    def _adding(self, held: Picks, price: int, move: Picks) -> Picks | None:
        grown = self._menu.adding(held, move)
        fits = price + self._extra(held, grown) <= self._purse
        return grown if fits and grown != held else None

    def _extra(self, held: Picks, changed: Picks) -> int:
        return self._menu.price(changed & ~held) - self._menu.price(held & ~changed)

    def _in_turn(
        self, held: Picks, moves: Sequence[Picks], step: Callable[[Picks, int, Picks], Picks | None]
    ) -> Iterator[tuple[Picks, Rate]]:
        """Make the best move, again and again. A rate is judged afresh only once it leads, if time allows."""
        rates: dict[Picks, Rate] = {}
        while True:
            price = self._menu.price(held)
            after = {move: then for move in moves if (then := step(held, price, move)) is not None}
            if not after:
                return
            fresh = self._rates(held, {move: then for move, then in after.items() if move not in rates})
            rates |= fresh
            while True:
                leaders = nlargest(self._judge.at_once, after, key=rates.__getitem__)
                if leaders[0] in fresh or self._clock.expired():
                    break
                fresh |= self._rates(held, {move: after[move] for move in leaders if move not in fresh})
                rates |= fresh
            held = after[leaders[0]]
            yield held, rates[leaders[0]]
            moves = [move for move in after if move != leaders[0]]

    def _rates(self, held: Picks, after: dict[Picks, Picks]) -> dict[Picks, Rate]:
        if not after:
            return {}
        ours, *theirs = self._judge.harms([held, *after.values()], self._clock)
        costs = (self._extra(held, changed) for changed in after.values())
        return {
            move: _rate(ours, harm, abs(cost) if move & held == move else max(cost, 0))
            for move, harm, cost in zip(after, theirs, costs, strict=True)
        }


def _dropping(held: Picks, price: int, move: Picks) -> Picks:
    return held & ~move


def _rate(before: Floats, after: Floats, cost: int) -> Rate:
    gain = before - after
    return tuple((np.where(abs(gain) > _ROUNDING * abs(before), gain, 0.0) / (cost or _FREE)).tolist())


def _gains(rate: Rate) -> bool:
    return next(filter(None, rate), 0.0) > 0
