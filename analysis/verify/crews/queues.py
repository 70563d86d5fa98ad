"""What happens in one future when each member works through a queue promptly."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fairmend.analysis.verify.crews.facts import by_member, possible_pasts
from fairmend.analysis.verify.crews.placing import Position, Rules
from fairmend.analysis.verify.crews.work import all_jobs, overdrawn, owed
from fairmend.analysis.verify.isolations import entry_for
from fairmend.analysis.verify.schedules import Member, Schedule, restored_in
from fairmend.analysis.verify.wording import listed, named
from fairmend.dsl.ir import Element, Job, Scenario
from fairmend.runtime.plan import Repair

Queues = Mapping[Member, Sequence[Element]]


class Course(NamedTuple):
    """The jobs that are done, or else the first rule that the queues break."""

    schedule: Schedule
    breach: str | None = None


class Future:
    """`visited` has a job for each element that a queue may hold, so that a whole one has its site too."""

    def __init__(self, scenario: Scenario, visited: Mapping[Element, Job]) -> None:
        self.scenario = scenario
        self._own = all_jobs(scenario)
        whole = (replace(job, after=()) for name, job in visited.items() if name not in self._own)
        self.rules = Rules(replace(scenario, jobs=(*scenario.jobs, *whole)))
        self._whole = dict.fromkeys(self.rules.jobs.keys() - self._own.keys(), 1)
        self.past = possible_pasts(self.rules)[0]

    def follow(self, queues: Queues) -> Course:
        rules = self.rules
        schedule = list(self.past)
        restored = self._whole | restored_in(schedule)
        facts = by_member(rules, schedule)
        left = {member: deque(queue) for member, queue in queues.items() if queue}
        positions = {each: rules.position(rules.crews[each.crew], facts.get(each, ())) for each in left}
        while left:
            ready = self._ready(left, positions, restored)
            # In order of time, so that each road that a trip can use is known.
            first = min(ready, default=None) if rules.roads else next(ready, None)
            if first is None:
                waiting = listed(named(self.scenario, queue[0]) for queue in left.values())
                return Course((), f"the members get no further than {waiting}")
            start, member = first
            name = left[member].popleft()
            if not left[member]:
                del left[member]
            entry = self._entry(name, member, start)
            if breach := self._breach(name, member, start, entry):
                return Course((), f"{named(self.scenario, name)} {breach}")
            positions[member] = rules.moved(positions[member], entry)
            if name in self._own:
                schedule.append(entry)
                restored[name] = entry.restored
        return Course(tuple(schedule), next(self._lacking(restored_in(schedule)), None))

    def _ready(
        self,
        left: Mapping[Member, Sequence[Element]],
        positions: Mapping[Member, Position],
        restored: Mapping[Element, int],
    ) -> Iterator[tuple[int, Member]]:
        """When each member can start their next job, or can be at it if it is whole."""
        for member, queue in left.items():
            when = self.rules.earliest if queue[0] in self._own else self.rules.arrival
            start = when(
                self.rules.jobs[queue[0]], self.rules.crews[member.crew], positions[member], restored
            )
            if start is not None:
                yield start, member

    def _entry(self, name: Element, member: Member, start: int) -> Repair:
        if name not in self._own:
            return entry_for(name, *member, start, start)
        promise = self.rules.promise(name)
        start = (promise and promise.start) or start
        return entry_for(name, *member, start, self.rules.back(self._own[name], member.crew, start))

    def _breach(self, name: Element, member: Member, earliest: int, entry: Repair) -> str | None:
        crew = self.rules.crews[member.crew]
        promise = self.rules.promise(name)
        if crew not in self.rules.crews_for(self.rules.jobs[name]):
            return f"is no job for `{crew.name}`"
        if promise and (promise.crew != crew.name or promise.member not in (None, member.number)):
            return "was promised by another member"
        if (
            promise
            and promise.start
            and (earliest > promise.start or not self.rules.shifts[crew.name].works_in(promise.start))
        ):
            return f"cannot start in period {promise.start}, as was promised"
        if name in self._own and entry.restored > (crew.until or entry.restored):
            return f"is back in period {entry.restored}, after `{crew.name}` has left"
        return None

    def _lacking(self, done: Mapping[Element, int]) -> Iterator[str]:
        for name in owed(self._own, self.rules.progress, done):
            yield f"{named(self.scenario, name)} must be done, and is in no queue"
        for stock, used, amount in overdrawn(self.scenario, [self._own[name] for name in done]):
            yield f"the jobs use {used} of `{stock}`, and there is {amount:g}"
