"""What one item of a disruption does to one element, under any seed."""

from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from fairmend.dsl.draws import Draw
from fairmend.dsl.ir import Damage, Fragility, Isolation, Job


class Worked(NamedTuple):
    """The periods of work that an element's jobs have had so far, without being back."""

    repair: int = 0
    isolation: int = 0
    is_isolated: bool = False  # `progress` speaks of an isolation, so it has one


class Risk:
    """Each element keeps its own draws, so a higher level or intensity hits all that a lower one does.

    `fragility` takes the place of the damage's own, if that has one.
    """

    def __init__(self, damage: Damage, index: int, fragility: Fragility | None, worked: Worked) -> None:
        self.element = damage.exposure.elements[index]
        self._damage = damage
        self._fragility = damage.fragility and (fragility or damage.fragility)
        self._worked = worked
        self._chance = _chance_at(damage, index)
        states = self._fragility.states if self._fragility else ()
        self._chances = [state.curve.chance(damage.intensity, damage.size) for state in states]
        if worked.is_isolated and states:
            self._chances = _given(self._chances, [bool(each.isolate) for each in self.outcomes])
        self._jobs: dict[tuple[int, int, int], Job] = {}  # by state, work and the isolation's work

    @cached_property
    def outcomes(self) -> tuple[Damage, ...]:
        """The damage in each state, from the mildest. Without a fragility there is one."""
        if self._fragility is None:
            return (self._damage,)
        return tuple(self._damage.in_state(state) for state in self._fragility.states)

    @property
    def is_certain(self) -> bool:
        """Whether it damages the element under every seed, once the hazard reaches it."""
        return (self._chance is None or self._chance >= 1) and max(self._chances, default=1) >= 1

    def job(self, seed: int) -> Job | None:
        """None if the element stays whole."""
        if self._chance is not None and self._chance_draw.uniform(seed) >= self._chance:
            return None
        state = self._state_at(self._state_draw.uniform(seed)) if self._chances else 0
        return None if state is None else self._job_in(state, seed)

    def known_job(self, seed: int) -> Job:
        """For an element that is known to be damaged. The states keep their odds against each other."""
        if not self._chances:
            return self._job_in(0, seed)
        draw = self._state_draw.uniform(seed)
        damaged = max(self._chances)
        if draw >= damaged:
            draw = damaged * (draw - damaged) / (1 - damaged)
        return self._job_in(self._state_at(draw) or 0, seed)

    def _state_at(self, draw: float) -> int | None:
        for state in reversed(range(len(self._chances))):
            if self._chances[state] > draw:
                return state
        return None

    def _job_in(self, state: int, seed: int) -> Job:
        damage = self.outcomes[state]
        work = _between(*damage.work, self._worked.repair, self._work_draw, seed)
        isolation = damage.isolate
        closing_work = 0
        if isolation is not None:
            most = isolation.most_work or isolation.work
            closing_work = _between(isolation.work, most, self._worked.isolation, self._isolation_draw, seed)
        drawn = state, work, closing_work
        if drawn not in self._jobs:
            job = damage.job(self.element, work)
            self._jobs[drawn] = (
                replace(job, isolate=Isolation(closing_work, isolation.closing)) if isolation else job
            )
        return self._jobs[drawn]

    @cached_property
    def _chance_draw(self) -> Draw:
        return self._draw("chance")

    @cached_property
    def _work_draw(self) -> Draw:
        return self._draw("work")

    @cached_property
    def _isolation_draw(self) -> Draw:
        return self._draw("isolate")

    @cached_property
    def _state_draw(self) -> Draw:
        return Draw("fragility", self._damage.disruption, *self.element)

    def _draw(self, purpose: str) -> Draw:
        return Draw(purpose, self._damage.disruption, self._damage.exposure.label, *self.element)


def _chance_at(damage: Damage, index: int) -> float | None:
    if damage.chance is None:
        return None
    centre, edge = damage.chance
    reach = damage.exposure.reach
    return centre + (edge - centre) * (reach[index] if reach else 0.0)


def _given(chances: list[float], is_possible: list[bool]) -> list[float]:
    """The curves' chances, once the element is known to be in one of the possible states."""
    at_least = list(accumulate(reversed(chances), max, initial=0.0))
    exactly = [more - less for less, more in pairwise(at_least)]
    odds = [share * possible for share, possible in zip(exactly, reversed(is_possible), strict=True)]
    totals = list(accumulate(odds if any(odds) else map(float, reversed(is_possible))))
    return [total / totals[-1] for total in reversed(totals)] if totals[-1] else chances


def _between(least: int, most: int, worked: int, draw: Draw, seed: int) -> int:
    """From what is left of the range, or else its end."""
    least = max(least, worked + 1)
    return most if least >= most else least + draw.below(most - least + 1, seed)
