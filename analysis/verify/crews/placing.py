"""The rules that say who may do a job, from when, and when it is back."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fairmend.analysis.verify.crews.hours import Shift
from fairmend.analysis.verify.crews.travel import Roads, Site, depot, down_in
from fairmend.analysis.verify.crews.work import all_jobs, lines_by_job
from fairmend.analysis.verify.isolations import element_of
from fairmend.dsl.ir import Crew, Element, Job, Progress, Scenario
from fairmend.runtime.plan import Repair


class Position(NamedTuple):
    """From when a member is free, and where."""

    free: int
    site: Site


class Rules:
    """One scenario's rules. `restored` says when the elements that are scheduled so far are back."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.jobs = all_jobs(scenario)
        self.crews = {crew.name: crew for crew in scenario.crews}
        self.shifts = {crew.name: Shift(scenario, crew) for crew in scenario.crews}
        self.progress = lines_by_job(scenario)
        self.roads = Roads(scenario) if scenario.travel_on is not None else None
        self._reached_by = {name: self._who_can_reach(job) for name, job in self.jobs.items()}

    def is_fact(self, element: Element) -> bool:
        line = self.progress.get(element)
        return line is not None and line.start is not None and line.start < self.scenario.now

    def is_by_one_who_is_gone(self, element: Element) -> bool:
        """Whether it is a fact of a member or a crew that the scenario no longer has."""
        if not self.is_fact(element):
            return False
        line = self.progress[element]
        crew = self.crews.get(line.crew or "")
        return crew is None or (line.member or 1) > crew.size

    def promise(self, element: Element) -> Progress | None:
        line = self.progress.get(element)
        return line if line and line.start is not None and line.start >= self.scenario.now else None

    def crews_for(self, job: Job) -> list[Crew]:
        """Those of its crews that could reach it with nothing damaged, or all of them if none could."""
        return self._reached_by[job.element] or self._named_by(job)

    def needs_trip(self, job: Job) -> bool:
        return bool(self._reached_by[job.element])

    def _named_by(self, job: Job) -> list[Crew]:
        return [crew for crew in self.scenario.crews if not job.by or crew.name in job.by]

    def _who_can_reach(self, job: Job) -> list[Crew]:
        staffed = [crew for crew in self._named_by(job) if crew.size]
        return [crew for crew in staffed if self.roads and self.roads.can_ever_reach(crew, job)]

    def back(self, job: Job, crew: str, start: int) -> int:
        line = self.progress.get(job.element)
        if line and line.back is not None:
            return line.back
        if crew not in self.shifts:  # one that is gone has no known hours
            return start + job.work
        return self.shifts[crew].after(start, job.work)

    def position(self, crew: Crew, done: Iterable[Repair]) -> Position:
        """That of a member who has done these repairs, in this order."""
        position = Position(max(self.scenario.now, crew.release), depot(crew))
        for repair in done:
            position = self.moved(position, repair)
        return position

    def moved(self, position: Position, repair: Repair) -> Position:
        job = self.jobs[element_of(repair)]
        site = self.roads.sites[job.element] if self.roads and self.needs_trip(job) else position.site
        return Position(max(position.free, repair.restored), site)

    def earliest(
        self, job: Job, crew: Crew, position: Position, restored: Mapping[Element, int]
    ) -> int | None:
        """The first period in which this member could start the job. None: it waits for another job."""
        if not restored.keys() >= set(job.after):
            return None
        arrival = self.arrival(job, crew, position, restored)
        if arrival is None:
            return None
        ready = max([arrival, job.release, *(restored[element] for element in job.after)])
        return self.shifts[crew.name].first_from(ready)

    def arrival(
        self, job: Job, crew: Crew, position: Position, restored: Mapping[Element, int]
    ) -> int | None:
        """The first period in which this member could be at the job, if ever.

        A trip that begins later can end sooner, so each period in which a road comes back is tried.
        """
        if self.roads is None or not self.needs_trip(job):
            return position.free
        shift = self.shifts[crew.name]
        obstacles = self.roads.obstacles(restored)
        changes = {int(back) for back in obstacles.values() if position.free < back < math.inf}
        best = None
        for leaves in sorted({shift.first_from(period) for period in (position.free, *changes)}):
            if best is not None and leaves >= best:
                break
            periods = self.roads.trip(
                position.site, self.roads.sites[job.element], down_in(obstacles, leaves)
            )
            if periods is not None and (best is None or shift.after(leaves, periods) < best):
                best = shift.after(leaves, periods)
        return best
