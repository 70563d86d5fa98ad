"""Reasons in plain words, the same for the page and the terminal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from fairmend.analysis.explain.reasons import Hold, Obstacle, Reason, Trouble
from fairmend.analysis.metrics.setbacks import Measure, Setback
from fairmend.analysis.timeline import Timeline
from fairmend.dsl.basic import need
from fairmend.dsl.ir import Demand, Element, Job, Scenario
from fairmend.dsl.names import printable
from fairmend.dsl.wording import counted, plural, some
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import number, percent
from fairmend.runtime.plan import Plan

_PLAIN = {
    Hold.MET: "Gets all that it asks for.",
    Hold.WANTS_NOTHING: "Asks for nothing.",
    Hold.NO_ROUTE: "No path, even with everything repaired.",
    Hold.UNKNOWN: "It has a path, but its bottleneck could not be computed reliably.",
    Hold.SPARE: "No bottleneck found: the network has room to give it more than this plan does.",
}
_SUPPORTER = {
    Trouble.DAMAGED: "damaged",
    Trouble.DAMAGED_THEN_UNSUPPORTED: "damaged",
    Trouble.UNSUPPORTED: "itself without support",
    Trouble.CUT_OFF: "cut off from supply",
}


class Wording:
    """Puts one scenario's reasons into words, naming at most about `most` elements in each list."""

    def __init__(self, scenario: Scenario, most: int | None = 4) -> None:
        self.scenario = scenario
        self.dates = Dates(scenario)
        self._most = most
        self._jobs = {job.element: job for job in scenario.jobs}
        self._told_leaks: dict[tuple[Element, ...], str] = {}
        self._qualify = len(scenario.networks) > 1

    def name(self, network: str, name: str) -> str:
        """An element's or a demand's name, with its network's where there are several."""
        return printable(f"{network}.{name}" if self._qualify else name)

    def listed(self, names: Sequence[str]) -> str:
        return some(names, self._most)

    def all_done(self, plan: Plan) -> str:
        """When the work is over."""
        if not plan.repairs:
            return "No job is done." if plan.undone else "Nothing is damaged."
        is_whole = set(plan.undone) == {job.element for job in self.scenario.jobs if job.measure}
        what = "Everything is repaired" if is_whole else "The planned work is done"
        return f"{what} by {self.dates.period(Timeline.of(plan).all_back)}."

    def later_failures(self) -> str | None:
        """What was still whole in period 1, if anything."""
        later = sorted((job for job in self.scenario.jobs if job.fails > 1), key=lambda job: job.fails)
        if not later:
            return None
        names = some([self.name(*job.element) for job in later], self._most)
        when = self.dates.period(later[-1].fails)
        last = "in" if later[0].fails == later[-1].fails else "the last in"
        return f"Whole at first: {names}, which failed later, {last} {when}."

    def giving_way(self, network: str, demand: Demand) -> str | None:
        """Why a demand of an early tier may be held at its need, if it may be."""
        basic = self.scenario.basic
        if not (basic and self.scenario.objective.fair) or need(demand, basic) >= demand.amount:
            return None
        if _tier(demand) >= self._last_steered_tiers.get(network, 0):
            return None
        return "Later tiers' basic service comes before any more for it."

    @cached_property
    def _last_steered_tiers(self) -> dict[str, float]:
        """The last tier of each network in which flow can be steered."""
        steered = (each for each in self.scenario.networks if each.model.facts.steered)
        return {network.name: max(map(_tier, network.demands), default=0) for network in steered}

    def setback(self, setback: Setback, by_share: bool) -> str:
        """What gets worse, as a clause."""
        lowest = "the lowest share" if by_share else "the lowest flow per user"
        what = {
            Measure.SHORTFALL: "the shortfall",
            Measure.TOTAL_FLOW: "the total flow",
            Measure.LOWEST: lowest,
        }
        where = f" in {printable(setback.network)}" if setback.network and self._qualify else ""
        shown = percent if by_share and setback.measure is Measure.LOWEST else number
        way = "rises" if setback.after > setback.before else "falls"
        return f"{what[setback.measure]}{where} {way} from {shown(setback.before)} to {shown(setback.after)}"

    def setbacks(self, setbacks: Sequence[Setback], by_share: bool) -> list[str]:
        """A sentence for each of the first few."""
        sentences = []
        for setback in setbacks[: self._most]:
            repairs = some([self.name(*element) for element in setback.repairs], self._most)
            change = self.setback(setback, by_share)
            when = self.dates.period(setback.period)
            is_measure = all(each in self._jobs and self._jobs[each].measure for each in setback.repairs)
            sentences.append(
                f"{'Putting in' if is_measure else 'Repairing'} {repairs} lowers service in {when}: {change}."
            )
        if untold := len(setbacks) - len(sentences):
            sentences.append(f"Repairs lower service in {counted(untold, 'later period')} too.")
        return sentences

    def reason(self, reason: Reason) -> str:
        jobs = (self._jobs[element] for element in reason.on_the_spot)
        served = [
            f"{printable(job.element.name)} ({number(job.serves.amount)})" for job in jobs if job.serves
        ]
        return self._hold(reason) + (f" Served on the spot by {self.listed(served)}." if served else "")

    def _hold(self, reason: Reason) -> str:
        if reason.hold is Hold.SHUT_OFF:
            return f"Cut off by the isolation of {self._obstacles(reason.obstacles)}."
        if reason.hold is Hold.BLOCKED:
            decisive_first = sorted(reason.obstacles, key=lambda obstacle: -_until(obstacle))
            if decisive_first[0].until is None:
                return (
                    f"No path, and none opens in this plan. One would need {self._obstacles(decisive_first)}."
                )
            return f"No path. The first to reopen waits for {self._obstacles(decisive_first)}."
        if reason.hold is Hold.BOTTLENECK:
            return " ".join(self._bottleneck(reason))
        if reason.hold is Hold.DETOUR:
            return " ".join(self._detour(reason))
        if reason.hold is Hold.AT_LIMIT:
            return " ".join([*self._limits(reason), self._awaited(reason)])
        if reason.hold is Hold.LOW_PRESSURE:
            needed = f"its whole amount needs {number(reason.full_pressure)} m"
            pressure = f"The pressure there is {number(reason.pressure)} m, and {needed}."
            return f"{pressure} {self._leaks(reason.leaks)}{self._awaited(reason)}"
        return _PLAIN[reason.hold]

    def _leaks(self, pipes: tuple[Element, ...]) -> str:
        if pipes and pipes not in self._told_leaks:
            holes = self.listed([f"{printable(pipe.name)} ({hole(self._jobs[pipe])})" for pipe in pipes])
            self._told_leaks[pipes] = f"Water is lost at {holes}. "
        return self._told_leaks.get(pipes, "")

    def _limits(self, reason: Reason) -> Iterator[str]:
        limited = zip(reason.full_links + reason.spent_supplies, reason.limits, strict=True)
        named = [f"{printable(element.name)} ({number(limit)})" for element, limit in limited]
        if lines := named[: len(reason.full_links)]:
            whose = "its limit" if len(lines) == 1 else "their limits"
            yield f"{plural(len(lines), 'Line')} {some(lines, self._most)} {_is(lines)} at {whose}."
        if supplies := named[len(reason.full_links) :]:
            yield self._used_up(supplies)

    def _used_up(self, supplies: Sequence[str]) -> str:
        noun = "supply" if len(supplies) == 1 else "supplies"
        return f"The {noun} at {some(supplies, self._most)} {_is(supplies)} used up."

    def _awaited(self, reason: Reason) -> str:
        if not reason.obstacles:
            return "No repair in the listed periods brings it noticeably more."
        return f"More comes with {self._obstacles(reason.obstacles)}."

    def _detour(self, reason: Reason) -> Iterator[str]:
        if out := [each for each in reason.obstacles if each.trouble is not Trouble.WEAKENED]:
            yield f"Takes a detour that avoids {self._obstacles(out)}."
        if weakened := [each for each in reason.obstacles if each.trouble is Trouble.WEAKENED]:
            yield f"Its usual route is slower at {self._obstacles(weakened)}."

    def _bottleneck(self, reason: Reason) -> Iterator[str]:
        if links := reason.full_links:
            yield f"{plural(len(links), 'Link')} {self._names(links)} {_is(links)} full."
        if supplies := reason.spent_supplies:
            yield self._used_up([printable(supply.name) for supply in supplies])
        soonest_first = sorted(reason.obstacles, key=_until)
        if weakened := [each for each in soonest_first if each.trouble is Trouble.WEAKENED]:
            yield f"Weakened: {self._obstacles(weakened)}."
        out = [each for each in soonest_first if each.trouble is not Trouble.WEAKENED]
        spare = [each for each in out if each.element in self._jobs and self._jobs[each.element].measure]
        if damaged := [each for each in out if each not in spare]:
            yield f"Out of service: {self._obstacles(damaged)}."
        if spare:
            yield f"It would be eased by {self._obstacles(spare)}."

    def _names(self, elements: Sequence[Element]) -> str:
        return some([printable(element.name) for element in elements], self._most)

    def _obstacles(self, obstacles: Sequence[Obstacle]) -> str:
        return some([self._obstacle(obstacle) for obstacle in obstacles], self._most)

    def _obstacle(self, obstacle: Obstacle) -> str:
        what = ("the supply at " if obstacle.supplies else "") + printable(obstacle.element.name)
        if obstacle.trouble is Trouble.UNISOLATED:
            return f"the isolation of {what} ({self._when('from', obstacle.until)})"
        job = self._jobs.get(obstacle.element)
        if job and job.measure and obstacle.trouble is Trouble.DAMAGED:
            return f"{what} (a measure; {self._when('in place from', obstacle.until) or 'not put in'})"
        is_undone = obstacle.trouble not in (Trouble.UNSUPPORTED, Trouble.DAMAGED_THEN_UNSUPPORTED)
        back = self._when("back in", obstacle.until) or ("left undone" if is_undone else "never back")
        if obstacle.trouble is Trouble.ISOLATED:
            return f"{what} ({back})"
        if job and job.leak:
            return f"{what} ({hole(job)}; {back})"
        if obstacle.trouble is Trouble.UNSUPPORTED:
            failed = [f"{self.name(*s.element)}, which is {self._state(s)}" for s in obstacle.supporters]
            return f"{what} (no support from {', nor from '.join(failed)}; {back})"
        if obstacle.trouble is Trouble.WEAKENED:
            return f"{what} (down to {percent(self._jobs[obstacle.element].remaining)}; {back})"
        if obstacle.trouble is Trouble.DAMAGED_THEN_UNSUPPORTED:
            return f"{what} ({self._state(obstacle)}, and then without support; {back})"
        return f"{what} (damaged; {back})"

    def _state(self, obstacle: Obstacle) -> str:
        state = _SUPPORTER[obstacle.trouble]
        return "not in place" if state == "damaged" and self._jobs[obstacle.element].measure else state

    def _when(self, words: str, period: int | None) -> str:
        date = self.dates.date(period)
        return "" if period is None else f"{words} period {period:,}" + (date and f", {date}")


def hole(job: Job) -> str:
    """As in `a burst of 90 cm²`."""
    assert job.leak is not None
    return f"a {'burst' if job.leak.burst else 'leak'} of {number(job.leak.area * 1e4)} cm²"


def _tier(demand: Demand) -> float:
    return math.inf if demand.tier is None else demand.tier


def _until(obstacle: Obstacle) -> float:
    return math.inf if obstacle.until is None else obstacle.until


def _is(things: Sequence[object]) -> str:
    return "is" if len(things) == 1 else "are"
