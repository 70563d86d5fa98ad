"""Checks the claims of one plan for many futures."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fairmend.analysis.verify.audit import Audit, Keyed, Names
from fairmend.analysis.verify.crews.queues import Future, Queues
from fairmend.analysis.verify.dates import audit_dates
from fairmend.analysis.verify.models.hydraulic import UnbalancedError
from fairmend.analysis.verify.needs import need
from fairmend.analysis.verify.pools import Pool, courses, every_set_of_queues, open_jobs
from fairmend.analysis.verify.reading import Claims, QueueClaims
from fairmend.analysis.verify.rivals import OverBudgetError, SearchParameters
from fairmend.analysis.verify.schedules import Member, Schedule, intervals, last_period, restored_in
from fairmend.analysis.verify.states import Layout
from fairmend.analysis.verify.verdict import Finding, Outcome, Verdict
from fairmend.analysis.verify.wording import named
from fairmend.dsl.ir import Element, Model, Network, Scenario
from fairmend.dsl.names import key, show
from fairmend.dsl.wording import counted, some_lines

_MOST_WITNESSES = 5
_CHANCES = (10, 50, 90)
_NEAR_NEED = 1e-7

_Result = tuple[Outcome, list[str]]


class _Trial(NamedTuple):
    """The queues in each future, under one choice of who did the facts."""

    roster: Mapping[Element, int]
    futures: Sequence[Future]
    schedules: Sequence[Schedule]
    breaches: list[str]


def verify_queues(
    scenario: Scenario,
    claims: Claims,
    tolerance: float,
    parameters: SearchParameters,
    progress: Callable[[str], None],
) -> Verdict:
    assert claims.queued
    these = counted(len(claims.queued.seeds), "future")
    texts = {
        "crews": f"in each of the {these} the queues get to their ends, within every rule",
        "schedule": "no other queues are better",
        "figures": "each demand's estimates are those of the fresh draws",
    }
    outcomes = dict(_Check(scenario, claims, claims.queued, parameters, progress).outcomes(tolerance))
    findings = []
    for name, text in texts.items():
        outcome, details = outcomes.get(name, (Outcome.UNCHECKED, ["it rests on a claim that fails"]))
        findings.append(Finding(name, text, outcome, tuple(some_lines(details, _MOST_WITNESSES))))
    return Verdict(scenario.objective, tolerance, tuple(findings), scenario.basic)


class _Check:
    def __init__(
        self,
        scenario: Scenario,
        claims: Claims,
        queued: QueueClaims,
        parameters: SearchParameters,
        progress: Callable[[str], None],
    ) -> None:
        self._scenario = scenario
        self._claims = claims
        self._queued = queued
        self._parameters = parameters
        self._progress = progress
        self._left = math.inf
        self._pool = Pool(scenario, queued.seeds, self._pay_for_an_lp)
        self._queues: dict[Member, list[Element]] = {}

    def outcomes(self, tolerance: float) -> Iterator[tuple[str, _Result]]:
        rosters = [(roster, self._pool.futures(roster)) for roster in self._pool.rosters()]
        if faults := list(self._read_queues(rosters[0][1])):
            yield "crews", (Outcome.FAILS, faults)
            return
        trials = [self._trial(roster, futures) for roster, futures in rosters]
        kept = [trial for trial in trials if not trial.breaches]
        if not kept:
            yield "crews", (Outcome.FAILS, trials[0].breaches)
            return
        yield "crews", (Outcome.HOLDS, [])
        yield "schedule", self._within_budget(lambda: self._rivals(trials, kept, tolerance))
        yield "figures", self._within_budget(lambda: self._figures(kept))

    def _read_queues(self, futures: Sequence[Future]) -> Iterator[str]:
        """Takes the queues under the scenario's own spellings, and tells what cannot be in them."""
        crews = {key(crew.name): crew for crew in self._scenario.crews}
        jobs = {_spelt(name): name for name in open_jobs(futures)}
        past = set(map(_spelt, restored_in(futures[0].past)))
        for stated, names in self._queued.queues:
            crew = crews.get(key(stated.crew))
            if crew is None or not 1 <= stated.number <= crew.size:
                yield f"there is no member {stated.number} of a crew {show(stated.crew)}"
            elif Member(crew.name, stated.number) in self._queues:
                yield f"member {stated.number} of {show(crew.name)} has two queues"
            else:
                own = [jobs[name] for name in map(_spelt, names) if name in jobs]
                self._queues[Member(crew.name, stated.number)] = own
        for name, times in Counter(
            _spelt(name) for _, names in self._queued.queues for name in names
        ).items():
            if name not in jobs and name not in past:
                yield f"{named(self._scenario, name)} is a job in none of the futures"
            elif times > 1:
                yield f"{named(self._scenario, name)} is in the queues {times} times"

    def _trial(self, roster: Mapping[Element, int], futures: Sequence[Future]) -> _Trial:
        followed = list(courses(futures, self._queues))
        first_seeds: dict[str, int] = {}
        for seed, course in zip(self._pool.seeds, followed, strict=True):
            if course.breach:
                first_seeds.setdefault(course.breach, seed)
        breaches = [f"under seed {seed}, {breach}" for breach, seed in first_seeds.items()]
        return _Trial(roster, futures, [course.schedule for course in followed], breaches)

    def _within_budget(self, check: Callable[[], _Result]) -> _Result:
        self._left = self._parameters.budget
        try:
            return check()
        except OverBudgetError:
            return Outcome.UNCHECKED, ["that takes too long; --every-schedule does it all the same"]
        except UnbalancedError as error:
            return Outcome.UNCHECKED, [f"{error} in a state of one of the futures"]

    def _spend(self, cost: float) -> None:
        self._left -= cost
        if self._left < 0:
            raise OverBudgetError

    def _pay_for_an_lp(self, columns: int) -> None:
        self._spend(columns + self._parameters.lp_cost)

    def _rivals(self, trials: Sequence[_Trial], kept: Sequence[_Trial], tolerance: float) -> _Result:
        """A plan does not say who did a fact that names no member, so it gets the best of the choices."""
        jobs = len(open_jobs(trials[0].futures))
        if jobs > self._parameters.most_jobs:
            return Outcome.UNCHECKED, [f"{jobs:,} jobs are too many to try all queues"]
        tried = 0
        unbeaten = list(kept)
        for trial in trials:
            for queues in every_set_of_queues(trial.futures):
                tried += 1
                self._progress(f"trying queues {tried:,}")
                schedules = self._schedules(trial.futures, queues)
                if schedules:
                    unbeaten = [
                        each for each in unbeaten if not self._beats(queues, schedules, each, tolerance)
                    ]
                if not unbeaten:
                    outcome = Outcome.FAILS if self._claims.status == "optimal" else Outcome.UNCLAIMED
                    return outcome, [f"these are better: {self._told(queues)}"]
        return Outcome.HOLDS, [f"all queues were tried ({tried:,})"]

    def _schedules(self, futures: Sequence[Future], queues: Queues) -> list[Schedule] | None:
        schedules = []
        for course in courses(futures, queues):
            self._spend(self._parameters.schedule_cost)
            if course.breach:
                return None
            schedules.append(course.schedule)
        return schedules

    def _beats(self, queues: Queues, schedules: Sequence[Schedule], ours: _Trial, tolerance: float) -> bool:
        lead = self._pool.lead(ours.futures, schedules, ours.schedules, self._queued.worst, tolerance)
        return (
            lead.gain > 0 if lead else sum(map(len, queues.values())) < sum(map(len, self._queues.values()))
        )

    def _told(self, queues: Queues) -> str:
        each = (
            f"{show(member.crew)} {member.number}: {', '.join(named(self._scenario, name) for name in queue)}"
            for member, queue in sorted(queues.items())
        )
        return "; ".join(each) or "none"

    def _figures(self, kept: Sequence[_Trial]) -> _Result:
        dates = Audit()
        audit_dates(dates, self._claims.dates, self._scenario)
        if dates.false:
            return Outcome.FAILS, dates.false
        if self._queued.estimates is None or not self._queued.fresh_seeds:
            return Outcome.UNCHECKED, ["it states none, or not the seeds of their draws"]
        if set(self._queued.fresh_seeds) & set(self._queued.seeds):
            return Outcome.FAILS, ["some of the fresh draws are the plan's own futures"]
        self._progress("following the queues in the fresh draws")
        self._spend(len(self._queued.fresh_seeds) * len(self._pool.visited))
        by_lps = (each for each in self._scenario.networks if not _paths_decide(self._scenario, each))
        self._spend(
            sum(len(each.demands) * len(each.links) for each in by_lps)
        )  # so a town is refused at once
        fresh = Pool(self._scenario, self._queued.fresh_seeds, self._pay_for_an_lp)
        results = [self._estimates(fresh, trial) for trial in kept]
        return next((each for each in results if each[0] is not Outcome.FAILS), results[0])

    def _estimates(self, fresh: Pool, trial: _Trial) -> _Result:
        futures = fresh.futures(trial.roster, fresh.visited | self._pool.visited)
        served = []
        for seed, future, course in zip(fresh.seeds, futures, courses(futures, self._queues), strict=True):
            if course.breach:
                return Outcome.UNCHECKED, [f"under seed {seed} the queues must be changed: {course.breach}"]
            served.append(_served_from(fresh, future, course.schedule))
        users = {(n.name, d.name): d.users for n in self._scenario.networks for d in n.demands}
        true: dict[Names, Mapping[str, object]] = {
            name: {"users": users[name], **_estimate([each[name] for each in served])} for name in users
        }
        audit = Audit()
        audit.compare("estimates", self._queued.estimates, Keyed(true))
        return (Outcome.FAILS, audit.false) if audit.false else (Outcome.HOLDS, [])


def _spelt(name: Element) -> Element:
    return type(name)(*map(key, name))


def _served_from(pool: Pool, future: Future, schedule: Schedule) -> dict[tuple[str, str], float]:
    scenario = future.scenario
    last = last_period(scenario, schedule)
    served: dict[tuple[str, str], float] = {(n.name, d.name): 1 for n in scenario.networks for d in n.demands}
    for interval in intervals(scenario, schedule, 1, last):
        for layout in pool.layouts(future, interval.down):
            for demand in _lacking(pool, layout):
                served[layout.network.name, demand] = math.inf if interval.last == last else interval.last + 1
    return served


def _lacking(pool: Pool, layout: Layout) -> Iterator[str]:
    basic = pool.scenario.basic
    if _paths_decide(pool.scenario, layout.network):
        yield from (demand.name for demand in layout.cut_off)
        return
    for demand, flow in pool.ranking.allotments(layout):
        if flow <= 0 or (
            basic and flow < need(demand, basic) * (1 - max(_NEAR_NEED, pool.ranking.precision))
        ):
            yield demand.name


def _paths_decide(scenario: Scenario, network: Network) -> bool:
    """Whether each demand that has a path gets some flow, so that no LP is needed."""
    is_fair = not scenario.objective.total_first and len({demand.tier for demand in network.demands}) == 1
    return is_fair and network.model is Model.CAPACITY and scenario.basic is None


def _estimate(periods: list[float]) -> dict[str, float | None]:
    periods.sort()
    found = {f"p{chance}": periods[-(-chance * len(periods) // 100) - 1] for chance in _CHANCES}
    return {name: None if period == math.inf else period for name, period in found.items()}
