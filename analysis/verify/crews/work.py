"""Which jobs there are, which of them may be left undone, and what they take from the stock."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from fairmend.analysis.verify.isolations import IsolationOf
from fairmend.dsl.ir import Element, Job, Progress, Scenario


def lines_by_job(scenario: Scenario) -> dict[Element, Progress]:
    """The lines of `progress`, each with the name of its job as its `element`."""
    lines = (replace(x, element=IsolationOf(*x.element)) if x.isolation else x for x in scenario.progress)
    return {line.element: line for line in lines}


def all_jobs(scenario: Scenario) -> dict[Element, Job]:
    """Each repair and measure, and each isolation as a job that its repair comes after.

    A repair that has begun or is someone else's has no such job, unless `progress` speaks of it.
    """
    lines = lines_by_job(scenario)
    jobs: dict[Element, Job] = {}
    for job in scenario.jobs:
        name = IsolationOf(*job.element)
        line = lines.get(job.element)
        is_ahead = line is None or (line.start or 0) >= scenario.now
        if job.isolate and (is_ahead or name in lines):
            jobs[name] = Job(name, job.isolate.work, by=job.by, release=job.release, optional=job.optional)
            jobs[job.element] = replace(job, after=(*job.after, name))
        else:
            jobs[job.element] = job
    return jobs


def owed(jobs: Mapping[Element, Job], lines: Collection[Element], done: Collection[Element]) -> list[Element]:
    """The jobs that a schedule lacks: not optional, in `progress`, or awaited by one that it has."""
    awaited = {earlier for name, job in jobs.items() if name in done for earlier in job.after}
    undone = (name for name in jobs if name not in done)
    return [name for name in undone if not jobs[name].optional or name in lines or name in awaited]


def overdrawn(scenario: Scenario, done: Collection[Job]) -> Iterator[tuple[str, Decimal, float]]:
    """Each stock of which these jobs use too much, with what they use and what there is."""
    for stock in scenario.stock:
        used = drawn_from(stock.name, done)
        if stock.amount < math.inf and used > Decimal(repr(stock.amount)):
            yield stock.name, used, stock.amount


def drawn_from(stock: str, done: Collection[Job]) -> Decimal:
    """A sum of decimals, so that 0.1 and 0.2 fit into 0.3."""
    amounts = (use.amount for job in done for use in job.uses if use.stock == stock)
    return sum((Decimal(repr(amount)) for amount in amounts), Decimal())
