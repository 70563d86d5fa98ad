"""Checks that travelling crews can get to the jobs.

Every doubt, such as a node's dependence, is settled in the crews' favour. So an error here is certain, and
the scheduler finds what is left.
"""

from collections.abc import Hashable, Iterator, Sequence

from fairmend.dsl.diagnostics import Diagnostic, warning
from fairmend.dsl.graphs import derivable, strong_components
from fairmend.dsl.ir import Crew, Element, Job, Network, Scenario
from fairmend.dsl.jobs import measure_elements, needed_jobs
from fairmend.dsl.names import show, show_some
from fairmend.dsl.sites import job_sites, travel_network
from fairmend.dsl.validate.jobs import crews_for, no_lasting_crew, unassigned_jobs

_Rule = tuple[Hashable, Sequence[Hashable]]


def check_access(scenario: Scenario) -> Iterator[Diagnostic]:
    roads = travel_network(scenario)
    if roads is None:
        return
    access = _Access(scenario, roads)
    if remote := [job for job in access.open_jobs if not access.crews_that_reach(job)]:
        names = show_some([job.element for job in remote])
        message = f"even with nothing damaged, no crew that may repair {names} can get there"
        hint = "such a job is planned with no trip; look for a missing link, or give it another `at`"
        yield warning("out-of-reach", message, remote[0].span, hint)
    yield from access.promises_out_of_reach()
    if stranded := access.jobs_of_leavers():
        yield no_lasting_crew(stranded, "that can get to")
    if blocked := access.blocked_jobs():
        message = f"no schedule exists: {show_some([job.element for job in blocked], 8)} can never be started"
        hint = "the way there, or a job in `after`, waits on another of these; change an `after` or a `by`"
        yield Diagnostic("blocked-jobs", message, blocked[0].span, hint)


class _Access:
    """Who can get where."""

    def __init__(self, scenario: Scenario, roads: Network) -> None:
        self._scenario = scenario
        self._roads = roads
        self._links = [link for link in roads.links if link.capacity > 0]
        self._sites = job_sites(scenario)
        self._parts_at = self._parts()
        self._settled = {
            line.element: line
            for line in scenario.progress
            if not line.isolation and (line.start is None or line.start < scenario.now)
        }
        self.open_jobs = [job for job in scenario.jobs if job.element not in self._settled]
        self._closed = {
            job.element.name: job
            for job in self.open_jobs
            if job.element.network == roads.name and job.remaining == 0
        }

    def _parts(self) -> dict[str, set[int]]:
        """The connected parts that a trip from each node can enter, with nothing damaged and no measure in.

        That is one part, but for a node that is a measure: a trip may begin or end there, but not pass.
        """
        absent = {each.name for each in measure_elements(self._scenario) if each.network == self._roads.name}
        index = {node.name: number for number, node in enumerate(self._roads.nodes)}
        ends = [(link.tail, link.head) for link in self._links if link.name not in absent]
        ends += [(head, tail) for tail, head in ends]
        neighbours: list[list[int]] = [[] for _ in index]
        for here, there in ends:
            if here not in absent and there not in absent:
                neighbours[index[here]].append(index[there])
        part = dict(zip(index, strong_components(neighbours), strict=True))
        parts = {name: {own} for name, own in part.items()}
        for here, there in ends:
            if here in absent:
                parts[here].add(part[there])
        return parts

    def crews_that_reach(self, job: Job) -> list[Crew]:
        parts = {part for node in self._sites[job.element] for part in self._parts_at[node]}
        allowed = crews_for(job, self._scenario)
        return [crew for crew in allowed if crew.at is not None and parts & self._parts_at[crew.at.name]]

    def jobs_of_leavers(self) -> list[Job]:
        """The jobs that must be done, and that only crews with an `until` can get to."""
        if all(crew.until is None for crew in self._scenario.crews):
            return []
        able = ((job, self.crews_that_reach(job)) for job in unassigned_jobs(self._scenario))
        return [job for job, crews in able if crews and all(crew.until for crew in crews)]

    def promises_out_of_reach(self) -> Iterator[Diagnostic]:
        jobs = {job.element: job for job in self.open_jobs}
        for line in self._scenario.progress:
            is_promise = line.element in jobs and (line.start or 0) >= self._scenario.now
            able = self.crews_that_reach(jobs[line.element]) if is_promise else []
            if able and line.crew not in [crew.name for crew in able]:
                message = f"the promise for {show(line.element)} cannot be kept: its crew has no way there"
                hint = f"give it to {show(able[0].name)}"
                yield Diagnostic("broken-promise", message, line.span, hint)

    def blocked_jobs(self) -> list[Job]:
        if not any(job.by or job.after for job in self._closed.values()):
            return []  # any crew can mend its own way
        rules: list[_Rule] = [(element, ()) for element in self._settled]
        for crew in self._scenario.crews:
            rules += self._moves(crew)
        for job in self.open_jobs:
            rules += self._repairs(job)
        done = derivable(rules)
        needed = needed_jobs(self._scenario)
        return [job for job in self.open_jobs if job.element in needed and job.element not in done]

    def _moves(self, crew: Crew) -> Iterator[_Rule]:
        """A trip may begin or end at a node that does not work, so leaving one and reaching it differ."""
        own = (line for line in self._scenario.progress if line.crew == crew.name)
        facts = [line.element for line in own if (line.start or 0) < self._scenario.now]
        depots = [crew.at.name] if crew.at is not None else []
        for name in (*depots, *(name for element in facts for name in self._sites[element])):
            yield ("leaves", crew.name, name), ()
        for node in self._roads.nodes:
            reaches = ("reaches", crew.name, node.name)
            leaves = ("leaves", crew.name, node.name)
            yield reaches, [leaves]
            yield leaves, [reaches, *self._awaited(node.name)]
        for link in self._links:
            for here, there in ((link.tail, link.head), (link.head, link.tail)):
                yield ("reaches", crew.name, there), [("leaves", crew.name, here), *self._awaited(link.name)]

    def _awaited(self, name: str) -> list[Element]:
        return [self._closed[name].element] if name in self._closed else []

    def _repairs(self, job: Job) -> Iterator[_Rule]:
        crews = self.crews_that_reach(job)
        if not crews:
            yield job.element, job.after
        for crew in crews:
            does = ("does", crew.name, job.element)
            yield job.element, [does]
            for node in self._sites[job.element]:
                yield does, [("reaches", crew.name, node), *job.after]
                yield ("leaves", crew.name, node), [does]
