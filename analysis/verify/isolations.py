"""How a pipe's isolation is told from its repair, so that both can stand in one schedule and one state."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Repair


class IsolationOf(Element):
    """The name of the job that isolates a pipe. It is never equal to the pipe's own."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IsolationOf) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((*self, "isolation"))


@dataclass(frozen=True, slots=True)
class Isolating(Repair):
    """An entry of a plan's `isolations`."""


def element_of(repair: Repair) -> Element:
    kind = IsolationOf if isinstance(repair, Isolating) else Element
    return kind(repair.network, repair.element)


def entry_for(job: Element, crew: str | None, member: int | None, start: int | None, back: int) -> Repair:
    kind = Isolating if isinstance(job, IsolationOf) else Repair
    return kind(*job, crew, member, start, back)


def together(repairs: Iterable[Repair], isolations: Iterable[Repair]) -> tuple[Repair, ...]:
    """A plan's two lists as one schedule."""
    marked = (
        Isolating(r.network, r.element, r.crew, r.member, r.start, r.restored, r.trip) for r in isolations
    )
    return *repairs, *marked


def without_implied(scenario: Scenario, isolations: Iterable[Repair]) -> tuple[Repair, ...]:
    """A repair that has begun, or is someone else's, was isolated by then. To list that adds nothing."""
    pipes = {job.element for job in scenario.jobs if job.isolate}
    pipes -= {line.element for line in scenario.progress if line.isolation}
    implied = {
        Repair(*line.element, None, None, None, line.start or line.back or 0)
        for line in scenario.progress
        if line.element in pipes and (line.start or 0) < scenario.now
    }
    return tuple(each for each in isolations if each not in implied)
