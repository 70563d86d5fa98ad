"""How a plan, and the damage that it is for, differ from those in the last work orders."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fairmend.dsl.ir import Element, Scenario
from fairmend.reports.shared.job_words import JobWords, job_words
from fairmend.runtime.plan import Plan, Repair

Kind = Literal["new", "revised", "whole", "damaged"]


class Subject(NamedTuple):
    """What a time can be promised for: a job, a demand, or a `percent` of everyone, a tier or an area."""

    kind: str
    network: str | None
    name: str | None
    percent: int = 100

    @staticmethod
    def of_job(element: Element, isolation: bool) -> Subject:
        return Subject("isolation" if isolation else "job", *element)


@dataclass(frozen=True, slots=True)
class LastPlan:
    """What the work orders held. `jobs` has the options of each job in them, if they kept those."""

    repairs: tuple[Repair, ...] = ()
    isolations: tuple[Repair, ...] = ()
    jobs: Mapping[Element, JobWords] = field(default_factory=dict)
    members: Mapping[Subject, tuple[str, int]] = field(default_factory=dict)  # who had each job
    # These two are only of queues.
    late: Mapping[Subject, int] = field(default_factory=dict)  # when each job was back with a chance of 90%
    suspected: tuple[Element, ...] = ()

    @property
    def orders(self) -> tuple[Repair, ...]:
        return self.isolations + self.repairs

    def __bool__(self) -> bool:
        return bool(self.orders or any(self.jobs.values()))


class Change(NamedTuple):
    """A job that someone else does, or that starts at another time."""

    element: Element
    old: Repair | None  # nothing for a job that was not planned
    new: Repair | None  # nothing for one that is now left undone
    isolation: bool = False


class DamageChange(NamedTuple):
    """The options that differ are in `before` and `after`."""

    element: Element
    kind: Kind
    before: JobWords
    after: JobWords


def still_to_start(plan: Plan) -> list[Repair]:
    return [each for each in (*plan.repairs, *plan.isolations) if (each.start or 0) >= plan.scenario.now]


def changes_of(plan: Plan, last: LastPlan) -> list[Change]:
    """In order of start, and then what is left undone."""
    changes = [
        *_moved(plan, plan.isolations, last.isolations, isolation=True),
        *_moved(plan, plan.repairs, last.repairs, isolation=False),
    ]
    return sorted(changes, key=lambda each: (each.new is None, each.new and each.new.start))


def _moved(plan: Plan, now: Sequence[Repair], last: Sequence[Repair], *, isolation: bool) -> Iterator[Change]:
    before = {Element(each.network, each.element): each for each in last}
    for new in now:
        element = Element(new.network, new.element)
        old = before.pop(element, None)
        if (new.start or 0) >= plan.scenario.now and (old is None or _orders(old) != _orders(new)):
            yield Change(element, old, new, isolation)
    undone = set(plan.undone)
    yield from (Change(element, old, None, isolation) for element, old in before.items() if element in undone)


def _orders(repair: Repair) -> tuple[object, ...]:
    return repair.crew, repair.member, repair.start


def damage_changes(scenario: Scenario, last: LastPlan) -> Iterator[DamageChange]:
    """An optional job with no row is not called new, since the last plan may have left it undone."""
    words = {job.element: job_words(job, scenario) for job in scenario.jobs}
    return revisions(scenario, last, words, {job.element for job in scenario.jobs if not job.optional})


def revisions(
    scenario: Scenario, last: LastPlan, words: Mapping[Element, JobWords], owed: Container[Element]
) -> Iterator[DamageChange]:
    """`words` has today's jobs. Those that are `owed` are new if the last plan lacks them."""
    for element, after in words.items():
        before = last.jobs.get(element)
        if before is None and element in owed:
            yield DamageChange(element, "new", {}, after)
        elif before and before != after:
            yield DamageChange(element, "revised", _unlike(before, after), _unlike(after, before))
    for seen in scenario.survey:
        if seen.whole and seen.element in last.jobs:
            yield DamageChange(seen.element, "whole", last.jobs[seen.element], {})


def _unlike(words: JobWords, others: JobWords) -> JobWords:
    return {word: value for word, value in words.items() if others.get(word) != value}
