"""Orders in which whoever is free takes a job that is near and brings users back."""

from __future__ import annotations

import heapq
from collections.abc import Callable

import numpy as np

from fairmend.compiler.arrays import Floats, Mask, floats, ints
from fairmend.compiler.connectivity.lookahead import Lookahead
from fairmend.compiler.jobs import ALL_BACK
from fairmend.runtime.paths.waiting import Waiting
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER

_TRIP_COUNTS = 3.0  # times its length: a long trip also leaves the jobs nearby to somebody from further off
_NO_GAIN = 1e-6  # of the least weight

_Cost = Callable[[Floats, Floats], Floats]
"""From the trip to each job, and the weight that it would reconnect once the jobs under way are back."""


def nearest_that_serves(rules: Rules, roads: Roads, waiting: Waiting) -> list[int]:
    """The dispatcher's rule. Where no job brings anybody back by itself, the nearest is taken."""
    return _Dispatcher(rules, roads, waiting, lambda trips, gain: trips + 2.0**40 * (gain <= 0)).order()


def most_for_the_time(rules: Rules, roads: Roads, waiting: Waiting) -> list[int]:
    """The job that reconnects most for its trip and its work."""
    work = floats(rules.jobs.work)
    little = _NO_GAIN * waiting.weight.min(initial=1, where=waiting.weight > 0)
    return _Dispatcher(
        rules, roads, waiting, lambda trips, gain: (_TRIP_COUNTS * trips + work) / (gain + little)
    ).order()


class _Dispatcher:
    """It follows the members as `dispatch` will, so that the order alone gives the same schedule again."""

    def __init__(self, rules: Rules, roads: Roads, waiting: Waiting, cost: _Cost) -> None:
        jobs = rules.jobs
        self._rules = rules
        self._roads = roads
        self._cost = cost
        self._lookahead = Lookahead(waiting.problem.contraction.graph, waiting.weight, len(jobs))
        self._may = jobs.down(rules.may)
        self._travels = np.array([rules.needs_trip(job) for job in range(len(jobs))], bool)
        self._release = ints(jobs.release)
        self._free = [member.free for member in rules.members]
        self._site = list(rules.first_sites)
        self._down = jobs.all_down
        self._waiting = np.ones(len(jobs), bool)
        self._last_news = max(
            [1, *self._free, *jobs.release]
        )  # after this, and a turn for all, nothing can change
        self._longest_cycle = max((member.shift.cycle for member in rules.members), default=1)
        self._returns: list[tuple[int, int]] = []
        for job, booking in {**rules.settled, **rules.promised}.items():
            self._begin(job, booking.back)

    def order(self) -> list[int]:
        order = []
        period = 1
        while self._waiting.any() and period <= self._last_news + self._longest_cycle:
            while self._returns and self._returns[0][0] <= period:
                self._down ^= 1 << heapq.heappop(self._returns)[1]
            order += self._hand_out(period)
            period = self._next_event(period)
        return list(dict.fromkeys([*order, *range(len(self._waiting))]))

    def _hand_out(self, period: int) -> list[int]:
        rules = self._rules
        ready = self._release <= period
        ready[[job for job, awaited in enumerate(rules.awaited) if awaited and awaited & self._down]] = False
        idle = [
            m for m in rules.preference if self._free[m] <= period and rules.members[m].shift.works_in(period)
        ]
        taken = []
        while idle:
            distinct = {(rules.kind[member], self._site[member]): member for member in reversed(idle)}
            cost, job = min(self._choice(member, ready & self._waiting) for member in distinct.values())
            if cost == np.inf:
                break
            able = (member for member in idle if self._may[member, job])
            starts = {m: rules.arrival(m, self._site[m], job, period, self._down) for m in able}
            member = min(starts, key=starts.__getitem__)
            self._free[member] = rules.back(member, job, starts[member])
            self._site[member] = rules.site_after(self._site[member], job)
            self._begin(job, self._free[member])
            idle.remove(member)
            taken.append(job)
        return taken

    def _choice(self, member: int, open_now: Mask) -> tuple[float, int]:
        """The damage is looked at only if it lengthens the trip that would be best without it."""
        site = self._site[member]
        for state in (ALL_BACK, self._down):
            trips = self._roads.trips(site, state)[: len(open_now)] * self._travels
            possible = open_now & self._may[member] & (trips < NEVER)
            costs = np.where(possible, self._cost(trips.astype(np.float64), self._lookahead.gain), np.inf)
            job = int(costs.argmin())
            if not self._travels[job] or self._roads.trip(site, job, self._down) == trips[job]:
                break
        return float(costs[job]), job

    def _begin(self, job: int, back: int) -> None:
        self._waiting[job] = False
        self._last_news = max(self._last_news, back)
        self._lookahead.repair(job)
        heapq.heappush(self._returns, (back, job))

    def _next_event(self, period: int) -> int:
        on_call = (
            member.shift.next_working(max(free, period))
            for member, free in zip(self._rules.members, self._free, strict=True)
        )
        release = int(self._release.min(initial=NEVER, where=self._waiting & (self._release > period)))
        return min(
            [release, *(back for back, _ in self._returns[:1]), *(each for each in on_call if each > period)]
        )
