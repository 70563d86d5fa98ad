"""The scenario with nothing left but paths and plain jobs: a good order, and a bound that stays true."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.options import Options
from fairmend.runtime.paths.first_order import first_order
from fairmend.runtime.paths.relaxation import Reconnection
from fairmend.runtime.paths.waiting import first_tier_users, weighted
from fairmend.runtime.scheduling.dispatch import dispatched
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule

_STEPS = 1e6  # into which all the flow that is wanted is divided, since the bounds need whole weights


class Relaxation:
    """It counts the first tier's users without a path or, where the total comes first, the flow they want."""

    def __init__(self, table: StateTable, rules: Rules, options: Options) -> None:
        problem = replace(table.problem, jobs=rules.relaxed())
        self._rules = rules
        self._unit = 1.0
        service = first_tier_users(problem)
        if problem.scenario.objective.total_first:
            wanted = [network.demands.amount * network.unit for network in problem.networks]
            pairs = zip(wanted, table.undamaged_flows(), strict=True)
            flows = [np.where(np.isfinite(amount), amount, flow) for amount, flow in pairs]
            self._unit = sum(float(flow.sum()) for flow in flows) / _STEPS or 1.0
            service = weighted(problem, [np.floor(flow / self._unit) for flow in flows])
        late = any(booking.back == 1 for booking in rules.settled.values())
        self._excess = float(service.weight.sum()) if late else 0.0  # what period 1 may count in error
        self._reconnection = Reconnection(service, first_order(problem), options)

    @property
    def order(self) -> list[int]:
        return self._reconnection.schedule.order

    @property
    def bound(self) -> float:
        """No schedule leaves less without a path."""
        return max(self._reconnection.bound - self._excess, 0) * self._unit

    def improve(self, backend: Backend, clock: Clock) -> None:
        with self._reconnection.improved(backend, clock, clock):
            clock.log("paths alone")

    def prompt_schedule(self) -> Schedule:
        """Under plain rules, its own schedule with any needless waiting taken out."""
        schedule = self._reconnection.schedule
        return dispatched(self._rules, queues=self._rules.queues(schedule)) or schedule
