"""Checks every job that any seed or choice may bring, so that no draw has one that is wrong in itself."""

from collections.abc import Iterator
from dataclasses import replace

from fairmend.dsl.choices import refits
from fairmend.dsl.damage import Disasters
from fairmend.dsl.diagnostics import Diagnostic, errors_in
from fairmend.dsl.ir import Hire, Scenario
from fairmend.dsl.syntax.memory import NO_MEMORY, Memory
from fairmend.dsl.validate.scenario import check_meaning, check_variant


def check_possible(scenario: Scenario, memory: Memory = NO_MEMORY) -> Iterator[Diagnostic]:
    """For a scenario with everything built and nothing hardened. A crew that can hire counts as manned."""
    choices = scenario.preparation.choices
    growing = {choice.effect.crew for choice in choices if isinstance(choice.effect, Hire)}
    crews = tuple(replace(crew, size=crew.size + (crew.name in growing)) for crew in scenario.crews)
    manned = replace(scenario, crews=crews)
    yield from check_all_jobs(manned, memory)
    for batch in refits(choices):
        distribution = replace(scenario.distribution, hardened=tuple(batch.values()))
        yield from errors_in(check_all_jobs(replace(manned, distribution=distribution), memory))


def check_all_jobs(scenario: Scenario, memory: Memory = NO_MEMORY) -> Iterator[Diagnostic]:
    distribution = scenario.distribution
    disasters = Disasters(distribution)
    found = list(check_meaning(replace(scenario, jobs=disasters.possible()), memory))
    yield from found
    if not errors_in(found) and any(each.fragility or each.alternative for each in distribution.damages):
        for jobs in disasters.variants():
            yield from errors_in(check_variant(replace(scenario, jobs=jobs)))
