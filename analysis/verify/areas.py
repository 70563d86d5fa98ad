"""How long the users of each area wait for usable service, by the waits of its demands."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from fairmend.analysis.verify.audit import About, Keyed
from fairmend.dsl.ir import Scenario

_Wait = Mapping[str, Any]

_TENTHS = {"half_back": 5, "nine_tenths_back": 9, "all_back": 10}


def true_areas(scenario: Scenario, waits: Keyed) -> Keyed:
    """The figures of `metrics.areas`. A demand that is not among the `waits` has service from period 1."""
    residents = defaultdict(list)
    for network in scenario.networks:
        for demand in network.demands:
            if demand.amount > 0:
                none = {"users": demand.users, "periods": 0, "back": 1, "reachable": True}
                residents[demand.area].append(waits.entries.get((network.name, demand.name), none))
    return Keyed({(area,): _figures(each) for area, each in residents.items()}, ("area",))


def _figures(waits: Sequence[_Wait]) -> dict[str, object]:
    reachable = [wait for wait in waits if wait["reachable"]]
    user_periods = sum(wait["users"] * wait["periods"] for wait in reachable)
    mean = user_periods / _users(reachable) if reachable else math.nan
    return {
        "users": _users(waits),
        "unreachable_users": _users(waits) - _users(reachable),
        "user_periods": user_periods,
        "mean_wait": About(mean, 1e-9 * mean),
        "users_left": _users([wait for wait in reachable if wait["back"] is None]),
        **{name: _back(reachable, tenths) for name, tenths in _TENTHS.items()},
    }


def _back(waits: Sequence[_Wait], tenths: int) -> int | None:
    """The period from which so many tenths of the users have service for good."""
    wanted = tenths * _users(waits)
    for wait in sorted((wait for wait in waits if wait["back"]), key=lambda wait: wait["back"]):
        wanted -= 10 * wait["users"]
        if wanted <= 0:
            return int(wait["back"])
    return None


def _users(waits: Sequence[_Wait]) -> int:
    return sum(wait["users"] for wait in waits)
