"""Draws of work that may be left undone. Measures take the place of other jobs."""

from __future__ import annotations

from dataclasses import replace

from fairmend.dsl.ir import Element, Job, Scenario, Serves, Stock, Use
from fairmend.testing.crews import CrewRules
from fairmend.testing.sampler import Sampler

_STOCKS = ("kits", "money")


def with_optional_jobs(sampler: Sampler, scenario: Scenario) -> Scenario:
    jobs = [replace(job, optional=sampler.pick([True, False])) for job in scenario.jobs]
    return _with_jobs(sampler, scenario, jobs)


def with_measures(sampler: Sampler, scenario: Scenario) -> Scenario:
    jobs = [_as_measure(job) if sampler.pick([True, False]) else job for job in scenario.jobs]
    return _with_jobs(sampler, scenario, jobs)


def with_serving_measures(sampler: Sampler, scenario: Scenario) -> Scenario:
    """Up to two of the jobs serve a demand instead, and what came after them still does."""
    served = {}
    for number, job in enumerate(sampler.take(scenario.jobs, sampler.pick([1, 1, 2]))):
        network = sampler.pick(scenario.networks)
        serves = Serves(sampler.pick(network.demands).name, sampler.pick([1.0, 2.0, 0.5, 4.0]))
        served[job.element] = Element(network.name, f"tanker{number}"), serves

    def changed(job: Job) -> Job:
        job = replace(job, after=tuple(served[each][0] if each in served else each for each in job.after))
        if job.element not in served:
            return job
        element, serves = served[job.element]
        return replace(_as_measure(job), element=element, serves=serves)

    return _with_jobs(sampler, scenario, list(map(changed, scenario.jobs)))


def with_stock(sampler: Sampler, scenario: Scenario) -> Scenario:
    """There is enough for the jobs that must be done, and perhaps for some of the others."""

    def using(job: Job) -> Job:
        names = sorted(sampler.take(_STOCKS, sampler.pick([1, 1, 2, 0])))
        return replace(job, uses=tuple(Use(name, sampler.pick([1.0, 2.0, 0.5])) for name in names))

    scenario = replace(scenario, jobs=tuple(map(using, scenario.jobs)))
    needed = CrewRules(scenario).with_needed(())
    uses = [use for job in scenario.jobs if job.element in needed for use in job.uses]
    stock = [
        Stock(name, sum(use.amount for use in uses if use.stock == name) + sampler.pick([1.0, 2.0, 0.0, 3.0]))
        for name in _STOCKS
    ]
    return replace(scenario, stock=tuple(stock))


def _as_measure(job: Job) -> Job:
    return replace(job, measure=True, optional=True, remaining=0.0)


def _with_jobs(sampler: Sampler, scenario: Scenario, jobs: list[Job]) -> Scenario:
    horizon = scenario.horizon or sampler.pick([6, 3, 4, 9, 14])
    return replace(scenario, jobs=tuple(jobs), horizon=horizon)
