"""What a study asks: its draws, and the cases that are solved for each of them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.load import Reading

Staffing = tuple[int, ...]
"""The size of each kind of crew, in the scenario's order."""


class StudyError(FairmendError):
    """A study cannot start or cannot go on. What it has finished is safe in its store."""


class Case(NamedTuple):
    """One combination of the things that a study varies. A level of None is the file's own damage."""

    level: float | None
    crews: Staffing
    objective: Objective


class Run(NamedTuple):
    """One solve. Draws count from 1."""

    draw: int
    case: Case


@dataclass(frozen=True, slots=True)
class Design:
    """Every case meets the same draws, so that differences between cases are paired."""

    reading: Reading = field(repr=False)
    draws: int
    first_seed: int
    levels: tuple[float | None, ...]
    staffings: tuple[Staffing, ...]
    objectives: tuple[Objective, ...]  # the first is the main one
    time_limit: float

    @property
    def cases(self) -> list[Case]:
        return [Case(*each) for each in product(self.levels, self.staffings, self.objectives)]

    @property
    def run_count(self) -> int:
        return self.draws * len(self.cases)

    @property
    def by_share(self) -> bool:
        return any(objective.by_share for objective in self.objectives)

    @property
    def crew_names(self) -> tuple[str, ...]:
        return tuple(crew.name for crew in self.reading.scenario.crews)

    def main_case(self, level: float | None) -> Case:
        """The main objective with the file's own crews, or else with the fewest that are studied."""
        own = tuple(crew.size for crew in self.reading.scenario.crews)
        return Case(level, own if own in self.staffings else self.staffings[0], self.objectives[0])

    def seed(self, draw: int) -> int:
        return self.first_seed + draw - 1

    def scenario(self, run: Run) -> Scenario:
        drawn = self.reading.draw(self.seed(run.draw), run.case.level)
        return replace(staffed(drawn, run.case.crews), objective=run.case.objective)

    def crew_steps(self) -> Iterator[tuple[Staffing, Staffing]]:
        """Each staffing with the next larger one that differs from it in one kind of crew alone."""
        for fewer, kind in product(self.staffings, range(len(self.crew_names))):
            alike = (other for other in self.staffings if _without(other, kind) == _without(fewer, kind))
            if more := min((other for other in alike if other > fewer), default=None):
                yield fewer, more


def staffed(scenario: Scenario, sizes: Staffing) -> Scenario:
    crews = (replace(crew, size=size) for crew, size in zip(scenario.crews, sizes, strict=True))
    return replace(scenario, crews=tuple(crews))


def _without(sizes: Staffing, kind: int) -> Staffing:
    return sizes[:kind] + sizes[kind + 1 :]
