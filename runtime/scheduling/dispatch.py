"""Parallel schedule generation: prompt schedules, by following the members in order of time."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from fairmend.compiler.jobs import ALL_BACK, Jobs
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER, Schedule


def dispatch(rules: Rules, policy: Policy) -> Schedule | None:
    """What happens under a policy. None if it breaks a rule, misses a promise, or gets the members stuck.

    Members fill the wait for a promised job with any that leave time for it. Where its road is still blocked
    they count on that being cleared, and only if this fails do they stand by.
    """
    if any(not may >> job & 1 for may, queue in zip(rules.may, policy.queues, strict=False) for job in queue):
        return None
    attempt = _Dispatch(rules, policy, hopeful=True)
    schedule = attempt.run()
    if schedule is None and attempt.hoped:
        attempt = _Dispatch(rules, policy, hopeful=False)
        schedule = attempt.run()
    if schedule and rules.roads and attempt.set_out_late:
        return dispatch(rules, Policy(queues=rules.queues(schedule)))
    return schedule


def parallel_schedule(jobs: Jobs, order: Sequence[int]) -> Schedule:
    """Under plain rules, where there always is one. The order holds every job."""
    schedule = dispatch(Rules(jobs), Policy(order))
    assert schedule is not None
    return schedule


def order_taken(rules: Rules, schedule: Schedule) -> list[int]:
    """The open jobs in the order in which members turned to them."""
    if not rules.roads:
        return [job for job in schedule.order if job not in rules.settled]
    turned = {}
    for member, queue in zip(rules.members, rules.queues(schedule), strict=True):
        free = member.free
        for job in queue:
            turned[job] = member.shift.next_working(free), schedule.start[job]
            free = schedule.restored[job]
    return sorted(turned, key=turned.__getitem__)


@dataclass(slots=True)
class _Worker:
    member: int
    free: int
    site: int
    queue: deque[int]
    job: int | None = None  # taken, and not yet begun
    arrival: int = NEVER
    looked: int = 0  # the last period in which they were free to look for a job


class _Dispatch:
    def __init__(self, rules: Rules, policy: Policy, *, hopeful: bool) -> None:
        queues = policy.queues
        self._rules = rules
        self._window = policy.window
        self._hopeful = hopeful
        self._workers = [
            _Worker(m, rules.members[m].free, rules.first_sites[m], deque(queues[m] if queues else ()))
            for m in rules.preference
        ]
        spoken_for = {*rules.settled, *rules.promised, *(job for queue in queues for job in queue)}
        self._waiting = [job for job in policy.order if job not in spoken_for]
        self._releases = sorted({rules.jobs.release[job] for job in self._waiting}, reverse=True)
        self._returns = sorted((booking.back, job) for job, booking in rules.settled.items())
        self._promises = [(job, row.start) for job, row in rules.promised.items() if job not in rules.settled]
        queued = sum(1 << job for queue in queues for job in queue)
        self._owed = rules.needed | queued  # not yet begun, and no schedule without them
        self._spare = rules.jobs.spare_after(queued)
        self._placed: dict[int, tuple[int, int]] = {}
        self._period = 1
        self._changed = 1  # the last period in which a job was back or released
        self._down = rules.jobs.all_down & ~rules.whole
        self.set_out_late = False  # whether somebody took a job later than they could have
        self.hoped = False  # whether somebody counted on a blocked road being cleared

    def run(self) -> Schedule | None:
        if min(self._spare, default=0) < 0:
            return None
        while self._owed or (self._waiting and self._period < NEVER):
            if self._period == NEVER or self._has_missed_a_promise():
                return None
            while self._returns and self._returns[0][0] <= self._period:
                self._down &= ~(1 << heapq.heappop(self._returns)[1])
                self._changed = self._period
            while self._releases and self._releases[-1] <= self._period:
                self._releases.pop()
                self._changed = self._period
            self._hand_out()
            turns = [self._step(worker) for worker in self._workers]
            self._period = min([*turns, self._next_release(), *(back for back, _ in self._returns[:1])])
        return self._rules.schedule(self._placed)

    def _has_missed_a_promise(self) -> bool:
        return any(start < self._period for job, start in self._promises if job not in self._placed)

    def _hand_out(self) -> None:
        idle = [worker for worker in self._workers if self._is_on_call(worker)]
        choosing = [w for w in idle if not w.queue or w.queue[0] in self._rules.promised]
        passed = 0  # jobs that nobody who is choosing can take
        while choosing and (offers := list(islice(self._offers(choosing, passed), self._window))):
            passed = offers[0][1]
            _, place, worker = min(offers, key=lambda offer: offer[0])
            self._take(worker, self._waiting.pop(place))
            self._draw_on_stock(worker.job)
            choosing.remove(worker)
        for worker in idle:
            if worker.job is None and worker.queue and not self._can_put_off(worker):
                self._take(worker, worker.queue.popleft())

    def _draw_on_stock(self, job: int | None) -> None:
        """For a job of the order. The queues and the needed jobs have had theirs."""
        jobs = self._rules.jobs
        if job is not None and jobs.optional >> job & 1:
            self._owed |= 1 << job
            for stock, amount in jobs.uses[job]:
                self._spare[stock] -= amount

    def _has_stock(self, job: int) -> bool:
        return all(amount <= self._spare[stock] for stock, amount in self._rules.jobs.uses[job])

    def _is_on_call(self, worker: _Worker) -> bool:
        if worker.job is not None or worker.free > self._period:
            return False
        return self._rules.members[worker.member].shift.works_in(self._period)

    def _can_put_off(self, worker: _Worker) -> bool:
        """Whether a member's next job is promised, and they could still set out after the next repair."""
        job = worker.queue[0]
        if job not in self._rules.promised or not self._waiting:
            return False
        later = min([self._next_release(), *(back for back, _ in self._returns[:1])])
        return later < NEVER and self._is_in_time(worker.member, worker.site, job, later, self._down)

    def _offers(self, workers: Sequence[_Worker], first: int) -> Iterator[tuple[int, int, _Worker]]:
        """For each waiting job that somebody can take: the soonest start, its place, and who offers it."""
        distinct: dict[Hashable, _Worker] = {}
        for worker in workers:
            distinct.setdefault(
                (self._rules.kind[worker.member], worker.site, *islice(worker.queue, 1)), worker
            )
        for place in range(first, len(self._waiting)):
            soonest = NEVER
            chosen = None
            for worker in distinct.values():
                start = self._offer(worker, self._waiting[place])
                if start < soonest:
                    soonest = start
                    chosen = worker
                if soonest == self._period:
                    break
            if chosen:
                yield soonest, place, chosen

    def _offer(self, worker: _Worker, job: int) -> int:
        """When the member would start, if they need not wait for it and it leaves time for their promise."""
        rules = self._rules
        member = worker.member
        if not rules.may[member] >> job & 1:
            return NEVER
        arrival = rules.arrival(member, worker.site, job, self._period, self._down)
        if arrival == NEVER or rules.start(member, job, arrival, self._down) > arrival:
            return NEVER
        if rules.jobs.optional >> job & 1 and (
            rules.is_in_vain(member, job, arrival) or not self._has_stock(job)
        ):
            return NEVER
        if not worker.queue:
            return arrival
        site = rules.site_after(worker.site, job)
        back = rules.back(member, job, arrival)
        return (
            arrival if self._is_in_time(member, site, worker.queue[0], back, self._down ^ 1 << job) else NEVER
        )

    def _is_in_time(self, member: int, site: int, job: int, period: int, down: int) -> bool:
        arrival = self._rules.arrival(member, site, job, period, down)
        if arrival == NEVER and self._hopeful:
            self.hoped = True
            arrival = self._rules.arrival(member, site, job, period, ALL_BACK)
        return arrival <= self._rules.promised[job].start

    def _take(self, worker: _Worker, job: int) -> None:
        worker.job = job
        worker.arrival = NEVER
        self.set_out_late |= self._rules.members[worker.member].shift.next_working(worker.free) < self._period

    def _step(self, worker: _Worker) -> int:
        """Start the member's job if it is time. Return when they must be looked at again, repairs apart."""
        rules = self._rules
        member = worker.member
        job = worker.job
        if job is None:
            on_call = rules.members[member].shift.next_working(max(worker.free, self._period))
            if on_call == self._period:
                worker.looked = on_call
            has_news = self._waiting and worker.looked < self._changed  # or shifts would take turns for ever
            return on_call if on_call > self._period and (worker.queue or has_news) else NEVER
        worker.arrival, start = rules.step(member, worker.site, job, worker.arrival, self._period, self._down)
        if start > self._period:
            return start
        self._placed[job] = start, member
        self._owed &= ~(1 << job)
        worker.job = None
        worker.free = rules.back(member, job, start)
        worker.site = rules.site_after(worker.site, job)
        heapq.heappush(self._returns, (worker.free, job))
        return worker.free

    def _next_release(self) -> int:
        return self._releases[-1] if self._releases else NEVER
