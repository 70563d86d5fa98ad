"""The disasters that a scenario's damage can bring, one for each seed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from fairmend.dsl.calendar import Shift, shift_of
from fairmend.dsl.damage import Disasters
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError
from fairmend.dsl.ir import Distribution, Element, Job, Progress, Scenario
from fairmend.dsl.jobs import is_gone, job_of
from fairmend.dsl.risks import Worked

Future = Mapping[int, Job]
"""The jobs that are down, by their places in `possible_jobs`, each with the work that was drawn.

Where hazards overlap, a job's other options are those of the worst that hit it, and so may differ too.
"""


class Prospect(NamedTuple):
    """A job that some future may have, with its most work. One that `is_suspected` may turn out whole."""

    job: Job
    least_work: int
    is_suspected: bool


def is_uncertain(scenario: Scenario) -> bool:
    """Whether anything is left to the seed: what is damaged, how badly, or the work."""
    return scenario.distribution.is_random


def possible_jobs(scenario: Scenario) -> tuple[Job, ...]:
    """Each job that some future may have, with its most work, in an order that no seed or level changes."""
    return Disasters(scenario.distribution).possible() if scenario.distribution.damages else scenario.jobs


def prospects(scenario: Scenario) -> dict[Element, Prospect]:
    if not scenario.distribution.damages:
        return {job.element: Prospect(job, job.work, False) for job in scenario.jobs}
    disasters = Disasters(scenario.distribution, _known(scenario, {}))
    least = disasters.least_work()
    certain = disasters.certain()
    return {
        job.element: Prospect(job, least[job.element], job.element not in certain)
        for job in disasters.possible()
    }


def futures(scenario: Scenario, seeds: Iterable[int]) -> Iterator[Future]:
    """The jobs of `future_scenarios`."""
    numbers = {job.element: number for number, job in enumerate(possible_jobs(scenario))}
    for future in future_scenarios(scenario, seeds):
        yield {numbers[job.element]: job for job in future.jobs}


def future_scenarios(scenario: Scenario, seeds: Iterable[int]) -> Iterator[Scenario]:
    """The scenario under each seed, as it looks from `now`.

    What `progress` speaks of is damaged. A job that has started and has no `back` is still under way: its
    work is drawn from what is left of its range, or else it is back in the period after `now`.
    """
    distribution = scenario.distribution
    under_way = _under_way(scenario)
    disasters = Disasters(distribution, known_damage(scenario))
    for seed in seeds:
        jobs = disasters.jobs(seed) if distribution.damages else scenario.jobs
        future = replace(scenario, jobs=jobs, distribution=replace(distribution, seed=seed))
        yield _with_overdue_jobs(future, under_way) if under_way else future


def redrawn(scenario: Scenario, seed: int, level: float | None = None) -> Scenario:
    """The scenario under another seed. For one seed, a higher level damages all that a lower one does.

    What `progress` speaks of is known to be damaged, and so is damaged in every draw.
    """
    distribution = scenario.distribution if level is None else _at_level(scenario.distribution, level)
    if not distribution.damages:
        return scenario
    jobs = Disasters(distribution, _known(scenario, {})).jobs(seed)
    return replace(scenario, jobs=jobs, distribution=replace(distribution, seed=seed))


def _under_way(scenario: Scenario) -> dict[Progress, Shift]:
    """The jobs that have started and are not known to be back, with their crews' working periods."""
    crews = {crew.name: crew for crew in scenario.crews}
    past = [line for line in scenario.progress if (line.start or (line.back or 1) - 1) < scenario.now]
    isolated = {line.element for line in past if not line.isolation}
    return {
        line: shift_of(scenario, crews[line.crew])
        for line in past
        if line.crew is not None and line.back is None and not is_gone(line, scenario)
        if not (line.isolation and line.element in isolated)
    }


def _worked(line: Progress, shift: Shift, now: int) -> int:
    return shift.worked_before(now) - shift.worked_before(line.start or now)


def known_damage(scenario: Scenario) -> dict[Element, Worked]:
    """What is damaged in every future, and the work that those jobs which are under way have had."""
    return _known(scenario, _under_way(scenario))


def _known(scenario: Scenario, under_way: Mapping[Progress, Shift]) -> dict[Element, Worked]:
    known = dict.fromkeys((line.element for line in scenario.progress), Worked())
    known |= {seen.element: Worked() for seen in scenario.survey if seen.keeps_odds}
    for line in scenario.progress:
        worked = _worked(line, under_way[line], scenario.now) if line in under_way else 0
        so_far = known[line.element]
        if line.isolation:
            known[line.element] = so_far._replace(isolation=worked, is_isolated=True)
        else:
            known[line.element] = so_far._replace(repair=worked)
    return known


def _with_overdue_jobs(future: Scenario, under_way: Mapping[Progress, Shift]) -> Scenario:
    """A job that has had all its work takes one period more. Off duty, only a `back` can say so."""
    jobs = {job.element: job for job in future.jobs}
    stated = {}
    for line, shift in under_way.items():
        job = jobs.get(line.element)
        worked = _worked(line, shift, future.now)
        if job is None or (line.isolation and job.isolate is None) or job_of(line, job).work > worked:
            continue
        if not shift.works_in(future.now):
            stated[line] = replace(line, back=future.now + 1)
        elif line.isolation and job.isolate:
            jobs[line.element] = replace(job, isolate=replace(job.isolate, work=worked + 1))
        else:
            jobs[line.element] = replace(job, work=worked + 1)
    progress = tuple(stated.get(line, line) for line in future.progress)
    return replace(future, jobs=tuple(jobs.values()), progress=progress)


def _at_level(distribution: Distribution, level: float) -> Distribution:
    if not 0 <= level <= 1:
        raise ScenarioError([Diagnostic("bad-level", f"a damage level is from 0 to 1, not {level}")])
    if not distribution.has_level:
        message = "this scenario has no random damage for a level to set"
        hint = "add `random_links(NETWORK, 30%)` to a disruption, or a `chance` to its damage"
        raise ScenarioError([Diagnostic("bad-level", message, hint=hint)])
    return replace(distribution, damages=tuple(damage.at_level(level) for damage in distribution.damages))
