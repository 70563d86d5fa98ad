"""The metrics of one period, worked out from their definitions in the manual."""

from __future__ import annotations

import math

import numpy as np

from fairmend.analysis.verify.audit import About, Unknown
from fairmend.analysis.verify.routing import Floats, Mask
from fairmend.analysis.verify.undamaged import Undamaged
from fairmend.dsl.ir import Scenario
from fairmend.runtime.plan import Flows

Figure = About | Unknown

_UNDEFINED = About(math.nan)
_NEAR_THRESHOLD = 1e-7  # a flow that is short of `connected at` by this part still reaches it
_NO_LOSS = 1e-8  # a loss of this part of the whole is surely rounding
_INEQUALITY = ("lowest", "sad", "mad", "ssd", "gini", "jain", "unfairness")


class Meter:
    """Measures flows. A figure may be off by as much as flows that are off by `tolerance` would move it."""

    def __init__(
        self, scenario: Scenario, first: Flows, undamaged: Undamaged, tolerance: float, *, by_share: bool
    ) -> None:
        self.demands = [
            (network.name, demand)
            for network in scenario.networks
            for demand in network.demands
            if demand.amount > 0
        ]
        self._users = np.array([demand.users for _, demand in self.demands], dtype=float)
        self._divisors = np.array([demand.amount if by_share else demand.users for _, demand in self.demands])
        self._connected_at = scenario.connected_at or 0.0
        self._undamaged = undamaged
        self._tolerance = tolerance
        self._first = self.vector(first)
        self._connected_before = self._count_connected(undamaged.flows)

    def vector(self, flows: Flows) -> Floats:
        return np.array([flows[network][demand.name] for network, demand in self.demands], dtype=float)

    def service(self, flows: Floats) -> dict[str, Figure]:
        total = float(flows.sum())
        connected = self._connected(flows)
        return {
            "total_flow": About(total, self._tolerance * total),
            "flow": self._part(total, self._undamaged.maximum),
            "connectivity": self._part(int(connected.sum()), len(flows)),
            "user_connectivity": self._part(float(self._users[connected].sum()), float(self._users.sum())),
            "flow_resilience": self._flow_resilience(total),
            "connectivity_resilience": self._connectivity_resilience(int(connected.sum())),
            **self._inequality(flows / self._divisors),
        }

    def _connected(self, flows: Floats) -> Mask:
        enough = flows >= self._users * self._connected_at * (1 - _NEAR_THRESHOLD)
        return np.asarray(enough & (flows > 0))

    def _count_connected(self, flows: Flows | Unknown) -> int | Unknown:
        return flows if isinstance(flows, Unknown) else int(self._connected(self.vector(flows)).sum())

    def _part(self, part: float, whole: float | Unknown) -> Figure:
        if isinstance(whole, Unknown):
            return whole
        return About(part / whole, 2 * self._tolerance * abs(part) / whole) if whole > 0 else _UNDEFINED

    def _connectivity_resilience(self, now: int) -> Figure:
        if isinstance(self._connected_before, Unknown):
            return self._connected_before
        damaged = int(self._connected(self._first).sum())
        return self._part(now - damaged, self._connected_before - damaged)

    def _flow_resilience(self, now: float) -> Figure:
        """A small loss is the difference of two large totals, so it magnifies their errors."""
        before = self._undamaged.total
        if isinstance(before, Unknown):
            return before
        damaged = float(self._first.sum())
        lost = before - damaged
        error = 2 * self._tolerance * max(before, now)
        if _NO_LOSS * before < abs(lost) <= max(2 * self._tolerance, 20 * _NO_LOSS) * before:
            return Unknown("the flow that was lost is too small to tell from rounding")
        if lost <= _NO_LOSS * before:
            return _UNDEFINED
        regained = (now - damaged) / lost
        return About(regained, error * (1 + abs(regained)) / lost)

    def _inequality(self, values: Floats) -> dict[str, Figure]:
        if not len(values):
            return dict.fromkeys(_INEQUALITY, _UNDEFINED)
        if not values.any():
            zeros = dict.fromkeys(("lowest", "sad", "mad", "ssd"), About(0.0))
            return {**dict.fromkeys(_INEQUALITY, _UNDEFINED), **zeros}
        lowest = float(values.min())
        highest = float(values.max())
        parts = values / highest  # so that squares neither overflow nor vanish
        count = float(self._users.sum())
        total = float(self._users @ parts)
        squares = float(self._users @ parts**2)
        sad = _sum_of_distances(parts, self._users)
        ssd = 2 * count * float(self._users @ (parts - total / count) ** 2)
        error = 2 * self._tolerance  # of the distance between two parts
        ssd_error = 2 * error * sad + (error * count) ** 2
        unfairness = highest / lowest if lowest else math.inf
        return {
            "lowest": About(lowest, self._tolerance * lowest),
            "sad": About(sad * highest, error * count * total * highest),
            "mad": About(highest - lowest, error * highest),
            "ssd": About(ssd * highest * highest, ssd_error * highest * highest),
            "gini": About(sad / (2 * count * total), error),
            "jain": self._part(total**2, count * squares),
            "unfairness": About(unfairness, error * unfairness),
        }


def _sum_of_distances(values: Floats, users: Floats) -> float:
    """Over ordered pairs: a value is added for each user below it, and taken off for each one above."""
    order = np.argsort(values)
    weights = users[order]
    up_to = np.cumsum(weights)
    below = up_to - weights
    above = up_to[-1] - up_to
    return 2 * math.fsum((values[order] - values.min()) * weights * (below - above))
