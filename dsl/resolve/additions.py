"""Damage that is added to a scenario after it has been read."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from fairmend.dsl.damage import draw_jobs
from fairmend.dsl.ir import Element, Job, Scenario
from fairmend.dsl.limits import DEFAULT_LIMITS
from fairmend.dsl.names import key
from fairmend.dsl.resolve.crews import CrewScope
from fairmend.dsl.resolve.damage import DamageResolver
from fairmend.dsl.resolve.job_options import JobReader
from fairmend.dsl.resolve.library import Budget, Caller, Library
from fairmend.dsl.resolve.scope import Scope, Scopes
from fairmend.dsl.resolve.stock import StockScope
from fairmend.dsl.resolve.survey import SurveyRow, survey_item
from fairmend.dsl.resolve.times import Timing
from fairmend.dsl.syntax.problems import Problems


def with_added_damage(scenario: Scenario, rows: Sequence[SurveyRow]) -> Scenario:
    """Each row replaces all that the scenario says of its element. The result is still to be validated."""
    problems = Problems(DEFAULT_LIMITS.errors)
    resolver = _resolver(scenario, problems)
    damages = resolver.resolve((), filter(None, (survey_item(row, problems) for row in rows)))
    problems.raise_errors()
    is_drawn = bool(scenario.distribution.damages or not scenario.jobs)
    scenario = _without(scenario, frozenset(row.element for row in rows))
    distribution = scenario.distribution
    drawn = draw_jobs(damages, distribution.seed)
    down = {job.element for job in (*scenario.jobs, *drawn)}
    waits = {each.exposure.elements[0]: tuple(filter(down.__contains__, each.after)) for each in damages}
    jobs = (*_waiting_for(waits.keys(), scenario), *(replace(job, after=waits[job.element]) for job in drawn))
    if is_drawn:
        distribution = replace(distribution, damages=(*distribution.damages, *damages))
    sightings = (replace(each, in_orders=True) for each in resolver.sightings())
    return replace(scenario, jobs=jobs, distribution=distribution, survey=(*scenario.survey, *sightings))


def _without(scenario: Scenario, seen: frozenset[Element]) -> Scenario:
    """The other elements keep their draws."""
    kept = (job for job in scenario.jobs if job.element not in seen)
    jobs = (replace(job, after=tuple(each for each in job.after if each not in seen)) for job in kept)
    damages = (
        replace(each, exposure=each.exposure.after_survey(seen))
        for each in scenario.distribution.damages
        if each.exposure.label or seen.isdisjoint(each.exposure.elements)
    )
    distribution = replace(scenario.distribution, damages=tuple(damages))
    survey = tuple(each for each in scenario.survey if each.element not in seen)
    return replace(scenario, jobs=tuple(jobs), distribution=distribution, survey=survey)


def _waiting_for(added: Set[Element], scenario: Scenario) -> Iterator[Job]:
    """The jobs, with each `after` that was dropped because the element was whole."""
    awaited: dict[Element, list[Element]] = {}
    for damage in scenario.distribution.damages:
        if named := [element for element in damage.after if element in added]:
            awaited |= dict.fromkeys(damage.exposure.elements, named)
    return (replace(job, after=(*job.after, *awaited.get(job.element, ()))) for job in scenario.jobs)


def _resolver(scenario: Scenario, problems: Problems) -> DamageResolver:
    caller = Caller(Budget(DEFAULT_LIMITS.generated), problems)
    caller.networks = {key(network.name): network for network in scenario.networks}
    each_scope = {network.name: Scope(network, problems) for network in scenario.networks}
    for network, name in (job.element for job in scenario.jobs if job.serves):
        each_scope[network].names[key(name)] = name
    scopes = Scopes(list(each_scope.values()), scenario.travel_on, caller, problems)
    timing = Timing(problems, scenario.period, scenario.start)
    stock = StockScope((), problems, scenario.stock)
    reader = JobReader(scopes, CrewScope(scenario.crews, problems), stock, timing)
    return DamageResolver(scopes, reader, {}, Library(), caller, problems)
