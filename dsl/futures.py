"""The disasters that a scenario's damage can bring, one for each seed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from fairmend.dsl.damage import draw_jobs, exposed_jobs
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError
from fairmend.dsl.ir import Distribution, Job, Scenario

Future = Mapping[int, Job]
"""The jobs that are down, by their places in `possible_jobs`, each with the work that was drawn.

Where hazards overlap, a job's other options are those of the worst that hit it, and so may differ too.
"""


def possible_jobs(scenario: Scenario) -> tuple[Job, ...]:
    """Each job that some future may have, with its most work, in an order that no seed or level changes."""
    damages = scenario.distribution.damages
    return exposed_jobs(damages) if damages else scenario.jobs


def futures(scenario: Scenario, seeds: Iterable[int]) -> Iterator[Future]:
    numbers = {job.element: number for number, job in enumerate(possible_jobs(scenario))}
    for seed in seeds:
        yield {numbers[job.element]: job for job in redrawn(scenario, seed).jobs}


def redrawn(scenario: Scenario, seed: int, level: float | None = None) -> Scenario:
    """The scenario under another seed. For one seed, a higher level damages all that a lower one does.

    What `progress` speaks of is known to be damaged, and so is damaged in every draw.
    """
    distribution = scenario.distribution if level is None else _at_level(scenario.distribution, level)
    if not distribution.damages:
        return scenario
    known = [line.element for line in scenario.progress]
    jobs = draw_jobs(distribution.damages, seed, known)
    return replace(scenario, jobs=jobs, distribution=replace(distribution, seed=seed))


def _at_level(distribution: Distribution, level: float) -> Distribution:
    if not 0 <= level <= 1:
        raise ScenarioError([Diagnostic("bad-level", f"a damage level is from 0 to 1, not {level}")])
    if not distribution.has_level:
        message = "this scenario has no random damage for a level to set"
        hint = "add `random_links(NETWORK, 30%)` to a disruption, or a `chance` to its damage"
        raise ScenarioError([Diagnostic("bad-level", message, hint=hint)])
    return replace(distribution, damages=tuple(damage.at_level(level) for damage in distribution.damages))
