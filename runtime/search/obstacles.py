"""Why no schedule keeps the rules, said at the line that is to blame."""

from __future__ import annotations

from functools import cache, partial, reduce
from operator import or_

from fairmend.compiler.arrays import ints
from fairmend.compiler.expansion import worked_on
from fairmend.compiler.jobs import State, jobs_in
from fairmend.compiler.working_time import working_time
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError
from fairmend.dsl.ir import Scenario
from fairmend.dsl.names import show, show_some
from fairmend.dsl.validate.progress import when
from fairmend.runtime.scheduling.relaxed import earliest_arrivals
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER, NOBODY

_PROMISE_HINT = "move its `start`, or remove the line to let the plan choose"


def check_promises(rules: Rules, scenario: Scenario) -> None:
    """Raise an error for each promise that nobody may take. Reading has made the other plain checks."""
    taken = reduce(or_, rules.may, 0)
    reason = "its crew may not do it, or could not reach it even with nothing damaged"
    if errors := [_broken(rules, scenario, job, reason) for job in rules.promised if not taken >> job & 1]:
        raise ScenarioError(errors)


def check_distances(rules: Rules, scenario: Scenario) -> None:
    """Raise an error for each promise that is too far away for all who may take it, even on whole roads."""
    arrivals = cache(partial(earliest_arrivals, rules))
    errors = []
    for job, promise in rules.promised.items():
        takers = tuple(member for member, may in enumerate(rules.may) if may >> job & 1)
        if (
            arrivals(takers)[job]
            > working_time(rules.members[takers[0]].shift).count_before(ints([promise.start]))[0]
        ):
            errors.append(_broken(rules, scenario, job, "no member who may do it can be there by then"))
    if errors:
        raise ScenarioError(errors)


def check_blocking(rules: Rules, scenario: Scenario) -> None:
    """Raise an error if some jobs could not start even if members could be at all their sites at once."""
    down = sum(1 << job for job in rules.open_jobs)
    sites = [[site] for site in rules.first_sites]
    taken = [0] * len(sites)
    while down & rules.needed:
        offers = ((m, _within_reach(rules, m, own, down, taken[m])) for m, own in enumerate(sites))
        member, jobs = next((offer for offer in offers if offer[1]), (NOBODY, 0))
        if not jobs:
            reason = "each lies behind a blocked road, or awaits a repair that does"
            raise ScenarioError([_blocked(scenario, jobs_in(down & rules.needed), reason)])
        sites[member] += filter(rules.needs_trip, jobs_in(jobs))
        taken[member] |= jobs
        down &= ~jobs


def no_schedule(rules: Rules, scenario: Scenario) -> ScenarioError:
    """The error for when every schedule has been tried, and nothing simpler explains it."""
    if not rules.promised:
        reason = "there is no way to do them all without stranding a member"
        return ScenarioError([_blocked(scenario, jobs_in(rules.needed), reason)])
    others = ", while the other promises are kept" if len(rules.promised) > 1 else ""
    reason = f"there is no way to have a member there by then, with all that it awaits done{others}"
    return ScenarioError(_broken(rules, scenario, job, reason) for job in rules.promised)


def none_found(rules: Rules, scenario: Scenario) -> ScenarioError:
    """The error for a search that ran out of time, and so proved nothing."""
    aim = "keeps every promise" if rules.promised else "does every job without stranding a member"
    message = f"no schedule that {aim} was found, though there may be one"
    hint = "name the `member` of each fact, promise less, or give `solve` a longer `--time-limit`, up to 300"
    promised = {scenario.jobs[job].element for job in rules.promised}
    spans = [*(row.span for row in scenario.progress if row.element in promised), scenario.jobs[0].span]
    return ScenarioError([Diagnostic("no-schedule-found", message, spans[0], hint)])


def _within_reach(rules: Rules, member: int, sites: list[int], down: State, taken: State) -> State:
    """New jobs that a member could start from one of these sites."""
    ready = [job for job in jobs_in(rules.may[member] & ~taken) if rules.ready(job, down) < NEVER]
    for site in sites:
        if jobs := sum(1 << job for job in ready if rules.arrival(member, site, job, 1, down) < NEVER):
            return jobs
    return 0


def _broken(rules: Rules, scenario: Scenario, job: int, reason: str) -> Diagnostic:
    element = scenario.jobs[job].element
    span = next(row.span for row in scenario.progress if row.element == element)
    start = when(rules.promised[job].start, scenario)
    message = f"the promise for {show(worked_on(element))} in {start} cannot be kept: {reason}"
    return Diagnostic("broken-promise", message, span, _PROMISE_HINT)


def _blocked(scenario: Scenario, jobs: list[int], reason: str) -> Diagnostic:
    names = show_some(list(dict.fromkeys(worked_on(scenario.jobs[job].element) for job in jobs)))
    message = f"the repairs of {names} block each other: {reason}"
    hint = "look at `after`, `by` and `at`, and at who may mend the roads on the way"
    return Diagnostic("blocked-jobs", message, scenario.jobs[jobs[0]].span, hint)
