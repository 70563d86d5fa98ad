"""How long the users of each area wait for usable service."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from fairmend.dsl.ir import Scenario

if TYPE_CHECKING:
    from fairmend.analysis.metrics import Wait

MILESTONES = {"half_back": Fraction(1, 2), "nine_tenths_back": Fraction(9, 10), "all_back": Fraction(1)}
"""The parts of an area's users whose return is dated, by their names in `AreaWait` and in files."""


@dataclass(frozen=True, slots=True)
class AreaWait:
    """An `area` of None is the demands that name none.

    Those whom no repair can reach are among the `users`, and in none of the figures after that. Each `_back`
    is the period from which so many have usable service for good, or None if the last one judged is too soon.
    """

    area: str | None
    users: int
    unreachable_users: int
    user_periods: int
    users_left: int  # who still wait in the last period
    half_back: int | None
    nine_tenths_back: int | None
    all_back: int | None

    @property
    def mean_wait(self) -> float | None:
        """In periods."""
        reachable = self.users - self.unreachable_users
        return self.user_periods / reachable if reachable else None

    @property
    def backs(self) -> tuple[int | None, ...]:
        """In the order of `MILESTONES`."""
        return self.half_back, self.nine_tenths_back, self.all_back


def has_areas(scenario: Scenario) -> bool:
    return any(demand.area is not None for network in scenario.networks for demand in network.demands)


def area_waits(scenario: Scenario, waits: Iterable[Wait]) -> tuple[AreaWait, ...]:
    """The longest mean wait first. There are none unless some demand names an area."""
    if not has_areas(scenario):
        return ()
    homes = {}
    users: Counter[str | None] = Counter()
    for network in scenario.networks:
        for demand in network.demands:
            if demand.amount > 0:
                homes[network.name, demand.name] = demand.area
                users[demand.area] += demand.users
    waiting = defaultdict(list)
    for wait in waits:
        waiting[homes[wait.network, wait.demand]].append(wait)
    return worst_first(_area(name, count, waiting[name]) for name, count in users.items())


def worst_first(areas: Iterable[AreaWait]) -> tuple[AreaWait, ...]:
    """An area that cannot be reached at all is the worst."""
    return tuple(sorted(areas, key=lambda a: (a.mean_wait is not None, -(a.mean_wait or 0), -a.users)))


def _area(name: str | None, users: int, waits: list[Wait]) -> AreaWait:
    returning = Counter({1: users - sum(wait.users for wait in waits)})
    unreachable = user_periods = left = 0
    for wait in waits:
        if not wait.reachable:
            unreachable += wait.users
            continue
        user_periods += wait.users * wait.periods
        if wait.back is None:
            left += wait.users
        else:
            returning[wait.back] += wait.users
    backs = (_back(returning, part * (users - unreachable)) for part in MILESTONES.values())
    return AreaWait(name, users, unreachable, user_periods, left, *backs)


def _back(returning: Mapping[int, int], wanted: Fraction) -> int | None:
    back = 0
    for period in sorted(returning):
        back += returning[period]
        if back and back * wanted.denominator >= wanted.numerator:
            return period
    return None
