"""An earlier plan, and how far a schedule strays from it."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.compiler.expansion import isolation_of
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Repair
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NOBODY, Schedule


class Previous:
    """What the earlier plan said of the jobs that are still open. All else in it is passed over."""

    def __init__(self, rules: Rules, scenario: Scenario, repairs: Sequence[Repair]) -> None:
        job_of = {scenario.jobs[job].element: job for job in rules.open_jobs}
        crew_of = {crew.name: c for c, crew in enumerate(scenario.crews)}
        self._start: dict[int, int] = {}
        self._who: dict[int, tuple[int, int]] = {}
        # Of two rows for one element, the earlier is its isolation.
        last = {
            Element(each.network, each.element): each
            for each in sorted(repairs, key=lambda each: each.restored)
        }
        for repair in repairs:
            element = Element(repair.network, repair.element)
            job = job_of.get(element) if last[element] is repair else job_of.get(isolation_of(element))
            if job is not None and repair.start and repair.crew and repair.member:
                self._start[job] = repair.start
                self._who[job] = crew_of.get(repair.crew, NOBODY), repair.member - 1
        self.order = sorted(self._start, key=self._start.__getitem__)
        self.queues = rules.queued(self.order, self._who.__getitem__)

    def distance(self, schedule: Schedule) -> tuple[int, int]:
        """The jobs that change hands, and then how far starts move: squared, so that order counts."""
        return (
            sum(schedule.who(job) != who for job, who in self._who.items()),
            sum((schedule.start[job] - start) ** 2 for job, start in self._start.items()),
        )
